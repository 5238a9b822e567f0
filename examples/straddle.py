import numpy as np

import bnc


class Straddle:
    """A job that runs just before or just after time t excludes all others that run across it."""

    name = "straddle"

    def separate(self, point):
        p = point.p.tolist()
        for t in np.unique(point.support.start).tolist():
            across = [(j, max(t + 1 - p[j], 0), t) for j in range(len(p))]
            for k in np.flatnonzero(point.p).tolist():
                terms = [(k, max(t - p[k], 0), t + 1), *across[:k], *across[k + 1 :]]
                if sum(point.x[j, first:stop].sum() for j, first, stop in terms) > 1.001:
                    yield bnc.Cut(terms, rhs=1)
