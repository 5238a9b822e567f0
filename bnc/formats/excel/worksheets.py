"""Opening Excel's xlsx files: which sheet, and the values of its cells."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any, NamedTuple

from bnc.formats.cells.files import MOST_BYTES
from bnc.formats.cells.notation import ShortClock, is_value
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.rows import (
    MOST_COLUMNS,
    MOST_TITLE_LINES,
    UNCOMPUTED,
    Cells,
    NumberedRow,
    RowCheck,
    cell_at,
    require_size,
    stripped,
    width_of,
)
from bnc.formats.cells.sources import Workbook
from bnc.formats.escapes import from_workbook
from bnc.formats.excel.marks import WorksheetMarks, read_marks
from bnc.formats.excel.package import open_workbook
from bnc.formats.patterns import regex
from bnc.support.errors import InputError, without_notes
from bnc.support.extras import library_warnings, require_package

# Rates a sheet by its title, whether it is visible, and its first rows.
Merit = Callable[[str, bool, list[NumberedRow]], tuple[Any, ...]]

# Looking up styles is slow, and nobody formats a longer sheet by hand.
MOST_STYLED_ROWS = 10_000
CELLS_SAMPLED = 20_000
# A report shows a date's time zone at the end of its format.
_ZONE = regex(r'"([+-][01]\d:[0-5]\d)"$')


class Styles(NamedTuple):
    indents: dict[tuple[int, int], int]
    """By a row's number and a column's index."""
    struck_rows: set[int]
    number_formats: dict[int, dict[int, str]]
    """By a column's index, and then by a row's number."""


class Worksheet(NamedTuple):
    title: str
    cells: Cells
    marks: WorksheetMarks
    indents: dict[tuple[int, int], int]
    remarks: dict[int, str]
    """What to say of a column, by its number, if it is used."""
    day_zero: datetime
    number_formats: dict[int, dict[int, str]]

    def indent(self, number: int, column: int) -> int:
        return self.indents.get((number, column), 0) + self.marks.row_levels.get(number, 0)

    def mention_hidden_rows(self, rows: list[NumberedRow]) -> None:
        self._mention_hidden("row", [k for k, _ in rows if k in self.marks.hidden_rows])

    def mention_hidden_columns(self) -> None:
        width = max(len(row) for _, row in self.cells.rows)
        self._mention_hidden("column", sorted(k for k in self.marks.hidden_columns if k <= width))

    def mention_first_remark(self) -> None:
        """For a table whose columns are all of one kind."""
        for column, remark in islice(self.remarks.items(), 1):
            self.cells.note(f"column {column} {remark}")

    def as_matrix(self) -> Cells:
        """All its cells. A merged number holds for each cell that it spans."""
        for left, top, right, bottom in self.marks.merges:
            spanned = [row for number, row in self.cells.rows if top <= number <= bottom]
            if spanned and is_value(value := cell_at(spanned[0], left - 1)):
                for row in spanned:
                    for column in range(left, min(right, MOST_COLUMNS) + 1):
                        put(row, column, value)
        self.mention_hidden_rows(self.cells.rows)
        self.mention_first_remark()
        return self.cells

    def _mention_hidden(self, noun: str, numbers: list[int]) -> None:
        if numbers:
            remedy = "to leave one out, delete it"
            self.cells.note(f"reading the hidden {noun} {some_of(numbers)} too; {remedy}")


def read_worksheet(
    workbook: Workbook, merit: Merit, way_to_choose: str, checked: RowCheck = iter
) -> Worksheet:
    """The sheet that the user has asked for, or else the one of most merit."""
    source, data, title = workbook
    require_package("openpyxl", f"{source}: an xlsx file")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MOST_BYTES:
                raise InputError(f"{source}: it unpacks to over {4 * MOST_BYTES >> 20} MB; use CSV")
            is_stale = _asks_to_be_recalculated(archive)
        with library_warnings("openpyxl"), without_notes():
            book = open_workbook(data)
            for each in book.worksheets:
                each.title = from_workbook(each.title)
            page, others = _choose_page(source, book.worksheets, merit, title)
            styles = Styles({}, set(), {})
            rows = list(checked(_rows(source, page, styles)))
            # openpyxl has no public way to a sheet's XML.
            with page._get_source() as xml:
                marks = read_marks(xml)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # openpyxl has no error type of its own for a damaged file.
        raise InputError(f"{source}: not a sound xlsx file ({error!r}); save it again") from None
    if others:
        remedy = way_to_choose and f"; else give {way_to_choose}"
        note(source, f"reading {_title(page)}, not {some_of(others, 20)}{remedy}")
    elif title is None and page.sheet_state != "visible":
        note(source, f"reading {_title(page)}")
    rows, remarks = _with_formulas(source, rows, marks, is_stale)
    if styles.struck_rows:
        listed = some_of(sorted(styles.struck_rows))
        note(source, f"reading the struck-out text in row {listed} too; to leave it out, delete it")
    cells = Cells(source, rows)
    return Worksheet(
        page.title, cells, marks, styles.indents, remarks, book.epoch, styles.number_formats
    )


def _asks_to_be_recalculated(archive: zipfile.ZipFile) -> bool:
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(name)) for name in books)


def _title(page: Any) -> str:
    return f"{'the hidden ' * (page.sheet_state != 'visible')}{page.title!r}"


def _choose_page(
    source: str, pages: list[Any], merit: Merit, title: str | None
) -> tuple[Any, list[str]]:
    """The page, and the titles of the others that hold anything, if the choice was ours."""
    if title is not None:
        for page in pages:
            if page.title.strip().casefold() == str(title).strip().casefold():
                return page, []
        titles = some_of(list(map(_title, pages)), 20)
        raise InputError(f"{source}: no sheet is named {title!r}; there are {titles}")
    tops = [(page, list(_first_rows(source, page))) for page in pages]
    tops = [(page, rows) for page, rows in tops if rows]
    if not tops:
        raise InputError(f"{source}, row 1, column 1: the file is empty")
    best = tops[0][0]
    if len(tops) > 1:
        merits = [merit(page.title, page.sheet_state == "visible", rows) for page, rows in tops]
        best = tops[merits.index(max(merits))][0]
    return best, [_title(page) for page, _ in tops if page is not best]


def _first_rows(source: str, page: Any) -> Iterator[NumberedRow]:
    """Enough to rate the page by."""
    count = 0
    for number, cells in islice(_rows(source, page, Styles({}, set(), {})), MOST_TITLE_LINES):
        yield number, cells
        if (count := count + len(cells)) > CELLS_SAMPLED:
            break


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
        for column, cell in enumerate(row):
            if type(cell.value) in (int, float) and (code := cell.number_format) != "General":
                styles.number_formats.setdefault(column, {})[number] = code
        del cells[width_of(cells) :]
        width = max(width, len(cells))
        # A few long rows may be jobs side by side.
        require_size(source, number - MOST_TITLE_LINES, width if number > MOST_COLUMNS else 1)
        if cells:
            yield number, cells


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, datetime) and (zone := _ZONE.search(cell.number_format or "")):
        return datetime.fromisoformat(value.isoformat() + zone[1])
    if isinstance(value, datetime) and value.time() == time():
        return value if "h" in _codes_in(cell.number_format) else value.date()
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds, codes = round(value.total_seconds(), 3), _codes_in(cell.number_format)
        is_short = {"h", "m"} <= set(codes) and set(codes).isdisjoint("dsa") and not seconds % 60
        return (ShortClock if is_short else timedelta)(seconds=seconds)
    return stripped(from_workbook(value) if isinstance(value, str) else value)


def _codes_in(number_format: str | None) -> str:
    """Without its literal text, colour and language."""
    return re.sub(r'"[^"]*"|\[(?![hms]+\])[^]]*\]', "", (number_format or "").lower())


def put(cells: list[Any], column: int, value: Any) -> None:
    """The column counts from 1, as in a worksheet's marks."""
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
            put(by_number.setdefault(number, []), column, UNCOMPUTED)
    if skipped:
        listed = some_of(sorted(skipped))
        note(source, f"taking row {listed} as empty: it has only formulas with no saved value")
    for (number, column), formula in marks.formulas.items():
        if formula.saved == "0" and is_stale != is_all_zero:
            remark = f"has a formula saved as 0 in row {number}; if that is wrong, recalculate it"
            remarks.setdefault(column, remark)
    if not needed:
        raise InputError(f"{source}, row 1, column 1: the sheet is empty")
    return [(number, by_number[number]) for number in sorted(needed)], remarks
