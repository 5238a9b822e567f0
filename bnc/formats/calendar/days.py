"""How spans of time lie on the days of the calendar. Spans of plain numbers lie on none."""

from collections.abc import Collection
from datetime import date, datetime, time
from typing import Any

from bnc.model.dates import DAY, instant, later_on_the_clock

Span = tuple[Any, Any]

LEAST_DAYS = 3


def in_order(moment: Any) -> Any:
    return instant(moment) if isinstance(moment, datetime) else moment


def midnight_before(moment: datetime) -> datetime:
    since = moment.replace(tzinfo=None) - datetime.combine(moment.date(), time())
    return later_on_the_clock(moment, -since)


def whole_days(start: datetime, end: datetime) -> Span:
    """All the days that the span meets, and at least one."""
    first, last = midnight_before(start), midnight_before(end)
    is_complete = end.time() == time() and first.date() != last.date()
    return first, last if is_complete else later_on_the_clock(last, DAY)


def is_whole_days(span: Span) -> bool:
    return all(isinstance(edge, datetime) and edge.time() == time() for edge in span)


def are_daily(days: Collection[date]) -> bool:
    """Whether they follow one another, but for weekends and the like."""
    return len(days) >= LEAST_DAYS and 2 * len(days) > (max(days) - min(days)).days + 1


def is_calendar(spans: list[Span]) -> bool:
    """Whether there is a row for each day, where a list of holidays has only some."""
    are_days = all(is_whole_days((a, b)) and b.date() - a.date() <= DAY for a, b in spans)
    return are_days and are_daily({start.date() for start, _ in spans})


def have_gaps(spans: list[Span]) -> bool:
    (_, reach), *rest = sorted((in_order(start), in_order(end)) for start, end in spans)
    for start, end in rest:
        if start > reach:
            return True
        reach = max(reach, end)
    return False
