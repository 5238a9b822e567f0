"""Finding the table in a worksheet: its header, and what merged and hidden cells mean for it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice
from typing import Any

from bnc.formats.cells.notation import is_value
from bnc.formats.excel.marks import WorksheetMarks
from bnc.formats.excel.worksheets import Worksheet, mention_hidden, put, read_worksheet
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.sheet import (
    MOST_COLUMNS,
    MOST_TITLE_LINES,
    UNCOMPUTED,
    ColumnSum,
    HeaderScore,
    NumberedRow,
    Sheet,
    header_score,
    is_data,
    may_label_a_row,
    mention_rows_above,
    note,
    require_positions,
    require_size,
    some_of,
    turned,
)


def read_workbook(source: str, data: bytes, vocabulary: Vocabulary, title: str | None) -> Sheet:
    """The sheet of this title, or else the one with the best header."""

    def merit(title: str, is_visible: bool, rows: list[NumberedRow]) -> tuple[Any, ...]:
        is_named = bool(vocabulary.titles and re.search(vocabulary.titles, title.casefold()))
        score = _find_header(rows, vocabulary)[1]
        certain = _find_header(rows, vocabulary._replace(guesses=()))[1]
        return is_named, score.has_required, is_visible, certain.has_required, score

    way = "FILE:SHEET" if vocabulary.titles else "--sheet NAME" * (vocabulary.chosen is not None)
    return _sheet(source, read_worksheet(source, data, title, merit, way), vocabulary)


def _texts(cells: list[Any]) -> list[str]:
    return ["" if cell is None or cell is UNCOMPUTED else str(cell) for cell in cells]


def _find_header(rows: list[NumberedRow], vocabulary: Vocabulary) -> tuple[int, HeaderScore]:
    scores = [header_score(_texts(cells), vocabulary) for _, cells in rows[:MOST_TITLE_LINES]]
    # With no name to go by, a title of one cell is still no header.
    best = max(
        range(len(scores)), key=lambda k: (scores[k], not scores[k].known and len(rows[k][1]) > 1)
    )
    return best, scores[best]


def _fill_merges(
    rows: list[NumberedRow], marks: WorksheetMarks, header: list[str], vocabulary: Vocabulary
) -> dict[int, str]:
    """Give a merged cell's value to each job that it spans. Returns remarks by column."""
    numbers, remarks = [number for number, _ in rows], dict[int, str]()
    fields = [vocabulary.heading(text).field for text in header]
    named = {k for k, field in enumerate(fields, 1) if field == "job"}
    spans = [
        (left, right, rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)], top)
        for left, top, right, bottom in marks.merges
    ]
    # A row under a merged name and a merged duration only goes on with the job above it.
    continued = {number for left, _, span, _ in spans if left in named for number, _ in span[1:]}
    for left, right, span, top in spans:
        merged = f"has merged cells, as in row {top}"
        if left in named and len(span) > 1:
            remarks.setdefault(
                left, f"{merged}; each row is a job, and only the first has the name"
            )
        if not span or span[0][0] != top or len(span[0][1]) < left or left in named:
            continue
        value = span[0][1][left - 1]
        for number, cells in span:
            for column in range(left, min(right, len(header)) + 1):
                is_repeat = fields[column - 1] == vocabulary.required and number in continued
                is_own = (number, column) == (top, left)
                if value is not None and header[column - 1] and not is_repeat and not is_own:
                    put(cells, column, value)
                    remarks.setdefault(column, f"{merged}; each job takes their value")
    return remarks


def _without_banners(
    source: str, rows: list[NumberedRow], marks: WorksheetMarks
) -> list[NumberedRow]:
    """A row of one text that is merged across the table heads a section."""
    across = {top for left, top, right, bottom in marks.merges if right > left and top == bottom}
    banners = {
        number
        for number, cells in rows
        if number in across and cells.count(None) == len(cells) - 1 and not is_value(cells[-1])
    }
    if banners:
        note(source, f"ignoring row {some_of(list(map(str, sorted(banners))))}: one merged title")
    return [row for row in rows if row[0] not in banners]


def _lower_merged_headings(rows: list[NumberedRow], marks: WorksheetMarks, top: int) -> None:
    """In a header of two rows, a heading that spans both belongs to the lower one too."""
    if top + 1 < len(rows):
        (number, upper), (below, lower) = rows[top : top + 2]
        for left, first, _, last in marks.merges:
            if first == number and last >= below and left <= len(upper):
                put(lower, left, upper[left - 1])


