"""How a header is told from other rows, and a table whose header runs down its side."""

from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_date, is_value
from bnc.formats.cells.rows import MOST_COLUMNS, Cells, padded, place_at, require_size
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import headings_of
from bnc.formats.tables.sheet import Sheet
from bnc.support.errors import InputError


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
    if vocabulary.machines and (headings or len(filled) < len(cells)):
        whole = [x for x in headings_of(cells[:MOST_COLUMNS], vocabulary) if x.text]
        # Among numbers, a machine's name is more likely a job's, or a cell that allows it.
        headings = whole if all(x.machine or not is_value(x.text) for x in whole) else headings
    fields = [heading.field for heading in headings]
    known = set(fields) - {None}
    certain = {x.machine or x.field for x in headings if x.machine or not x.is_guess} - {None}
    has_required, positions = vocabulary.required in known, vocabulary.positions
    if len(headings) < len(filled) and (not has_required or (positions and len(known) < 2)):
        # Among numbers, "task" or "d" is more likely the name of a job.
        known = certain = set()
    if vocabulary.required in positions:
        has_required = len(cells) >= positions[vocabulary.required]
    unknown = len(filled) - len(fields) + fields.count(None)
    return HeaderScore(has_required, len(known), -unknown * bool(known), len(certain))


def is_headless(best: list[str], vocabulary: Vocabulary, place: str, as_written: str) -> bool:
    """Whether the `best` line for a header is a row of data. Raises if that will not do."""
    cells = (x for x in best[:MOST_COLUMNS] if not (vocabulary.has_date_headings and is_date(x)))
    if not any(map(is_value, cells)) or header_score(best, vocabulary).known:
        return False
    if vocabulary.needs_header and vocabulary.required not in vocabulary.positions:
        remedy = f"add one that names a column {vocabulary.required!r}"
        if vocabulary.chosen is not None:
            remedy = "add one, or name the columns by position, as in --column job=1 --column p=2"
        raise InputError(
            f"{place}: there is no header, for the table begins with {as_written[:80]!r}; {remedy}"
        )
    return True


def may_label_a_row(header: list[str], vocabulary: Vocabulary) -> bool:
    """Whether the best line for a header is in truth the required field's name and its values."""
    label, *values = [cell for cell in header[:MOST_COLUMNS] if cell.strip()] or [""]
    is_required = vocabulary.heading(label).field == vocabulary.required
    is_required = is_required and vocabulary.required not in vocabulary.positions
    return is_required and 2 * sum(map(is_value, values)) >= len(values) > 0


def turned(found: Cells, vocabulary: Vocabulary) -> Sheet | None:
    """The table that has a row for each field and a column for each job, if this is one."""

    def field_of(cell: Any) -> str | None:
        return vocabulary.heading(str(cell or "")).field

    rows = [
        (number, cells) for number, cells in found.rows if any(c is not None for c in cells[1:])
    ]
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
    require_size(found.source, width, len(rows))
    full = [padded(cells, width) for _, cells in rows]
    jobs = [k for k in range(left + 1, width) if any(cells[k] is not None for cells in full)]
    if len(jobs) < 2:
        return None
    if None in map(field_of, labels):
        found.note("taking each column as a job; if each row is one, add a header")

    def locate(row: int | None, column: int | None) -> str:
        return place_at(found.noun, rows[column or 0][0], left if row is None else jobs[row])

    columns = [[cells[k] for k in jobs] for cells in full]
    return Sheet(found.source, labels, columns, locate, found.separator)
