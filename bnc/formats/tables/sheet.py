"""A table as it was found in a file, and how its header is told from other rows."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_value
from bnc.formats.tables.headings import Vocabulary
from bnc.model.problem.attributes import MOST_JOBS
from bnc.support.errors import InputError, InputWarning

MOST_COLUMNS, MOST_FAULTS, MOST_LISTED = 1000, 1000, 5
# A header is sought in this many lines.
MOST_TITLE_LINES = 200
UNCOMPUTED = "a formula that has no saved value"

# JSON that we write with shifts, breaks or set-ups has this key and number.
FORMAT_KEY, FORMAT = "bnc_format", 2

NumberedRow = tuple[int, list[Any]]
Steps = list[str | int]
Place = Callable[[Steps], str]


class Node(NamedTuple):
    """A value in JSON or in Python objects."""

    value: Any
    place: Place
    """Of what these keys and indices lead to from here."""

    def at(self, key: Any) -> "Node":
        return Node(self.value[key], lambda steps: self.place([key, *steps]))


class Link(NamedTuple):
    """A precedence constraint that stands beside the table."""

    before: Any
    after: Any
    place: Callable[[], str]


class ColumnSum(NamedTuple):
    """A formula that sums up other rows of its own column."""

    row: int
    column: int
    parts: range


class Sheet(NamedTuple):
    """A cell is text, any other value, or None where it is empty."""

    headings: list[str]
    columns: list[list[Any]]
    locate: Callable[[int | None, int | None], str]
    """The place of a row's cell in a column. No row stands for the header."""
    separator: str | None = None
    faults: tuple[tuple[int, int, str], ...] = ()
    indent: Callable[[int, int], int] | None = None
    """How far a row's cell in a column is set in."""
    remarks: tuple[tuple[int, str], ...] = ()
    """What to say of a column if it is used."""
    other_keys: tuple[str, ...] = ()
    links: tuple[Link, ...] = ()
    follows_gap: Callable[[int], bool] | None = None
    """Whether an empty row stands above this one."""
    sums: tuple[ColumnSum, ...] = ()
    beside: Mapping[str, Node] = {}
    """What the file says of the machine, by the keywords of `Problem`."""


class HeaderScore(NamedTuple):
    """The line with the highest score is the header."""

    has_required: bool
    known: int
    unknown: int
    """Negated, so that fewer are better."""
    certain: int


def header_score(cells: list[str], vocabulary: Vocabulary) -> HeaderScore:
    filled = [cell for cell in cells[:MOST_COLUMNS] if cell.strip()]
    headings = [vocabulary.heading(cell) for cell in filled if not is_value(cell)]
    fields = [heading.field for heading in headings]
    known = set(fields) - {None}
    certain = {heading.field for heading in headings if not heading.is_guess} - {None}
    has_required, positions = vocabulary.required in known, vocabulary.positions
    if len(headings) < len(filled) and (not has_required or (positions and len(known) < 2)):
        # Among numbers, "task" or "d" is more likely the name of a job.
        known = certain = set()
    if vocabulary.required in positions:
        has_required = len(cells) >= positions[vocabulary.required]
    unknown = len(filled) - len(fields) + fields.count(None)
    return HeaderScore(has_required, len(known), -unknown * bool(known), len(certain))


def is_data(cells: list[str], vocabulary: Vocabulary) -> bool:
    """Whether the best line for a header is a job, so that the table has none."""
    return any(map(is_value, cells[:MOST_COLUMNS])) and not header_score(cells, vocabulary).known


def require_positions(place: str, first_line: str, vocabulary: Vocabulary) -> None:
    if vocabulary.needs_header and vocabulary.required not in vocabulary.positions:
        remedy = f"add one that names a column {vocabulary.required!r}"
        if vocabulary.chosen is not None:
            remedy = "add one, or name the columns by position, as in --column job=1 --column p=2"
        raise InputError(
            f"{place}: there is no header, for the table begins with {first_line[:80]!r}; {remedy}"
        )


def mention_rows_above(source: str, noun: str, rows: Sequence[NumberedRow]) -> None:
    """Titles are skipped in silence, but a row that has a number of its own may be data."""
    numbers = [str(number) for number, cells in rows if any(map(is_value, cells))]
    if numbers:
        note(source, f"ignoring {noun} {some_of(numbers)}, above the header")


def may_label_a_row(header: list[str], vocabulary: Vocabulary) -> bool:
    """Whether the best line for a header is in truth the required field's name and its values."""
    label, *values = [cell for cell in header[:MOST_COLUMNS] if cell.strip()] or [""]
    is_required = vocabulary.heading(label).field == vocabulary.required
    is_required = is_required and vocabulary.required not in vocabulary.positions
    return is_required and 2 * sum(map(is_value, values)) >= len(values) > 0


def turned(
    source: str, noun: str, rows: Sequence[NumberedRow], vocabulary: Vocabulary
) -> Sheet | None:
    """The table that has a row for each field and a column for each job, if this is one."""

    def field_of(cell: Any) -> str | None:
        return vocabulary.heading(str(cell or "")).field

    rows = [(number, cells) for number, cells in rows if any(c is not None for c in cells[1:])]
    left = min(
        (next(k for k, cell in enumerate(cells) if cell is not None) for _, cells in rows),
        default=0,
    )
    labels = [str(cells[left] or "") for _, cells in rows]
    known = sum(field_of(label) is not None for label in labels)
    # A table without a header can have jobs named a, b, ..., p.
    is_alphabet = 2 * known < sum(len(label) == 1 for label in labels)
    if is_alphabet or any(map(is_value, labels)) or not known:
        return None
    if not labels[0] and "job" not in map(field_of, labels):
        labels[0] = "job"
    width = max(len(cells) for _, cells in rows)
    require_size(source, width, len(rows))
    padded = [[*cells, *[None] * (width - len(cells))] for _, cells in rows]
    jobs = [k for k in range(left + 1, width) if any(cells[k] is not None for cells in padded)]
    if len(jobs) < 2:
        return None
    if None in map(field_of, labels):
        note(source, "taking each column as a job; if each row is one, add a header")

    def locate(row: int | None, column: int | None) -> str:
        return f"{noun} {rows[column or 0][0]}, column {1 + (left if row is None else jobs[row])}"

    return Sheet(labels, [[cells[k] for k in jobs] for cells in padded], locate)


def require_size(source: str, rows: int, columns: int) -> None:
    if rows > MOST_JOBS or columns > MOST_COLUMNS or rows * columns > 15 * MOST_JOBS:
        raise InputError(
            f"{source}: the table is too large; the limits are {MOST_JOBS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {15 * MOST_JOBS:,} cells"
        )


def note(source: str, message: str) -> None:
    warnings.warn(f"{source}: {message}", InputWarning, stacklevel=3)


def some_of(items: Sequence[str], most: int = MOST_LISTED) -> str:
    more = f" and {len(items) - most:,} more" * (len(items) > most)
    return ", ".join(items[:most]) + more
