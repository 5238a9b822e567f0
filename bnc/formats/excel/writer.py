"""Writing Excel's xlsx files."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any

from bnc.formats.escapes import for_workbook
from bnc.formats.excel.package import with_shared_escapes

# A cell holds a float, so that larger whole numbers go in as text.
LARGEST_NUMBER = 10**15


def workbook_of(rows: Iterable[Iterable[Any]]) -> bytes:
    with new_workbook(data := io.BytesIO()) as book:
        page = book.create_sheet("schedule")
        for column in "ABCD":
            page.column_dimensions[column].width = 20
        for row in rows:
            page.append([cell_of(page, value) for value in row])
    return data.getvalue()


@contextmanager
def new_workbook(data: io.BytesIO) -> Iterator[Any]:
    """Raises OSError if the temporary folder, where openpyxl drafts the sheets, is full."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    try:
        yield book
        for page in book.worksheets:
            page.close()
    except OSError:
        # Left open, a draft would fail once more when it is collected, and print that.
        for page in book.worksheets:
            with suppress(Exception):
                page.close()
            with suppress(Exception):
                page._writer.close()
        raise
    book.save(plain := io.BytesIO())
    data.write(with_shared_escapes(plain.getvalue()))


def cell_of(page: Any, value: Any) -> Any:
    from openpyxl.cell.cell import WriteOnlyCell

    has_zone = isinstance(value, datetime) and value.tzinfo is not None
    is_too_long = type(value) is int and abs(value) > LARGEST_NUMBER
    if not (isinstance(value, str) or has_zone or is_too_long):
        return WriteOnlyCell(page, value)
    # JSON can hold half of a character, which XML cannot.
    cell = WriteOnlyCell(page, for_workbook(str(value).encode(errors="replace").decode()))
    # Otherwise a name such as =1+2 would be a formula.
    cell.data_type = "s"
    return cell
