"""An old plan and the time now, in today's unit and from today's time 0."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

from bnc.model.breaks import Span
from bnc.model.fields import RECORD
from bnc.model.objective import objective_of
from bnc.model.problem import Problem
from bnc.model.problem.clock import clock_hour, has_clock, written_time
from bnc.model.problem.optional_jobs import skippable
from bnc.model.problem.record import has_record
from bnc.model.result import Result
from bnc.model.schedule import DATE_ERROR, FLOAT_ERROR, finest_time, listed_slots
from bnc.model.source import ClockTime, SavedSchedule
from bnc.model.units import (
    LARGEST_DENOMINATOR,
    Exact,
    Units,
    exact_number,
    native,
    shown,
    simplified,
    whole,
)
from bnc.support.errors import InputError, warn

NO_PAST = (
    "; or give the jobs the columns actual_start and actual_end. For a first plan, give that time "
    "as --start"
)


class OldPlan(NamedTuple):
    """With dates, its times can be negative."""

    now: Exact
    spans: dict[str, Span]
    """By the name of the job, in order of time."""
    families: Mapping[str, str | None]
    """Empty unless the plan carries them."""
    skipped: frozenset[str] = frozenset()
    """The jobs that it leaves out."""
    machines: Mapping[str, str] = {}
    """By the name of the job, if it says."""
    record: Mapping[str, tuple[Exact, Exact | None]] = {}
    """The actual start and end of each job that has started. If there is any, it overrules."""
    may_use_idle_time: bool = False
    """Whether a set-up may lie before now even where this plan has none under way."""

    @property
    def due(self) -> list[str]:
        """The jobs that may have started."""
        return list(self.record) or [x for x, (start, _) in self.spans.items() if start < self.now]

    def places(self, problem: Problem) -> dict[str, int | None]:
        """The index of each job's machine. None if that is not known, or is not today's."""
        if not (problem.machines or self.machines):
            return dict.fromkeys((*self.spans, *self.record), 0)
        index = {name: k for k, name in enumerate(problem.machines or [problem._only_machine])}
        return {
            name: index.get(self.machines.get(name, "")) for name in (*self.spans, *self.record)
        }

    @property
    def since(self) -> int:
        """A whole time, at most 0, before which it has no job."""
        return math.floor(
            min([0, *(start for start, _ in (*self.spans.values(), *self.record.values()))])
        )

    @property
    def end(self) -> Exact:
        return max((end for _, end in self.spans.values()), default=0)


def exact_plan(problem: Problem, schedule: Any, now: Any) -> OldPlan:
    """With a record there need be no schedule, and the plan is then empty."""
    if now is None or (schedule is None and not _may_have_record(problem)):
        raise InputError(
            "--replan and --now go together: the old plan, and the time that it is"
            + NO_PAST * (now is not None)
        )
    if schedule is None:
        return OldPlan(exact_option(problem, "--now", now), {}, {})
    families = _families(problem, schedule)
    slots = schedule.schedule if isinstance(schedule, Result) else schedule
    spans, step = dict[str, Span](), finest_time(problem)
    machines = dict[str, str]()
    for slot in listed_slots(slots, "the old plan"):
        name, *times = slot
        if (name := str(name)) in spans:
            raise InputError(f"the old plan has job {name!r} twice")
        start, end = (_planned_time(problem, name, time, step) for time in times)
        if end < start:
            raise InputError(f"in the old plan, job {name!r} ends before it starts")
        spans[name] = start, end
        if (machine := getattr(slot, "machine", None)) is not None:
            machines[name] = str(machine)
    skipped = frozenset(_skipped(problem, schedule)).difference(spans)
    if not (spans or skipped):
        raise InputError("the old plan is empty")
    now = exact_option(problem, "--now", now)
    spans = dict(sorted(spans.items(), key=lambda item: item[1]))
    return OldPlan(now, spans, families, skipped, machines)


def needs_whole_times(problem: Problem) -> bool:
    """Listed costs and a cost function are known at whole times only."""
    return objective_of(problem).is_arbitrary


def _skipped(problem: Problem, schedule: Any) -> Iterable[str]:
    """Bare slots do not say, so they are taken to leave out each optional job that they lack."""
    if isinstance(schedule, Result | SavedSchedule):
        return schedule.skipped
    return compress(problem.names, skippable(problem))


def _families(problem: Problem, schedule: Any) -> Mapping[str, str | None]:
    """A result knows its problem, and a report or a saved result has them in a column."""
    if isinstance(schedule, Result) and (solved := vars(schedule).get("_solved")):
        return dict(zip(solved.problem.names, solved.problem.family or (), strict=False))
    if not isinstance(schedule, SavedSchedule):
        return {}
    columns = problem._source.columns if problem._source else ()
    heading = next((each.heading for each in columns if each.field == "family"), "family")
    labels = schedule.labels
    return labels.get(" ".join(heading.casefold().split()), labels.get("family", {}))


def _may_have_record(problem: Problem) -> bool:
    """Its columns are empty until the first job starts."""
    columns = problem._source.columns if problem._source else ()
    return has_record(problem) or any(each.field in RECORD for each in columns)


def exact_option(problem: Problem, option: str, given: Any) -> Exact:
    """A time such as --now."""
    units, given, step = problem.units, native(given), finest_time(problem)
    try:
        if isinstance(given, ClockTime) and (units.start or units.name is None):
            raise ValueError("needs a day" if units.start else "must be a number, as the times are")
        now = _exact(problem, given, step)
    except ValueError as reason:
        raise InputError(f"{option} is {given}, but it {reason}") from None
    if units.start is not None and not isinstance(given, datetime):
        warn(
            f"taking {option} {given} as {units.shown_time(now)}, from the start; else give a date"
        )
    elif has_clock(problem) and not isinstance(given, ClockTime | timedelta):
        taken = f"{shown(now)} {units.name} from 00:00, which is {written_time(problem, now)}"
        warn(f"taking {option} as {taken}; else write it like 09:30")
    return math.ceil(now) if needs_whole_times(problem) else now


def _planned_time(problem: Problem, name: str, given: Any, step: Exact) -> Exact:
    try:
        if not isinstance(given := native(given), datetime) and problem.units.start is not None:
            # Its time 0 need not be today's.
            raise ValueError(
                "must be a date, as today's times are; for a spreadsheet's, give --dates serial"
            )
        return _exact(problem, given, step)
    except ValueError as reason:
        raise InputError(f"the old plan has job {name!r} at {given}, which {reason}") from None


def _exact(problem: Problem, given: Any, step: Exact) -> Exact:
    """A saved time may have lost digits, which must not make the steps finer."""
    if type(given) is int and given >= 0:
        return given
    units = problem.units
    if isinstance(given, bool):
        raise ValueError("must be a number or a date")
    if isinstance(given, datetime):
        return _exact_date(units, given, step)
    if isinstance(given, timedelta) and units.name is None:
        raise ValueError("is a duration, and the jobs' unit is not known; give --unit")
    plain = float(given) if isinstance(given, ClockTime) else given
    number = units.exact_time(given) if isinstance(given, timedelta) else exact_number(plain)
    if number < 0:
        raise ValueError("must be zero or more")
    scale = clock_hour(problem) if isinstance(given, ClockTime) else 1
    error = number * scale * FLOAT_ERROR if isinstance(given, float) else 0
    if isinstance(given, ClockTime):
        error = scale * Fraction(1, timedelta(hours=1) // DATE_ERROR)
    nearest = round(Fraction(number * scale, step)) * step
    return whole(
        nearest if _is_near(nearest, number * scale, error) else simplified(number) * scale
    )


def _exact_date(units: Units, date: datetime, step: Exact) -> Exact:
    if units.start is None:
        raise ValueError("is a date, and no release is one; give --start and --unit")
    if (date.tzinfo is None) != (units.start.tzinfo is None):
        raise ValueError("must have a time zone if the jobs' dates do, and else none")
    time, error = units.exact_time(date), units.exact_time(DATE_ERROR)
    choices = [round(Fraction(time, step)) * step]
    if date.microsecond:
        choices.append(Fraction(time).limit_denominator(LARGEST_DENOMINATOR))
    return whole(next((choice for choice in choices if _is_near(choice, time, error)), time))


def _is_near(time: Exact, other: Exact, error: Exact) -> bool:
    return -error <= time - other <= error
