"""Schedules, and the check that they pass before a user sees them.

The check shares no code with the solver. It computes exactly, on the numbers as they were given.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from bnc.model.features import Scope
from bnc.model.fields import FIELD_MEANINGS, TIME_ROUNDING, finest_step
from bnc.model.problem import Problem, as_given
from bnc.model.units import Exact, exact_number, native, shown
from bnc.support.errors import ScheduleError

Span = tuple[Exact, Exact]

SCOPE = Scope(
    "the check",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints",
)
# What a saved time can lose: a float its last digit, and a spreadsheet's date a millisecond.
FLOAT_ERROR, DATE_ERROR = Fraction(1, 10**15), timedelta(milliseconds=1)


class Slot(NamedTuple):
    """The job with this name runs from `start` up to `end`: numbers, or dates if it has any."""

    job: str
    start: Any
    end: Any


def late_jobs(problem: Problem, schedule: Iterable[Slot]) -> set[str]:
    if problem.due is None:
        return set()
    rows = zip(
        problem.names, exact_spans(problem, schedule)[0], as_given(problem, "due"), strict=True
    )
    return {name for name, (_, end), due in rows if due is not None and end > due}


def exact_spans(problem: Problem, schedule: Iterable[Slot]) -> tuple[list[Span], Exact]:
    """Each job's start and end, and how far off they may be where floats cannot hold them."""
    known, times = set(problem.names), {}
    for name, start, end in schedule:
        if name in times or name not in known:
            fault = "is scheduled twice" if name in times else "is not in the problem"
            raise ScheduleError(f"job {name!r} {fault}")
        times[name] = start, end
    for name in problem.names:
        if name not in times:
            raise ScheduleError(f"job {name!r} is not scheduled")
    step, slack = (
        finest_step(as_given(problem, field) or [] for field in TIME_ROUNDING),
        [Fraction()],
    )

    def exact(name: str, time: Any) -> Exact:
        if type(time) is int:
            return time
        try:
            if isinstance(time := native(time), datetime):
                value = Fraction(problem.units.exact_time(time))
                error = Fraction(problem.units.exact_time(DATE_ERROR))
            else:
                error = abs(value := Fraction(exact_number(time))) * FLOAT_ERROR
        except ValueError:
            raise ScheduleError(f"job {name!r}: {time} is not a time of this problem") from None
        if step <= 2 * error and step < 1:
            slack.append(2 * error)
        nearest = round(value / step) * step
        return nearest if abs(nearest - value) <= error else value

    spans = [(exact(name, times[name][0]), exact(name, times[name][1])) for name in problem.names]
    return spans, max(slack)


def checked_value(problem: Problem, spans: list[Span], slack: Exact = 0) -> Exact:
    given = {field: as_given(problem, field) or [None] * len(spans) for field in FIELD_MEANINGS}
    names, at = problem.names, problem.units.shown_time
    rows = zip(names, spans, given["p"], given["r"], given["deadline"], strict=True)
    for name, (start, end), length, release, deadline in rows:
        if abs(end - start - length) > slack:
            span = f"from {at(start)} to {at(end)}"
            raise ScheduleError(f"job {name!r} runs {span}, but takes {shown(length)}")
        if start + slack < release:
            raise ScheduleError(
                f"job {name!r} starts at {at(start)}, before its release at {at(release)}"
            )
        if deadline is not None and end > deadline + slack:
            raise ScheduleError(
                f"job {name!r} ends at {at(end)}, after its deadline of {at(deadline)}"
            )
    if problem.after is not None:
        span_of = dict(zip(names, spans, strict=True))
        for name, predecessors in zip(names, problem.after, strict=True):
            for earlier in predecessors:
                if span_of[earlier][1] > span_of[name][0] + slack:
                    raise ScheduleError(f"job {name!r} starts before {earlier!r} is complete")
    busy = sorted((j for j, length in enumerate(given["p"]) if length), key=spans.__getitem__)
    for i, j in pairwise(busy):
        if spans[j][0] + slack < spans[i][1]:
            raise ScheduleError(
                f"job {names[j]!r} starts at {at(spans[j][0])}, but {names[i]!r} runs to "
                f"{at(spans[i][1])}"
            )
    return sum(_cost(problem, given, j, *span) for j, span in enumerate(spans))


def _cost(problem: Problem, given: dict[str, list[Any]], j: int, start: Exact, end: Exact) -> Any:
    objective, weight, due = problem.objective, given["w"][j], given["due"][j]
    if objective == "completion":
        return weight * end
    if objective == "flow":
        return weight * (end - given["r"][j])
    if callable(objective) or objective == "costs":
        row = given["start_costs"][j]
        is_listed = callable(objective) or (start < len(row) and row[int(start)] is not None)
        if start % 1 or not is_listed:
            raise ScheduleError(f"job {problem.names[j]!r} may not start at {shown(start)}")
        return int(objective(j, int(end))) if callable(objective) else row[int(start)]
    if due is None:
        return 0
    if end > due:
        return weight if objective == "late-jobs" else weight * (end - due)
    return given["earliness_weight"][j] * (due - end) if objective == "earliness-tardiness" else 0
