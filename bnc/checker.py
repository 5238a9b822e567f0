"""`check`."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bnc.model.features import stated_features
from bnc.model.horizon import ending_by, exact_horizon
from bnc.model.problem import Moment, Problem
from bnc.model.schedule import SCOPE, Slot, checked_value, exact_spans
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
    """Return the schedule's objective value, or raise ScheduleError if it breaks a rule.

    Args:
        constraints, horizon: As for `solve`, but constraints need no horizon here.
    """
    SCOPE.require(stated_features(problem))
    spans, slack = exact_spans(problem, schedule := list(schedule))
    value = checked_value(problem, spans, slack)
    last, name = max((end, name) for (_, end), name in zip(spans, problem.names, strict=True))
    if horizon is not None and last > (end := exact_horizon(problem, horizon)) + slack:
        at = problem.units.shown_time
        raise ScheduleError(f"job {name!r} ends at {at(last)}, after the horizon of {at(end)}")
    if constraints is not None:
        ends = math.ceil(last) if horizon is None else horizon
        _ask(constraints, ending_by(problem, ends), schedule)
    return shown(value)


def _ask(constraints: object, problem: Problem, schedule: list[Slot]) -> None:
    from bnc.engine.run import Run
    from bnc.plugins.discovery import CONSTRAINT, load_all

    if classes := load_all(CONSTRAINT, constraints):
        run = Run(problem, constraints=classes)
        run.constraints.mention_steps()
        run.require_accepted(run.translation.given(schedule))
