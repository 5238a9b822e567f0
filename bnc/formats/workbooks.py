"""Reading Excel's xlsx files."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any, NamedTuple

from bnc.formats.files import MOST_BYTES
from bnc.formats.headings import Vocabulary
from bnc.formats.notation import is_value
from bnc.formats.sheet import (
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
from bnc.formats.worksheet_marks import WorksheetMarks, read_marks
from bnc.support.errors import InputError
from bnc.support.extras import require_package

# Looking up styles is slow, and nobody formats a longer sheet by hand.
MOST_STYLED_ROWS = 10_000


class Styles(NamedTuple):
    indents: dict[tuple[int, int], int]
    """By a row's number and a column's index."""
    struck_rows: set[int]


def read_workbook(source: str, data: bytes, vocabulary: Vocabulary, title: str | None) -> Sheet:
    """The sheet of this title, or else the one with the best header."""
    require_package("openpyxl", f"{source}: an xlsx file")
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MOST_BYTES:
                raise InputError(f"{source}: it unpacks to over {4 * MOST_BYTES >> 20} MB; use CSV")
            is_stale = _asks_to_be_recalculated(archive)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            page, others = _choose_page(source, book.worksheets, vocabulary, title)
            styles = Styles({}, set())
            rows = list(_rows(source, page, styles))
            # openpyxl has no public way to a sheet's XML.
            with page._get_source() as xml:
                marks = read_marks(xml)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # openpyxl has no error type of its own for a damaged file.
        raise InputError(f"{source}: not a sound xlsx file ({error!r}); save it again") from None
    if others:
        remedy = "; else give --sheet NAME" * (vocabulary.chosen is not None)
        note(source, f"reading {_title(page)}, not {some_of(others, 20)}{remedy}")
    elif title is None and page.sheet_state != "visible":
        note(source, f"reading {_title(page)}")
    rows, remarks = _with_formulas(source, rows, marks, is_stale)
    if styles.struck_rows:
        listed = some_of(list(map(str, sorted(styles.struck_rows))))
        note(source, f"reading the struck-out text in row {listed} too; to leave it out, delete it")
    return _sheet(source, rows, marks, styles.indents, remarks, vocabulary)


def _asks_to_be_recalculated(archive: zipfile.ZipFile) -> bool:
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(name)) for name in books)


def _title(page: Any) -> str:
    return f"{'the hidden ' * (page.sheet_state != 'visible')}{page.title!r}"


def _choose_page(
    source: str, pages: list[Any], vocabulary: Vocabulary, title: str | None
) -> tuple[Any, list[str]]:
    """The page, and the titles of the others that hold anything, if the choice was ours."""
    if title is not None:
        for page in pages:
            if page.title.strip().casefold() == str(title).strip().casefold():
                return page, []
        titles = some_of(list(map(_title, pages)), 20)
        raise InputError(f"{source}: no sheet is named {title!r}; there are {titles}")
    unused = Styles({}, set())
    tops = [(page, list(islice(_rows(source, page, unused), MOST_TITLE_LINES))) for page in pages]
    tops = [(page, rows) for page, rows in tops if rows]
    if not tops:
        raise InputError(f"{source}, row 1, column 1: the file is empty")

    def merit(page: Any, rows: list[NumberedRow]) -> tuple[Any, ...]:
        score = _find_header(rows, vocabulary)[1]
        certain = _find_header(rows, vocabulary._replace(guesses=()))[1]
        return score.has_required, page.sheet_state == "visible", certain.has_required, score

    best = tops[0][0] if len(tops) == 1 else max(tops, key=lambda top: merit(*top))[0]
    return best, [_title(page) for page, _ in tops if page is not best]


def _rows(source: str, page: Any, styles: Styles) -> Iterator[NumberedRow]:
    """The rows that hold anything. Their `styles` are recorded on the way."""
    # Some programs write a wrong size into the sheet.
    page.reset_dimensions()
    width = 0
    for number, row in enumerate(page.iter_rows(), 1):
        cells = list(map(_value, row))
        for column, cell in enumerate(row if number <= MOST_STYLED_ROWS else ()):
            if isinstance(text := cell.value, str):
                spaces = len(text) - len(text.lstrip())
                styles.indents[number, column] = spaces // 2 + int(cell.alignment.indent)
            if cell.value is not None and cell.font.strike:
                styles.struck_rows.add(number)
        while cells and cells[-1] is None:
            cells.pop()
        width = max(width, len(cells))
        # A few long rows may be jobs side by side.
        require_size(source, number - MOST_TITLE_LINES, width if number > MOST_COLUMNS else 1)
        if cells:
            yield number, cells


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        shows_time = "h" in re.sub(r'"[^"]*"|\[[^]]*\]', "", cell.number_format or "").lower()
        return value if shows_time else value.date()
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        return timedelta(milliseconds=round(value.total_seconds() * 1000))
    return value.strip() or None if isinstance(value, str) else value


def _texts(cells: list[Any]) -> list[str]:
    return ["" if cell is None or cell is UNCOMPUTED else str(cell) for cell in cells]


def _find_header(rows: list[NumberedRow], vocabulary: Vocabulary) -> tuple[int, HeaderScore]:
    scores = [header_score(_texts(cells), vocabulary) for _, cells in rows[:MOST_TITLE_LINES]]
    # With no name to go by, a title of one cell is still no header.
    best = max(
        range(len(scores)), key=lambda k: (scores[k], not scores[k].known and len(rows[k][1]) > 1)
    )
    return best, scores[best]


def _put(cells: list[Any], column: int, value: Any) -> None:
    cells += [None] * (column - len(cells))
    cells[column - 1] = value


def _with_formulas(
    source: str, rows: list[NumberedRow], marks: WorksheetMarks, is_stale: bool
) -> tuple[list[NumberedRow], dict[int, str]]:
    """The rows with each formula that was never computed marked, and remarks by column."""
    # Libraries that cannot compute save 0 for every formula, and ask for a recalculation.
    is_all_zero = all(each.saved in (None, "", "0") for each in marks.formulas.values())
    by_number, remarks, skipped = dict(rows), dict[int, str](), set()
    unknown = [
        (place, formula)
        for place, formula in marks.formulas.items()
        if formula.saved is None or (is_stale and is_all_zero)
    ]
    for (number, column), _ in unknown:
        if column <= len(by_number.get(number, ())):
            by_number[number][column - 1] = None
    needed = {number for (number, _), formula in unknown if not formula.may_be_blank}
    needed |= {number for number, cells in rows if any(cell is not None for cell in cells)}
    for (number, column), _ in unknown:
        if number not in needed:
            skipped.add(number)
        elif column <= MOST_COLUMNS:
            _put(by_number.setdefault(number, []), column, UNCOMPUTED)
    if skipped:
        listed = some_of(list(map(str, sorted(skipped))))
        note(source, f"taking row {listed} as empty: it has only formulas with no saved value")
    for (number, column), formula in marks.formulas.items():
        if formula.saved == "0" and is_stale != is_all_zero:
            remark = f"has a formula saved as 0 in row {number}; if that is wrong, recalculate it"
            remarks.setdefault(column, remark)
    if not needed:
        raise InputError(f"{source}, row 1, column 1: the sheet is empty")
    return [(number, by_number[number]) for number in sorted(needed)], remarks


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
                    _put(cells, column, value)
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
                _put(lower, left, upper[left - 1])


def _sheet(
    source: str,
    rows: list[NumberedRow],
    marks: WorksheetMarks,
    indents: dict[tuple[int, int], int],
    remarks: dict[int, str],
    vocabulary: Vocabulary,
) -> Sheet:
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
    _mention_hidden(source, "row", [number for number, _ in body if number in marks.hidden_rows])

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
                _put(cells, column, cells[left - 1])
            merged.append(str(top))
    sheet = turned(source, "row", list(by_number.items()), vocabulary)
    if sheet is not None:
        width = max(len(cells) for _, cells in rows)
        _mention_hidden(source, "row", sorted(marks.hidden_rows & by_number.keys()))
        _mention_hidden(source, "column", sorted(k for k in marks.hidden_columns if k <= width))
        if merged:
            note(source, f"row {some_of(merged)} has merged cells; each job takes their value")
        for column, remark in islice(remarks.items(), 1):
            note(source, f"column {column} {remark}")
    return sheet


def _mention_hidden(source: str, noun: str, numbers: list[int]) -> None:
    if numbers:
        listed = some_of(list(map(str, numbers)))
        note(source, f"reading the hidden {noun} {listed} too; to leave one out, delete it")
