"""Rows that may be no jobs, though nothing marks them. They stay, with a note."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from bnc.formats.cells.notation import DATE_ORDERS, Notation
from bnc.formats.patterns import regex
from bnc.formats.tables.table import Table
from bnc.model.dates import instant
from bnc.model.units import Exact

# Reads the column that is added up, which is slow, and so done only on a suspicion.
Amounts = Callable[[], list[Exact | None]]
# A row, and what speaks against it.
Suspects = Iterator[tuple[int, str]]

# Among fewer jobs, one is too often as long as all the others by chance.
LEAST_FOR_A_SUM = 4
# A longer table was written by a program, which marks its totals.
MOST_BY_HAND = 10_000
LONGEST_FOOT, MOST_SPANNED = 3, 200
AS_LONG = "it is as long as the rows beside it together"

_START = regex(r"((planned|scheduled) )?(start|begin)( date| time)?")
_FINISH = regex(r"((planned|scheduled) )?(finish|end)( date| time)?")


def mention_suspect(table: Table, row: int, sign: str) -> None:
    table.note(
        f"taking {table.label(row)[:40]!r} at {table.place(row)} as a job, though {sign}; "
        "if it is no job, delete it"
    )


def mention_first_suspect(table: Table, field: str, amounts: Amounts, notation: Notation) -> None:
    """`field` is the one that a total adds up."""
    if table.length > MOST_BY_HAND:
        return
    for suspects in (
        _group_leaders(table, field, amounts),
        _bare_sums(table, field, amounts),
        _spanning_rows(table, notation),
        _foot(table, field),
    ):
        if suspect := next(suspects, None):
            mention_suspect(table, *suspect)
            return


def _group_leaders(table: Table, field: str, read_amounts: Amounts) -> Suspects:
    if table.heading(field).text != field and table.length >= LEAST_FOR_A_SUM:
        amounts = [amount or 0 for amount in read_amounts()]
        for row, ordered in ((0, amounts), (table.length - 1, amounts[::-1])):
            if _is_in_groups(ordered):
                yield row, AS_LONG


def _is_in_groups(amounts: list[Exact]) -> bool:
    """Whether the list falls into groups, each led by the sum of its other entries."""
    left: Exact = 0
    leaders = 0
    for amount in amounts:
        if left == 0:
            left, leaders = amount, leaders + 1
        elif (left := left - amount) < 0:
            return False
    # Jobs of one length would pair off.
    return left == 0 and 2 * leaders < len(amounts)


def _bare_rows(table: Table, field: str) -> list[int]:
    """The rows that hold no more than a name and `field`."""
    others = [cells for name, cells in table.columns.items() if name not in ("job", field, "after")]
    if not all(None in cells for cells in others):
        return []
    return [row for row in range(table.length) if all(cells[row] is None for cells in others)]


def _bare_sums(table: Table, field: str, read_amounts: Amounts) -> Suspects:
    rows = _bare_rows(table, field)
    if not 0 < 2 * len(rows) < table.length:
        return
    amounts = [amount or 0 for amount in read_amounts()]
    for above, row, below in zip([-1, *rows], rows, [*rows[1:], table.length], strict=False):
        groups = amounts[above + 1 : row], amounts[row + 1 : below]
        if any(len(group) > 1 and sum(group) == amounts[row] for group in groups):
            yield row, AS_LONG


def _spanning_rows(table: Table, notation: Notation) -> Suspects:
    """A plan's summary lasts from its first task's start to its last one's finish."""
    starts, ends = (_dates_under(table, heading, notation) for heading in (_START, _FINISH))
    for row in range(table.length) if starts and ends else ():
        stop, limit = row + 1, min(row + MOST_SPANNED, table.length)
        while stop < limit and starts[row] <= starts[stop] and ends[stop] <= ends[row]:
            stop += 1
        spans = set(zip(starts[row + 1 : stop], ends[row + 1 : stop], strict=True))
        # Jobs that all fall on one day span each other.
        if (
            len(spans) > 1
            and min(spans)[0] == starts[row]
            and max(end for _, end in spans) == ends[row]
        ):
            yield row, "its start and finish span the rows under it, like a summary's"


def _dates_under(table: Table, heading: re.Pattern[str], notation: Notation) -> list[Any]:
    """The spare column of this heading, if it is all dates."""
    column = next(
        (k for k in table.spare_columns if heading.fullmatch(table.headings[k].words)), -1
    )
    cells = table.all_columns[column] if column >= 0 else []
    notation = notation.completed_by(cells)
    # Within one month, both orders sort the days alike.
    notation = notation._replace(date_order=notation.date_order or DATE_ORDERS[0])
    try:
        dates = list(map(notation.time, filter(None, cells)))
    except ValueError:
        return []
    plain = [instant(date) for date in dates if isinstance(date, datetime)]
    return plain if len(plain) == table.length else []


def _foot(table: Table, field: str) -> Suspects:
    """A setting such as "Hourly rate, 45" often stands under a table."""
    for row in range(max(table.length - LONGEST_FOOT, 2), table.length):
        is_apart = table.follows_gap(row) and not any(map(table.follows_gap, range(1, row)))
        if is_apart and set(range(row, table.length)) <= set(_bare_rows(table, field)):
            yield row, "it stands apart, under an empty row"
