"""A date in one column, and its time of day in another."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Any

from bnc.formats.cells.notation import DATE_ORDERS, NOTHING, Notation
from bnc.formats.patterns import regex
from bnc.formats.tables.headings import Heading
from bnc.model.dates import DAY

_TIME = regex(
    r"(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?|(?= ?[ap])) ?(?:([ap])\.?m\.?|h|uhr)?"
)
_DATE_OR_TIME = regex(
    r"time of day|(date|day|time|hour|datum|(uhr)?zeit)\b|\b(dt|tm|at|on|by|of)\b"
)
_SERIAL = regex(r"[3-7]\d{4}")


def time_of_day(cell: Any) -> timedelta | None:
    """None unless the cell is a time from 00:00 to 24:00."""
    if isinstance(cell, timedelta):
        return cell if timedelta() <= cell <= DAY else None
    if (found := _TIME.fullmatch(" ".join(str(cell).casefold().split()))) is None:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[4] and hours <= 12:
        hours = hours % 12 + 12 * (found[4] == "p")
    return time_of_day(timedelta(hours=hours, minutes=minutes, seconds=seconds))


def is_nothing(cell: Any) -> bool:
    return cell is None or str(cell).casefold() in NOTHING


def column_of_times(
    column: int,
    field: str,
    headings: Sequence[Heading],
    free: Sequence[int],
    sample: Callable[[int], list[Any]],
) -> int | None:
    """Among the `free` columns, the one that has the times of day for the days in `column`."""
    own = headings[column]

    def is_partner(k: int) -> bool:
        if headings[k].field == field or (stem := _stem(headings[k])) == _stem(own) != "":
            return True
        return k == column + 1 and not stem and bool(headings[k].text)

    def holds(k: int, test: Callable[[Any], bool], share: float) -> bool:
        cells = [cell for cell in sample(k) if not is_nothing(cell)]
        return sum(map(test, cells)) >= share * len(cells)

    partners = [k for k in free if k != column and is_partner(k)]
    if not (partners and holds(column, _is_day, 1)):
        return None
    partners = [k for k in partners if holds(k, lambda x: time_of_day(x) is not None, 0.5)]
    return min(partners, key=lambda k: (not sample(k), abs(k - column - 1)), default=None)


def _stem(heading: Heading) -> str:
    """The same for "Delivery date" and "Time of delivery (hh:mm)"."""
    words = Heading(re.split(r"[(\[]", heading.text)[0]).words
    return "".join(_DATE_OR_TIME.sub("", words).split())


def _is_day(cell: Any) -> bool:
    with suppress(ValueError):
        moment = Notation(".", DATE_ORDERS[0]).time(cell)
        if isinstance(moment, datetime):
            return moment.time() == time()
    return bool(_SERIAL.fullmatch(str(cell)))
