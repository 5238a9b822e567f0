"""Some of a problem's jobs, with time counted from another origin."""

import math
from collections.abc import Sequence
from typing import Any

from bnc.model.fields import FIELD_MEANINGS
from bnc.model.problem import Problem, arguments_of
from bnc.model.units import Exact

DATE_FIELDS = ("r", "due", "deadline", "fixed_start")
NO_SETUPS = dict.fromkeys(("setups", "initial_setups", "setup"))


def part_of(problem: Problem, jobs: Sequence[int], origin: Exact, **changes: Any) -> Problem:
    """`changes` are for these jobs, from the old origin. They state the set-ups between jobs."""
    arguments = arguments_of(problem)
    for field in (*FIELD_MEANINGS, "names", "after", "pausable", "family"):
        if (column := arguments.get(field)) is not None:
            arguments[field] = [column[j] for j in jobs]
    arguments |= {"setups": None, "initial_setups": None, "start_costs": None} | changes
    for field in DATE_FIELDS:
        if column := arguments[field]:
            arguments[field] = [None if time is None else time - origin for time in column]
    if breaks := arguments["breaks"]:
        arguments["breaks"] = [(start - origin, end - origin) for start, end in breaks]
    if after := arguments["after"]:
        kept = set(arguments["names"])
        arguments["after"] = [[name for name in names if name in kept] for names in after]
    if problem.units.start is not None:
        arguments["start"] = problem.units.shown_time(origin)
    return Problem(**arguments)


def origin_by(problem: Problem, time: Exact) -> Exact:
    """This time, or the last whole one before it if no date can state it exactly."""
    units = problem.units
    if units.start is None or units.exact_time(units.shown_time(time)) == time:  # type: ignore[arg-type]
        return time
    return math.floor(time)
