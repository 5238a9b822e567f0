"""A --where such as Due<=2027-04-09, which compares numbers, lengths or dates."""

import operator
from datetime import datetime
from typing import Any

from bnc.formats.cells.notation import Duration, Notation, is_bare_day, is_money
from bnc.formats.tables.remedies import as_text, where_option
from bnc.formats.tables.table import Table
from bnc.formats.tables.times_of_day import is_nothing

SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def rows_beyond(table: Table, column: int, sign: str, limit: str, notation: Notation) -> set[int]:
    """Those that fail, as an empty cell does. One that cannot be compared stays, to be refused."""
    cells, option = (
        table.all_columns[column],
        where_option(table.headings[column].text + sign + limit),
    )
    notation = notation.completed_by(cells).between(table.separator)

    def value_of(cell: Any) -> tuple[str, Any]:
        value = notation.amount(cell) if is_money(cell) else notation.time(cell)
        if isinstance(value, datetime):
            return "a date", value.date() if is_bare_day(limit) else value.replace(tzinfo=None)
        return ("a time", value.seconds) if isinstance(value, Duration) else ("a number", value)

    try:
        kind, bound = value_of(limit)
    except ValueError as reason:
        raise table.error(f"in {option}, {limit!r} {reason}") from None
    failing = {row for row, cell in enumerate(cells) if is_nothing(cell)}
    if failing:
        table.note(f"for {option}, leaving out the rows where {table.title(column)} is empty")
    for row, cell in ((row, cell) for row, cell in enumerate(cells) if row not in failing):
        try:
            found, value = value_of(cell)
            if found != kind:
                raise ValueError(f"must be {kind}")
            failing.update([row] * (not SIGNS[sign](value, bound)))
        except ValueError as reason:
            table.fault_in_column(row, column, f"for {option}, {as_text(cell)[:40]!r} {reason}")
    return failing
