"""The least set-ups through each set of groups, by Held and Karp's recursion."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.engine.run import Run
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel

# For each set and two groups.
SECONDS_PER_ARC = 6e-10
SETS_PER_CALL = 2**16


class ShortestTours(NamedTuple):
    """By the set of groups to visit, and the group to start from."""

    open: Ints
    closed: Ints
    """On to the finish."""


NO_TOURS = ShortestTours(*np.zeros((2, 0, 0), np.int64))


class HeldKarp:
    """It keeps the last tables, which mostly serve the next target too."""

    def __init__(self, run: Run, has_families: bool = False) -> None:
        self._run, self._has_families, self._kept = run, has_families, dict[bytes, Ints]()

    @property
    def held(self) -> int:
        return sum(table.nbytes for table in self._kept.values())

    def of(self, jobs: TimedJobs, seconds: float) -> ShortestTours:
        """Empty if the groups are too many for these seconds."""
        if not self._is_affordable(jobs, seconds):
            return NO_TOURS
        # A group can be passed again, so the tours take the shortest paths.
        closed = jobs.between[:-1].copy()
        for via in range(len(closed)):
            closed = np.minimum(closed, closed[:, via, None] + closed[via])
        np.fill_diagonal(closed, 0)
        opened = closed.copy()
        opened[:, OUTSIDE] = 0
        keys = opened.tobytes(), closed.tobytes()
        self._kept = {key: self._kept[key] for key in keys if key in self._kept}
        for key, shortest in zip(keys, (opened, closed), strict=True):
            if key not in self._kept:
                self._kept[key] = self._table(shortest)
        return ShortestTours(*(self._kept[key] for key in keys))

    def _is_affordable(self, jobs: TimedJobs, seconds: float) -> bool:
        effort, groups = self._run.tuning[SetSearchEffort], len(jobs.between) - 1
        if groups <= effort.most_toured_groups:
            return True
        return (
            groups <= effort.most_toured_families
            and self._has_families
            and (groups * groups << groups) * SECONDS_PER_ARC <= effort.tour_share * seconds
            and 2 * 8 * groups << groups <= effort.tour_share * self._run.budget.spare
        )

    def _table(self, shortest: Ints) -> Ints:
        tours = np.empty((1 << len(shortest), len(shortest)), np.int64)
        tours[0], into = shortest[:, OUTSIDE], shortest[:, :-1].T.copy()
        for low in range(1, len(tours), SETS_PER_CALL):
            self._run.check_limits()
            _fill(into, tours, low, min(low + SETS_PER_CALL, len(tours)))
        return tours


@inner_kernel
def _fill(into: Ints, tours: Ints, low: int, high: int) -> None:
    for members in range(low, high):
        row = tours[members]
        for group in range(len(row)):
            row[group] = 2**62
        for first in range(len(row)):
            if members >> first & 1:
                rest = tours[members ^ 1 << first, first]
                for group in range(len(row)):
                    row[group] = min(row[group], into[first, group] + rest)
