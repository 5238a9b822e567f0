"""A matrix of set-up times or costs, with labels above its columns and before its rows."""

import re
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_money, is_value
from bnc.formats.cells.rows import (
    MOST_TITLE_LINES,
    Cells,
    NumberedRow,
    as_label,
    as_name,
    cell_at,
    padded,
    width_of,
)
from bnc.formats.patterns import regex
from bnc.formats.setups.marks import is_ban, is_figure
from bnc.formats.setups.measures import Measure
from bnc.formats.setups.times import FIRST, Known, LazyRows, SetupTimes, folded, require_few
from bnc.support.errors import InputError

# The row and column of each label's cell.
Places = dict[str, tuple[int, int]]
# Each label's row, or its column. None labels the first job's set-ups.
Indices = dict[str | None, int]

# The rows' labels are sought in so many columns, and compared with so many headings.
MOST_MARGIN, LABELS_SAMPLED = 6, 100
_FROM, _TO = r"\b(from|von|de|previous|prev)\b", r"\b(to|nach|auf|vers|next)\b"
_START = regex("start|init|first")
_TOTAL = regex(r"((grand )?totals?|sum|summe|average|mean|max|min):?")


class Corner(NamedTuple):
    """Where the header meets the rows' labels."""

    shared: int
    """How many labels the two have in common."""
    row: int
    column: int


def label_at(cells: list[Any], column: int) -> str:
    return as_label(cell_at(cells, column)) or ""


def find_corner(rows: list[NumberedRow]) -> Corner:
    rows = rows[: MOST_TITLE_LINES + LABELS_SAMPLED]
    last_rows = [
        {folded(label_at(cells, column)): row for row, (_, cells) in enumerate(rows)}
        for column in range(MOST_MARGIN)
    ]
    best = Corner(0, 0, 0)
    for row, (_, cells) in enumerate(rows[:MOST_TITLE_LINES]):
        labels = [folded(label_at(cells, k)) for k in range(min(len(cells), LABELS_SAMPLED))]
        for column, last_row in enumerate(last_rows):
            shared = sum(last_row.get(label, 0) > row for label in set(labels[column:]) - {""})
            best = Corner(shared, row, column) if shared > best.shared else best
        # Rows of numbers further down can only match by chance.
        if best.shared > 1 and best.row + 1 < row:
            break
    return best


def labelled_matrix(found: Cells, corner: Corner, known: Known, measure: Measure) -> SetupTimes:
    rows, (_, top, left), header = found.rows, corner, _header(found, corner, measure)
    headings = {
        k: label_at(header, k) for k in range(left + 1, width_of(header)) if label_at(header, k)
    }
    # Letter case counts only if nothing else tells two labels apart.
    key = folded if len(set(map(folded, headings.values()))) == len(set(headings.values())) else str
    columns = _distinct(found, [(key(text), top, k) for k, text in headings.items()], "column")
    body, around = [], [*(cells for _, cells in rows[:top]), header[: left + 1]]
    for row, (_, cells) in enumerate(rows[top + 1 :], top + 1):
        label = key(label_at(cells, left))
        if label in columns or _has_entries(label, cells[left + 1 :], known):
            body.append((label, row, left))
        else:
            around.append(cells)
    lines = _distinct(found, body, "row")
    asides = _drop_asides(found, lines, columns, known)
    at_row, at_column = _paired(found, lines, columns, headings, known)
    require_full_rows(found, at_row, at_column, [*range(left + 1), *asides])
    found.mention_titles(top)
    texts = [cell for cells in around for cell in cells if isinstance(cell, str)]
    texts += (unit for text in headings.values() for unit in re.findall(r"[(\[（].*", text))
    times = cells_by_label(found, at_row, at_column, _is_turned(found, header, corner))
    return times._replace(texts=(*texts, *found.comments))


def _header(found: Cells, corner: Corner, measure: Measure) -> list[Any]:
    rows, (shared, top, left) = found.rows, corner
    header = rows[top][1]
    width = max(map(width_of, (cells for _, cells in rows[top + 1 : top + 4])), default=0)
    is_short = width_of(header) == width - 1 and _lacks_corner(rows, corner)
    if is_short or (found.separator == " " and width_of(header) > width):
        # The header lacks the corner, or has several words there.
        extra = width_of(header) - width + left + 1
        header = [*[None] * left, " ".join(map(str, header[:extra])) or None, *header[extra:]]
    if not shared or is_figure(label_at(header, left)):
        raise found.error(
            top,
            left,
            "expected a square matrix with the same family or job names above its columns and "
            f"before its rows, or a list with the columns from, to and {measure.noun}",
        )
    require_few(found.source, width_of(header) - left - 2)
    return header


def _has_entries(label: str, cells: list[Any], known: Known) -> bool:
    """Crosses alone may be ticks, unless they are a job's, or those of the first job."""
    is_label = bool(label) and (folded(label) in known or bool(FIRST.fullmatch(folded(label))))
    return any(map(is_figure, cells)) or (is_label and any(map(is_ban, cells)))


