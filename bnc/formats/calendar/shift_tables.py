"""A table of working hours, weekly or dated, which may differ from machine to machine."""

import re
from os import PathLike

from bnc.formats.calendar.shift_rows import ShiftRows
from bnc.formats.cells.notation import Notation
from bnc.formats.cells.sources import file_and_sheet
from bnc.formats.tables.finding.sources import read_sheet
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import speaks_of_machines
from bnc.formats.tables.machine_rows import MACHINE, machines_by_row, take_machine_column
from bnc.formats.tables.machines import Machines, machines_option
from bnc.formats.tables.table import Table
from bnc.model.problem.weekly_hours import stated_minutes

SHIFTS = Vocabulary(
    {
        "job": "name description comment note",
        "days": "day weekday dayofweek workingday workday wochentag tag tage",
        "date": "date shiftdate workdate startdate firstday datefrom fromdate validfrom datum",
        "last": "lastday dateto todate validto validuntil enddate",
        "start": "start starttime shiftstart from begin open von beginn",
        "end": "end endtime shiftend to until finish close bis ende",
        "hours": "hours workinghours time arbeitszeit shift",
        "working": "working isworking isworkingday active",
    },
    required="start",
    has_date_headings=True,
    json_keys=("shifts",),
    titles="shift|working|hours|schicht",
)


def shifts_in_table(
    given: str | PathLike[str],
    machines: Machines,
    encoding: str | None,
    notation: Notation,
    is_serial: bool,
) -> dict[str | None, list[str]]:
    """Each row as text, such as "mon-fri 08:00-16:00", by its machine or under None."""
    file, title = file_and_sheet(given)
    table = Table(read_sheet(file, SHIFTS, encoding, title), SHIFTS)
    rows = ShiftRows(table, notation, is_serial)
    if machines.are_named:
        take_machine_column(table, machines)
    _require_one_kind(table, machines)
    shifts: dict[str | None, list[str]] = {}
    for row, names in enumerate(machines_by_row(table, MACHINE, machines)):
        texts = rows.texts(row)
        for owner in (None,) if names is None else names:
            shifts.setdefault(owner, []).extend(texts)
    table.raise_faults()
    _require_one_week(table, [text for texts in shifts.values() for text in texts])
    # No shifts at all would mean work without a stop.
    for owner in (x for x in shifts or [None] if not shifts.get(x)):
        whose = "it lists no shift" if owner is None else f"machine {owner!r} has no shift"
        raise table.error(f"{whose}; add one{', or leave it out of --machines' * bool(owner)}")
    table.mention_guesses_and_ignored((MACHINE, *SHIFTS.names.keys() - {"hours"}))
    if rows.has_no_days:
        table.note("taking hours without days for all seven; else add a column 'days'")
    if rows.dates_off:
        table.note(
            f"a date without hours, such as {rows.dates_off[0]}, takes nothing from any weekly "
            "shifts; for that, give it to --breaks"
        )
    weekly = [owner for owner, texts in shifts.items() if stated_minutes(texts)]
    if None in weekly and (own := next(filter(None, weekly), None)):
        table.note(
            f"a machine with rows of its own, such as {own!r}, works only those; else repeat the "
            "other rows for it"
        )
    return shifts


def _require_one_kind(table: Table, machines: Machines) -> None:
    """The shifts of several machines together would be too long for each."""
    for k in () if MACHINE in table.columns else table.spare_columns:
        cells = table.all_columns[k]
        if speaks_of_machines(table.headings[k].text) and len(set(map(str, cells))) > 1:
            option = machines_option(machines.all_named_in(cells))
            fault = f"{table.title(k)} has shifts of several machines"
            raise table.error(f"{fault}; give {option}, or keep the rows of one")


def _require_one_week(table: Table, texts: list[str]) -> None:
    """Likewise for the shifts of weeks that take turns."""
    for k in table.spare_columns if stated_minutes(texts) else ():
        is_week = re.fullmatch(r"(calendar )?week( no| type)?|kw|woche", table.headings[k].words)
        if is_week and len(set(map(str, table.all_columns[k]))) > 1:
            raise table.error(
                f"{table.title(k)} has shifts of several weeks, but a weekly shift holds for all; "
                "give each row its dates, in the columns 'first day' and 'last day'"
            )
