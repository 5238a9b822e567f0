"""Making times small: counting them from the first release, and dividing by their common divisor.

No job starts before the first release, so moving the origin there moves every schedule alike. Only
Σ w·C changes, by a constant.

A job's cost bends only at a due date. So each block of an optimal schedule can be shifted, at no
cost, until it meets a release, a due date, a deadline or another block: a multiple of the divisor.
That fails for earliness with breaks, where a job may best end one step after a break.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bnc.model.features import Features, Scope
from bnc.model.problem import DUE_OBJECTIVES, Problem, arguments_of
from bnc.model.problem.magnitude import distant_origin, first_time, longest_setup
from bnc.windows.costs import ShiftedCost

SHIFTING = Scope(
    "moving the origin",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs breaks setups min-max",
)
DIVIDING = Scope(
    "dividing by the common divisor",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs breaks setups min-max",
)
SETUP_FIELDS = ("setup", "setups", "initial_setups")


class Scaled(NamedTuple):
    """A time t of `problem` stands for `origin` + t · `time_unit`, and a cost likewise."""

    problem: Problem
    origin: int = 0
    time_unit: int = 1
    cost_offset: int = 0
    cost_unit: int = 1


def smallest(problem: Problem, features: Features, may_shift: bool, may_divide: bool) -> Scaled:
    may_shift = may_shift and SHIFTING.covers(features)
    origin, unit = distant_origin(problem) if may_shift else 0, 1
    is_step_of_value = problem.breaks and problem.objective == "earliness-tardiness"
    if may_divide and DIVIDING.covers(features) and not is_step_of_value:
        first = first_time(problem) if may_shift else 0
        unit = _common_divisor(problem, first)
        # A near origin stays, unless it is off the coarser steps.
        if first % unit:
            origin = first
    if origin == 0 and unit == 1:
        return Scaled(problem)
    changes: dict[str, Any] = {
        field: column and [None if date is None else (date - origin) // unit for date in column]
        for field, column in _dates(problem).items()
    }
    if problem.breaks:
        changes["breaks"] = (np.array(problem.breaks) - origin).clip(0) // unit
    if unit > 1 and longest_setup(problem):
        stated = arguments_of(problem)
        changes |= {name: _divided(stated[name], unit) for name in SETUP_FIELDS}
    if callable(problem.objective):
        changes["objective"] = ShiftedCost(problem.objective, problem.rising_from, origin)
    if problem.rising_from is not None:
        changes["rising_from"] = max(problem.rising_from - origin, 0)
    shifted_weight = {"completion": int(problem.w.sum()), "makespan": 1}
    return Scaled(
        problem.replace(p=problem.p // unit, r=(problem.r - origin) // unit, **changes),
        origin,
        unit,
        cost_offset=origin * shifted_weight.get(str(problem.objective), 0),
        cost_unit=1 if problem.objective == "late-jobs" else unit,
    )


def _common_divisor(problem: Problem, origin: int) -> int:
    if (of_lengths := int(np.gcd.reduce(problem.p))) == 1:
        return 1
    columns = filter(None, _dates(problem).values())
    divisor = math.gcd(
        of_lengths,
        int(np.gcd.reduce(problem.r - origin)),
        *(date - origin for column in columns for date in column if date is not None),
        *(time - origin for span in problem.breaks or () for time in span if time > origin),
        *(math.gcd(*row) for row in (*(problem.setups or ()), problem.initial_setups or ())),
        *problem.setup or (),
    )
    return divisor or 1


def _divided(times: Any, unit: int) -> Any:
    if isinstance(times, dict):
        return {key: _divided(each, unit) for key, each in times.items()}
    if isinstance(times, list | tuple):
        return [_divided(each, unit) for each in times]
    return times and times // unit


def _dates(problem: Problem) -> dict[str, tuple[int | None, ...] | None]:
    has_use = problem.objective in DUE_OBJECTIVES
    return {"deadline": problem.deadline, "due": problem.due if has_use else None}
