"""Reading a saved schedule, and the time from which to plan again."""

from collections.abc import Iterable
from datetime import datetime, time
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.formats.cells.nodes import Node
from bnc.formats.cells.notation import DATE_ORDERS, DECIMAL_MARKS, Duration, Notation
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.objects import is_frame
from bnc.formats.cells.rows import as_label, as_name
from bnc.formats.cells.sources import is_path, read_content
from bnc.formats.cells.times import FIRST_SERIAL, from_serial
from bnc.formats.escapes import from_csv
from bnc.formats.jobs.dates import DATE_KINDS
from bnc.formats.jobs.vocabulary import GUESSES
from bnc.formats.tables.finding.sources import read_sheet, sheet_in
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import column_of_plan
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.table import Table
from bnc.formats.tables.values import Values
from bnc.model.fields import FIELDS, Field
from bnc.model.schedule import Slot
from bnc.model.source import SavedSchedule
from bnc.model.units import Exact, Time, shown
from bnc.support.errors import InputError, collected_notes, require_choice, without_notes

SCHEDULE = Vocabulary(
    {
        "job": FIELDS["names"].headings,
        "start": "start starttime begin",
        "end": "end endtime finish completion",
    },
    required="start",
    json_keys=("schedule",),
    guesses=tuple(guess for guess in GUESSES if guess[0] == "job"),
)
TIMES = Field("start", "time", "start"), Field("end", "time", "end")
# For finding a report's header among rows in which a job may be named "start".
WITH_POSITION = SCHEDULE._replace(
    names=SCHEDULE.names | {"position": "position plannedposition"},
    guesses=(("start", "(planned )+start"), ("end", "(planned )+end"), *SCHEDULE.guesses),
)


def read_schedule(
    file: str | PathLike[str],
    *,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    dates: str | None = None,
) -> list[Slot]:
    """A saved schedule, a report in CSV or xlsx, or any table of job, start, end and machine.

    One machine needs no column. A row with neither a start nor an end is a job that is left out,
    and gives no slot.

    Args:
        date_order, dates: As for `read`. A spreadsheet may have saved the dates in its own way.
        decimal, encoding: Likewise, unless bnc could have written the file: that is in UTF-8, with
            decimal points and no semicolons between its columns.
    """
    for what, value, known in (
        ("date order", date_order, DATE_ORDERS),
        ("decimal mark", decimal, DECIMAL_MARKS),
        ("kind of dates", dates, DATE_KINDS),
    ):
        if value is not None:
            require_choice(what, value, known)
    if is_path(file) and Path(file).suffix.lower() in (".html", ".htm"):
        raise InputError(
            f"{file}: an HTML report cannot be read back; use --report plan.xlsx or .csv"
        )
    with collected_notes() as notes:
        schedule = _schedule_in(file, date_order, decimal, encoding, dates)
    schedule.notes = tuple(notes)
    return schedule


def _schedule_in(
    file: Any, date_order: str | None, decimal: str | None, encoding: str | None, dates: str | None
) -> SavedSchedule:
    sheet, skipped = _sheet_and_skipped(file, encoding)
    if sheet is None:
        return _saved([], {}, skipped)
    table = Table(_without_own_columns(sheet), SCHEDULE)
    if table.length == 0:
        raise table.error("the schedule is empty")
    if "job" not in table.columns:
        table.choose_names()
    for field, meaning in (("job", "name"), ("start", "start time"), ("end", "end time")):
        table.require(field, meaning)
    names = [table.text(row, "job", cell) for row, cell in enumerate(table.columns["job"])]
    if is_escaped := table.separator is not None or is_frame(file):
        names = list(map(from_csv, names))
    spans = zip(table.columns["start"], table.columns["end"], strict=True)
    if blank := {row for row, span in enumerate(spans) if span == (None, None)}:
        skipped += [names[row] for row in sorted(blank)]
        listed, names = names, [name for row, name in enumerate(names) if row not in blank]
        running = set(names)
        for row in (row for row in blank if listed[row] in running):
            fault = f"job {listed[row]!r} is left out here, but has times in another row"
            table.fault(row, "job", f"{fault}; delete one of the two")
        table.raise_faults()
        table.drop(blank)
    has_comma = any("," in str(cell) for field in ("start", "end") for cell in table.columns[field])
    notation = Notation(decimal if has_comma or table.separator == ";" else None, date_order)
    values = Values(table, ("start", "end"), notation)
    times = [values.column(field, defaults=None) for field in TIMES]
    # A schedule that counts from time 0 begins near it.
    if dates == "serial" and all(isinstance(x, Exact) and x >= FIRST_SERIAL for x in times[0]):
        as_date = partial(from_serial, day_zero=table.day_zero)
        times = [values.column(field, None, as_date) for field in TIMES]
    table.raise_faults()
    labels = {
        " ".join(sheet.headings[k].casefold().split()): dict(
            zip(names, map(_label, table.all_columns[k]), strict=True)
        )
        for k in table.spare_columns
    }
    marks = labels.get("left out", {})
    if marked := [repr(job) for job, mark in marks.items() if str(mark).casefold() == "yes"]:
        table.note(f"running {some_of(marked)}; to leave a job out, empty its start and its end")
    machines = _machines(sheet.headings, table, is_escaped)
    slots = map(Slot, names, *(map(_time, column) for column in times), machines)
    return _saved(slots, labels, skipped)


