"""Finding the set-up times among a file's cells: a matrix, or a list of pairs."""

import re
from typing import Any, NamedTuple

from bnc.formats.cell_rows import CellRows
from bnc.formats.notation import is_value
from bnc.formats.setup_pairs import find_pairs_header, times_in_pairs, times_in_pairs_by_shape
from bnc.formats.setup_times import FIRST, SetupTimes, folded, require_few
from bnc.formats.sheet import MOST_TITLE_LINES, UNCOMPUTED, NumberedRow, mention_rows_above, note
from bnc.formats.table import as_name
from bnc.support.errors import InputError

# The rows' labels are sought in so many columns, and compared with so many headings.
MOST_MARGIN, LABELS_SAMPLED = 6, 100
_FROM, _TO = r"\b(from|von|de|previous|prev)\b", r"\b(to|nach|auf|vers|next)\b"


class Corner(NamedTuple):
    """Where the header meets the rows' labels."""

    shared: int
    """How many labels the two have in common."""
    row: int
    column: int


def merit_of_sheet(rows: list[NumberedRow]) -> tuple[bool, int]:
    return find_pairs_header(rows) is not None, _find_corner(rows).shared


def times_in_rows(found: CellRows, names: list[str], known: set[str]) -> SetupTimes:
    """`known` holds every folded label that a job may go by."""
    if not found.rows:
        raise InputError(f"{found.source}: there are no set-up times")
    if (header := find_pairs_header(found.rows)) is not None:
        return times_in_pairs(found, header, known)
    corner = _find_corner(found.rows)
    try:
        return _labelled(found, corner, known)
    except InputError:
        # Numbers can pass for labels, so the other forms come second.
        if times := _unlabelled(found, names, known) or times_in_pairs_by_shape(found, known):
            return times
        raise


def _label(cells: list[Any], column: int) -> str:
    return "" if column >= len(cells) or cells[column] is None else as_name(cells[column])


def _find_corner(rows: list[NumberedRow]) -> Corner:
    rows = rows[: MOST_TITLE_LINES + LABELS_SAMPLED]
    last_rows = [
        {folded(_label(cells, column)): row for row, (_, cells) in enumerate(rows)}
        for column in range(MOST_MARGIN)
    ]
    best = Corner(0, 0, 0)
    for row, (_, cells) in enumerate(rows[:MOST_TITLE_LINES]):
        labels = [folded(_label(cells, k)) for k in range(min(len(cells), LABELS_SAMPLED))]
        for column, last_row in enumerate(last_rows):
            shared = sum(last_row.get(label, 0) > row for label in set(labels[column:]) - {""})
            best = Corner(shared, row, column) if shared > best.shared else best
        # Rows of numbers further down can only match by chance.
        if best.shared > 1 and best.row + 1 < row:
            break
    return best


def _labelled(found: CellRows, corner: Corner, known: set[str]) -> SetupTimes:
    rows, (shared, top, left) = found.rows, corner
    header = rows[top][1]
    width = max(map(_width, (cells for _, cells in rows[top + 1 : top + 4])), default=0)
    is_short = _width(header) == width - 1 and _lacks_corner(rows, corner)
    if is_short or (found.separator == " " and _width(header) > width):
        # The header lacks the corner, or has several words there.
        extra = _width(header) - width + left + 1
        header = [*[None] * left, " ".join(map(str, header[:extra])) or None, *header[extra:]]
    if not shared or is_value(_label(header, left)):
        raise found.error(
            top,
            left,
            "expected a square matrix with the same family or job names above its columns and "
            "before its rows, or a list with the columns from, to and time",
        )
    require_few(found.source, _width(header) - left - 2)
    headings = {k: _label(header, k) for k in range(left + 1, _width(header)) if _label(header, k)}
    # Letter case counts only if nothing else tells two labels apart.
    key = folded if len(set(map(folded, headings.values()))) == len(set(headings.values())) else str
    columns = _distinct(found, [(key(text), top, k) for k, text in headings.items()], "column")
    body, remarks = [], []
    for row, (_, cells) in enumerate(rows[top + 1 :], top + 1):
        label = key(_label(cells, left))
        if label in columns or any(is_value(c) or c is UNCOMPUTED for c in cells[left + 1 :]):
            body.append((label, row, left))
        else:
            remarks.append(row)
    lines = _distinct(found, body, "row")
    first = next(
        (x for x in lines if x and FIRST.fullmatch(folded(x)) and folded(x) not in known), None
    )
    spare = [x for x in columns if FIRST.fullmatch(folded(x)) and folded(x) not in known]
    is_initial = first is None and bool(spare) and re.search("start|init|first", folded(spare[0]))
    for label, (row, _) in lines.items():
        if label not in columns and label != first:
            raise _not_square(
                found, row, left, f"the row {_label(rows[row][1], left)!r} has no column"
            )
    for label, (_, k) in columns.items():
        if label not in lines and not (is_initial and label == spare[0]):
            raise _not_square(found, top, k, f"the column {headings[k]!r} has no row")
    at_row: dict[str | None, int] = {
        None if label == first else headings[columns[label][1]]: row
        for label, (row, _) in lines.items()
    }
    at_column: dict[str | None, int] = {
        headings[k]: k for label, (_, k) in columns.items() if label in lines and label != first
    }
    if is_initial or first in columns:
        at_column[None] = columns[spare[0] if is_initial else str(first)][1]
    _require_full_rows(found, at_row, at_column, left)
    mention_rows_above(found.source, found.noun, rows[:top])
    is_turned = _is_turned(found, header, corner)
    if first in columns:
        note(
            found.source,
            f"ignoring the set-ups back to {headings[at_column[None]]!r}, after the last job",
        )
    # A first job's set-ups stand in the one row or column that has no partner.
    cells_at = _cells_by_label(found, at_row, at_column, is_turned)
    around = [
        *(cells for _, cells in rows[:top]),
        header[: left + 1],
        *(rows[k][1] for k in remarks),
    ]
    texts = [cell for cells in around for cell in cells if isinstance(cell, str)]
    texts += re.findall(r"[(\[].*?[])]", " ".join(headings.values()))
    return cells_at._replace(texts=(*texts, *found.remarks))


