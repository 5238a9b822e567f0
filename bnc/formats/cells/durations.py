"""What 45:30 means: hours and minutes, unless its heading counts in minutes or seconds."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from bnc.formats.cells.notation import Duration
from bnc.formats.cells.unit_words import MINUTES_AND_SECONDS
from bnc.model.units import SECONDS_IN, whole

SMALL_UNITS = (MINUTES_AND_SECONDS, "minutes", "seconds")
HOUR, DAY = SECONDS_IN["hours"], SECONDS_IN["days"]


def under_unit(values: list[Any], unit: str | None) -> tuple[list[Any], str | None]:
    """The values as they are meant under a heading with this unit, and what to say of that."""
    kinds = set(map(type, values)) if unit in SMALL_UNITS else set()
    if Duration not in kinds:
        if unit == MINUTES_AND_SECONDS and Fraction in kinds:
            return values, "decimals as parts of a minute; for seconds, write them like 1:30"
        return values, None
    clocks = [x for x in dict.fromkeys(values) if type(x) is Duration and x.is_clock and x.seconds]
    short, long = [x for x in clocks if x.is_short], [x for x in clocks if not x.is_short]
    # A spreadsheet takes 45:30 for hours, and turns it into 45:30:00.
    may_be_turned = long and not any(x.seconds % 60 for x in long)
    turned = long if may_be_turned and min(x.seconds for x in long) >= DAY else []
    remark = None
    if turned:
        remark = _taking(turned[0], "minutes and seconds", "for hours, head them (h:mm)")
    elif short and unit != MINUTES_AND_SECONDS:
        remark = _taking(short[0], "minutes and seconds", "for hours and minutes, head them (h:mm)")
    elif may_be_turned and (longest := max(long)).seconds >= HOUR:
        remark = _taking(longest, "hours", "if they are minutes, leave out the last :00")
    meant = {x: Duration(whole(Fraction(x.seconds) / 60), is_clock=True) for x in short + turned}
    return [meant.get(x, x) for x in values], remark


def doubt_without_unit(values: Sequence[Any], unit_of_others: str | None) -> str | None:
    """What to say of lengths that have no unit of their own, and are very long as hours."""
    least = HOUR if unit_of_others in SMALL_UNITS else DAY
    short = (x for x in values if type(x) is Duration and x.is_short and x.seconds >= least)
    remedy = "for minutes and seconds, head them (mm:ss)"
    return next((_taking(x, "hours and minutes", remedy) for x in short), None)


def as_written(clock: Duration) -> str:
    """With as many parts as it came in."""
    lacks_seconds = not clock.is_short and not clock.seconds % 60
    return str(clock.as_clock_time()) + ":00" * lacks_seconds


def _taking(example: Duration, meaning: str, remedy: str) -> str:
    return f"times like {as_written(example)} as {meaning}; {remedy}"
