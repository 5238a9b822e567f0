"""The cells of set-up times or costs as exact numbers, and what an empty or a crossed one means."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from bnc.formats.cells.durations import doubt_without_unit, under_unit
from bnc.formats.cells.notation import Duration, Notation
from bnc.formats.cells.notes import note
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.cells.times import in_unit
from bnc.formats.cells.unit_words import MINUTES_AND_SECONDS, units_in_prose
from bnc.formats.setups.marks import BLANKS, CROSSES, FORBIDDEN_WORD, UNCLEAR, is_ban, mark_in
from bnc.formats.setups.measures import MONEY, Measure
from bnc.formats.setups.times import LazyRows, Rows, SetupTimes
from bnc.model.problem.stated_setups import FORBIDDEN_MARK
from bnc.model.units import Exact
from bnc.support.errors import InputError, without_notes

Row = tuple[Exact | str, ...]
"""`FORBIDDEN_MARK` stands for a change that is forbidden."""


class Matrix(NamedTuple):
    between: list[Row] | None
    initial: Row | None
    spare: dict[str, Row]
    """The rows that `between` lacks, or has without their diagonal."""


class Scale(NamedTuple):
    """How to take a table's numbers."""

    measure: Measure
    notation: Notation
    unit: str | None
    """That of the jobs' times."""
    is_unit_known: bool


def times_between(
    times: SetupTimes, labels: Sequence[str | None], repeated: Collection[str], scale: Scale
) -> Matrix:
    """In the jobs' unit, and in the order of `labels`, where None has no set-ups.

    Only the `repeated` labels can follow themselves. With none, the diagonal is left out.
    """
    odd, crossed = set(), []
    for a, row in times.cells.items():
        odd.update([a] * _has_odd_cells(row))
        if a is not None and mark_in(row.get(a)) in CROSSES:
            crossed.append(a)
    has_diagonal = bool(repeated)
    no_change = BLANKS | UNCLEAR | (set() if _crosses_forbid(times, crossed, repeated) else CROSSES)

    def row_from(a: Any, keeps_diagonal: bool) -> dict[str, Any]:
        row = times.cells[a]
        row = {b: _hashable(cell) for b, cell in row.items()} if a in odd else row.copy()
        if a in row and (not keeps_diagonal or str(row[a]).strip().casefold() in no_change):
            del row[a]
        return row

    whole = LazyRows(times.cells, partial(row_from, keeps_diagonal=True))
    rows = LazyRows(times.cells, partial(row_from, keeps_diagonal=has_diagonal))
    diagonal = {} if has_diagonal else {a: row[a] for a, row in whole.items() if a and a in row}
    numbers = _numbers(times, rows, scale)
    if not numbers.keys() >= set(diagonal.values()):
        with suppress(InputError), without_notes():
            numbers = _numbers(times, whole, scale) | numbers
    if not times.is_sparse:
        listed = [label for label in dict.fromkeys(labels) if label is not None]
        _weigh_blanks(times, rows, listed, scale.measure.noun)

    def times_from(row: dict[Any, Any]) -> Row:
        return tuple(map(numbers.__getitem__, map(row.get, labels)))

    between = None
    if rows.keys() - {None}:
        between = [times_from({} if a is None else rows.get(a, {})) for a in labels]
    used = set(labels)
    spare = {a: times_from(rows.get(a, {})) for a in times.labels or () if a not in used}
    for a, cell in diagonal.items():
        if a in used and numbers.get(cell):
            spare[a] = times_from(rows[a] | {a: cell})
    initial = times_from(rows[None]) if None in rows else None
    return Matrix(between, initial, spare if between else {})


def _crosses_forbid(times: SetupTimes, crossed: list[str], repeated: Collection[str]) -> bool:
    """On the diagonal they do only if they are not all along it, and others stand off it."""
    label = next((a for a in crossed if a in repeated), None)
    is_all_along = len(crossed) == len(times.labels or crossed)
    if not crossed or (is_all_along and label is None):
        return False
    has_others = any(
        a != b and is_ban(cell) for a, row in times.cells.items() for b, cell in row.items()
    )
    if has_others and not is_all_along:
        return True
    if label is not None and (has_others or times.is_sparse or not is_all_along):
        note(
            f"{times.source}, {times.place(label, label)}",
            f"taking x on the diagonal as 0, so {label!r} may follow itself; write 0 if so, or "
            f"else {FORBIDDEN_WORD!r}",
        )
    return False


def _has_odd_cells(row: dict[str, Any]) -> bool:
    return not {bool, list, dict}.isdisjoint(map(type, row.values()))


def _hashable(cell: Any) -> Any:
    """True must not pass for 1."""
    return str(cell) if isinstance(cell, bool | list | dict) else cell


