"""The exact values of an expression over columns, and the unit that their headings give them."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from bnc.formats.cells.durations import under_unit
from bnc.formats.cells.notation import NOTHING, Duration, Notation
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.cells.times import in_unit
from bnc.formats.cells.unit_words import MINUTES_AND_SECONDS
from bnc.formats.exports.expressions import Operand, columns_in, terms_of
from bnc.formats.patterns import regex
from bnc.formats.tables.headings import Heading
from bnc.formats.tables.quantities import batch_factor, is_time_per_piece, unit_of_rate
from bnc.formats.tables.table import Table
from bnc.model.units import SECONDS_IN, Exact, whole

# Stands for a value that a fault has kept from being worked out.
FAILED: Any = object()
# Such a number is there to change the unit.
CONVERSIONS = (60, 3600)
_NUMBER = regex(r"(^|[*/(]) *[0-9.]+ *($|[*/)+-])")


class Amounts(NamedTuple):
    values: list[Any]
    """None where a cell that they need is empty."""
    unit: str | None = None


class Arithmetic:
    """Faults go to the table, each with the place of its cell."""

    def __init__(self, table: Table, text: str, notation: Notation, is_length: bool) -> None:
        self._table, self._text, self._is_length = table, text, is_length
        self._notation = notation

    def sum_of(self, operands: Sequence[Operand], is_divisor: bool = False) -> Amounts:
        terms = self.in_one_unit(
            [self._term(x, is_divisor) for x in terms_of(operands)], is_divisor
        )
        rows = zip(*(term.values for term in terms), strict=True)
        return Amounts([_lack(row) if _lacks(row) else sum(row) for row in rows], terms[0].unit)

    def in_one_unit(self, parts: list[Amounts], are_rates: bool = False) -> list[Amounts]:
        units = [part.unit for part in parts if part.unit]
        if 0 < len(units) < len(parts):
            self._table.note(
                f"taking every part of {self._text!r} in {units[0]}; else give each heading a unit"
            )

        def converted(values: list[Any], unit: str | None) -> Amounts:
            factor = Fraction(SECONDS_IN[unit or units[0]], SECONDS_IN[units[0]])
            factor = 1 / factor if are_rates else factor
            return Amounts([x if _lacks([x]) else whole(x * factor) for x in values], units[0])

        return [converted(*part) for part in parts] if units else parts

    def _term(self, operands: list[Operand], is_divisor: bool) -> Amounts:
        values, unit = self._product(operands, is_divisor)
        if operands[0].sign != "-":
            return Amounts(values, unit)
        if len(operands) == 1 and None in values and (column := operands[0].column) is not None:
            rows, title = (
                (row for row, x in enumerate(values) if x is None),
                self._table.title(column),
            )
            self._table.note_on_rows(rows, f"taking an empty cell in {title} as 0")
            values = [0 if x is None else x for x in values]
        return Amounts([x if _lacks([x]) else -x for x in values], unit)

    def _product(self, operands: list[Operand], is_divisor: bool) -> Amounts:
        factors = [self._factor(x, is_divisor != (x.sign == "/")) for x in operands]
        rows = enumerate(zip(*(factor.values for factor in factors), strict=True))
        values = [_lack(x) if _lacks(x) else self._multiplied(row, operands, x) for row, x in rows]
        units = [factor.unit for factor in factors if factor.unit]
        return Amounts(values, self._unit(units, operands, is_divisor) if units else None)

    def _multiplied(self, row: int, operands: list[Operand], numbers: Sequence[Exact]) -> Any:
        value = Fraction(1)
        for operand, number in zip(operands, numbers, strict=True):
            if operand.sign == "/" and not number:
                if not (columns := columns_in([operand])):
                    raise self._table.error(f"{self._text!r} divides by zero")
                fault = "its sum" if operand.inner else "'0'"
                fault += " is zero, and nothing can be divided by that; mend it"
                self._table.fault_in_column(row, columns[0], f"for {self._text!r}, {fault}")
                return FAILED
            value = value / number if operand.sign == "/" else value * number
        return whole(value)

    def _unit(self, units: list[str], operands: list[Operand], is_divisor: bool) -> str | None:
        """Of a product: "Minutes/60" is in hours, and "Minutes*1.1" in minutes."""
        if len(units) > 1:
            self._table.note(
                f"taking {self._text!r} in the unit of the other times, or of --unit, and not in "
                f"the {units[0]} of its heading"
            )
            return None
        numbers = [(x.constant, (x.sign == "/") != is_divisor) for x in operands if x.constant]
        seconds = math.prod(
            (x if divides else 1 / x for x, divides in numbers if x in CONVERSIONS),
            start=Fraction(SECONDS_IN[units[0]]),
        )
        unit = next((name for name in SECONDS_IN if SECONDS_IN[name] == seconds), units[0])
        if numbers:
            self._table.note(f"taking {self._text!r} in {unit}")
        return unit

    def _factor(self, operand: Operand, is_divisor: bool) -> Amounts:
        """Its unit is the one that it gives the product."""
        table, column = self._table, operand.column
        if operand.inner:
            return self.sum_of(operand.inner, is_divisor)
        if column is None:
            return Amounts([operand.constant] * table.length)
        heading = table.headings[column]
        cells = table.all_columns[column]
        values = [self._value(row, column, cell, is_divisor) for row, cell in enumerate(cells)]
        rate = unit_of_rate(heading) if self._is_length else None
        if self._is_length:
            self._mention_doubts(heading, is_divisor)
        if is_divisor or rate or not self._is_length:
            return Amounts(values, rate if is_divisor else None)
        # Beside a speed, (m) is a length.
        is_time = heading.unit in (*SECONDS_IN, MINUTES_AND_SECONDS) and heading.remark != "m"
        unit = heading.unit if is_time else None
        values, remark = under_unit(values, unit)
        if remark:
            table.note(f"in {heading.text!r}, taking {remark}")
        unit = "minutes" if unit == MINUTES_AND_SECONDS else unit
        if Duration in (kinds := set(map(type, values))):
            if unit is None and kinds & {int, Fraction}:
                fault = f"some times in {heading.text!r} have a unit and some have none"
                raise table.error(f"{fault}; put that of the others in the heading, like (min)")
            unit = unit or "hours"
            values = [in_unit([x], unit, unit)[0] if type(x) is Duration else x for x in values]
        return Amounts(values, unit)

    def _mention_doubts(self, heading: Heading, is_divisor: bool) -> None:
        name, text = repr(heading.text), self._text
        if unit_of_rate(heading) and not is_divisor:
            self._table.note(f"{name} looks like a speed, but {text!r} multiplies")
        elif is_time_per_piece(heading) and is_divisor:
            self._table.note(f"{name} looks like a time for each piece, but {text!r} divides")
        elif (factor := batch_factor(heading)) and not _NUMBER.search(text):
            self._table.note(f"{name} counts in batches, but {text!r} does not; else add {factor}")

    def _value(self, row: int, column: int, cell: Any, is_divisor: bool) -> Any:
        if cell is None or str(cell).casefold() in NOTHING:
            return None
        try:
            value: Exact | Duration | Any
            if self._is_length and not is_divisor:
                value = self._notation.time(cell)
            else:
                value = self._notation.amount(cell)
            if not isinstance(value, int | Fraction | Duration):
                raise ValueError("must be a number")
            if self._is_length and not isinstance(value, Duration) and value < 0:
                raise ValueError("must be zero or more")
            return value
        except ValueError as reason:
            written = re.sub(r"\s+", " ", str(cell))[:40]
            fault = f"this is {cell}" if cell is UNCOMPUTED else f"{written!r} {reason}"
            self._table.fault_in_column(row, column, f"for {self._text!r}, {fault}")
            return FAILED


def _lacks(values: Sequence[Any]) -> bool:
    return any(value is None or value is FAILED for value in values)


def _lack(values: Sequence[Any]) -> Any:
    return FAILED if any(value is FAILED for value in values) else None
