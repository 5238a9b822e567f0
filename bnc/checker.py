"""`check`."""

import math
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, cast

from bnc.model.breaks import Span
from bnc.model.features import stated_features
from bnc.model.horizon import ending_by, exact_horizon
from bnc.model.problem import Moment, Problem
from bnc.model.problem.clock import written_time
from bnc.model.schedule import SCOPE, Slot, listed_slots, listed_spans, objective_value, violations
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
    return shown(objective_value(problem, checked_spans(problem, schedule, constraints, horizon)))


def checked_spans(
    problem: Problem, schedule: Iterable[Slot], constraints: object, horizon: Moment | None
) -> list[Span]:
    """Constraint classes can judge only a schedule that keeps all other rules."""
    SCOPE.require(stated_features(problem))
    listed, slack, faults = listed_spans(problem, schedule := listed_slots(schedule))
    faults += violations(problem, listed, slack)
    if horizon is not None:
        at, end = partial(written_time, problem), exact_horizon(problem, horizon)
        faults += [
            f"job {name!r} ends at {at(span[1])}, after the horizon of {at(end)}"
            for name, span in zip(problem.names, listed, strict=True)
            if span and span[1] > end + slack
        ]
    if faults:
        raise ScheduleError(*faults)
    spans = cast(list[Span], listed)
    if constraints is not None:
        ends = math.ceil(max(end for _, end in spans)) if horizon is None else horizon
        _ask(constraints, ending_by(problem, ends), schedule)
    return spans


def _ask(constraints: object, problem: Problem, schedule: list[Slot]) -> None:
    from bnc.engine.run import Run
    from bnc.plugins.discovery import CONSTRAINT, load_all

    if classes := load_all(CONSTRAINT, constraints):
        run = Run(problem, constraints=classes)
        run.constraints.mention_steps()
        run.require_accepted(run.translation.given(schedule))
