"""Writing Excel's xlsx files."""

import io
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

from bnc.formats.escapes import for_workbook

# A cell holds a float, so that larger whole numbers go in as text.
LARGEST_NUMBER = 10**15


def workbook_of(rows: Iterable[Iterable[Any]]) -> bytes:
    """Raises OSError if the temporary folder, where openpyxl drafts the sheet, is full."""
    import openpyxl
    from openpyxl.cell.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet("schedule")
    for column in "ABCD":
        page.column_dimensions[column].width = 20

    def cell_of(value: Any) -> Any:
        has_zone = isinstance(value, datetime) and value.tzinfo is not None
        if not (
            isinstance(value, str) or has_zone or (type(value) is int and value > LARGEST_NUMBER)
        ):
            return value
        cell = WriteOnlyCell(page, for_workbook(str(value)))
        # Otherwise a name such as =1+2 would be a formula.
        cell.data_type = "s"
        return cell

    try:
        for row in rows:
            page.append(list(map(cell_of, row)))
        page.close()
    except OSError:
        # Left open, the draft would fail once more when it is collected, and print that.
        with suppress(Exception):
            page.close()
        with suppress(Exception):
            page._writer.close()
        raise
    book.save(data := io.BytesIO())
    return data.getvalue()
