"""Schedules, and the check that they pass before a user sees them.

The check shares no code with the solver. It computes exactly, on the numbers as they were given.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from bnc.model.breaks import Span, TimeOff
from bnc.model.features import Scope
from bnc.model.fields import FIELD_MEANINGS, MACHINE_MEANINGS, time_step
from bnc.model.problem import MIN_MAX_OBJECTIVES, Problem, as_given
from bnc.model.setups import setup_rows
from bnc.model.shifts import shift_times
from bnc.model.time_off import time_off
from bnc.model.units import Exact, exact_number, native, shown
from bnc.support.errors import ScheduleError

SCOPE = Scope(
    "the check",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max",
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
    given = {field: as_given(problem, field) for field in FIELD_MEANINGS | MACHINE_MEANINGS}
    step, slack = time_step(given, shift_times(problem.shifts, problem.units)), [Fraction()]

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
    for violation in violations(problem, spans, slack):
        raise ScheduleError(violation)
    given = {field: as_given(problem, field) or [None] * len(spans) for field in FIELD_MEANINGS}
    if problem.objective in MIN_MAX_OBJECTIVES:
        dues = given["due"] if problem.objective == "max-lateness" else [0] * len(spans)
        value: Exact = max(
            end - due for (_, end), due in zip(spans, dues, strict=True) if due is not None
        )
        return value
    return sum(_cost(problem, given, j, *span) for j, span in enumerate(spans))


def violations(problem: Problem, spans: list[Span], slack: Exact = 0) -> Iterator[str]:
    calendar = time_off(problem, max(end for _, end in spans))
    yield from _violations_of_each_job(problem, spans, calendar, slack)
    names, at = problem.names, problem.units.shown_time
    if problem.after is not None:
        span_of = dict(zip(names, spans, strict=True))
        for name, predecessors in zip(names, problem.after, strict=True):
            for earlier in predecessors:
                if span_of[earlier][1] > span_of[name][0] + slack:
                    yield f"job {name!r} starts before {earlier!r} is complete"
    for i, j, setup in successions(problem, spans):
        start, free = spans[j][0], 0 if i is None else spans[i][1]
        if i is not None and start + slack < free:
            yield f"job {names[j]!r} starts at {at(start)}, but {names[i]!r} runs to {at(free)}"
        elif setup and (room := calendar.worked(start) - calendar.worked(free)) + slack < setup:
            after = "as the first job" if i is None else f"after {names[i]!r}"
            needs = f"needs a set-up of {shown(setup)} {after}"
            yield f"job {names[j]!r} {needs}, but has only {shown(room)} for it"


def successions(problem: Problem, spans: list[Span]) -> Iterator[tuple[int | None, int, Exact]]:
    """For each job that needs the machine, in order: the one before it, itself, and its set-up."""
    p, own, between, initial = (
        as_given(problem, field) for field in ("p", "setup", "setups", "initial_setups")
    )
    busy = sorted((j for j, length in enumerate(p) if length), key=spans.__getitem__)
    rows = setup_rows(problem)
    for i, j in zip([None, *busy], busy, strict=False):
        row = initial if i is None else between and rows[i] is not None and between[rows[i]]
        yield i, j, (row[rows[j]] if row and rows[j] is not None else 0) + (own[j] if own else 0)


def _violations_of_each_job(
    problem: Problem, spans: list[Span], calendar: TimeOff, slack: Exact
) -> Iterator[str]:
    at, n = problem.units.shown_time, len(spans)
    columns = (as_given(problem, field) or [None] * n for field in ("p", "r", "deadline"))
    rows = zip(problem.names, spans, *columns, problem.pausable or [True] * n, strict=True)
    for name, (start, end), length, release, deadline, may_pause in rows:
        first, last = (
            map(calendar.worked, (start, end)) if calendar.breaks and length else (start, end)
        )
        if abs(last - first - length) > slack:
            works = f", which holds {shown(last - first)} of work" * (last - first != end - start)
            span = f"from {at(start)} to {at(end)}"
            yield f"job {name!r} runs {span}{works}, but takes {shown(length)}"
        elif calendar.breaks and length:
            if calendar.start_at(first) > start + slack:
                yield f"job {name!r} starts at {at(start)}, when the machine is off"
            elif calendar.end_at(last) + slack < end:
                yield f"job {name!r} ends at {at(end)}, when the machine is off"
            elif not may_pause and end - start > length + slack:
                yield f"job {name!r} may not pause, but runs from {at(start)} to {at(end)}"
        if start + slack < release:
            yield f"job {name!r} starts at {at(start)}, before its release at {at(release)}"
        if deadline is not None and end > deadline + slack:
            yield f"job {name!r} ends at {at(end)}, after its deadline of {at(deadline)}"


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
