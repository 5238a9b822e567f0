"""Working hours, and what they leave in doubt about the jobs' times."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta, timezone
from os import PathLike
from typing import Any

from bnc.formats.cells.nodes import Node
from bnc.formats.cells.notation import Notation, is_date
from bnc.formats.cells.notes import note
from bnc.formats.cells.sources import is_path
from bnc.formats.cells.unit_words import IN_DAYS
from bnc.formats.patterns import regex
from bnc.formats.tables.machines import Machines
from bnc.formats.tables.table import Table
from bnc.model.problem.exact import listed
from bnc.model.problem.shifts import weekly_minutes
from bnc.model.problem.weekly_hours import dated_minutes
from bnc.support.errors import InputError, warn

Shifts = dict[str | None, list[str]]
"""Those of the whole shop under None, and a machine's own under its name."""

_FILE = regex(r".*\.(csv|tsv|txt|md|json|xls[xm](:.+)?)", re.IGNORECASE)
_DATE = regex(r"\b\d\d?(([./])\d\d?\2(\d\d){1,2}|\.? [A-Za-z]{3,9} \d{4})\b")


class UsualShifts(str):
    """An entry of a shop's settings. Weekly hours that are given beside it take its place."""


def read_shifts(
    given: Any,
    beside: dict[str | None, Node],
    machines: Machines,
    encoding: str | None,
    notation: Notation,
    is_serial: bool,
) -> Shifts:
    """Weekly hours that are `given` overrule what stands beside the jobs, and dated ones add to it.

    Each entry is text, or a table.
    """

    def read(entries: list[Any]) -> Iterator[tuple[str | None, list[str]]]:
        for entry in entries:
            if is_shift_table(entry):
                from bnc.formats.calendar.shift_tables import shifts_in_table

                yield from shifts_in_table(entry, machines, encoding, notation, is_serial).items()
            else:
                yield None, [_with_iso_dates(entry, notation)]

    stated = _stated(_entries(given), read)
    shifts = {owner: list(texts) for owner, texts in stated.items() if weekly_minutes(texts)}
    _add_beside(shifts, beside)
    shared = [text for text in stated.get(None, ()) if not weekly_minutes([text])]
    if None in stated and not weekly_minutes(stated[None]):
        shifts[None] = [*shifts.get(None, ()), *shared]
    for name in machines.names:
        dated = [] if weekly_minutes(stated.get(name, ())) else stated.get(name, [])
        if shifts.get(name):
            shifts[name] += [*dated, *shared]
        elif dated:
            shifts[name] = [*shifts.get(None, ()), *dated]
        elif stated and not shifts.get(None):
            raise InputError(
                f"--shifts has no hours for machine {name!r}; add a row for it, such as 'daily "
                "00:00-24:00', or a row with no machine, or leave it out of --machines"
            )
    return shifts


def _with_iso_dates(entry: Any, notation: Notation) -> Any:
    """Its dates may be written as the jobs' are, such as 13.03.2027."""

    def iso(found: re.Match[str]) -> str:
        try:
            return (
                f"{notation.time(found[0]):%Y-%m-%d}" if found[2] or is_date(found[0]) else found[0]
            )
        except ValueError as reason:
            raise InputError(f"in the shift {entry!r}, {found[0]} {reason}") from None

    return _DATE.sub(iso, entry) if isinstance(entry, str) else entry


def _stated(
    entries: list[Any], read: Callable[[list[Any]], Iterator[tuple[str | None, list[str]]]]
) -> Shifts:
    usual = [str(x) for x in entries if isinstance(x, UsualShifts)]
    found = list(read([x for x in entries if not isinstance(x, UsualShifts)]))
    if usual and any(weekly_minutes(texts) for _, texts in found):
        lost = ", ".join(map(repr, usual))
        warn(f"taking --shifts in place of the settings' {lost}; to keep that, give it too")
        usual = []
    stated: Shifts = {}
    for owner, texts in (*read(usual), *found):
        stated.setdefault(owner, []).extend(texts)
    return stated


def _add_beside(shifts: Shifts, beside: dict[str | None, Node]) -> None:
    by_option = set(shifts)
    for owner, node in beside.items():
        whose = 'its "shifts"' if owner is None else f'the "shifts" of machine {owner!r}'
        if owner in shifts:
            note(node.source, f"taking --shifts in place of {whose}")
            continue
        if owner is not None and None in by_option:
            note(node.source, f"taking {whose} in place of --shifts, for that machine")
        try:
            weekly_minutes(shifts.setdefault(owner, list(_entries(node.value))))
        except InputError as error:
            raise node.error(str(error)) from None


def mention_last_date(table: Table, shifts: Shifts, machines: Machines) -> None:
    """Overtime alone may be a slip."""
    are_shared = not (machines and all(map(shifts.get, machines.names)))
    for owner, texts in shifts.items():
        if texts and not weekly_minutes(texts) and (owner is not None or are_shared):
            last = datetime.min + timedelta(minutes=max(end for _, end in dated_minutes(texts)))
            whose = "the shifts" if owner is None else f"the shifts of machine {owner!r}"
            table.note(
                f"{whose} are all dated, so no work is planned outside them, or after "
                f"{last:%Y-%m-%d %H:%M}; else give weekly hours too"
            )
            return


def is_shift_table(entry: Any) -> bool:
    return isinstance(entry, PathLike) or (isinstance(entry, str) and bool(_FILE.fullmatch(entry)))


def _entries(given: Any) -> list[Any]:
    return [] if given is None else [given] if is_path(given) else listed("shifts", given)


def mention_days_of_work(table: Table, unit: str | None) -> None:
    """Beside shifts, "2 days" suggests two shifts."""
    heading, cells = table.heading("p"), {cell for cell in table.columns["p"] if type(cell) is str}
    is_plain = not any(":" in cell or cell[-1].isalpha() for cell in cells)
    if any(map(IN_DAYS.match, cells)) or (is_plain and (heading.unit or unit) in ("days", "weeks")):
        table.note(
            f"taking a day in {heading.text!r} as 24 hours of work, however long the shifts are; "
            "for working days, write the hours"
        )


def mention_zone(table: Table, origin: datetime | None) -> None:
    """A fixed offset knows no summer time."""
    if origin is not None and isinstance(origin.tzinfo, timezone):
        table.note(
            f"taking the shifts in {origin.tzname()} all year, as at the start; for local "
            "hours, write the dates in local time and without a zone"
        )
