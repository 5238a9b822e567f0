import bnc


class ShiftLoad:
    """Jobs of weight at most 15 in all end in each shift of 20 time units."""

    name = "shift-load"

    def separate(self, point):
        p, w = point.p.tolist(), point.w.tolist()
        for begin in range(0, point.x.shape[1], 20):
            # Job j ends in (begin, begin + 20] if it starts p[j] earlier.
            terms = [(j, max(begin + 1 - p[j], 0), begin + 21 - p[j], w[j]) for j in range(len(p))]
            if sum(c * point.x[j, first:stop].sum() for j, first, stop, c in terms) > 15.001:
                yield bnc.Cut(terms, rhs=15)
