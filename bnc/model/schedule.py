"""Schedules, and the check that they pass before a user sees them.

The check shares no code with the solver. It computes exactly, on the numbers as they were given.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from datetime import datetime, timedelta
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, cast

from bnc.model.breaks import Span, TimeOff
from bnc.model.features import Scope
from bnc.model.fields import FIELD_MEANINGS, MACHINE_MEANINGS
from bnc.model.problem import MIN_MAX_OBJECTIVES, Problem, as_given
from bnc.model.problem.clock import clock_hour, written_time
from bnc.model.problem.steps import time_step
from bnc.model.setups import setup_rows
from bnc.model.shifts import shift_times
from bnc.model.source import ClockTime
from bnc.model.time_off import time_off
from bnc.model.units import MICROSECOND, Exact, exact_number, native, shown
from bnc.support.errors import InputError, ScheduleError

SCOPE = Scope(
    "the check",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
    "fixed-starts",
)
# What a saved time can lose: a float its last digit, and a spreadsheet's date a millisecond.
FLOAT_ERROR, DATE_ERROR = Fraction(1, 10**15), timedelta(milliseconds=1)
MICROSECONDS_AN_HOUR = 3600 * 10**6


class Slot(NamedTuple):
    """The job with this name runs from `start` up to `end`: numbers, or dates if it has any."""

    job: str
    start: Any
    end: Any


def listed_slots(schedule: Any, what: str = "the schedule") -> list[Any]:
    """A file's name and a data frame can be iterated too, but not as slots."""
    is_table = isinstance(schedule, str | bytes) or hasattr(schedule, "columns")
    if is_table or not isinstance(schedule, Iterable):
        raise InputError(
            f"{what} must be slots, such as a result's `schedule`, and not a "
            f"{type(schedule).__name__}; bnc.read_schedule opens a file or a data frame"
        )
    for slot in (slots := list(schedule)):
        if isinstance(slot, str | dict) or not isinstance(slot, Sized) or len(slot) != 3:
            raise InputError(f"{what} must list a job, a start and an end, not {slot!r}")
    return slots


def exact_spans(problem: Problem, schedule: Iterable[Slot]) -> tuple[list[Span], Exact]:
    """Each job's start and end, and how far off they may be where floats cannot hold them."""
    spans, slack, faults = listed_spans(problem, schedule)
    if faults:
        raise ScheduleError(*faults)
    return cast(list[Span], spans), slack


