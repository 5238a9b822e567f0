"""Dividing all times by their common divisor.

A job's cost bends only at a due date. So each block of an optimal schedule can be shifted, at no
cost, until it meets a release, a due date, a deadline or another block: a multiple of the divisor.
"""

import math
from typing import NamedTuple

import numpy as np

from bnc.model.features import Scope, stated_features
from bnc.model.problem import DUE_OBJECTIVES, Problem

SCOPE = Scope(
    "dividing by the common divisor",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs",
)


class Scaled(NamedTuple):
    """A time of `problem` is worth `time_unit` of the user's, and a cost `cost_unit`."""

    problem: Problem
    time_unit: int = 1
    cost_unit: int = 1


def coarsest(problem: Problem) -> Scaled:
    dates = {"deadline": problem.deadline, "due": None}
    if problem.objective in DUE_OBJECTIVES:
        dates["due"] = problem.due
    unit = math.gcd(
        int(np.gcd.reduce(problem.p)),
        int(np.gcd.reduce(problem.r)),
        *(date for column in dates.values() for date in column or () if date),
    )
    if unit <= 1 or not SCOPE.covers(stated_features(problem)):
        return Scaled(problem)
    divided = {
        field: column and [date and date // unit for date in column]
        for field, column in dates.items()
    }
    scaled = problem.replace(p=problem.p // unit, r=problem.r // unit, **divided)
    return Scaled(scaled, unit, 1 if problem.objective == "late-jobs" else unit)
