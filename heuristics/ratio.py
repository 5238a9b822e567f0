"""Smith's rule with release dates: section 6.4 of van den Akker et al."""

import heapq
from collections.abc import Iterator
from fractions import Fraction

import bnc


class RatioRule:
    """Whenever the machine is free, start the released job with the smallest p/w."""

    name = "ratio"
    when = "start"

    def propose(self, point: bnc.Point) -> Iterator[list[int]]:
        p, r, w = point.p.tolist(), point.r.tolist(), point.w.tolist()
        order = [j for j in range(len(p)) if p[j] == 0]
        arrivals = sorted((j for j in range(len(p)) if p[j] > 0), key=r.__getitem__, reverse=True)
        released: list[tuple[float, Fraction, int]] = []
        now = 0
        while arrivals or released:
            if not released:
                now = max(now, r[arrivals[-1]])
            while arrivals and r[arrivals[-1]] <= now:
                j = arrivals.pop()
                # The float settles most comparisons, and far sooner than the fraction.
                heapq.heappush(released, (-w[j] / p[j], Fraction(-w[j], p[j]), j))
            *_, j = heapq.heappop(released)
            order.append(j)
            now += p[j]
        yield order