def listed_spans(
    problem: Problem, schedule: Iterable[Slot]
) -> tuple[list[Span | None], Exact, list[str]]:
    """Likewise, with None for a job that has no place, and what is wrong with the list of jobs."""
    known, times, faults = set(problem.names), dict[str, Any](), []
    for name, start, end in schedule:
        if name not in known:
            faults.append(f"job {name!r} is not in the problem")
        elif name in times:
            faults.append(f"job {name!r} is scheduled twice")
        else:
            times[name] = start, end
    step, slack = finest_time(problem), [Fraction()]

    def exact(name: str, time: Any) -> Exact:
        if type(time) is int:
            return time
        try:
            if isinstance(time := native(time), datetime | timedelta):
                value = Fraction(problem.units.exact_time(time))
                error = Fraction(problem.units.exact_time(DATE_ERROR))
            elif isinstance(time, ClockTime):
                hour = Fraction(clock_hour(problem))
                value = hour * round(time * MICROSECONDS_AN_HOUR) / MICROSECONDS_AN_HOUR
                error = hour * (DATE_ERROR // MICROSECOND) / MICROSECONDS_AN_HOUR
            else:
                error = abs(value := Fraction(exact_number(time))) * FLOAT_ERROR
        except ValueError:
            raise ScheduleError(f"job {name!r}: {time} is not a time of this problem") from None
        if step <= 2 * error and step < 1:
            slack.append(2 * error)
        nearest = round(value / step) * step
        return nearest if abs(nearest - value) <= error else value

    spans: list[Span | None] = [None] * len(problem)
    for j, name in enumerate(problem.names):
        try:
            spans[j] = exact(name, times[name][0]), exact(name, times[name][1])
        except KeyError:
            faults.append(f"job {name!r} is not scheduled")
        except ScheduleError as error:
            faults.append(str(error))
    return spans, max(slack), list(dict.fromkeys(faults))


def finest_time(problem: Problem) -> Exact:
    """The step that holds all of the problem's times, whatever its resolution."""
    given = {field: as_given(problem, field) for field in FIELD_MEANINGS | MACHINE_MEANINGS}
    return time_step(given, shift_times(problem.shifts, problem.units))


def checked_value(problem: Problem, spans: list[Span], slack: Exact = 0) -> Exact:
    for violation in violations(problem, spans, slack):
        raise ScheduleError(violation)
    return objective_value(problem, spans)


def objective_value(problem: Problem, spans: list[Span]) -> Exact:
    """Of a schedule that has no violation."""
    costs = map(job_costs(problem), range(len(spans)), spans)
    known = [cost for cost in costs if cost is not None]
    return max(known) if problem.objective in MIN_MAX_OBJECTIVES else sum(known)


def job_costs(problem: Problem) -> Callable[[int, Span], Exact | None]:
    """What a job costs in a span. It has no lateness, not even 0, without a due date."""
    given = {field: as_given(problem, field) or [None] * len(problem) for field in FIELD_MEANINGS}
    return lambda j, span: _cost(problem, given, j, *span)


def violations(problem: Problem, spans: Sequence[Span | None], slack: Exact = 0) -> Iterator[str]:
    """A job without a span is passed over."""
    calendar = time_off(problem, max((span[1] for span in spans if span), default=0))
    yield from _violations_of_each_job(problem, spans, calendar, slack)
    yield from forbidden_starts(problem, spans)
    if problem.after is not None:
        span_of = dict(zip(problem.names, spans, strict=True))
        for name, span, predecessors in zip(problem.names, spans, problem.after, strict=True):
            for earlier in predecessors:
                if span and (before := span_of[earlier]) and before[1] > span[0] + slack:
                    yield f"job {name!r} starts before {earlier!r} is complete"
    yield from _violations_between_jobs(problem, spans, calendar, slack)


def successions(problem: Problem, spans: Sequence[Any]) -> Iterator[tuple[int | None, int, Exact]]:
    """For each job that needs the machine, in order: the one before it, itself, and its set-up."""
    p, setup = as_given(problem, "p"), setup_times(problem)
    busy = sorted((j for j, length in enumerate(p) if length and spans[j]), key=spans.__getitem__)
    for i, j in zip([None, *busy], busy, strict=False):
        yield i, j, setup(i, j)


def setup_times(problem: Problem) -> Callable[[int | None, int], Exact]:
    """What job j needs after job i, or after None as the first."""
    own, between, initial = (as_given(problem, x) for x in ("setup", "setups", "initial_setups"))
    rows = setup_rows(problem)

    def setup(i: int | None, j: int) -> Exact:
        row = initial if i is None else between and rows[i] is not None and between[rows[i]]
        return (row[rows[j]] if row and rows[j] is not None else 0) + (own[j] if own else 0)

    return setup


def _violations_between_jobs(
    problem: Problem, spans: Sequence[Any], calendar: TimeOff, slack: Exact
) -> Iterator[str]:
    names, at = problem.names, partial(written_time, problem)
    # A long job can overlap more than the next one.
    holder: int | None = None
    for i, j, setup in successions(problem, spans):
        start, free = spans[j][0], 0 if holder is None else spans[holder][1]
        if holder is not None and start + slack < free:
            runs = f"{names[holder]!r} runs to {at(free)}"
            yield f"job {names[j]!r} starts at {at(start)}, but {runs}"
        elif setup and (room := calendar.worked(start) - calendar.worked(free)) + slack < setup:
            after = "as the first job" if i is None else f"after {names[i]!r}"
            needs = f"needs a set-up of {shown(setup)} {after}"
            yield f"job {names[j]!r} {needs}, but has only {shown(room)} for it"
        if spans[j][1] >= free:
            holder = j


def forbidden_starts(problem: Problem, spans: Sequence[Span | None]) -> Iterator[str]:
    if problem.objective != "costs" and not callable(problem.objective):
        return
    rows = problem.start_costs if problem.objective == "costs" else None
    for j, start in ((j, span[0]) for j, span in enumerate(spans) if span):
        is_listed = rows is None or (0 <= start < len(rows[j]) and rows[j][int(start)] is not None)
        if start % 1 or not is_listed:
            yield f"job {problem.names[j]!r} may not start at {shown(start)}"


def _violations_of_each_job(
    problem: Problem, spans: Sequence[Span | None], calendar: TimeOff, slack: Exact
) -> Iterator[str]:
    at, n = partial(written_time, problem), len(spans)
    columns = (
        as_given(problem, field) or [None] * n for field in ("p", "r", "deadline", "fixed_start")
    )
    rows = zip(problem.names, spans, *columns, problem.pausable or [True] * n, strict=True)
    for name, span, length, release, deadline, pin, may_pause in rows:
        if span is None:
            continue
        start, end = span
        first, last = (
            map(calendar.worked, (start, end)) if calendar.breaks and length else (start, end)
        )
        if abs(last - first - length) > slack:
            works = f", which holds {shown(last - first)} of work" * (last - first != end - start)
            runs = f"runs from {at(start)} to {at(end)}"
            yield f"job {name!r} {runs}{works}, but takes {shown(length)}"
        if calendar.breaks and length and end > start:
            if calendar.start_at(first) > start + slack:
                yield f"job {name!r} starts at {at(start)}, when the machine is off"
            if calendar.end_at(last) + slack < end:
                yield f"job {name!r} ends at {at(end)}, when the machine is off"
            if not may_pause and calendar.end_at(last) - calendar.start_at(first) > (
                last - first + slack
            ):
                yield f"job {name!r} may not pause, but runs from {at(start)} to {at(end)}"
        if start + slack < release:
            yield f"job {name!r} starts at {at(start)}, before its release at {at(release)}"
        if deadline is not None and end > deadline + slack:
            yield f"job {name!r} ends at {at(end)}, after its deadline of {at(deadline)}"
        if pin is not None and abs(start - pin) > slack:
            yield f"job {name!r} starts at {at(start)}, but its start is fixed at {at(pin)}"


def _cost(problem: Problem, given: dict[str, list[Any]], j: int, start: Exact, end: Exact) -> Any:
    objective, weight, due = problem.objective, given["w"][j], given["due"][j]
    if objective == "completion":
        return weight * end
    if objective == "flow":
        return weight * (end - given["r"][j])
    if callable(objective):
        return int(objective(j, int(end)))
    if objective == "costs":
        return given["start_costs"][j][int(start)]
    if objective == "makespan":
        return end
    if objective == "max-lateness":
        return None if due is None else end - due
    if due is None:
        return 0
    if end > due:
        return weight if objective == "late-jobs" else weight * (end - due)
    return given["earliness_weight"][j] * (due - end) if objective == "earliness-tardiness" else 0
