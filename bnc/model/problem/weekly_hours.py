"""Reading weekly working hours, such as "mon-fri 08:00-12:00,13:00-17:00"."""

import re
from collections.abc import Iterable
from datetime import datetime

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


def stated_minutes(shifts: Iterable[str]) -> list[tuple[int, int]]:
    """Each shift's start and end, from Monday's midnight. They may overlap, or outlast the week."""
    return [span for text in shifts for span in _minutes(text)]


def require_few_weeks(start: datetime, weeks: int) -> None:
    if weeks > min(MOST_WEEKS, 52 * (datetime.max.year - start.year)):
        raise InputError("on these shifts the jobs could run for centuries; is --unit right?")


def _minutes(text: str) -> list[tuple[int, int]]:
    def unreadable(reason: str) -> InputError:
        example = "'mon-fri 08:00-12:00,13:00-17:00'"
        return InputError(f"the shift {text!r} cannot be read: {reason}; write it like {example}")

    if not isinstance(text, str):
        raise unreadable("it is not text")
    days: list[int] = []
    spans: list[tuple[int, int]] = []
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
