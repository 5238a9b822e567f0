"""The time off that weekly shifts leave."""

from collections.abc import Iterable
from datetime import datetime, timedelta, timezone

from bnc.model.breaks import Span, merged
from bnc.model.problem.weekly_hours import DAY, WEEK, require_few_weeks, stated_minutes
from bnc.model.units import SECONDS_IN, Exact, Units
from bnc.support.errors import InputError


def weekly_minutes(shifts: Iterable[str]) -> list[Span]:
    """The working hours, in minutes from Monday's midnight."""
    spans = stated_minutes(shifts)
    # Sunday's night shift ends on Monday.
    return merged(
        (start - back, min(end - back, WEEK)) for start, end in spans for back in (0, WEEK)
    )


def off_shift(shifts: Iterable[str], units: Units, until: Exact) -> list[Span]:
    """The time between shifts, from 0 to `until` at least. They follow the start's wall clock."""
    if units.start is None or units.name is None:
        raise InputError(
            "shifts need jobs with dates: give the releases as dates, or give --start and --unit. "
            "For plain numbers, use --breaks"
        )
    weeks, hours = until * SECONDS_IN[units.name] // (60 * WEEK) + 2, weekly_minutes(shifts)
    midnight = datetime.combine(units.start.date(), datetime.min.time(), units.start.tzinfo)
    require_few_weeks(units.start, weeks)
    edges = [0, *(edge for span in hours for edge in span), WEEK]
    first = -midnight.weekday() * DAY
    times = [
        units.exact_time(midnight + timedelta(minutes=int(first + week * WEEK + edge)))
        for week in range(weeks)
        for edge in edges
    ]
    return merged(zip(times[::2], times[1::2], strict=True))


def shift_times(shifts: Iterable[str] | None, units: Units) -> list[Exact]:
    """Enough of the shifts' ends to tell which steps hold them all."""
    if shifts is None:
        return []
    zone = units.start and units.start.tzinfo
    # Summer time moves them.
    weeks = 1 if zone is None or isinstance(zone, timezone) else 53
    until = weeks * WEEK * 60 // SECONDS_IN[units.name or "weeks"]
    # The last break is cut short where the listing stops.
    return [time for span in off_shift(shifts, units, until + 1)[:-1] for time in span]


def longest_shift(shifts: Iterable[str]) -> Exact | None:
    """The most minutes without a break, or None if work never stops."""
    hours = weekly_minutes(shifts)
    twice = merged((start + lap, end + lap) for lap in (0, WEEK) for start, end in hours)
    return None if hours == [(0, WEEK)] else max(end - start for start, end in twice)