def _saved(
    slots: Iterable[Slot], labels: dict[str, dict[str, str | None]], skipped: list[str]
) -> SavedSchedule:
    schedule = SavedSchedule(slots)
    schedule.labels, schedule.skipped = labels, tuple(skipped)
    return schedule


def _sheet_and_skipped(file: Any, encoding: str | None) -> tuple[Sheet | None, list[str]]:
    """JSON lists the jobs left out beside its table, and has no table if they are all."""
    if not is_path(file):
        return read_sheet(file, WITH_POSITION), []
    content = read_content(file, encoding and _unless_utf8(file, encoding), None, "schedule")
    record = content.value if isinstance(content, Node) and isinstance(content.value, dict) else {}
    listed = record.get("skipped")
    skipped = list(map(as_name, listed)) if isinstance(listed, list) else []
    if skipped and record.get("schedule") == []:
        return None, skipped
    with without_notes("reading 'Plan', not 'Summary'(, 'By machine')?$"):
        return sheet_in(content, WITH_POSITION), skipped


def _unless_utf8(file: Any, encoding: str) -> str | None:
    """Standard input and a pipe can be read only once. Other readers report what fails."""
    try:
        if is_path(file) and Path(file).is_file():
            Path(file).read_bytes().decode()
    except (UnicodeDecodeError, OSError):
        return encoding
    return None


def _label(cell: Any) -> str | None:
    return None if cell is None else from_csv(as_name(cell))


def _without_own_columns(sheet: Sheet) -> Sheet:
    """In a report, any of the user's headings could pass for the job, the start or the end."""
    from bnc.model.plan_table import planned_places

    if (places := planned_places(sheet.headings)) is None:
        return sheet
    job, start, end = places
    if job is None and sum(WITH_POSITION.heading(x).field == "start" for x in sheet.headings) > 1:
        taken = " and ".join(repr(sheet.headings[k]) for k in (start, end))
        note(sheet.source, f"taking {taken} as the times; else rename those columns")
    ours = {start: "start", end: "end"} | ({} if job is None else {job: "job"})
    # If its position has been deleted, the job's column must be known by its name.
    others = [x * (job is None and SCHEDULE.heading(x).field == "job") for x in sheet.headings]
    return sheet._replace(headings=[ours.get(k, text) for k, text in enumerate(others)])


def _machines(headings: list[str], table: Table, is_escaped: bool) -> list[str | None]:
    """In a report, the user's own column of machines only says where a job may run."""
    from bnc.model.plan_table import planned_machine, planned_places

    job, start, _ = planned_places(headings) or (None, 0, 0)
    if (column := planned_machine(headings, start)) is None and job is None:
        column = column_of_plan({k: headings[k] for k in table.spare_columns}, table.all_columns)
    if column is None:
        return [None] * table.length
    return list(map(_label if is_escaped else as_label, table.all_columns[column]))


def _time(value: Exact | Duration | datetime) -> Time:
    if isinstance(value, Duration):
        return value.as_clock_time()
    return value if isinstance(value, datetime) else shown(value)


def read_old_plan(given: Any) -> Any:
    """A file or a data frame as a schedule. Anything else is one already."""
    return read_schedule(given) if is_path(given) or is_frame(given) else given


def read_now(
    given: Any,
    decimal: str | None = None,
    date_order: str | None = None,
    day_zero: datetime | None = None,
    option: str = "--now",
) -> Any:
    """Text as a number, a date or a clock time. With a `day_zero`, a number is a serial date."""
    if not isinstance(given, str | time):
        return given
    try:
        now = Notation(decimal, date_order).time(str(given))
        if not isinstance(now, Duration):
            return from_serial(now, day_zero) if day_zero else now
        return now.as_clock_time() if now.is_clock else now.as_timedelta()
    except (ValueError, OverflowError) as reason:
        kinds = "a number, a date such as '2027-03-01 08:00', or a time such as 08:00"
        raise InputError(f"{option} {given!r} {str(reason).replace('a number', kinds)}") from None
