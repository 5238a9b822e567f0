"""A relaxation of a problem, on longer steps.

Round every start and every length down to a whole step. Jobs that were apart stay apart, and each
keeps its window and its predecessors. So every schedule becomes one of the coarse problem, in which
a job costs no more than at any start that rounds to its own. With breaks that is done in working
time, and the coarse wall clock never runs ahead of the true one. Earliness then counts for nothing.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bnc.model.breaks import TimeOff, merged
from bnc.model.problem import Problem
from bnc.support.arrays import exact_dot
from bnc.windows.time_windows import TimeWindows
from bnc.windows.wall_clock import WallClock


class CoarseProblem(NamedTuple):
    problem: Problem
    factor: int
    offset: int

    def bound(self, coarse_bound: int) -> int:
        return self.factor * coarse_bound + self.offset


def coarsened(
    windows: TimeWindows, step: int, check_limits: Callable[[], None] = lambda: None
) -> CoarseProblem:
    problem, costs, origin = windows.problem, windows.costs, int(windows.earliest.min())
    p, r = windows.p // step, (windows.earliest - origin) // step
    fields: dict[str, Any] = {"names": problem.names, "after": problem.after}
    if "deadlines" in windows.features:
        fields["deadline"] = (windows.latest - origin) // step + p
    # A job that ends at coarse time t truly ends less than a step after `lag + step * t`.
    lag = origin + windows.p % step
    if windows.objective.is_arbitrary:

        def cost(j: int, end: int) -> int:
            # Listing these costs can take many seconds.
            check_limits()
            start = lag[j] + step * end - windows.p[j]
            return int(windows.cost(j, start.clip(windows.earliest[j], windows.latest[j])))

        return CoarseProblem(Problem(p, r, objective=cost, rising_from=0, **fields), 1, 0)
    if (clock := windows.wall_clock) is not None:
        lag += clock.end_at(origin) - origin
        costs = clock.costs._replace(early=0 * costs.early)
        calendar = _coarse_calendar(clock, origin, step)
        r = np.array(list(map(calendar.end_at, r.tolist())))
        if "deadline" in fields:
            fields["deadline"] = list(map(calendar.start_at, fields["deadline"].tolist()))
        fields |= {"breaks": calendar.breaks, "pausable": clock.unbroken == 0}
    until_due = costs.pivot - lag
    if windows.objective.is_linear:
        return CoarseProblem(
            Problem(p, r, costs.late, **fields), step, -exact_dot(costs.late, until_due)
        )
    fields |= {"objective": problem.objective, "due": (due := -(-until_due // step))}
    if costs.penalty.any():
        return CoarseProblem(Problem(p, r, costs.penalty, **fields), 1, 0)
    overstated = exact_dot(costs.early, step * due - until_due + step - 1)
    coarse = Problem(p, r, costs.late, earliness_weight=costs.early, **fields)
    return CoarseProblem(coarse, step, -overstated)


def _coarse_calendar(clock: WallClock, origin: int, step: int) -> TimeOff:
    """Each break's working time is rounded down, and so is the time off up to its end."""
    first = int(np.searchsorted(clock.stops, origin))
    stops = (clock.stops[first:] - origin) // step
    off = (clock.time_off[first:] - clock.time_off[first]) // step
    return TimeOff(merged(np.column_stack((stops + off[:-1], stops + off[1:])).tolist()))
