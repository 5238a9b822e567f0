"""From an order of the jobs to a solution, and from that to its cost, in whole steps."""

import numpy as np

from bnc.model.features import Scope
from bnc.model.solution import SKIPPED, Solution
from bnc.support.arrays import Ints
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows

SCOPE = Scope(
    "timing an order",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
    "setup-costs setup-after-release optional-jobs",
)


class Timing:
    def __init__(self, windows: TimeWindows) -> None:
        SCOPE.require(windows.features)
        self._windows = windows
        self._jobs, self._may_skip = np.arange(len(windows.p)), bool(windows.is_optional.any())
        self._latest = windows.latest

    def allow_past_horizon(self) -> None:
        """Accept schedules past the horizon. An on-line one can take up to twice as long."""
        windows = self._windows
        if not windows.costs.table.size and windows.wall_clock is None:
            deadlines = windows.problem.deadline or [None] * len(windows.p)
            ends = [2 * windows.horizon if end is None else end for end in deadlines]
            latest = np.minimum(ends, 2 * windows.horizon) - windows.p
            # The window of a job that cannot run begins at 0, whatever its release.
            self._latest = np.where(windows.can_run, latest, windows.latest)

    def at(self, starts: Ints) -> Solution:
        """On the one machine. If there are optional jobs, a start may be SKIPPED."""
        machines = np.where(starts == SKIPPED, SKIPPED, 0) if self._may_skip else None
        return Solution(starts, starts + self._windows.p, machines)

    def running(self, order: Ints, starts: Ints) -> Ints:
        """The order without the jobs that these starts leave out."""
        return order[starts[order] != SKIPPED] if self._may_skip else order

    def timed(self, order: Ints) -> Solution:
        """Good starts for the jobs in `order`, as precedence allows. They may miss a deadline.

        The other jobs are skipped, and so are their successors.
        """
        windows = self._windows
        order = windows.precedence.repaired(order)
        soonest = self.packed(order, windows.earliest)
        if not windows.can_gain_by_waiting or (soonest.starts > windows.latest).any():
            return soonest
        return self._with_idle_time(order, soonest)

    def cost(self, solution: Solution) -> int | None:
        """None if the solution is not feasible or leaves the windows."""
        windows, starts, ends = self._windows, solution.starts, solution.ends
        jobs, arcs, total = self._jobs, windows.precedence.arcs, 0
        is_outside = (starts < windows.earliest) | (starts > self._latest)
        if solution.machines is not None:
            runs = solution.machines != SKIPPED
            jobs, arcs = jobs[runs], arcs[runs[arcs[:, 1]]]
            if not (runs[arcs[:, 0]].all() and windows.is_optional[~runs].all()):
                return None
            is_outside, total = is_outside[runs], int(windows.skip_costs[~runs].sum())
        if np.count_nonzero(is_outside):
            return None
        if len(arcs) and (ends[arcs[:, 0]] > starts[arcs[:, 1]]).any():
            return None
        for sequence in solution.sequences(windows.p):
            if not self._leaves_room(solution, sequence):
                return None
            if windows.change_costs is not None:
                total += int(windows.change_costs.along(sequence).sum())
        if not len(jobs):
            return total
        costs = windows.cost(jobs, starts[jobs])
        return None if costs.max() >= FORBIDDEN else total + windows.total(costs)

    def _leaves_room(self, solution: Solution, sequence: Ints) -> bool:
        """Whether each job of a machine has time for its set-up after the one before."""
        windows, begins = self._windows, solution.starts[sequence]
        if windows.setups is not None:
            begins -= windows.setups.along(sequence)
            ready = 0 if windows.setup_releases is None else windows.setup_releases[sequence]
            if (begins < ready).any():
                return False
        return not np.count_nonzero(solution.ends[sequence[:-1]] > begins[1:])

    def packed(self, order: Ints, ready: Ints) -> Solution:
        """Each job as soon as the machine is free, but not before it is `ready`."""
        windows, p = self._windows, self._windows.p
        busy = order[p[order] > 0]
        work, starts = work_before(windows, busy), ready.copy()
        idle = np.maximum.accumulate(np.maximum(_ready_in_order(windows, busy, ready) - work, 0))
        if (clock := windows.wall_clock) is not None and clock.unbroken.any():
            waited, places = 0, np.flatnonzero(clock.unbroken[busy])
            columns = np.stack((places, busy[places], work[places], idle[places])).tolist()
            for place, j, before, least in zip(*columns, strict=True):
                idle[place] = waited = clock.next_fit(j, before + max(least, waited)) - before
            idle = np.maximum.accumulate(idle)
        starts[busy] = work + idle
        if len(busy) < len(order):
            starts, _ = windows.precedence.tighten(p, starts, windows.latest)
        return self._only(order, starts)

    def _only(self, order: Ints, starts: Ints) -> Solution:
        if len(order) < len(starts):
            starts = np.where(np.isin(self._jobs, order), starts, SKIPPED)
        return self.at(starts)

    def _with_idle_time(self, order: Ints, soonest: Solution) -> Solution:
        """A job of zero length keeps its place in the order only if it has a precedence."""
        from bnc.engine.idle_time import insert_idle_time

        windows, starts = self._windows, self._windows.cheapest_starts()
        ordered = order[~windows.zero_length_alone[order]]
        if not len(ordered):
            return self._only(order, starts)
        work, ready = (
            work_before(windows, ordered),
            _ready_in_order(windows, ordered, windows.earliest),
        )
        if (cheapest := insert_idle_time(windows, ordered, work, ready)) is None:
            return soonest
        starts[ordered] = cheapest
        if windows.wall_clock is None or windows.costs.table.size:
            return self._only(order, starts)
        # These were found in working time, where a job that may not pause can lie across a break.
        delayed = self.packed(order, starts)
        cost, at_once = self.cost(delayed), self.cost(soonest)
        return soonest if cost is None or (at_once is not None and at_once < cost) else delayed


def _ready_in_order(windows: TimeWindows, order: Ints, ready: Ints) -> Ints:
    """By place. A job whose set-up waits for its release is ready only after that set-up."""
    ready = ready[order]
    if windows.setups is not None and windows.setup_releases is not None:
        busy = order[is_busy := windows.p[order] > 0]
        set_up = windows.setup_releases[busy] + windows.setups.along(busy)
        ready[is_busy] = np.maximum(ready[is_busy], set_up)
    return ready


def work_before(windows: TimeWindows, order: Ints) -> Ints:
    """Where the jobs would start if the machine never idled."""
    p = work = windows.p[order]
    if windows.setups is not None:
        work = p.copy()
        work[p > 0] += windows.setups.along(order[p > 0])
    return np.asarray(work.cumsum() - p)
