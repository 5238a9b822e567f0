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
    index = {name: j for j, name in enumerate(problem.names)}
    times: dict[str, tuple[int, int]] = {}
    for name, start, end in schedule:
        if name in times or name not in index:
            fault = "is scheduled twice" if name in times else "is not in the problem"
            raise ScheduleError(f"job {name!r} {fault}")
        times[name] = start, end
    if len(times) < len(index):
        raise ScheduleError(
            f"job {next(job for job in index if job not in times)!r} is not scheduled"
        )

    for j, name in enumerate(problem.names):
        _check_job(problem, j, times[name][0], times[name][1])
        for earlier in problem.after[j] if problem.after else ():
            if times[earlier][1] > times[name][0]:
                raise ScheduleError(f"job {name!r} starts before {earlier!r} is complete")
    busy = sorted((start, end, name) for name, (start, end) in times.items() if end > start)
    for (_, end, earlier), (start, _, later) in pairwise(busy):
        if start < end:
            raise ScheduleError(f"job {later!r} starts at {start}, but {earlier!r} runs to {end}")
    return sum(_cost(problem, j, *times[name]) for j, name in enumerate(problem.names))


def _check_job(problem: Problem, j: int, start: int, end: int) -> None:
    name, length, release = problem.names[j], int(problem.p[j]), int(problem.r[j])
    if end - start != length:
        raise ScheduleError(f"job {name!r} runs from {start} to {end}, but takes {length}")
    if start < release:
        raise ScheduleError(f"job {name!r} starts at {start}, before its release at {release}")
    if problem.deadline and (deadline := problem.deadline[j]) is not None and end > deadline:
        raise ScheduleError(f"job {name!r} ends at {end}, after its deadline of {deadline}")


def _cost(problem: Problem, j: int, start: int, end: int) -> int:
    objective, weight = problem.objective, int(problem.w[j])
    if callable(objective):
        return int(objective(j, end))
    if objective == "completion":
        return weight * end
    if objective == "flow":
        return weight * (end - int(problem.r[j]))
    if objective == "costs" and problem.start_costs:
        row = problem.start_costs[j]
        if start >= len(row) or (cost := row[start]) is None:
            raise ScheduleError(f"job {problem.names[j]!r} may not start at {start}")
        return cost
    if not problem.due or (due := problem.due[j]) is None:
        return 0
    if end > due:
        return weight if objective == "late-jobs" else weight * (end - due)
    is_charged = objective == "earliness-tardiness"
    return int(problem.earliness_weight[j]) * (due - end) if is_charged else 0
