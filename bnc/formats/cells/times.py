"""Times in any table: a spreadsheet's serial dates, days without a time, and changes of unit."""

import re
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

from bnc.formats.cells.notation import Duration, is_bare_day
from bnc.formats.cells.unit_words import MINUTES_AND_SECONDS
from bnc.model.source import USUAL_DAY_ZERO
from bnc.model.units import SECONDS_IN, whole

# Spreadsheets disagree before March 1900, and end with the year 9999.
FIRST_SERIAL, LAST_DAY = 61, datetime(9999, 12, 30)
# Numbers that would be dates from the year 2000 to 2099, with the way to have them read so.
LIKELY_DATES = {
    (36_526, 73_050): "if they are a spreadsheet's dates, give --dates serial",
    (20_000_101, 20_991_231): "if they are dates, write them like 2027-03-01",
}


def from_serial(value: Any, day_zero: datetime = USUAL_DAY_ZERO) -> Any:
    """0 stays, for it is how a spreadsheet copies an empty cell."""
    if not isinstance(value, int | Fraction) or value == 0:
        return value
    if not FIRST_SERIAL <= value <= (LAST_DAY - day_zero).days:
        raise ValueError("is no serial date, such as 46447.5; mend it, or leave out --dates")
    return day_zero + timedelta(seconds=round(value * 86400))


def bare_rows(cells: list[Any], column: list[Any]) -> list[int]:
    """The rows whose date has no time. `column` has the values of the `cells`."""
    if datetime not in set(map(type, column)):
        return []
    dates = {row: x for row, x in enumerate(column) if isinstance(x, datetime)}
    midnights = [row for row, moment in dates.items() if moment.time() == time()]

    def is_bare(cell: Any) -> bool:
        if isinstance(cell, datetime):
            # A data frame or a workbook holds a day as its midnight.
            return len(midnights) == len(dates)
        is_serial = not isinstance(cell, str | date) or re.fullmatch(r"[\d ]+[.,]?\d*", str(cell))
        return is_bare_day(cell) or bool(is_serial)

    return [row for row in midnights if is_bare(cells[row])]


def in_unit(column: list[Any], name: str | None, unit: str) -> list[Any]:
    """`name` is the unit of the plain numbers, if they have one of their own."""
    name, seconds = "minutes" if name == MINUTES_AND_SECONDS else name, SECONDS_IN[unit]
    factor = Fraction(SECONDS_IN.get(name or unit, seconds), seconds)

    def converted(value: Any) -> Any:
        if isinstance(value, Duration):
            return whole(Fraction(value.seconds) / seconds)
        return value if value is None or isinstance(value, datetime) else whole(value * factor)

    return list(map(converted, column))
