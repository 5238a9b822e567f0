"""A table's cells as exact numbers, in one unit of time, and as dates."""

import re
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

from bnc.formats.notation import Duration, Notation
from bnc.formats.table import Table
from bnc.model.fields import FIELD_MEANINGS, SIGNED_FIELDS
from bnc.model.units import MOST_DIGITS, SECONDS_IN, whole

NOTHING = {"-", "–", "—", "na", "n/a", "#n/a", "none", "null", "nat"}
MINUTES_AND_SECONDS = ("mm:ss", "m:ss")
_OTHER_UNIT = re.compile(r"[mnuμ]s|(milli|micro|nano|month|year|shift|cycle|tick).*")


class Values:
    def __init__(self, table: Table, fields: Sequence[str], notation: Notation) -> None:
        """The cells of `fields` share one notation."""
        self._table = table
        self._whole = {f: _whole_numbers(table.columns[f]) for f in fields if f in table.columns}
        others = (table.columns[field] for field, plain in self._whole.items() if plain is None)
        texts = {cell for cells in others for cell in cells if isinstance(cell, str)}
        # Semicolons stand between the cells where the comma is needed for decimals.
        usual_mark = "," if table.separator == ";" else "."
        self.notation = notation.completed_by(texts)._replace(usual_mark=usual_mark)

    def column(self, field: str, *, is_time: bool, defaults: Sequence[Any] | None) -> list[Any]:
        """An empty cell takes its default. Without defaults it is a fault."""
        table, meaning = self._table, FIELD_MEANINGS.get(field, field)
        if (plain := self._whole[field]) is not None:
            return plain
        parse = self.notation.time if is_time else self.notation.number
        values: list[Any] = []
        for row, cell in enumerate(table.columns[field]):
            default = None if defaults is None else defaults[row]
            values.append(default)
            may_be_absent = defaults is not None and default is None
            if cell is None or (may_be_absent and str(cell).casefold() in NOTHING):
                if defaults is None:
                    table.fault(row, field, f"the {meaning} is missing; fill it in")
                continue
            try:
                values[row] = value = parse(cell)
                if isinstance(value, datetime) and field == "p":
                    raise ValueError("must be a duration, such as 1.5 or 1:30")
                size = value.seconds if isinstance(value, Duration) else value
                if not isinstance(size, datetime) and size < 0 and field not in SIGNED_FIELDS:
                    raise ValueError("must be zero or more")
            except ValueError as reason:
                written = repr(cell[:40]) if isinstance(cell, str) else str(cell)[:40]
                table.fault(row, field, f"the {meaning} {written} {reason}")
        self._require_one_kind(field, values)
        return values

    def _require_one_kind(self, field: str, values: list[Any]) -> None:
        if any(isinstance(value, datetime) for value in values):
            for row, value in enumerate(values):
                if value and not isinstance(value, datetime):
                    self._table.fault(row, field, "this is no date, but others in its column are")


def _whole_numbers(cells: list[Any]) -> list[Any] | None:
    """The column, if it is all digits. Large files are, and so are read fast."""
    kinds = set(map(type, cells))
    if kinds == {str} and max(map(len, cells)) < MOST_DIGITS and "".join(cells).isdecimal():
        return list(map(int, cells))
    return cells if kinds == {int} and 0 <= min(cells) <= max(cells) < 10**MOST_DIGITS else None


def in_one_unit(table: Table, times: dict[str, list[Any]], unit: str | None) -> str | None:
    """Convert the columns in place, and return the unit: the one given, or else the file's own."""
    written = {field: table.heading(field).unit for field in times}
    stated = [name for name in written.values() if name in SECONDS_IN]
    spans = [x for column in times.values() for x in column if type(x) is Duration]
    has_numbers = any(type(x) in (int, Fraction) and x for column in times.values() for x in column)
    if unit is None and stated:
        unit = stated[0]
        for field, column in times.items():
            if written[field] is None and any(type(x) in (int, Fraction) and x for x in column):
                table.note(f"taking {table.heading(field).text!r} in {unit} too; else give --unit")
    elif unit is None and spans and (all(span.is_clock for span in spans) or not has_numbers):
        unit = "minutes" if written["p"] in MINUTES_AND_SECONDS else "hours"
    elif unit is None and spans:
        raise table.error("some times have a unit and some have none; give --unit for those")
    for field, column in times.items():
        name = written[field]
        if _OTHER_UNIT.fullmatch(name or "") and {*written.values(), unit} - {None, name}:
            raise table.error(f"cannot convert {name!r}; give all times in one unit")
        if unit is None or not (spans or (name in SECONDS_IN and name != unit)):
            continue
        factor = Fraction(SECONDS_IN.get(name or unit, SECONDS_IN[unit]), SECONDS_IN[unit])
        clock = 60 if name in MINUTES_AND_SECONDS else 1
        for row, value in enumerate(column):
            if isinstance(value, Duration):
                column[row] = whole(Fraction(value.seconds) / SECONDS_IN[unit] / clock)
            elif value is not None and not isinstance(value, datetime):
                column[row] = whole(value * factor)
    return unit
