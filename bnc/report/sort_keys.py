"""The numbers by which the page sorts a column, whatever the notation of its cells."""

import re
from collections import Counter
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from bnc.formats.cells.notation import DATE_ORDERS, LONGEST_CELL, NOTHING, Duration, Notation
from bnc.model.dates import instant
from bnc.model.plan_table import PlanColumn
from bnc.model.problem import Problem
from bnc.model.units import SECONDS_IN

DATE = "a date"
# Letters before a number are a currency only beside its sign, or as in CHF 12: PO-12 is a code.
_AMOUNT = re.compile(
    r"(?P<sign>[-+−(]?)\s?(?:[A-Z]{0,2}[$¢-¥₠-₿￥]\s?|[A-Z]{3}\s)?(?P<inner_sign>[-−(]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,'’\s]*\d)?)\s?(?:[$¢-¥₠-₿￥]|(?P<unit>[%‰]|°?[^\W\d]+\.?))?"
    r"(?P<last_sign>[-)]?)"
)


class Quantity(NamedTuple):
    amount: float
    unit: str = ""
    """Such as "kg" or "%". Amounts in two units cannot be compared."""


class SortKeys(NamedTuple):
    keys: list[float | None]
    """None for text, which comes after all keys."""
    are_numbers: bool


def sort_keys(problem: Problem, columns: list[PlanColumn]) -> list[SortKeys]:
    """Where a column's own cells leave their notation in doubt, the rest of the file decides."""
    source, texts = problem._source, [_digits_in(column) for column in columns]
    stated = source.notation() if source and source.notation else Notation(None, None)
    in_file = stated.completed_by(set().union(*texts))
    found = []
    for column, own in zip(columns, texts, strict=True):
        decimal, date_order, _ = Notation(None, None).completed_by(own)
        decimal = decimal or stated.decimal or _mark_beside_thousands(column, own)
        notation = Notation(
            decimal or in_file.decimal or in_file.usual_mark,
            date_order or in_file.date_order or DATE_ORDERS[0],
        )
        found.append(_keys(column.written, notation, problem.units.name or "hours"))
    return found


def _digits_in(column: PlanColumn) -> set[str]:
    """The cells that could show a notation, without their signs and units."""
    texts = {x for x in column.written if isinstance(x, str) and len(x) <= LONGEST_CELL}
    texts = {text for text in texts if re.search(r"\d[.,/-]\d", text)}
    return {found["digits"] if (found := _AMOUNT.fullmatch(text)) else text for text in texts}


def _mark_beside_thousands(column: PlanColumn, digits: set[str]) -> str | None:
    """Beside 900, 1,200 has thousands: decimals are either written for all, or without zeros."""
    marks = {text[-4] for text in digits if re.fullmatch(r"\d{1,3}[.,]\d\d0", text)}
    are_bare = (re.fullmatch(r"\D*\d{2,3}\D*", x) for x in column.written if _is_text(x))
    return ".,"[marks == {"."}] if len(marks) == 1 and any(are_bare) else None


def _keys(cells: list[Any], notation: Notation, time_unit: str) -> SortKeys:
    """A column in which most cells are no quantities is one of names or codes."""
    texts = {x: _quantity(x, notation, time_unit) for x in set(filter(_is_text, cells))}
    found = [texts[x] if _is_text(x) else _quantity(x, notation, time_unit) for x in cells]
    units = Counter(each.unit for each in found if each is not None)
    are_dates = 2 * units[DATE] > units.total()
    usual = max(
        (unit for unit in units if unit not in ("", DATE)), key=units.__getitem__, default=""
    )
    comparable = {DATE} if are_dates else {"", usual}
    keys = [each.amount if each and each.unit in comparable else None for each in found]
    stray = {x for x, key in zip(cells, keys, strict=True) if key is None and _is_text(x)}
    if sum(text.casefold() not in NOTHING for text in stray) > sum(units[x] for x in comparable):
        return SortKeys([None] * len(cells), are_numbers=False)
    return SortKeys(keys, are_numbers=bool(units) and not are_dates)


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str)


def _quantity(cell: Any, notation: Notation, time_unit: str) -> Quantity | None:
    if cell is None or (_is_text(cell) and not re.search(r"\d", cell)):
        return None
    with suppress(ValueError, OverflowError):
        value = notation.time(cell)
        if isinstance(value, Duration):
            return Quantity(float(value.seconds / SECONDS_IN[time_unit]))
        if isinstance(value, datetime):
            return Quantity(instant(value).total_seconds(), DATE)
        return Quantity(float(value))
    if _is_text(cell) and len(cell) <= LONGEST_CELL and (found := _AMOUNT.fullmatch(cell)):
        is_negative = (found["sign"] + found["inner_sign"] + found["last_sign"]).strip("+")
        with suppress(ValueError):
            amount = float(notation.number(found["digits"]))
            return Quantity(-amount if is_negative else amount, (found["unit"] or "").casefold())
    return None
