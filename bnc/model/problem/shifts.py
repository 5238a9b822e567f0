"""The time off that shifts leave."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import datetime, time, timedelta, timezone
from fractions import Fraction
from typing import TYPE_CHECKING

from bnc.model.breaks import Span, merged
from bnc.model.dates import in_zone, later
from bnc.model.problem.exact import listed
from bnc.model.problem.weekly_hours import WEEK, dated_minutes, require_few_weeks, stated_minutes
from bnc.model.units import SECONDS_IN, Exact, Units
from bnc.support.errors import InputError

if TYPE_CHECKING:
    from bnc.model.problem import Problem


def stated_shifts(given: str | Iterable[str] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    return (given,) if isinstance(given, str) else tuple(listed("shifts", given)) or None


def weekly_minutes(shifts: Iterable[str]) -> list[Span]:
    """The working hours, in minutes from Monday's midnight."""
    spans = stated_minutes(shifts)
    # Sunday's night shift ends on Monday.
    return merged(
        (start - back, min(end - back, WEEK)) for start, end in spans for back in (0, WEEK)
    )


def off_shift(
    shifts: Iterable[str], units: Units, until: Exact, with_dated: bool = True
) -> list[Span]:
    """The time between shifts, from 0 to `until` at least. They follow the start's wall clock."""
    if units.start is None or units.name is None:
        raise InputError(
            "shifts need jobs with dates: give the releases as dates, or give --start and --unit. "
            "For plain numbers, use --breaks"
        )
    # The clocks can take an hour from a week.
    weeks = (until * SECONDS_IN[units.name] + SECONDS_IN["days"]) // SECONDS_IN["weeks"] + 2
    hours = weekly_minutes(shifts)
    require_few_weeks(units.start, weeks)
    # A start of pytz can have the offset of another season, and so show another day.
    day = later(units.start, timedelta()).date()
    monday = datetime.combine(day, time()) - timedelta(day.weekday())
    first = (monday - datetime.min) // timedelta(minutes=1)
    last = first + weeks * WEEK
    laps = range(first, last, WEEK)
    working = [(lap + start, lap + end) for lap in laps for start, end in hours]
    working += [(start, min(end, last)) for start, end in dated_minutes(shifts) if with_dated]
    edges = [first, *(edge for span in merged(working, first) for edge in span), last]
    times = [_time_of(edge, units) for edge in edges]
    return merged(zip(times[::2], times[1::2], strict=True))


def _time_of(minute: Exact, units: Units) -> Exact:
    """When the start's wall clock shows so many minutes since `datetime.min`."""
    zone = units.start.tzinfo if units.start else None
    return units.exact_time(in_zone(datetime.min + timedelta(minutes=int(minute)), zone))


def shift_times(shifts: Iterable[str] | None, units: Units) -> list[Exact]:
    """Enough of the shifts' ends to tell which steps hold them all."""
    if shifts is None:
        return []
    zone = units.start and units.start.tzinfo
    # Summer time moves them.
    weeks = 1 if zone is None or isinstance(zone, timezone) else 53
    until = weeks * WEEK * 60 // SECONDS_IN[units.name or "weeks"]
    # The last break is cut short where the listing stops.
    weekly = [edge for span in off_shift(shifts, units, until + 1, False)[:-1] for edge in span]
    dated = [_time_of(edge, units) for span in dated_minutes(shifts) for edge in span]
    return weekly + [time for time in dated if time > 0]


def last_dated_end(problem: "Problem") -> Exact:
    """Of one machine's shifts, or else 0. Weekly hours that such a shift runs on into count too."""
    stretches = _dated_stretches(problem.shifts or ())
    return max(_time_of(stretches[-1][1], problem.units), 0) if stretches else 0


def bound_to_dates(problem: "Problem") -> list[int]:
    """The jobs that one machine can run in its dated shifts at most, and not week after week."""
    shifts = problem.shifts or ()
    if not dated_minutes(shifts):
        return []
    if not stated_minutes(shifts):
        return list(problem.p.nonzero()[0].tolist())
    return [j for j in _longer_than(_longest_weekly(shifts), problem) if problem.p[j]]


def too_long_for_shifts(problem: "Problem") -> dict[int, tuple[Exact, Exact]]:
    """Jobs that may not pause and fit in no shift, with their length and that of the longest."""
    if not (problem.shifts and problem.pausable):
        return {}
    if (minutes := _longest_weekly(problem.shifts)) is not None:
        minutes = max([minutes, *(end - start for start, end in _dated_stretches(problem.shifts))])
    return _longer_than(minutes, problem)


def misfits(problem: "Problem", machines: Iterable["Problem"]) -> dict[int, tuple[Exact, Exact]]:
    """Those that are too long on each machine that may run them."""
    if problem.pausable is None:
        return {}
    faults, own, found = list(map(too_long_for_shifts, machines)), problem._machines, {}
    for j in sorted(set().union(*faults)):
        places = [each for k, each in enumerate(faults) if own is None or own[k].can_run[j]]
        if all(j in each for each in places):
            found[j] = places[0][j]
    return found


def _longer_than(minutes: Exact | None, problem: "Problem") -> dict[int, tuple[Exact, Exact]]:
    if minutes is None or not problem.pausable:
        return {}
    longest = Fraction(60 * minutes, SECONDS_IN[str(problem.units.name)])
    lengths = (problem._exact or {}).get("p") or problem.p.tolist()
    rows = enumerate(zip(lengths, problem.pausable, strict=True))
    return {j: (p, longest) for j, (p, may_pause) in rows if p > longest and not may_pause}


def _longest_weekly(shifts: Iterable[str]) -> Exact | None:
    """The most minutes without a break, or None if work never stops."""
    hours = weekly_minutes(shifts)
    twice = merged((start + lap, end + lap) for lap in (0, WEEK) for start, end in hours)
    return None if hours == [(0, WEEK)] else max((end - start for start, end in twice), default=0)


def _dated_stretches(shifts: Iterable[str]) -> list[Span]:
    """The dated shifts, each joined with all hours that follow or precede it without a break."""
    dated, hours = dated_minutes(shifts), weekly_minutes(shifts)
    laps = {(start // WEEK + near) * WEEK for start, _ in dated for near in (-1, 0, 1, 2)}
    joined = merged([*dated, *((lap + start, lap + end) for lap in laps for start, end in hours)])
    firsts = [start for start, _ in joined]
    return [joined[k] for k in sorted({bisect_right(firsts, start) - 1 for start, _ in dated})]
