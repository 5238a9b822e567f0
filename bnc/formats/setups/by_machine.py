"""A table of set-ups with a column of machines: a list of pairs, or matrices one under another."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.notes import without_repeats
from bnc.formats.cells.rows import MOST_TITLE_LINES, Cells, NumberedRow, as_name, cell_at, padded
from bnc.formats.setups.times import SetupTimes, folded
from bnc.formats.tables.machine_columns import machine_column
from bnc.formats.tables.machine_rows import Owners
from bnc.formats.tables.machines import Machines, note_on_left_out
from bnc.model.problem.stated_machines import listed_machines

# The machine, and two labels or a label and a time.
LEAST_COLUMNS = 3


def times_by_machine(
    found: Cells, machines: Machines, read: Callable[[Cells], SetupTimes]
) -> dict[str | None, SetupTimes] | None:
    """None if there is no such column. Rows with no machine hold for all, and come under None."""
    if (header := _header(found, machines)) is None:
        return None
    top, column = header
    rows: dict[str | None, list[NumberedRow]] = {}
    everyone = machines.all_named_in(cell_at(cells, column) for _, cells in found.rows[top + 1 :])
    if others := machines.left_out(everyone):
        found.note(note_on_left_out(others))
    for row, (number, cells) in enumerate(found.rows[top + 1 :], top + 1):
        if cells == found.rows[top][1]:
            continue
        owners: Owners = machines.named_in(cell_at(cells, column)) or (None,)
        for owner in (x for x in owners if x not in others):
            if owner is not None and not machines.find(owner):
                raise found.error(row, column, machines.not_listed(owner, everyone))
            rows.setdefault(owner, []).append((number, _without(cells, column)))
    head = [*found.rows[:top], (found.rows[top][0], _without(found.rows[top][1], column))]
    empty = _empty_rows(head[-1][1], [row for own in rows.values() for row in own])
    times, said = {}, list[str]()
    for owner, own in rows.items():
        labels = {_label(cell) for _, cells in own for cell in cells[:LEAST_COLUMNS]}
        lacking_rows = [row for label, row in empty.items() if label not in labels]
        with without_repeats(said):
            times[owner] = read(found._replace(rows=[*head, *own, *lacking_rows]))
    if (shared := times.get(None)) is not None:
        return {x: own if x is None else _over(shared, own) for x, own in times.items()}
    if lacking := [name for name in machines.names if name not in times]:
        found.note(f"taking no set-ups on {listed_machines(lacking)}; else add rows for that")
    return times


def _header(found: Cells, machines: Machines) -> tuple[int, int] | None:
    """Its row, and the column of machines."""
    for top, (_, cells) in enumerate(found.rows[:MOST_TITLE_LINES]):
        texts = {k: x for k, x in enumerate(cells) if isinstance(x, str) and not is_value(x)}
        if len(cells) - cells.count(None) < LEAST_COLUMNS:
            continue
        below = [row for _, row in found.rows[top + 1 :] if row != cells]
        taken = machine_column(texts, partial(_column_of, below), machines)
        if taken and not _is_corner(taken.column, cells, below, machines):
            if taken.doubt:
                found.note(f"{taken.doubt}; else rename that column")
            return top, taken.column
        if any(map(is_value, cells)):
            break
    return None


def _is_corner(column: int, header: list[Any], below: list[list[Any]], machines: Machines) -> bool:
    """Of one plain matrix, "Machine" may head the rows' labels, and "Press" may be a family."""
    labels = set(_column_of(below, column)) - {None}
    is_label = any(header[column] in cells[:LEAST_COLUMNS] for cells in below)
    return is_label or (len(labels & set(header)) > 1 and labels.isdisjoint(machines.names))


def _empty_rows(header: list[Any], rows: list[NumberedRow]) -> dict[Any, NumberedRow]:
    """One for each label of a matrix. A machine needs none for a family that it does not run."""
    for k in range(LEAST_COLUMNS):
        labels = set(map(_label, header[k + 1 :])) - {None}
        found = {
            label: (number, padded([*[None] * k, cells[k]], len(header)))
            for number, cells in rows
            if (label := _label(cell_at(cells, k))) in labels
        }
        if len(found) > 1:
            return found
    return {}


def _label(cell: Any) -> str | None:
    return None if cell is None else folded(as_name(cell))


def _column_of(rows: list[list[Any]], column: int) -> list[Any]:
    return [cell_at(cells, column) for cells in rows]


def _without(cells: list[Any], column: int) -> list[Any]:
    """The others keep their places, for messages."""
    rest = cells[column + 1 :]
    return [*cells[:column], *[None] * bool(rest), *rest]


def _over(shared: SetupTimes, own: SetupTimes) -> SetupTimes:
    """A machine's own entries, and the shared ones where it has none."""
    cells = {a: dict(row) for a, row in shared.cells.items()}
    for a, row in own.cells.items():
        cells[a] = row | cells.get(a, {}) | {b: x for b, x in row.items() if x is not None}

    def place(a: str | None, b: str) -> str:
        is_shared = own.cells.get(a, {}).get(b) is None and b in shared.cells.get(a, {})
        return (shared if is_shared else own).place(a, b)

    labels = list(dict.fromkeys([*(shared.labels or ()), *(own.labels or ())]))
    return own._replace(cells=cells, place=place, labels=labels or None)