def _drop_asides(found: Cells, lines: Places, columns: Places, known: Known) -> list[int]:
    """Totals, and columns of remarks. Returns the columns that were dropped."""
    rows = [found.rows[row][1] for row, _ in lines.values()]
    labels = [x for x in (*lines, *columns) if (x in lines) != (x in columns) and x not in known]
    dropped = []
    for label in labels:
        row, k = (places := lines if label in lines else columns)[label]
        cells = [each[k] for each in rows if k < len(each)]
        is_remark = label in columns and not _has_entries(label, cells, known)
        if is_remark or _TOTAL.fullmatch(folded(label)):
            found.note(f"ignoring {label!r} at {found.place(row, k)}")
            dropped.append(places.pop(label)[1])
    return dropped


def _paired(
    found: Cells, lines: Places, columns: Places, headings: dict[int, str], known: Known
) -> tuple[Indices, Indices]:
    """Each heading's row and column. Only the first job's set-ups may lack one of the two."""
    starts = [
        x for x in (*lines, *columns) if FIRST.fullmatch(folded(x)) and folded(x) not in known
    ]
    # Alone, a column such as "idle" could also hold the time to clear the machine.
    first = next((x for x in starts if x and (x in lines or _START.search(folded(x)))), None)
    for label, (row, k) in (lines | columns).items():
        if label != first and (label in lines) != (label in columns):
            row_label = label_at(found.rows[row][1], k)
            fault = f"the row {row_label!r} has no column"
            fault = fault if label in lines else f"the column {headings[k]!r} has no row"
            raise _not_square(found, row, k, fault)
    if first in lines and first in columns:
        found.note(f"ignoring the set-ups back to {first!r}, after the last job")
    names = {label: headings[k] for label, (_, k) in columns.items() if label != first}
    return (
        {names.get(label): row for label, (row, _) in lines.items()},
        {names.get(label): k for label, (_, k) in columns.items()},
    )


def cells_by_label(
    found: Cells, at_row: Indices, at_column: Indices, is_turned: bool
) -> SetupTimes:
    labels = [label for label in at_column if label is not None]

    def is_across(a: str | None) -> bool:
        return is_turned if a in at_row and a in at_column else a in at_column

    def position(a: str | None, b: str) -> tuple[int, int]:
        return (at_row[b], at_column[a]) if is_across(a) else (at_row[a], at_column[b])

    width = max(at_column.values(), default=0) + 1
    full = {row: padded(found.rows[row][1], width) for row in at_row.values()}
    columns = [at_column[b] for b in labels]

    def cells(a: str | None) -> dict[str, Any]:
        if is_across(a):
            return {b: full[at_row[b]][at_column[a]] for b in labels}
        return dict(zip(labels, map(full[at_row[a]].__getitem__, columns), strict=True))

    return SetupTimes(
        found.source,
        LazyRows(at_row | at_column, cells),
        lambda a, b: found.place(*position(a, b)),
        labels,
        separator=found.separator,
    )


def _lacks_corner(rows: list[NumberedRow], corner: Corner) -> bool:
    labels = (folded(label_at(cells, corner.column)) for _, cells in rows[corner.row :])
    return bool(first := next(labels)) and first in labels


def _distinct(found: Cells, labels: list[tuple[str, int, int]], noun: str) -> Places:
    places: Places = {}
    for label, row, column in labels:
        if places.setdefault(label, (row, column)) != (row, column):
            raise found.error(row, column, f"a second {noun} for {label!r}; keep one")
    return places


def _not_square(found: Cells, row: int, column: int, fault: str) -> InputError:
    remedy = "give each family or job one row and one column, under the same name"
    return found.error(row, column, f"the matrix is not square: {fault}; {remedy}")


def require_full_rows(
    found: Cells, at_row: Indices, at_column: Indices, ignored: list[int]
) -> None:
    """A cell too many or too few moves those after it to other columns."""
    headed = set(at_column.values())
    for label, row in at_row.items():
        cells = found.rows[row][1]
        for k in set(range(len(cells))).difference(headed, ignored):
            if is_value(cells[k]) or is_money(cells[k]) or is_ban(cells[k]):
                raise _not_square(found, row, k, "this value has no name above it")
        lacking = [k for k in headed if k >= len(cells)]
        # A line may end before its blank diagonal, unless any other line may be as short.
        is_diagonal = lacking == [at_column.get(label)] and found.separator != " "
        if lacking and found.separator and not is_diagonal:
            counts = f"this line has {len(headed) - len(lacking)} of {len(headed)} values"
            raise _not_square(found, row, len(cells), counts)


def _is_turned(found: Cells, header: list[Any], corner: Corner) -> bool:
    """Whether the table says that it leads from column to row."""
    text = label_at(header, corner.column).casefold()
    above = found.rows[corner.row - 1][1][corner.column + 1 :] if corner.row else []
    over = [as_name(cell).casefold() for cell in above if cell is not None]
    headings = [as_name(cell).casefold() for cell in header[corner.column + 1 :] if cell]
    is_turned = bool(
        re.search(rf"{_TO}.*\\.*{_FROM}", text)
        or (len(over) == 1 and re.match(rf"{_FROM}(?!.*{_TO})", over[0]))
        or all(heading.startswith("from ") for heading in headings)
    )
    if is_turned:
        found.note("taking the set-ups from column to row, as its headings say")
    elif re.search(rf"{_TO}.*{_FROM}", text):
        found.note(
            "taking the set-ups from row to column; else write 'to \\ from' in the corner",
        )
    return is_turned