def _sheet(source: str, worksheet: Worksheet, vocabulary: Vocabulary) -> Sheet:
    rows, marks, indents, remarks = worksheet
    top, score = _find_header(rows, vocabulary)
    header = _texts(rows[top][1])
    may_be_turned = may_label_a_row(header, vocabulary) and len(rows) <= MOST_COLUMNS
    if may_be_turned and (sheet := _turned_sheet(source, rows, marks, remarks, vocabulary)):
        return sheet
    if score.known:
        for upper in range(max(top - 1, 0), top + 1):
            _lower_merged_headings(rows, marks, upper)
        top = _find_header(rows, vocabulary)[0]
        header = _texts(rows[top][1])
    first, header_number = top + 1, rows[top][0]
    if is_data(header, vocabulary):
        require_positions(f"{source}, row {header_number}, column 1", ", ".join(header), vocabulary)
        first, header = top, []
    mention_rows_above(source, "row", rows[:top])
    body = [
        (number, cells)
        for number, cells in rows[first:]
        if not (len(cells) == 1 and str(cells[0]).startswith("# "))
        and (first == top or cells != rows[top][1])
    ]
    body = _without_banners(source, body, marks)
    width = max([len(header), *(len(cells) for _, cells in body)])
    require_size(source, len(body), width)
    titles = header or [f"column {k}" for k in range(1, width + 1)]
    notes = [*remarks.items(), *_fill_merges(body, marks, titles, vocabulary).items()]
    notes += [(column, "is hidden, and is read all the same") for column in marks.hidden_columns]
    mention_hidden(source, "row", [number for number, _ in body if number in marks.hidden_rows])

    def locate(row: int | None, column: int | None) -> str:
        return f"row {header_number if row is None else body[row][0]}, column {1 + (column or 0)}"

    def indent(row: int, column: int) -> int:
        number = body[row][0]
        return indents.get((number, column), 0) + marks.row_levels.get(number, 0)

    columns = [[cells[k] if k < len(cells) else None for _, cells in body] for k in range(width)]
    header += [""] * (width - len(header))
    by_index = tuple((k - 1, text) for k, text in notes)
    numbers = [number for number, _ in body]
    return Sheet(
        header,
        columns,
        locate,
        indent=indent,
        remarks=by_index,
        follows_gap=lambda row: numbers[row] > numbers[row - 1] + 1,
        sums=tuple(_column_sums(marks, numbers)),
    )


def _column_sums(marks: WorksheetMarks, numbers: list[int]) -> Iterator[ColumnSum]:
    """`numbers` are those of the table's rows."""
    for (number, column), formula in marks.formulas.items():
        summed, row = formula.rows_summed, bisect_left(numbers, number)
        parts = range(bisect_left(numbers, summed.start), bisect_left(numbers, summed.stop))
        if parts and numbers[row : row + 1] == [number]:
            yield ColumnSum(row, column - 1, parts)


def _turned_sheet(
    source: str,
    rows: list[NumberedRow],
    marks: WorksheetMarks,
    remarks: dict[int, str],
    vocabulary: Vocabulary,
) -> Sheet | None:
    by_number, merged = {number: list(cells) for number, cells in rows}, []
    for left, top, right, _ in marks.merges:
        cells = by_number.get(top, [])
        is_labelled = len(cells) >= left and any(cell is not None for cell in cells[: left - 1])
        if is_labelled and vocabulary.heading(next(filter(None, _texts(cells)), "")).field != "job":
            for column in range(left + 1, right + 1):
                put(cells, column, cells[left - 1])
            merged.append(str(top))
    sheet = turned(source, "row", list(by_number.items()), vocabulary)
    if sheet is not None:
        width = max(len(cells) for _, cells in rows)
        mention_hidden(source, "row", sorted(marks.hidden_rows & by_number.keys()))
        mention_hidden(source, "column", sorted(k for k in marks.hidden_columns if k <= width))
        if merged:
            note(source, f"row {some_of(merged)} has merged cells; each job takes their value")
        for column, remark in islice(remarks.items(), 1):
            note(source, f"column {column} {remark}")
    return sheet
