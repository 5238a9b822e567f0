"""`check`: the rules of `bnc.checking`, and then the constraint classes, which need a run."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bnc.checking.costs import objective_value
from bnc.checking.rules import SCOPE, violations
from bnc.model.constraints.horizon import ending_by, exact_horizon
from bnc.model.features import stated_features
from bnc.model.problem import Moment, Problem
from bnc.model.schedule import Slot, listed_slots
from bnc.model.solution import Solution
from bnc.model.units import Number, shown
from bnc.support.errors import ScheduleError

if TYPE_CHECKING:
    from bnc.plugins.protocols import Separator


def check(
    problem: Problem,
    schedule: Iterable[Slot],
    *,
    constraints: "str | Iterable[str | Separator] | None" = None,
    horizon: Moment | None = None,
) -> Number:
    """Return the schedule's objective value, or raise ScheduleError with every violation.

    Args:
        constraints, horizon: As for `solve`, but constraints need no horizon here.
    """
    solution = checked_solution(problem, schedule, constraints, horizon)
    return shown(objective_value(problem, solution))


def checked_solution(
    problem: Problem, schedule: Iterable[Slot], constraints: object, horizon: Moment | None
) -> Solution:
    """Constraint classes can judge only a schedule that keeps all other rules."""
    SCOPE.require(stated_features(problem))
    solution, faults = Solution.with_faults(problem, schedule := listed_slots(schedule))
    last_end = None if horizon is None else exact_horizon(problem, horizon)
    if faults := [*faults, *violations(problem, solution, last_end)]:
        raise ScheduleError(*faults)
    if constraints is not None:
        ends = math.ceil(solution.ends.max()) if horizon is None else horizon
        _ask(constraints, ending_by(problem, ends), schedule, solution)
    return solution


def _ask(constraints: object, problem: Problem, schedule: list[Slot], solution: Solution) -> None:
    from bnc.engine.run import Run
    from bnc.engine.translation.recorded import with_recorded_lengths
    from bnc.plugins.discovery import CONSTRAINT, load_all

    if classes := load_all(CONSTRAINT, constraints):
        run = Run(with_recorded_lengths(problem, solution), constraints=classes)
        run.constraints.mention_steps()
        run.require_accepted(run.translation.given(schedule))
