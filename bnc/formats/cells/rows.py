"""A file's cells as they stand, for a table that has no header of known names."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_value
from bnc.formats.tables.delimited import SEPARATORS, aligned_cells, data_rows, is_text
from bnc.formats.tables.sheet import MOST_COLUMNS, MOST_TITLE_LINES, NumberedRow, note
from bnc.support.errors import InputError

MOST_CELLS = 20_000_000


class CellRows(NamedTuple):
    """An empty cell is None, and empty rows are left out."""

    source: str
    rows: list[NumberedRow]
    separator: str | None = None
    """None unless it is text, in which a row that ends early lacks cells."""
    remarks: tuple[str, ...] = ()
    """The comments in a text."""

    @property
    def noun(self) -> str:
        return "row" if self.separator is None else "line"

    def place(self, row: int, column: int) -> str:
        return f"{self.noun} {self.rows[row][0]}, column {column + 1}"

    def error(self, row: int, column: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.place(row, column)}: {message}")


def rows_of_text(source: str, text: str) -> CellRows:
    lines = text.split("\n")
    sample = list(filter(is_text, lines[:MOST_TITLE_LINES]))
    # Commas come late, for they may be decimal marks.
    counts = ((mark, sum(mark in line for line in sample)) for mark in SEPARATORS)
    separator = next((mark for mark, count in counts if count >= max(len(sample) / 3, 2)), ",")
    if text.count(separator) > MOST_CELLS * (4 if separator == " " else 1):
        raise InputError(f"{source}: the table is too large; the limit is {MOST_CELLS:,} cells")
    # Where wide gaps set the cells apart, a label may have several words.
    width = max((len(aligned_cells(line)) for line in sample if "  " in line), default=0)
    # Most cells of a large matrix repeat, and need not each be kept.
    shared: dict[str, str | None] = {}
    rows: list[NumberedRow] = []
    for number, cells in data_rows(source, lines, 0, separator, width, []):
        shared.update((cell, cell.strip() or None) for cell in set(cells) - shared.keys())
        rows.append((number + 1, list(map(shared.__getitem__, cells))))
    comments = (line for line in lines[:MOST_TITLE_LINES] if line.startswith(("# ", "//")))
    return CellRows(source, rows, separator, tuple(comments))


def rows_of_workbook(
    source: str, data: bytes, title: str | None, merit: Callable[[list[NumberedRow]], Any]
) -> CellRows:
    from bnc.formats.excel.worksheets import mention_hidden, put, read_worksheet

    rows, marks, _, remarks = read_worksheet(
        source, data, title, lambda _, is_visible, top: (merit(top), is_visible), "FILE:SHEET"
    )
    for left, top, right, bottom in marks.merges:
        spanned = [cells for number, cells in rows if top <= number <= bottom]
        if spanned and len(spanned[0]) >= left and is_value(value := spanned[0][left - 1]):
            for cells in spanned:
                for column in range(left, min(right, MOST_COLUMNS) + 1):
                    put(cells, column, value)
    mention_hidden(source, "row", [number for number, _ in rows if number in marks.hidden_rows])
    for column, remark in list(remarks.items())[:1]:
        note(source, f"column {column} {remark}")
    return CellRows(source, rows)


def rows_of_frame(source: str, frame: Any) -> CellRows:
    """Its index labels the rows, unless it only counts them under other labels."""
    header, index = list(frame.columns), list(frame.index)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if index != list(range(len(index))) or index == header:
        header = [frame.index.name, *header]
        cells = [[label, *row] for label, row in zip(index, cells, strict=True)]
    return CellRows(source, list(enumerate([header, *cells])))