def _numbers(times: SetupTimes, rows: Rows, scale: Scale) -> dict[Any, Exact | str]:
    """For each cell that differs from the others, its time or its cost."""

    def error(cell: Any, fault: str) -> InputError:
        a, b = next((a, b) for a, row in rows.items() for b in row if row[b] in (cell,))
        pair = f"to {b!r} as the first job" if a is None else f"from {a!r} to {b!r}"
        what = f"the set-up {scale.measure.noun} {pair}"
        return InputError(f"{times.source}, {times.place(a, b)}: {what} {fault}")

    cells = {}
    for row in rows.values():
        cells.update(dict.fromkeys(row.values()))
    scale = scale._replace(notation=scale.notation.completed_by(cells).between(times.separator))
    bans: dict[Any, Exact | str] = dict.fromkeys(filter(is_ban, cells), FORBIDDEN_MARK)
    values: dict[Any, Any] = {None: 0}
    for cell in (cell for cell in cells if cell not in bans):
        try:
            values[cell] = 0 if str(cell).casefold() in BLANKS else _number(cell, scale)
        except ValueError as reason:
            written = str(cell)[:40] if cell is UNCOMPUTED else repr(str(cell)[:40])
            raise error(cell, f"is {written}, {reason}") from None
    if times.is_sparse and None in cells:
        # Elsewhere, as among the start costs, null forbids.
        note(times.source, 'taking null as 0; to forbid a change, write "x"')
    if scale.measure.is_money:
        _mention_time_in_costs(times)
        return values | bans
    _mention_money_in_times(times)
    return _in_unit_of_jobs(times, values, scale) | bans


def _number(cell: Any, scale: Scale) -> Exact | Duration:
    if cell is UNCOMPUTED:
        raise ValueError("so open the file in a spreadsheet, recalculate it and save it")
    if str(cell).casefold() in UNCLEAR:
        remedy = "write 0 for none, or x to forbid the change"
        raise ValueError(f"which is no {scale.measure.noun}; {remedy}")
    try:
        value = (scale.notation.amount if scale.measure.is_money else scale.notation.time)(cell)
    except ValueError as reason:
        raise ValueError(f"which {reason}") from None
    if isinstance(value, datetime):
        raise ValueError("but must be a number or a duration, such as 1.5 or 0:30")
    size = value.seconds if isinstance(value, Duration) else value
    if size < 0:
        raise ValueError("which is negative; it must be zero or more, or x to forbid the change")
    if isinstance(value, Duration) and size and scale.unit is None:
        raise ValueError("but the jobs' times have no unit; give --unit for them")
    return value if size else 0


def _mention_time_in_costs(times: SetupTimes) -> None:
    """They may be the times by mistake, or a rate."""
    if text := next(filter(units_in_prose, times.texts), None):
        note(
            times.source,
            f"taking each number as the whole cost of a change, though it says {text[:60]!r}",
        )


def _mention_money_in_times(times: SetupTimes) -> None:
    """They may be the costs by mistake."""
    text = next((text for text in times.texts if MONEY.search(text.casefold())), None)
    if text and not any(map(units_in_prose, times.texts)):
        note(
            times.source,
            f"taking each number as the time of a change, though it says {text[:60]!r}; for money, "
            "give --setup-costs",
        )


def _in_unit_of_jobs(times: SetupTimes, values: dict[Any, Any], scale: Scale) -> dict[Any, Any]:
    has_plain = any(value and not isinstance(value, Duration) for value in values.values())
    name = _stated_unit(times, unit := scale.unit, has_plain, scale.is_unit_known)
    if unit is None:
        return values
    meant, doubt = under_unit(list(values.values()), name)
    if doubt := doubt if name else doubt_without_unit(meant, unit):
        note(times.source, f"taking {doubt}")
    return dict(zip(values, in_unit(meant, name, unit), strict=True))


def _stated_unit(
    times: SetupTimes, unit: str | None, has_plain: bool, is_unit_known: bool
) -> str | None:
    stated = {name: text for text in times.texts for name in units_in_prose(text)}
    if len(stated) > 1 and has_plain:
        raise InputError(
            f"{times.source}: it speaks of {' and '.join(sorted(stated))}; leave only the unit of "
            "the set-up times, or write it in each cell"
        )
    name = MINUTES_AND_SECONDS if MINUTES_AND_SECONDS in stated else next(iter(stated), None)
    if has_plain and name is None and unit is not None and not is_unit_known:
        note(
            times.source,
            f"taking the set-up times in {unit}; else write their unit above them, like '(min)'",
        )
    elif has_plain and name is not None and unit is None:
        note(times.source, f"taking the jobs' times in {name} too; else give --unit")
    elif has_plain and name is not None and name != unit and len(stated[name].split()) > 4:
        note(times.source, f"taking the set-up times in {name}, as {stated[name][:60]!r} says")
    return name


def _weigh_blanks(times: SetupTimes, rows: Rows, labels: list[str], noun: str) -> None:
    """An empty half of the matrix may mirror the other, or hold zeros."""

    def blanks() -> Iterator[tuple[str, str]]:
        for a in labels:
            row = rows.get(a, {})
            if len(row) + (a not in row) < len(times.labels or ()) or None in row.values():
                yield from ((a, b) for b in labels if a != b and row.get(b) is None)

    def filled() -> Iterator[tuple[str, str]]:
        for x in everyone:
            yield from (
                (x, y) for y, cell in rows.get(x, {}).items() if cell is not None and x != y
            )

    if (first := next(blanks(), None)) is None:
        return
    (a, b), everyone = first, times.labels or labels
    is_listed = b in rows.get(a, ())
    count = sum(1 for _ in filled())
    is_half = 2 * count == len(everyone) * (len(everyone) - 1) and len(everyone) > 2
    place = f"{times.source}, {times.place(a, b)}" if is_listed else times.source
    if is_half and set(filled()).isdisjoint((y, x) for x, y in filled()):
        raise InputError(
            f"{place}: each pair has a {noun} one way only, such as from {b!r} to {a!r}; fill "
            "in the other way, with 0 for none"
        )
    lacking = f"no set-up {noun}, as from {a!r} to {b!r}"
    note(place, f"taking 0 where there is {lacking}; else fill it in")