def _cells_by_label(
    found: CellRows,
    at_row: dict[str | None, int],
    at_column: dict[str | None, int],
    is_turned: bool,
) -> SetupTimes:
    """None labels the first job's set-ups, whether they are a row or a column."""
    labels = [label for label in at_column if label is not None]

    def position(a: str | None, b: str) -> tuple[int, int]:
        is_across = is_turned if a in at_row and a in at_column else a in at_column
        return (at_row[b], at_column[a]) if is_across else (at_row[a], at_column[b])

    width = max(at_column.values(), default=0) + 1
    padded = {
        row: found.rows[row][1] + [None] * (width - len(found.rows[row][1]))
        for row in at_row.values()
    }
    cells = {}
    for a in at_row | at_column:
        places = (position(a, b) for b in labels)
        cells[a] = dict(zip(labels, [padded[row][k] for row, k in places], strict=True))
    return SetupTimes(
        found.source,
        cells,
        lambda a, b: found.place(*position(a, b)),
        labels,
        separator=found.separator,
    )


def _width(cells: list[Any]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k] is not None), 0)


def _lacks_corner(rows: list[NumberedRow], corner: Corner) -> bool:
    labels = (folded(_label(cells, corner.column)) for _, cells in rows[corner.row :])
    return bool(first := next(labels)) and first in labels


def _distinct(
    found: CellRows, labels: list[tuple[str, int, int]], noun: str
) -> dict[str, tuple[int, int]]:
    places: dict[str, tuple[int, int]] = {}
    for label, row, column in labels:
        if places.setdefault(label, (row, column)) != (row, column):
            raise found.error(row, column, f"a second {noun} for {label!r}; keep one")
    return places


def _not_square(found: CellRows, row: int, column: int, fault: str) -> InputError:
    remedy = "give each family or job one row and one column, under the same name"
    return found.error(row, column, f"the matrix is not square: {fault}; {remedy}")


def _require_full_rows(
    found: CellRows, at_row: dict[str | None, int], at_column: dict[str | None, int], left: int
) -> None:
    """A cell too many or too few moves those after it to other columns."""
    headed = set(at_column.values())
    for label, row in at_row.items():
        cells = found.rows[row][1]
        for k in set(range(left + 1, len(cells))) - headed:
            if is_value(cells[k]):
                raise _not_square(found, row, k, "this value has no name above it")
        lacking = [k for k in headed if k >= len(cells)]
        # A line may end before its blank diagonal, unless any other line may be as short.
        is_diagonal = lacking == [at_column.get(label)] and found.separator != " "
        if lacking and found.separator and not is_diagonal:
            counts = f"this line has {len(headed) - len(lacking)} of {len(headed)} values"
            raise _not_square(found, row, len(cells), counts)


def _is_turned(found: CellRows, header: list[Any], corner: Corner) -> bool:
    """Whether the table says that it leads from column to row."""
    text = _label(header, corner.column).casefold()
    above = found.rows[corner.row - 1][1][corner.column + 1 :] if corner.row else []
    over = [as_name(cell).casefold() for cell in above if cell is not None]
    headings = [as_name(cell).casefold() for cell in header[corner.column + 1 :] if cell]
    is_turned = bool(
        re.search(rf"{_TO}.*\\.*{_FROM}", text)
        or (len(over) == 1 and re.match(rf"{_FROM}(?!.*{_TO})", over[0]))
        or all(heading.startswith("from ") for heading in headings)
    )
    if is_turned:
        note(found.source, "taking the set-ups from column to row, as its headings say")
    elif re.search(rf"{_TO}.*{_FROM}", text):
        note(
            found.source,
            "taking the set-ups from row to column; else write 'to \\ from' in the corner",
        )
    return is_turned


def _unlabelled(found: CellRows, names: list[str], known: set[str]) -> SetupTimes | None:
    """A square of numbers that has only a header, or no label at all."""
    rows = [
        row for row, (_, cells) in enumerate(found.rows) if _width(cells) > 1 or is_value(cells[0])
    ]
    block = [found.rows[row][1] for row in rows]
    size = max(map(_width, block), default=0)
    labels = [_label(block[0], k) for k in range(size)]
    has_header = (
        len(block) == size + 1
        and len(set(labels)) == size
        and not known.isdisjoint(map(folded, labels))
    )
    if not has_header and not len(block) == size == len(names):
        return None
    body = block[has_header:]
    texts = {cell for k, cells in enumerate(body) for cell in (*cells[:k], *cells[k + 1 :])}
    if any(str(cell)[0].isalpha() for cell in texts - {None}) or not any(map(is_value, texts)):
        return None
    require_few(found.source, size)
    order = labels if has_header else names
    at_row: dict[str | None, int] = dict(zip(order, rows[has_header:], strict=True))
    at_column: dict[str | None, int] = {label: k for k, label in enumerate(order)}
    _require_full_rows(found, at_row, at_column, -1)
    what = (
        "rows in the order of the columns"
        if has_header
        else "rows and columns in the order of the jobs"
    )
    note(found.source, f"taking the {what}; else put their names before and above them")
    titles = [str(cells[0]) for row, (_, cells) in enumerate(found.rows) if row not in set(rows)]
    times = _cells_by_label(found, at_row, at_column, False)
    return times._replace(labels=labels if has_header else None, texts=(*titles, *found.remarks))
