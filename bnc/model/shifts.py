"""Weekly working hours, such as "mon-fri 08:00-12:00,13:00-17:00"."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone

from bnc.model.breaks import Span, merged
from bnc.model.units import SECONDS_IN, Exact, Units
from bnc.support.errors import InputError

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY, WEEK = 24 * 60, 7 * 24 * 60
GERMAN_DAYS = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
# Each phrase, with the plain way to write it.
PHRASES = {
    r"\b24/7\b": "daily 0-24",
    r"\b(daily|every ?day|täglich)\b": "mon-sun",
    r"\b(weekdays?|workdays?|m-f)\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\bnoon\b": "12pm",
    r"\bmidnight\b": "12am",
    r"(?<=\d) ?([ap])\.?m\b\.?": r"\1m",
    r"(?<=[a-z])[.:]+|\b(and|und|from|uhr)\b|[&/+]": " ",
    r"\s*([-\u2010-\u2015]|\b(to|until|through|bis)\b)\s*": "-",
}
TIME = re.compile(r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?|h)?([ap]m)?", re.ASCII)
# Written so, they can only be on the 24-hour clock.
FULL_HOURS = re.compile(r"\d\d[:.h]?\d\d(:00)?-\d\d[:.h]?\d\d(:00)?")
MOST_WEEKS = 52_000


def weekly_minutes(shifts: Iterable[str]) -> list[Span]:
    """The working hours, in minutes from Monday's midnight."""
    spans = [span for text in shifts for span in _minutes(text)]
    # Sunday's night shift ends on Monday.
    return merged(
        (start - back, min(end - back, WEEK)) for start, end in spans for back in (0, WEEK)
    )


def _minutes(text: str) -> list[Span]:
    def unreadable(reason: str) -> InputError:
        example = "'mon-fri 08:00-12:00,13:00-17:00'"
        return InputError(f"the shift {text!r} cannot be read: {reason}; write it like {example}")

    if not isinstance(text, str):
        raise unreadable("it is not text")
    days: list[int] = []
    spans: list[Span] = []
    plain, follows_hours, last_end = text.lower(), False, 0
    for phrase, meaning in PHRASES.items():
        plain = re.sub(phrase, meaning, plain)
    for word in re.findall(r"[^\s,;]+", plain):
        if not word[0].isdigit():
            if not (named := _days(word)):
                raise unreadable(f"{word!r} is no day or range of days")
            days, follows_hours, last_end = named if follows_hours else days + named, False, 0
        elif (hours := _hours(word)) is None:
            raise unreadable(f"{word!r} is no range of times of day")
        elif _may_mean_afternoon(word, hours, last_end):
            raise unreadable(f"{word!r} could mean day or night, so use HH:MM on the 24-hour clock")
        else:
            spans += [(day * DAY + hours[0], day * DAY + hours[1]) for day in days or range(7)]
            follows_hours, last_end = True, hours[1]
    if not follows_hours:
        raise unreadable("it does not end with hours")
    return spans


def _days(word: str) -> list[int]:
    names = [*enumerate(DAYS), *enumerate(GERMAN_DAYS)]
    ends = [
        [day for day, name in names if len(part) > 1 and f"{name}s".startswith(part)]
        for part in word.split("-")
    ]
    if len(ends) > 2 or not all(ends):
        return []
    first, last = ends[0][0], ends[-1][0]
    return [(first + later) % 7 for later in range((last - first) % 7 + 1)]


def _hours(word: str) -> tuple[int, int] | None:
    first, _, last = word.partition("-")
    start, end = _minute_of_day(first), _minute_of_day(last)
    if start is None or end is None or start == DAY:
        return None
    return start, end if end > start else end + DAY


def _minute_of_day(text: str) -> int | None:
    if not (match := TIME.fullmatch(text)):
        return None
    hour, minute, half = int(match[1]), int(match[2] or 0), match[3]
    if minute > 59 or 60 * hour + minute > DAY or (half and not 1 <= hour <= 12):
        return None
    return 60 * (hour % 12 + 12 * (half == "pm") if half else hour) + minute


def _may_mean_afternoon(word: str, hours: tuple[int, int], last_end: int) -> bool:
    """As in 9-5, 1-5pm, 3pm-11 and 12-8am, and after 8-12, in 1-5."""
    if FULL_HOURS.fullmatch(word):
        return False
    (start, end), one_pm = hours, 13 * 60
    could_be_shorter = end - start > 12 * 60
    is_open_start, is_open_end = (
        not (text.startswith("0") or text.endswith("m")) and 60 <= time < one_pm
        for text, time in zip(word.split("-"), (start, end % DAY), strict=True)
    )
    if is_open_start and word.endswith("m"):
        return could_be_shorter
    return (is_open_end and could_be_shorter and end > DAY) or (
        is_open_start and end <= last_end <= one_pm and start < 7 * 60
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
    if weeks > min(MOST_WEEKS, 52 * (datetime.max.year - midnight.year)):
        raise InputError("on these shifts the jobs could run for centuries; is --unit right?")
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
