"""The columns of a table of shifts that say when work goes on, and when it stops for a break."""

import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from bnc.formats.calendar.words import (
    mentions_shifts,
    names_a_shift,
    speaks_of_a_pause,
    speaks_of_time_off,
)
from bnc.formats.cells.notation import is_date
from bnc.formats.cells.rows import as_name
from bnc.formats.cells.unit_words import UNIT_WORDS
from bnc.formats.tables.table import Table
from bnc.model.problem.weekly_hours import stated_minutes
from bnc.model.units import SECONDS_IN
from bnc.support.errors import InputError

ROLES = {
    "start": r"\b(starts?|from|begins?|at|von)\b|beginn\b",
    "end": r"\b(ends?|to|until|finish|bis)\b|ende\b",
    "length": r"\b(length|duration)\b|dauer\b",
}
STATE_THE_BREAK = (
    "write each break like 12:00-12:30, or give the columns 'break start' and 'break (min)'. If "
    "the machines run through it, delete the column"
)


class Stretch(NamedTuple):
    """The columns of one stretch of time. If it has only a `start`, that holds whole ranges."""

    start: int
    end: int | None = None
    length: int | None = None


def stretches_of(table: Table, taken: Collection[int]) -> tuple[list[Stretch], list[Stretch]]:
    """Those of work, and the breaks in them."""
    work, breaks = list[Stretch](), list[Stretch]()
    if table.columns.keys() & {"start", "end"}:
        require_edges(table)
        work.append(Stretch(table.index_of("start"), table.index_of("end")))
    elif "hours" in table.columns and any(map(_has_digits, table.columns["hours"])):
        work.append(Stretch(table.index_of("hours")))
    for subject, columns in _by_subject(table, taken).items():
        is_work = not subject.strip("0123456789") or names_a_shift(subject)
        if speaks_of_a_pause(subject):
            breaks += _breaks(table, columns)
        elif (is_work or mentions_shifts(subject)) and not speaks_of_time_off(subject):
            work += _whole_ranges(table, columns)
            roles = {_role(table, k): k for k in columns}
            if roles.keys() >= {"start", "end"}:
                work.append(Stretch(roles["start"], roles["end"]))
        else:
            _require_no_hours(table, columns)
    return work, breaks


def require_edges(table: Table) -> None:
    for field in ("start", "end"):
        table.require(field, "of each shift, as in mon-fri, 08:00, 16:00")


def _by_subject(table: Table, taken: Collection[int]) -> dict[str, list[int]]:
    """Of the spare columns that may hold times. "Break 2 start" is about "break 2"."""
    subjects: dict[str, list[int]] = {}
    for k in table.spare_columns:
        cells = table.all_columns[k]
        if k not in taken and any(re.search(r"\d", str(x)) and not is_date(x) for x in cells):
            words = re.sub("|".join(ROLES.values()), " ", table.headings[k].words).split()
            kept = (x for x in words if x not in (*UNIT_WORDS, "time", "in"))
            subjects.setdefault(" ".join(kept).replace("pausen", "pause"), []).append(k)
    filled = {k for k, cells in enumerate(table.all_columns) if any(map(_has_digits, cells))}
    return {subject: own for subject, own in subjects.items() if filled.intersection(own)}


def _role(table: Table, column: int) -> str | None:
    heading = table.headings[column]
    roles = (role for role, pattern in ROLES.items() if re.search(pattern, heading.words))
    return next(roles, "length" if heading.unit in SECONDS_IN else None)


def _breaks(table: Table, columns: list[int]) -> Iterator[Stretch]:
    yield from (ranges := _whole_ranges(table, columns))
    roles = {_role(table, k): k for k in columns if Stretch(k) not in ranges}
    if None in roles:
        roles.setdefault("length" if "start" in roles else "start", roles.pop(None))
    if "start" in roles and len(roles) > 1:
        yield Stretch(roles["start"], roles.get("end"), roles.get("length"))
    elif roles and not ranges:
        raise table.error(
            f"{table.title(columns[0])} does not say from when to when work stops; "
            + STATE_THE_BREAK
        )


def _require_no_hours(table: Table, columns: list[int]) -> None:
    for k in (each.start for each in _whole_ranges(table, columns)):
        if any(":" in str(cell) for cell in table.all_columns[k]):
            raise table.error(
                f"{table.title(k)} has hours that could be work or time off; head it 'shift 2' "
                "or 'break', or delete it"
            )


def _whole_ranges(table: Table, columns: list[int]) -> list[Stretch]:
    return [Stretch(k) for k in columns if any(map(_is_range, table.all_columns[k]))]


def _is_range(cell: Any) -> bool:
    try:
        return _has_digits(cell) and bool(stated_minutes([as_name(cell)]))
    except InputError:
        return False


def _has_digits(cell: Any) -> bool:
    """Other than 0, which stands for no time."""
    return cell is not None and re.search("[1-9]", str(cell)) is not None
