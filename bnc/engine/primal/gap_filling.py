"""Making an order keep fixed starts and deadlines, without a search.

The jobs that must meet a deadline, or precede one that must, are dispatched around the fixed
starts, the most urgent first. They then stay where they are, and the rest fill the gaps or come
last. So the order is feasible whenever that first pass is, but for its optional jobs.
"""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from bnc.engine.run import Run
from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Ints
from bnc.windows.time_windows import TimeWindows

JOBS_PER_CHECK = 1000
# Each job's start, in order of time.
Placed = dict[int, int]


class GapFilling(NamedTuple):
    from_jobs: int = 200
    """With fewer, the local search soon meets the deadlines."""
    misses: int = 4
    """Once so many jobs have not fitted a gap, the shortest jobs get the rest of it."""


class DeadlinesFirst:
    """Two versions of an order. In both, it decides between the jobs that could start next."""

    def __init__(self, run: Run, order: Ints) -> None:
        self._run, windows = run, run.windows
        self._zero_length, order = (
            np.sort(order[windows.p[order] == 0]),
            order[windows.p[order] > 0],
        )
        is_urgent = _up_to_deadlines(windows)[order]
        urgent, self._rest = order[is_urgent], order[~is_urgent]
        urgent = urgent[(windows.latest + windows.p)[urgent].argsort(kind="stable")]
        is_fixed = (windows.earliest == windows.latest)[urgent]
        fixed = {j: windows.earliest.item(j) for j in urgent[is_fixed].tolist()}
        # Without this pass there may be no schedule at all, so no limit stops it.
        self._urgent = self._dispatched(urgent[~is_fixed], fixed, lambda: None)

    def with_rest_last(self) -> Ints:
        return np.concatenate((self._zero_length, np.fromiter(self._urgent, np.int64), self._rest))

    def with_gaps_filled(self) -> Ints:
        if not self._urgent:
            return self.with_rest_last()
        placed = self._dispatched(self._rest, self._urgent, self._run.check_overrun)
        return np.append(self._zero_length, np.fromiter(placed, np.int64))

    def _dispatched(self, jobs: Ints, fixed: Placed, check: Callable[[], None]) -> Placed:
        if not len(jobs):
            return fixed
        misses = self._run.tuning[GapFilling].misses
        return _Dispatcher(self._run.windows, jobs, misses, check).around(fixed)


def _up_to_deadlines(windows: TimeWindows) -> Flags:
    """The jobs that must end before the horizon, and all that precede them."""
    horizon, zeros = windows.horizon, np.zeros_like(windows.p)
    if windows.problem.deadline is None:
        return zeros > 0
    ends = np.array([horizon if end is None else end for end in windows.problem.deadline])
    return (windows.precedence.tighten(zeros, zeros, ends)[1] < horizon) & ~windows.is_optional


class _Dispatcher:
    """Whenever the machine is free, it runs the first of these jobs that is released and fits."""

    def __init__(
        self, windows: TimeWindows, jobs: Ints, misses: int, check: Callable[[], None]
    ) -> None:
        self._p, self._earliest = windows.p.tolist(), windows.earliest.tolist()
        self._setups, self._clock, self._n = windows.setups, windows.wall_clock, len(windows.p)
        ready = windows.setup_releases
        self._setup_releases = [0] * self._n if ready is None else ready.tolist()
        self._followers, self._awaited = windows.precedence.followers, windows.precedence.awaited()
        self._ranks = dict(zip(jobs.tolist(), range(len(jobs)), strict=True))
        self._misses, self._check = misses, check
        self._placed: Placed = {}
        self._free, self._last = 0, START
        # An entry is key · n + job, which is faster than a pair. That of a job which has run leaves
        # only from the top. Most jobs run before any gap needs them to be ordered by length.
        self._by_release, self._by_rank, self._by_length = list[int](), list[int](), list[int]()
        self._not_by_length: list[int] = []
        self._admit([j for j, count in enumerate(self._awaited) if not count])

    def around(self, fixed: Placed) -> Placed:
        for j, start in fixed.items():
            self._fill(start, j)
            self._place(j, start)
        # The last gap has room for the set-up of any job.
        self._fill(math.inf, 0)
        return self._placed

    def _fill(self, until: float, follower: int) -> None:
        """Leave time for the set-up of the `follower`, which starts then."""
        now, missed = self._free, list[int]()
        while now < until:
            heap = self._released(now, by_length=len(missed) >= self._misses)
            if heap:
                start = self._first_start(j := heap[0] % self._n)
                if start + self._p[j] + self._setup(j, follower) <= until:
                    self._place(j, start)
                    now = max(now, self._free)
                    continue
            if heap and heap is self._by_rank:
                missed.append(heappop(heap))
            elif self._by_release:
                now = self._by_release[0] // self._n
            else:
                break
        for entry in missed:
            heappush(self._by_rank, entry)

    def _released(self, now: int, by_length: bool) -> list[int]:
        """A heap whose top, if any, is a job that could run."""
        n = self._n
        while self._by_release and self._by_release[0] // n <= now:
            self._not_by_length.append(j := heappop(self._by_release) % n)
            heappush(self._by_rank, self._ranks[j] * n + j)
        while by_length and self._not_by_length:
            if (j := self._not_by_length.pop()) not in self._placed:
                heappush(self._by_length, self._p[j] * n + j)
        heap = self._by_length if by_length else self._by_rank
        while heap and heap[0] % n in self._placed:
            heappop(heap)
        return heap

    def _first_start(self, j: int) -> int:
        free = max(self._free, self._setup_releases[j])
        start: int = max(free + self._setup(self._last, j), self._earliest[j])
        return start if self._clock is None else self._clock.next_fit(j, start)

    def _setup(self, i: int, j: int) -> int:
        if self._setups is None:
            return 0
        group, between, own = self._setups
        return between.item(group.item(i), group.item(j)) + own.item(j)

    def _place(self, j: int, start: int) -> None:
        self._placed[j], self._free, self._last = start, start + self._p[j], j
        if self._followers[j]:
            self._admit(self._freed_by(j))
        if len(self._placed) % JOBS_PER_CHECK == 0:
            self._check()

    def _admit(self, jobs: list[int]) -> None:
        """Their predecessors have run. One of zero length only passes that on."""
        while jobs:
            if (j := jobs.pop()) in self._ranks:
                heappush(self._by_release, self._earliest[j] * self._n + j)
            elif not self._p[j]:
                jobs += self._freed_by(j)

    def _freed_by(self, j: int) -> list[int]:
        for follower in self._followers[j]:
            self._awaited[follower] -= 1
        return [follower for follower in self._followers[j] if not self._awaited[follower]]
