"""Schedules, and the check that they pass before a user sees them.

The check shares no code with the solver, and computes in Python's unbounded integers.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from bnc.errors import ScheduleError
from bnc.problem import Problem


class Slot(NamedTuple):
    """The job with this name runs from `start` up to `end`."""

    job: str
    start: int
    end: int


def check(problem: Problem, schedule: Iterable[Slot]) -> int:
    """Return the schedule's objective value, or raise ScheduleError if it breaks a rule."""
    slots = list(schedule)
    unplaced = {name: j for j, name in enumerate(problem.names)}
    value = 0
    for name, start, end in slots:
        if name not in unplaced:
            fault = "is scheduled twice" if name in problem.names else "is not in the problem"
            raise ScheduleError(f"job {name!r} {fault}")
        j = unplaced.pop(name)
        length, release = int(problem.p[j]), int(problem.r[j])
        if end - start != length:
            raise ScheduleError(f"job {name!r} runs from {start} to {end}, but takes {length}")
        if start < release:
            raise ScheduleError(f"job {name!r} starts at {start}, before its release at {release}")
        value += int(problem.w[j]) * end
    if unplaced:
        raise ScheduleError(f"job {next(iter(unplaced))!r} is not scheduled")

    busy = sorted((start, end, name) for name, start, end in slots if end > start)
    for (_, end, earlier), (start, _, later) in pairwise(busy):
        if start < end:
            raise ScheduleError(f"job {later!r} starts at {start}, but {earlier!r} runs to {end}")
    return value
