"""What openpyxl's fast reader leaves out of a worksheet: formulas, merges and hidden cells."""

import re
from typing import IO, NamedTuple
from xml.etree.ElementTree import iterparse

from bnc.formats.cells.rows import MOST_COLUMNS
from bnc.formats.excel.package import MAIN
from bnc.formats.patterns import regex

_MAIN = f"{{{MAIN}}}"
_TRUE = ("1", "true")
# Not AVERAGE or MAX, by which a new job's time may be estimated.
_OVER_A_COLUMN = regex(
    r"(?:SUM|SUBTOTAL)\((?:\d+, ?)?([A-Z]+)(\d{1,7}):\1(\d{1,7})\)", re.IGNORECASE
)


class Formula(NamedTuple):
    saved: str | None
    """None if it was never computed. The empty text is a result."""
    may_be_blank: bool
    rows_summed: range
    """Of its own column."""


class WorksheetMarks(NamedTuple):
    """Rows and columns count from 1."""

    formulas: dict[tuple[int, int], Formula]
    merges: list[tuple[int, int, int, int]]
    """Left, top, right and bottom."""
    hidden_rows: set[int]
    hidden_columns: set[int]
    row_levels: dict[int, int]
    """Of the rows that are grouped under others."""


def read_marks(xml: IO[bytes]) -> WorksheetMarks:
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    marks, row = WorksheetMarks({}, [], set(), set(), {}), 0
    for _, element in iterparse(xml):
        is_hidden = element.get("hidden") in _TRUE
        if element.tag == f"{_MAIN}row":
            row, column = int(float(element.get("r", row + 1))), 0
            marks.hidden_rows.update([row] * (is_hidden or element.get("ht") == "0"))
            if level := element.get("outlineLevel"):
                marks.row_levels[row] = int(level)
            for cell in element if element.find(f"*/{_MAIN}f") is not None else ():
                name = cell.get("r")
                column = coordinate_to_tuple(name)[1] if name else column + 1
                if (formula := cell.find(f"{_MAIN}f")) is not None:
                    saved = cell.findtext(f"{_MAIN}v") or None
                    if saved is None and cell.get("t") in ("str", "inlineStr"):
                        saved = "" if len(cell) > 1 else None
                    # A shared formula has its text in its first cell only.
                    may_be_blank = not formula.text or '""' in formula.text
                    summed = _rows_summed(formula.text or "", name or "")
                    marks.formulas[row, column] = Formula(saved, may_be_blank, summed)
            element.clear()
        elif element.tag == f"{_MAIN}col" and is_hidden:
            last = min(int(element.get("max", 0)), MOST_COLUMNS)
            marks.hidden_columns.update(range(int(element.get("min", 1)), last + 1))
        elif element.tag == f"{_MAIN}mergeCell":
            marks.merges.append(range_boundaries(element.get("ref")))
    return marks


def _rows_summed(formula: str, cell_name: str) -> range:
    found = _OVER_A_COLUMN.fullmatch(formula.replace("$", ""))
    if found is None or found[1].upper() != cell_name.rstrip("0123456789"):
        return range(0)
    return range(int(found[2]), int(found[3]) + 1)
