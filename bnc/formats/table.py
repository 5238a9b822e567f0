"""Named columns whose cells know their place, and the faults found in them."""

import warnings
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from bnc.formats.headings import WEAK_NAMES, Heading, Vocabulary
from bnc.model.problem import MOST_JOBS
from bnc.support.errors import InputError, InputWarning

MOST_COLUMNS = 1000
MOST_FAULTS_SHOWN, MOST_FAULTS = 10, 1000
# A header is sought in this many lines.
MOST_TITLE_LINES = 200


class Sheet(NamedTuple):
    """A table as it was found. A cell is text, any other value, or None where it is empty."""

    headings: list[str]
    columns: list[list[Any]]
    locate: Callable[[int | None, int | None], str]
    """The place of a row's cell in a column. No row stands for the header."""
    separator: str | None = None
    faults: tuple[tuple[int, int, str], ...] = ()


class Table:
    """The sheet's columns by their fields. Faults are collected, to be reported together."""

    def __init__(self, source: str, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self.source, self.separator, self._locate = source, sheet.separator, sheet.locate
        self.length = len(sheet.columns[0]) if sheet.columns else 0
        self._headings = [vocabulary.heading(text) for text in sheet.headings]
        self._faults: list[tuple[int, int, str]] = list(sheet.faults)
        self._broken_rows = {row for row, _, _ in sheet.faults}
        self._index: dict[str, int] = {}
        named = [(k, each) for k, each in enumerate(self._headings) if each.field]
        for column, heading in sorted(named, key=lambda pair: vocabulary.rank(pair[1])):
            first = self._headings[self._index.setdefault(heading.field or "", column)]
            is_spare = heading.name in WEAK_NAMES and heading.name != first.name
            if first is not heading and not is_spare:
                raise InputError(
                    f"{source}, {sheet.locate(None, column)}: a second {heading.field!r}: "
                    f"{heading.text!r} means the same as {first.text!r}; rename one"
                )
        self.columns = {field: sheet.columns[k] for field, k in self._index.items()}
        self._is_filled = [any(cell is not None for cell in cells) for cells in sheet.columns]

    def heading(self, field: str) -> Heading:
        return self._headings[self._index[field]]

    def place(self, row: int | None, field: str | None = None) -> str:
        return self._place(row, None if field is None else self._index[field])

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, {self.place(None)}: {message}")

    def require(self, field: str, meaning: str) -> None:
        if field not in self.columns:
            found = ", ".join(repr(heading.text[:30]) for heading in self._headings[:12])
            raise self.error(
                f"{field!r} ({meaning}) is missing; found only {found}. Name a column {field!r} "
                "in a header line"
            )

    def fault(self, row: int, field: str, message: str) -> None:
        if row not in self._broken_rows:
            self._faults.append((row, self._index[field], message))
        if len(self._faults) >= MOST_FAULTS:
            self.raise_faults()

    def raise_faults(self) -> None:
        lines = [
            f"{self.source}, {self._place(row, column)}: {message}"
            for row, column, message in sorted(self._faults)[:MOST_FAULTS_SHOWN]
        ]
        if (more := len(self._faults) - len(lines)) > 0:
            lines.append(f"and {'at least ' * (len(self._faults) >= MOST_FAULTS)}{more} more")
        if lines:
            raise InputError("\n".join(lines))

    def text(self, row: int, field: str, cell: Any) -> str:
        if cell is None or isinstance(cell, bool | list | dict):
            self.fault(row, field, "a job's name must be text or a number, and not empty")
        is_whole = isinstance(cell, float | Decimal) and str(cell).endswith(".0")
        # JSON can hold half of a character, which no terminal or file can.
        text = str(cell).strip().encode(errors="replace").decode()
        return text.removesuffix(".0") if is_whole else text

    def note(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", InputWarning, stacklevel=2)

    def mention_ignored(self, used: tuple[str, ...]) -> None:
        for field in ("r", "w"):
            if field in used and field in self._index and not self._is_filled[self._index[field]]:
                self.note(f"{self.heading(field).text!r} is empty, so every job takes the default")
        kept = {self._index.get(field) for field in used}
        ignored = [
            repr(heading.text) if heading.text else f"column {column + 1}"
            for column, heading in enumerate(self._headings)
            if column not in kept and (heading.text or self._is_filled[column])
        ]
        hint = ". A priority can count either way: if more is more urgent, name it weight"
        if ignored:
            has_priority = "w" not in self.columns and "prio" in "".join(ignored).casefold()
            self.note(f"ignoring {', '.join(ignored)}{hint * has_priority}")

    def _place(self, row: int | None, column: int | None) -> str:
        is_named = column is not None and column < len(self._headings)
        name = f" ({self._headings[column or 0].text})" if is_named else ""
        return self._locate(row, column) + name


def header_score(cells: list[str], vocabulary: Vocabulary) -> tuple[bool, int, int]:
    """The line with the highest score is the header."""
    fields = [vocabulary.heading(cell[:200]).field for cell in cells[:MOST_COLUMNS] if cell.strip()]
    known = set(fields) - {None}
    return vocabulary.required in known, len(known), -fields.count(None) * bool(known)


def require_size(source: str, rows: int, columns: int) -> None:
    if rows > MOST_JOBS or columns > MOST_COLUMNS or rows * columns > 15 * MOST_JOBS:
        raise InputError(
            f"{source}: the table is too large; the limits are {MOST_JOBS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {15 * MOST_JOBS:,} cells"
        )
