"""Reading Excel's xlsx files."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from bnc.formats.files import MOST_BYTES
from bnc.formats.headings import Vocabulary
from bnc.formats.table import MOST_COLUMNS, MOST_TITLE_LINES, Sheet, header_score, require_size
from bnc.support.errors import InputError, InputWarning
from bnc.support.extras import require_package

UNCOMPUTED = "a formula that has no saved value"


def read_workbook(source: str, data: bytes, vocabulary: Vocabulary) -> Sheet:
    """The sheet with the best header."""
    require_package("openpyxl", f"{source}: an xlsx file")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MOST_BYTES:
                raise InputError(f"{source}: it unpacks to over {4 * MOST_BYTES >> 20} MB; use CSV")
        with warnings.catch_warnings(action="ignore"):
            sheet, title, others = _best_sheet(source, data, vocabulary)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # openpyxl has no error type of its own for a damaged file.
        raise InputError(f"{source}: not a sound xlsx file ({error!r}); save it again") from None
    if others:
        warnings.warn(f"{source}: reading {title!r}, not {others}", InputWarning, stacklevel=2)
    return sheet


def _best_sheet(source: str, data: bytes, vocabulary: Vocabulary) -> tuple[Sheet, str, str]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=is_computed)
        for is_computed in (True, False)
    )
    headers = [
        (header_score(cells, vocabulary), page.title, number, cells)
        for page in values.worksheets
        for number, row in enumerate(islice(_rows(page), MOST_TITLE_LINES), 1)
        if any(cells := [str(cell or "").strip() for cell in row])
    ]
    if not headers:
        raise InputError(f"{source}, row 1, column 1: the file is empty")
    _, title, top, header = max(headers, key=lambda each: each[0])
    others = dict.fromkeys(repr(name) for score, name, *_ in headers if score[0] and name != title)
    rows, numbers = [], []
    pairs = enumerate(zip(_rows(values[title]), _rows(formulas[title]), strict=True), 1)
    for number, (computed, written) in islice(pairs, top, None):
        require_size(source, number - top, len(header))
        cells = [_cell(*pair) for pair in zip(computed, written, strict=True)]
        is_comment = str(cells[:1]).startswith("['# ") and not any(cells[1:])
        if any(cell is not None for cell in cells) and not is_comment:
            rows.append([*cells, *[None] * len(header)])
            numbers.append(number)

    def locate(row: int | None, column: int | None) -> str:
        return f"row {top if row is None else numbers[row]}, column {1 + (column or 0)}"

    columns = [[cells[k] for cells in rows] for k in range(len(header))]
    return Sheet(header, columns, locate), title, ", ".join(others)


def _rows(page: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs write a wrong size into the sheet.
    page.reset_dimensions()
    return (row[:MOST_COLUMNS] for row in page.iter_rows(values_only=True))


def _cell(value: Any, written: Any) -> Any:
    if value is None and isinstance(written, str) and written.startswith("="):
        return None if '""' in written else UNCOMPUTED
    if isinstance(value, time):
        return datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        return timedelta(milliseconds=round(value.total_seconds() * 1000))
    return value.strip() or None if isinstance(value, str) else value
