"""From a target for the cost to deadlines, and from the answers back to the run."""

import math
from collections.abc import Callable
from enum import Enum

import numpy as np

from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.engine import carlier
from bnc.engine.run import Run
from bnc.support.arrays import Ints
from bnc.windows.time_windows import TimeWindows

STEP_GROWTH = 4


class NoOrder(Enum):
    IMPOSSIBLE = "the jobs cannot all be on time"
    UNDECIDED = "the method gave up"
    IMPROVED = "it has offered a better schedule itself"


Answer = Ints | NoOrder
"""An order holds indices of the problem."""
Method = Callable[[TimedJobs], Answer]


class Targets:
    """No target may lie below the run's bound, since only that covers the jobs of zero length."""

    def __init__(self, run: Run) -> None:
        self._run, windows = run, run.windows
        self._zero_length = np.flatnonzero(windows.p == 0)
        self._arcs = np.array(windows.precedence.sorted_arcs, np.int64).reshape(-1, 2)
        self.jobs = _timed_jobs(windows, self._arcs).folded()
        # Folding makes the least set-up after a job part of it, and its due date as much later.
        self._added_to_due = self.jobs.due - (windows.latest + windows.p)[self.jobs.job]

    def at(self, target: int) -> TimedJobs:
        """The jobs, on time exactly if none costs more than `target`."""
        windows, clock = self._run.windows, self._run.windows.wall_clock
        due = (
            windows.costs.pivot + target
            if clock is None
            else clock.worked(clock.costs.pivot + target)
        )
        due = np.minimum(due, windows.latest + windows.p)
        _, due = carlier.tightened(windows.p, windows.earliest, due, self._arcs)
        return self.jobs._replace(due=due[self.jobs.job] + self._added_to_due)

    def offer(self, order: Ints) -> int | None:
        return self._run.offer(np.append(self._zero_length, order))

    def cost(self, order: Ints) -> float:
        timing = self._run.timing
        cost = timing.cost(timing.timed(np.append(self._zero_length, order)))
        return math.inf if cost is None else cost

    def attempt(self, method: Method, target: int) -> bool:
        """Whether the method has decided if the target can be met."""
        self._run.check_limits()
        answer = method(self.at(target))
        if answer is NoOrder.IMPOSSIBLE:
            self._run.raise_bound(target + 1)
        elif not isinstance(answer, NoOrder):
            cost = self.offer(answer)
            if cost is None or cost > target:
                raise RuntimeError("the min-max search has timed a schedule wrongly")
        return answer is not NoOrder.UNDECIDED

    def bisect(self, method: Method, failures: float = 1) -> None:
        """Where the method gives up, the search goes on above that target."""
        run, undecided = self._run, self._run.bound - 1
        while failures and (low := max(undecided + 1, run.bound)) < run.objective:
            if not self.attempt(method, target := (low + run.objective - 1) // 2):
                undecided, failures = target, failures - 1

    def from_below(self, method: Method, failures: float = math.inf, step: int = 1) -> None:
        """Try ever longer steps up from the bound, and bisect once one goes too far."""
        run, undecided = self._run, self._run.objective
        while failures and (room := min(undecided, run.objective) - run.bound) > 0:
            target = run.bound + min(step, (room + 1) // 2) - 1
            step *= STEP_GROWTH
            if not self.attempt(method, target):
                undecided, failures = target, failures - 1

    def from_above(self, method: Method, failures: float = math.inf) -> None:
        """Likewise, down from the best schedule."""
        run, step, undecided = self._run, 1, self._run.bound - 1
        while failures and (room := run.objective - max(undecided + 1, run.bound)) > 0:
            target = run.objective - min(step, (room + 1) // 2)
            step *= STEP_GROWTH
            if not self.attempt(method, target):
                undecided, failures = target, failures - 1


def _timed_jobs(windows: TimeWindows, arcs: Ints) -> TimedJobs:
    """Jobs of zero length need no place: the windows of the others hold all that they ask."""
    p, setups, clock = windows.p, windows.setups, windows.wall_clock
    zeros = np.zeros_like(p)
    own, group, between = zeros, zeros, np.zeros((2, 2), np.int64)
    if setups is not None:
        own, group = setups.own, setups.group[:-1]
        between = np.pad(setups.between, ((0, 0), (0, 1)))
    unbroken, stops = zeros, zeros[:0]
    if clock is not None and not windows.is_regular:
        unbroken, stops = clock.unbroken, clock.stops
    every_job = TimedJobs(
        job=np.arange(len(p)),
        p=p + own,
        release=windows.earliest - own,
        due=windows.latest + p,
        lead=own,
        unbroken=unbroken,
        stops=stops,
        group=group,
        between=between,
        start=0,
        finish=windows.horizon,
        arcs=arcs,
    )
    return every_job.taken(np.flatnonzero(p)).without_empty_groups()
