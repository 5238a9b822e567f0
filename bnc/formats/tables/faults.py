"""The faults in a table's cells, which are collected to be reported together."""

from collections.abc import Callable, Collection

from bnc.formats.tables.sheet import MOST_FAULTS, Sheet
from bnc.support.errors import InputError

MOST_SHOWN = 10


class Faults:
    """Rows count as in the sheet. A row that is broken as a whole gets no other fault."""

    def __init__(self, sheet: Sheet, place: Callable[[int, int], str]) -> None:
        self._sheet, self._place = sheet, place
        self._found: list[tuple[int, int, str]] = list(sheet.faults)
        self._broken_rows = {row for row, _, _ in sheet.faults}
        self._causes: set[str] = set()

    def add(self, row: int, column: int, message: str, cause: str | None) -> None:
        if row not in self._broken_rows and cause not in self._causes:
            self._found.append((row, column, message))
            self._causes.update([cause] if cause else ())
        if len(self._found) >= MOST_FAULTS:
            self.report()

    def break_row(self, row: int, column: int, message: str) -> None:
        if row not in self._broken_rows:
            self._found.append((row, column, message))
            self._broken_rows.add(row)

    def forget(self, rows: Collection[int]) -> None:
        self._found = [fault for fault in self._found if fault[0] not in rows]

    def misshapen_rows(self) -> set[int]:
        """Those with too few or too many cells, but for a line of text such as a footer."""
        broken, columns = {row for row, _, _ in self._sheet.faults}, self._sheet.columns
        least = 1 if len(broken) >= MOST_FAULTS else 2
        rows = broken.intersection(range(len(columns[0]) if columns else 0))
        return {row for row in rows if sum(cells[row] is not None for cells in columns) >= least}

    def report(self) -> None:
        """Raises them, if there are any."""
        lines = [self._line(*fault) for fault in sorted(self._found)[:MOST_SHOWN]]
        if (more := len(self._found) - len(lines)) > 0:
            lines.append(f"and {'at least ' * (len(self._found) >= MOST_FAULTS)}{more} more")
        if lines:
            raise InputError("\n".join(lines))

    def _line(self, row: int, column: int, message: str) -> str:
        """A cell too many stands in no column, whatever has been added since."""
        sheet = self._sheet
        is_beyond = column >= len(sheet.headings) and (row, column, message) in sheet.faults
        place = sheet.locate(row, column) if is_beyond else self._place(row, column)
        return f"{sheet.source}, {place}: {message}"
