"""Writing Excel's xlsx files."""

import io
from collections.abc import Iterable
from datetime import datetime
from typing import Any

# A cell holds a float, so that larger whole numbers go in as text.
LARGEST_NUMBER = 10**15


def workbook_of(rows: Iterable[Iterable[Any]]) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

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
        cell = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub("?", str(value)))
        # Otherwise a name such as =1+2 would be a formula.
        cell.data_type = "s"
        return cell

    for row in rows:
        page.append(list(map(cell_of, row)))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
