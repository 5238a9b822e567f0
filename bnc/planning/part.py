"""Some of a problem's jobs: as a problem with another origin of time, and what each one costs."""

from collections.abc import Callable, Sequence
from typing import Any

from bnc.model.breaks import Span
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, arguments_of, as_given
from bnc.model.problem.variants import converted, job_arguments
from bnc.model.terms import ScheduledJob
from bnc.model.units import Exact


def part_of(problem: Problem, jobs: Sequence[int], origin: Exact, **changes: Any) -> Problem:
    """`changes` are for these jobs, and count from the old origin.

    Set-ups between jobs depend on what came before, and start costs on the origin, so the part has
    only those that `changes` state.
    """
    arguments = arguments_of(problem) | job_arguments(problem, jobs)
    arguments |= {"setups": None, "initial_setups": None, "start_costs": None} | changes
    arguments |= converted(arguments, "time", lambda time: time - origin)
    if problem.units.start is not None:
        arguments["start"] = problem.units.shown_time(origin)
    return Problem(**arguments)


def job_costs(problem: Problem) -> Callable[[int, Span], Exact | None]:
    """Of a job in a span. It has no lateness, not even 0, without a due date."""
    cost, fields = objective_of(problem).job_cost, ScheduledJob._fields[3:]
    rows = list(zip(*columns(problem, *fields), strict=True))
    return lambda j, span: cost(ScheduledJob(j, *span, *rows[j]))


def columns(problem: Problem, *fields: str) -> list[list[Any]]:
    """Each as it was given, or with None for every job."""
    return [as_given(problem, field) or [None] * len(problem) for field in fields]
