"""From an order of the jobs to their start times."""

from functools import cached_property

import numpy as np

from bnc.model.features import Scope
from bnc.model.objectives import FORBIDDEN
from bnc.model.time_windows import TimeWindows
from bnc.support.arrays import Ints

SCOPE = Scope(
    "timing an order",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints",
)
# Past this many columns, timing an order by dynamic programming is too slow.
MOST_COLUMNS = 20_000_000


class Timing:
    def __init__(self, windows: TimeWindows) -> None:
        SCOPE.require(windows.features)
        self._windows = windows
        self._jobs = np.arange(len(windows.p))
        self._latest = windows.latest

    def allow_past_horizon(self) -> None:
        """Accept schedules past the horizon. An on-line one can take up to twice as long."""
        windows = self._windows
        if not windows.costs.table.size:
            deadlines = windows.problem.deadline or [None] * len(windows.p)
            ends = [2 * windows.horizon if end is None else end for end in deadlines]
            self._latest = np.minimum(ends, 2 * windows.horizon) - windows.p

    def starts(self, order: Ints) -> Ints:
        """Good starts for the jobs in `order`, as precedence allows. They may miss a deadline."""
        windows = self._windows
        order = windows.precedence.repaired(order)
        soonest = self.packed(order, windows.earliest)
        if windows.is_regular or (soonest > windows.latest).any():
            return soonest
        if windows.costs.table.size or len(order) * windows.horizon <= MOST_COLUMNS:
            return self._with_idle_time(order, soonest)
        delayed = self.packed(order, windows.cheapest_starts())
        costs = self.cost(delayed), self.cost(soonest)
        return delayed if costs[0] is not None and costs[0] < (costs[1] or 0) else soonest

    def cost(self, starts: Ints) -> int | None:
        """The cost of a schedule, or None if it is not feasible or leaves the windows."""
        windows = self._windows
        if ((starts < windows.earliest) | (starts > self._latest)).any():
            return None
        ends, busy, (before, after) = starts + windows.p, windows.p > 0, windows.precedence.arcs.T
        overlap = np.sort(ends[busy])[:-1] > np.sort(starts[busy])[1:]
        if overlap.any() or (ends[before] > starts[after]).any():
            return None
        costs = windows.cost(self._jobs, starts)
        return None if windows.costs.table.size and costs.max() >= FORBIDDEN else int(costs.sum())

    def packed(self, order: Ints, ready: Ints) -> Ints:
        """Each job as soon as the machine is free, but not before it is `ready`."""
        windows, p = self._windows, self._windows.p
        busy = order[p[order] > 0]
        work_before = np.cumsum(p[busy]) - p[busy]
        starts = ready.copy()
        starts[busy] = work_before + np.maximum.accumulate(ready[busy] - work_before)
        if len(busy) < len(order):
            starts, _ = windows.precedence.tighten(p, starts, windows.latest)
        return starts

    @cached_property
    def _table(self) -> Ints:
        windows = self._windows
        if windows.costs.table.size:
            return windows.costs.table
        table = np.full((len(windows.p), windows.horizon + 1), FORBIDDEN)
        for j, (first, last) in enumerate(zip(windows.earliest, windows.latest, strict=True)):
            table[j, first : last + 1] = windows.cost(j, np.arange(first, last + 1))
        return table

    def _with_idle_time(self, order: Ints, fallback: Ints) -> Ints:
        """A job of zero length keeps its place in the order only if it has a precedence."""
        from bnc.engine.idle_time import insert_idle_time

        windows, starts = self._windows, self._windows.cheapest_starts()
        line = order[((windows.p > 0) | windows.zero_length_with_precedence)[order]]
        if not len(line):
            return starts
        totals = np.empty((len(line), windows.horizon - windows.p.sum() + 1), np.int64)
        return (
            starts if insert_idle_time(line, windows.p, self._table, totals, starts) else fallback
        )
