"""Rows of cells with their places: what a text, a worksheet or a data frame is read into."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.notes import note, some_of
from bnc.model.problem.attributes import MOST_JOBS
from bnc.support.errors import InputError

MOST_COLUMNS = 1000
# A header is sought in this many lines.
MOST_TITLE_LINES = 200
# Stands in such a cell. Test it with `is`, for a file may hold the same words.
UNCOMPUTED = "a formula that has no saved value"

# The number that the user sees beside the row, and its cells.
NumberedRow = tuple[int, list[Any]]
# Passes rows on while they are read, and may refuse the file before its end.
RowCheck = Callable[[Iterable[NumberedRow]], Iterable[NumberedRow]]


class Cells(NamedTuple):
    """A cell is text, any other value, or None where it is empty. Empty rows are left out."""

    source: str
    """The file's name, for messages."""
    rows: list[NumberedRow]
    separator: str | None = None
    """None unless it is text, in which a row that ends early lacks cells."""
    comments: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        return "row" if self.separator is None else "line"

    def place(self, row: int, column: int) -> str:
        return place_at(self.noun, self.rows[row][0], column)

    def error(self, row: int, column: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row, column)}: {message}")

    def note(self, message: str) -> None:
        note(self.source, message)

    def mention_titles(self, count: int) -> None:
        """So many rows stand above the header. One that has a number of its own may be data."""
        if numbers := [number for number, row in self.rows[:count] if any(map(is_value, row))]:
            self.note(f"ignoring {self.noun} {some_of(numbers)}, above the header")


def place_at(noun: str, number: int, column: int) -> str:
    return f"{noun} {number}, column {column + 1}"


def by_column(rows: Iterable[NumberedRow], width: int) -> tuple[list[int], list[list[Any]]]:
    """The rows' numbers, and so many columns."""
    # A million rows, each kept as a list, would keep the garbage collector busy.
    numbers, cells = [], list[Any]()
    for number, row in rows:
        numbers.append(number)
        cells += row if len(row) == width else padded(row, width)[:width]
    return numbers, [cells[k::width] for k in range(width)]


def cell_at(row: list[Any], column: int | None) -> Any:
    return row[column] if column is not None and column < len(row) else None


def padded(row: list[Any], width: int) -> list[Any]:
    return row + [None] * (width - len(row))


def width_of(row: list[Any]) -> int:
    """Up to its last cell that is not empty."""
    return next((k + 1 for k in reversed(range(len(row))) if row[k] is not None), 0)


def stripped(value: Any) -> Any:
    return value.strip() or None if isinstance(value, str) else value


def as_name(cell: Any) -> str:
    is_whole = isinstance(cell, float | Decimal) and str(cell).endswith(".0")
    # JSON can hold half of a character, which no terminal or file can.
    text = str(cell).strip().encode(errors="replace").decode()
    return text.removesuffix(".0") if is_whole else text


def as_label(cell: Any) -> str | None:
    return None if cell is None else as_name(cell)


def require_size(source: str, rows: int, columns: int) -> None:
    if rows > MOST_JOBS or columns > MOST_COLUMNS or rows * columns > 15 * MOST_JOBS:
        raise InputError(
            f"{source}: the table is too large; the limits are {MOST_JOBS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {15 * MOST_JOBS:,} cells"
        )
