"""Where a job that may not pause fits between the breaks."""

import math
from bisect import bisect_right
from itertools import pairwise


class Gaps:
    """The working time between the `stops`, at which breaks fall.

    Each gap points to the next longer one, so a long job need not try every short gap.
    """

    def __init__(self, stops: list[int]) -> None:
        self._stops = stops
        self._lengths = lengths = [*(end - start for start, end in pairwise(stops)), math.inf]
        self._next_longer = next_longer = list(range(1, len(stops) + 1))
        for k in reversed(range(len(stops) - 1)):
            while lengths[next_longer[k]] <= lengths[k]:
                next_longer[k] = next_longer[next_longer[k]]

    def next_fit(self, start: int, length: int) -> int:
        """The first start, from this one on, at which so much work meets no break."""
        k = bisect_right(self._stops, start)
        if k == len(self._stops) or start + length <= self._stops[k]:
            return start
        while self._lengths[k] < length:
            k = self._next_longer[k]
        return self._stops[k]
