"""Set-up times as a list: a row for each pair, with the columns from, to and time."""

from functools import cache
from typing import Any

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.rows import Cells, as_name, cell_at
from bnc.formats.cells.unit_words import units_in_prose
from bnc.formats.patterns import regex
from bnc.formats.setups.pair_columns import PairsHeader, texts_with_unit
from bnc.formats.setups.times import FIRST, Known, SetupTimes, folded
from bnc.support.errors import InputError

_ANY = regex(r"\*|any|all|(all )?others?|default")


def times_in_pairs(found: Cells, header: PairsHeader, known: Known) -> SetupTimes:
    headings, top = header.headings, header.first_row - bool(header.headings)
    columns = dict(zip(("from", "to", "time"), (*header.sides, header.times[0]), strict=True))
    texts = [c for _, cells in found.rows[:top] for c in cells if isinstance(c, str)]
    texts += [*texts_with_unit(str(cell_at(headings, columns["time"]) or "")), *found.comments]
    found.mention_titles(top)
    _mention_choices(found, header)
    cells: dict[str | None, dict[str, Any]] = {}
    rows: dict[tuple[str | None, str], int] = {}

    @cache
    def label(cell: Any) -> str | None:
        """None for the start, and "*" for any job."""
        if (own := known.spelling(name := as_name(cell))) is not None:
            return own
        plain = folded(name)
        return "*" if _ANY.fullmatch(plain) else None if FIRST.fullmatch(plain) else name

    for row, (_, line) in enumerate(found.rows[header.first_row :], header.first_row):
        first, second, time, unit = (cell_at(line, k) for k in (*columns.values(), header.unit))
        if line == headings or (second is None and time is None and " " in str(first)):
            texts += [str(first)] * (line != headings)
            continue
        if row == header.first_row and not is_value(time) and units_in_prose(str(time)):
            texts.append(str(time))
            continue
        if any(cell is not None for cell in line[max(len(headings), 3) :]):
            fault = "this value has no heading; quote a cell that holds the separator"
            raise found.error(row, len(line) - 1, fault)
        for field, cell in (("from", first), ("to", second), ("time", time)):
            if cell is None:
                # It could also stand for the name above it.
                remedy = "fill it in" + ", with 'start' for the first job" * (field == "from")
                raise found.error(row, columns[field], f"{field!r} is empty; {remedy}")
        a, b = label(first), label(second)
        if b is None or ("*" in (a, b) and "*" not in known):
            column = columns["from" if a == "*" else "to"]
            raise found.error(row, column, "this names no one job or family; list each pair")
        time = time if unit is None else f"{time} {unit}"
        if cells.setdefault(a, {}).setdefault(b, time) != time:
            raise _second_time(found, header, rows[a, b], row)
        rows[a, b] = row
    return SetupTimes(
        found.source,
        cells,
        lambda a, b: found.place(rows[a, b], columns["time"]),
        list(dict.fromkeys(label for pair in rows for label in pair if label is not None)),
        tuple(texts),
        found.separator,
    )


def _mention_choices(found: Cells, header: PairsHeader) -> None:
    def title(column: int) -> str:
        return repr(header.headings[column]) if header.headings else f"column {column + 1}"

    time, *rivals = header.times
    if rivals and not header.is_time_told:
        fault = f"{title(time)} or {title(rivals[0])} could be the set-up time; head it 'time'"
        raise found.error(header.first_row - 1, time, fault)
    if not header.is_direction_told:
        first, second = map(title, header.sides)
        found.note(f"taking the set-ups from {first} to {second}; else head them 'from' and 'to'")
    if rivals or (header.headings and not header.is_time_told):
        remedy = "remove it" if rivals else "head the right column 'time'"
        found.note(f"taking {title(time)} as the set-up time; else {remedy}")
    if spare := _spare_columns(header):
        found.note(f"ignoring {some_of(list(map(title, spare)))}")


def _spare_columns(header: PairsHeader) -> list[int]:
    used = {*header.sides, header.times[0], header.unit}
    return [k for k, text in enumerate(header.headings) if text and k not in used]


def _second_time(found: Cells, header: PairsHeader, earlier: int, row: int) -> InputError:
    """A column that tells the two rows apart may be that of the machine."""
    (_, first), (_, second), time = found.rows[earlier], found.rows[row], header.times[0]
    apart = (k for k in _spare_columns(header) if cell_at(first, k) != cell_at(second, k))
    remedy = next((f"keep the rows of one {header.headings[k]!r}" for k in apart), "keep one")
    fault = f"this pair has another time at {found.place(earlier, time)}; {remedy}"
    return found.error(row, time, fault)
