"""From an order of the jobs to their start times."""

from bisect import bisect_right

import numpy as np

from bnc.model.features import Scope
from bnc.support.arrays import Ints
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows

SCOPE = Scope(
    "timing an order",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max",
)


class Timing:
    def __init__(self, windows: TimeWindows) -> None:
        SCOPE.require(windows.features)
        self._windows = windows
        self._jobs = np.arange(len(windows.p))
        self._latest = windows.latest

    def allow_past_horizon(self) -> None:
        """Accept schedules past the horizon. An on-line one can take up to twice as long."""
        windows = self._windows
        if not windows.costs.table.size and windows.wall_clock is None:
            deadlines = windows.problem.deadline or [None] * len(windows.p)
            ends = [2 * windows.horizon if end is None else end for end in deadlines]
            self._latest = np.minimum(ends, 2 * windows.horizon) - windows.p

    def starts(self, order: Ints) -> Ints:
        """Good starts for the jobs in `order`, as precedence allows. They may miss a deadline."""
        windows = self._windows
        order = windows.precedence.repaired(order)
        soonest = self.packed(order, windows.earliest)
        if not windows.can_gain_by_waiting or (soonest > windows.latest).any():
            return soonest
        return self._with_idle_time(order, soonest)

    def cost(self, starts: Ints) -> int | None:
        """The cost of a schedule, or None if it is not feasible or leaves the windows."""
        windows = self._windows
        if np.count_nonzero((starts < windows.earliest) | (starts > self._latest)):
            return None
        ends, busy, arcs = starts + windows.p, windows.p > 0, windows.precedence.arcs
        if np.count_nonzero(np.sort(ends[busy])[:-1] > np.sort(starts[busy])[1:]):
            return None
        if len(arcs) and (ends[arcs[:, 0]] > starts[arcs[:, 1]]).any():
            return None
        if windows.setups is not None:
            order = np.flatnonzero(busy)[np.argsort(starts[busy])]
            if (np.append(0, ends[order])[:-1] + windows.setups.along(order) > starts[order]).any():
                return None
        costs = windows.cost(self._jobs, starts)
        return None if costs.max() >= FORBIDDEN else windows.total(costs)

    def packed(self, order: Ints, ready: Ints) -> Ints:
        """Each job as soon as the machine is free, but not before it is `ready`."""
        windows, p = self._windows, self._windows.p
        busy = order[p[order] > 0]
        work, starts = work_before(windows, busy), ready.copy()
        idle = np.maximum.accumulate(np.maximum(ready[busy] - work, 0))
        if (clock := windows.wall_clock) is not None and clock.unbroken.any():
            waited, stops = 0, clock.stops.tolist()
            for place in np.flatnonzero(clock.unbroken[busy]).tolist():
                start, length = int(work[place] + max(idle[place], waited)), int(p[busy[place]])
                k = bisect_right(stops, start)
                while k < len(stops) and stops[k] < start + length:
                    start, k = stops[k], k + 1
                idle[place] = waited = start - work[place]
            idle = np.maximum.accumulate(idle)
        starts[busy] = work + idle
        if len(busy) < len(order):
            starts, _ = windows.precedence.tighten(p, starts, windows.latest)
        return starts

    def _with_idle_time(self, order: Ints, fallback: Ints) -> Ints:
        """A job of zero length keeps its place in the order only if it has a precedence."""
        from bnc.engine.idle_time import insert_idle_time

        windows, starts = self._windows, self._windows.cheapest_starts()
        line = order[~windows.zero_length_alone[order]]
        if not len(line):
            return starts
        if (timed := insert_idle_time(windows, line, work_before(windows, line))) is None:
            return fallback
        starts[line] = timed
        if windows.wall_clock is None or windows.costs.table.size:
            return starts
        # These were found in working time, where a job that may not pause can lie across a break.
        starts = self.packed(order, starts)
        cost, soonest = self.cost(starts), self.cost(fallback)
        return fallback if cost is None or (soonest is not None and soonest < cost) else starts


def work_before(windows: TimeWindows, order: Ints) -> Ints:
    """Where the jobs would start if the machine never idled."""
    p = work = windows.p[order]
    if windows.setups is not None:
        work = p.copy()
        work[p > 0] += windows.setups.along(order[p > 0])
    return np.asarray(work.cumsum() - p)
