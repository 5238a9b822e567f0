"""Finding the set-up times or costs among a file's cells: a matrix, or a list of pairs."""

from collections.abc import Iterable, Iterator
from functools import partial

from bnc.formats.cells.rows import Cells, NumberedRow, require_size, width_of
from bnc.formats.cells.sources import Workbook
from bnc.formats.cells.text import Text
from bnc.formats.setups.marks import is_ban, is_figure
from bnc.formats.setups.matrix import (
    Indices,
    cells_by_label,
    find_corner,
    label_at,
    labelled_matrix,
    require_full_rows,
)
from bnc.formats.setups.measures import MONEY, Measure
from bnc.formats.setups.pair_columns import find_pairs_header, guess_pairs_header, speaks_of_time
from bnc.formats.setups.pairs import times_in_pairs
from bnc.formats.setups.sizes import within_limits
from bnc.formats.setups.times import Known, SetupTimes, folded, require_few
from bnc.support.errors import InputError


def cells_in(content: Text | Workbook, known: Known, measure: Measure) -> Cells:
    """Of a workbook, the sheet that looks most like set-ups of this measure."""
    checked = partial(within_limits, content.source, known)
    if isinstance(content, Text):
        return content.cells(checked)
    from bnc.formats.excel.worksheets import read_worksheet

    def merit(title: str, is_visible: bool, rows: list[NumberedRow]) -> tuple[int, ...]:
        header, corner = find_pairs_header(rows, known), find_corner(rows)
        if header is None:
            above = (cell for _, cells in rows[: corner.row + 1] for cell in cells)
            texts = [str(text).casefold() for text in (title, *above)]
            has_costs = any(map(MONEY.search, texts))
            has_times = not has_costs or any(map(speaks_of_time, texts))
        else:
            has_costs = bool(header.costs or MONEY.search(title.casefold()))
            has_times = header.is_time_told or not has_costs
        fits = (header is not None or corner.shared > 1) and (
            has_costs if measure.is_money else has_times
        )
        return fits, header is not None, corner.shared, is_visible

    def narrow(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
        for number, cells in rows:
            require_size(content.source, 0, len(cells))
            yield number, cells

    return read_worksheet(content, merit, "FILE:SHEET", lambda x: checked(narrow(x))).as_matrix()


def times_in_cells(found: Cells, names: list[str], known: Known, measure: Measure) -> SetupTimes:
    if not any(cells for _, cells in found.rows):
        raise InputError(f"{found.source}: there are no set-up {measure.noun}s")
    if (header := find_pairs_header(found.rows, known)) is not None:
        return times_in_pairs(found, header, known, measure)
    corner = find_corner(found.rows)
    try:
        times = labelled_matrix(found, corner, known, measure)
    except InputError:
        # Numbers can pass for labels, so the other forms come second.
        if plain := _unlabelled(found, names, known):
            return plain
        if (header := guess_pairs_header(found.rows, known)) is not None:
            return times_in_pairs(found, header, known, measure)
        raise
    is_by_chance = known.isdisjoint(map(folded, times.labels or ()))
    return (is_by_chance and _unlabelled(found, names, known)) or times


def _unlabelled(found: Cells, names: list[str], known: Known) -> SetupTimes | None:
    """A square of numbers that has only a header, or no label at all."""
    rows = [
        row
        for row, (_, cells) in enumerate(found.rows)
        if width_of(cells) > 1 or is_figure(cells[0])
    ]
    block = [found.rows[row][1] for row in rows]
    size = max(map(width_of, block), default=0)
    labels = [label_at(block[0], k) for k in range(size)]
    has_header = (
        len(block) == size + 1
        and len(set(labels)) == size
        and not known.isdisjoint(map(folded, labels))
    )
    if not has_header and not len(block) == size == len(names):
        return None
    body = block[has_header:]
    texts = {cell for k, cells in enumerate(body) for cell in (*cells[:k], *cells[k + 1 :])}
    entries = {cell for cell in texts if is_figure(cell) or is_ban(cell)}
    if not entries or any(str(cell)[0].isalpha() for cell in texts - entries - {None}):
        return None
    require_few(found.source, size)
    order = labels if has_header else names
    at_row: Indices = dict(zip(order, rows[has_header:], strict=True))
    at_column: Indices = {label: k for k, label in enumerate(order)}
    require_full_rows(found, at_row, at_column, [])
    what = (
        "rows in the order of the columns"
        if has_header
        else "rows and columns in the order of the jobs"
    )
    found.note(f"taking the {what}; else put their names before and above them")
    titles = [str(found.rows[row][1][0]) for row in sorted({*range(len(found.rows))} - {*rows})]
    times = cells_by_label(found, at_row, at_column, False)
    return times._replace(labels=labels if has_header else None, texts=(*titles, *found.comments))
