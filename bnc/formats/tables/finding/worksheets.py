"""Finding the table in a worksheet: its header, and what merged and hidden cells mean for it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.rows import (
    MOST_COLUMNS,
    MOST_TITLE_LINES,
    UNCOMPUTED,
    NumberedRow,
    require_size,
)
from bnc.formats.cells.sources import Workbook
from bnc.formats.excel.marks import WorksheetMarks
from bnc.formats.excel.worksheets import Worksheet, put, read_worksheet
from bnc.formats.tables.finding.header import (
    HeaderScore,
    header_score,
    is_headless,
    may_label_a_row,
    turned,
)
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import headings_of
from bnc.formats.tables.sheet import ColumnSum, Sheet, sheet_under


def sheet_in_workbook(workbook: Workbook, vocabulary: Vocabulary) -> Sheet:
    """The sheet that the user has asked for, or else the one with the best header."""

    def merit(title: str, is_visible: bool, rows: list[NumberedRow]) -> tuple[Any, ...]:
        is_named = bool(vocabulary.titles and re.search(vocabulary.titles, title.casefold()))
        score = _find_header(rows, vocabulary)[1]
        certain = _find_header(rows, vocabulary._replace(guesses=()))[1]
        return is_named, score.has_required, is_visible, certain.has_required, score

    way = "FILE:SHEET" if vocabulary.titles else "--sheet NAME" * (vocabulary.chosen is not None)
    worksheet = read_worksheet(workbook, merit, way)
    return _sheet(worksheet, vocabulary)._replace(day_zero=worksheet.day_zero)


def _texts(cells: list[Any]) -> list[str]:
    return ["" if cell is None or cell is UNCOMPUTED else str(cell) for cell in cells]


def _find_header(rows: list[NumberedRow], vocabulary: Vocabulary) -> tuple[int, HeaderScore]:
    scores = [header_score(_texts(cells), vocabulary) for _, cells in rows[:MOST_TITLE_LINES]]
    # With no name to go by, a title of one cell is still no header. Nor is one of a few, unless
    # the table can do without a header: then it may be a short row.
    widths = [len(cells) for _, cells in rows[: len(scores)]]
    may_be_data = not vocabulary.needs_header or vocabulary.required in vocabulary.positions
    is_wide = [width > (1 if may_be_data else max(widths) // 2) for width in widths]
    best = max(range(len(scores)), key=lambda k: (scores[k], not scores[k].known and is_wide[k]))
    return best, scores[best]


def _fill_merges(
    rows: list[NumberedRow], marks: WorksheetMarks, header: list[str], vocabulary: Vocabulary
) -> dict[int, str]:
    """Give a merged cell's value to each job that it spans. Returns remarks by column."""
    numbers, remarks = [number for number, _ in rows], dict[int, str]()
    fields = [heading.field for heading in headings_of(header, vocabulary)]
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
        note(source, f"ignoring row {some_of(sorted(banners))}: one merged title")
    return [row for row in rows if row[0] not in banners]


def _lower_merged_headings(rows: list[NumberedRow], marks: WorksheetMarks, top: int) -> None:
    """In a header of two rows, a heading that spans both belongs to the lower one too."""
    if top + 1 < len(rows):
        (number, upper), (below, lower) = rows[top : top + 2]
        for left, first, _, last in marks.merges:
            if first == number and last >= below and left <= len(upper):
                put(lower, left, upper[left - 1])


def _sheet(worksheet: Worksheet, vocabulary: Vocabulary) -> Sheet:
    found, marks = worksheet.cells, worksheet.marks
    rows = found.rows
    top, score = _find_header(rows, vocabulary)
    may_be_turned = may_label_a_row(_texts(rows[top][1]), vocabulary) and len(rows) <= MOST_COLUMNS
    if may_be_turned and (sheet := _turned(worksheet, vocabulary)):
        return sheet
    if score.known:
        for upper in range(max(top - 1, 0), top + 1):
            _lower_merged_headings(rows, marks, upper)
        top = _find_header(rows, vocabulary)[0]
    first, headings = top + 1, _texts(rows[top][1])
    place = f"{found.source}, {found.place(top, 0)}"
    if is_headless(headings, vocabulary, place, ", ".join(headings)):
        first, headings = top, []
    found.mention_titles(top)
    body = [
        (number, cells)
        for number, cells in rows[first:]
        if not (len(cells) == 1 and str(cells[0]).startswith("# "))
        and (first == top or cells != rows[top][1])
    ]
    body = _without_banners(found.source, body, marks)
    width = max([len(headings), *(len(cells) for _, cells in body)])
    require_size(found.source, len(body), width)
    titles = headings or [f"column {k}" for k in range(1, width + 1)]
    remarks = [*worksheet.remarks.items(), *_fill_merges(body, marks, titles, vocabulary).items()]
    remarks += [(column, "is hidden, and is read all the same") for column in marks.hidden_columns]
    worksheet.mention_hidden_rows(body)
    headings += [""] * (width - len(headings))
    numbers = [number for number, _ in body]
    sheet = sheet_under(
        (rows[top][0], headings),
        body,
        found.source,
        found.noun,
        indent=lambda number, column, _: worksheet.indent(number, column),
        is_empty=lambda number: numbers[bisect_left(numbers, number)] != number,
    )
    by_index = tuple((column - 1, text) for column, text in remarks)
    formats = {
        column: {row: codes[number] for row, number in enumerate(numbers) if number in codes}
        for column, codes in worksheet.number_formats.items()
    }
    sums = tuple(_column_sums(marks, numbers))
    above = (worksheet.title, *(" ".join(_texts(cells)) for _, cells in rows[:top]))
    return sheet._replace(remarks=by_index, sums=sums, number_formats=formats, titles=above)


def _column_sums(marks: WorksheetMarks, numbers: list[int]) -> Iterator[ColumnSum]:
    """`numbers` are those of the table's rows."""
    for (number, column), formula in marks.formulas.items():
        summed, row = formula.rows_summed, bisect_left(numbers, number)
        parts = range(bisect_left(numbers, summed.start), bisect_left(numbers, summed.stop))
        if parts and numbers[row : row + 1] == [number]:
            yield ColumnSum(row, column - 1, parts)


def _turned(worksheet: Worksheet, vocabulary: Vocabulary) -> Sheet | None:
    found = worksheet.cells
    by_number, merged = {number: list(cells) for number, cells in found.rows}, []
    for left, top, right, _ in worksheet.marks.merges:
        cells = by_number.get(top, [])
        is_labelled = len(cells) >= left and any(cell is not None for cell in cells[: left - 1])
        if is_labelled and vocabulary.heading(next(filter(None, _texts(cells)), "")).field != "job":
            for column in range(left + 1, right + 1):
                put(cells, column, cells[left - 1])
            merged.append(top)
    sheet = turned(found._replace(rows=list(by_number.items())), vocabulary)
    if sheet is not None:
        worksheet.mention_hidden_rows(found.rows)
        worksheet.mention_hidden_columns()
        if merged:
            found.note(f"row {some_of(merged)} has merged cells; each job takes their value")
        worksheet.mention_first_remark()
    return sheet
