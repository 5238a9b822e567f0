"""Results and schedules as JSON, CSV and xlsx."""

import csv
import io
import json
import warnings
from dataclasses import asdict
from datetime import datetime
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.formats.escapes import decoded_controls, for_csv, without_apostrophe
from bnc.formats.headings import SCHEDULE
from bnc.formats.notation import DATE_ORDERS, DECIMAL_MARKS, Duration, Notation
from bnc.formats.sheet import Sheet, note
from bnc.formats.sources import is_path, read_sheet
from bnc.formats.table import Table, as_name
from bnc.formats.values import Values
from bnc.formats.workbook_writer import workbook_of
from bnc.formats.writing import require_writable, write_bytes, write_text, writing
from bnc.model.problem import as_given
from bnc.model.result import Result
from bnc.model.schedule import Slot
from bnc.model.source import ClockTime, SavedSchedule
from bnc.model.timeline import Timeline
from bnc.model.units import SECONDS_IN, Exact, Time, shown
from bnc.openshop.check import Operation
from bnc.openshop.shop import OpenShopResult
from bnc.report import Report
from bnc.support.errors import InputError, InputWarning, require_choice
from bnc.support.extras import require_package

# For finding a report's header among rows in which a job may be named "start".
WITH_POSITION = SCHEDULE._replace(
    names=SCHEDULE.names | {"position": "position plannedposition"},
    guesses=(("start", "(planned )+start"), ("end", "(planned )+end")),
)


def result_record(file: str, result: Result, report: Report | None) -> dict[str, Any]:
    record = _common_record(file, result)
    if report is not None:
        _add_figures(record["schedule"], report._timeline)
    return record | {
        "summary": report and report.summary,
        "stats": asdict(result.stats),
        "conflict": list(result.conflict),
        "guarantee": result.guarantee and result.guarantee._asdict(),
        "note": result.note,
        "changes": result.changes and asdict(result.changes),
    }


def _add_figures(slots: list[dict[str, Any]], timeline: Timeline) -> None:
    """Only those that the problem has."""
    problem, dues = timeline.problem, as_given(timeline.problem, "due")
    lengths = {"setup": timeline.setups, "pause": timeline.pauses}
    lengths = {key: values for key, values in lengths.items() if values}
    if dues is None and not lengths and not problem.setups:
        return
    index = {name: j for j, name in enumerate(problem.names)}
    for slot in slots:
        j = index[slot["job"]]
        if dues is not None:
            lateness = timeline.lateness[j]
            slot["due"] = None if lateness is None else problem.units.shown_time(dues[j])
            slot["lateness"] = None if lateness is None else shown(lateness)
        if problem.family and problem.setups:
            slot["family"] = problem.family[j]
        slot |= {key: shown(values.get(j, 0)) for key, values in lengths.items()}


def timetable_record(file: str, result: OpenShopResult) -> dict[str, Any]:
    stats = {"finished_by": result.method}
    return _common_record(file, result) | {"stats": stats, "tolerance": result.tolerance}


def _common_record(file: str, result: Result | OpenShopResult) -> dict[str, Any]:
    return {
        "file": file,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": round(result.seconds, 6),
        "schedule": [slot._asdict() for slot in result.schedule],
    }


def as_json_line(record: dict[str, Any]) -> str:
    return json.dumps(record, default=datetime.isoformat)


def require_output(path: Path) -> None:
    """Fail now, rather than after a long solve."""
    if path.suffix.lower() not in (".csv", ".json", ".xlsx"):
        raise InputError(f"{path}: the output's name must end in .csv, .json or .xlsx")
    if path.suffix.lower() == ".xlsx":
        require_package("openpyxl", f"{path}: an xlsx file")
    require_writable(path)


def write_record(path: Path, record: dict[str, Any]) -> None:
    """JSON takes the whole record, and the others its schedule."""
    if path.suffix.lower() == ".json":
        write_text(path, as_json_line(record) + "\n")
        return
    header = [key for key in record["schedule"][0] if key in Operation._fields]
    slots = [[slot[key] for key in header] for slot in record["schedule"]]
    if path.suffix.lower() == ".xlsx":
        with writing(path):
            write_bytes(path, workbook_of([header, *slots]))
        return
    rows = (map(for_csv, slot) for slot in slots)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    write_text(path, text.getvalue())


def read_schedule(
    file: str | PathLike[str],
    *,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Slot]:
    """A saved schedule, a report in CSV or xlsx, or any table of job, start and end.

    Args:
        date_order: As for `read`. A spreadsheet may have saved the dates in its own way.
        decimal, encoding: Likewise, unless bnc could have written the file: that is in UTF-8, with
            decimal points and no semicolons between its columns.
    """
    if date_order is not None:
        require_choice("date order", date_order, DATE_ORDERS)
    if decimal is not None:
        require_choice("decimal mark", decimal, DECIMAL_MARKS)
    if is_path(file) and Path(file).suffix.lower() in (".html", ".htm"):
        raise InputError(
            f"{file}: an HTML report cannot be read back; use --report plan.xlsx or .csv"
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*reading 'Plan', not 'Summary'$", InputWarning)
        source, sheet = read_sheet(file, WITH_POSITION, encoding and _unless_utf8(file, encoding))
    table = Table(source, _without_own_columns(source, sheet), SCHEDULE)
    if table.length == 0:
        raise table.error("the schedule is empty")
    for field, meaning in (("job", "name"), ("start", "start time"), ("end", "end time")):
        table.require(field, meaning)
    names = [table.text(row, "job", cell) for row, cell in enumerate(table.columns["job"])]
    if table.separator is not None:
        names = list(map(without_apostrophe, names))
    if not str(file).lower().endswith(".json"):
        names = list(map(decoded_controls, names))
    has_comma = any("," in str(cell) for field in ("start", "end") for cell in table.columns[field])
    values = Values(
        table,
        ("start", "end"),
        Notation(decimal if has_comma or table.separator == ";" else None, date_order),
    )
    times = [values.column(field, is_time=True, defaults=None) for field in ("start", "end")]
    table.raise_faults()
    schedule = SavedSchedule(map(Slot, names, *(map(_time, column) for column in times)))
    schedule.labels = {
        " ".join(sheet.headings[k].casefold().split()): dict(
            zip(names, map(_label, sheet.columns[k]), strict=True)
        )
        for k in table.spare_columns
    }
    return schedule


def _unless_utf8(file: Any, encoding: str) -> str | None:
    """Standard input and a pipe can be read only once. Other readers report what fails."""
    try:
        if is_path(file) and Path(file).is_file():
            Path(file).read_bytes().decode()
    except (UnicodeDecodeError, OSError):
        return encoding
    return None


def _label(cell: Any) -> str | None:
    return None if cell is None else decoded_controls(without_apostrophe(as_name(cell)))


def _without_own_columns(source: str, sheet: Sheet) -> Sheet:
    """In a report, any of the user's headings could pass for the job, the start or the end."""
    from bnc.model.plan_table import planned_places

    if (places := planned_places(sheet.headings)) is None:
        return sheet
    job, start, end = places
    if job is None and sum(WITH_POSITION.heading(x).field == "start" for x in sheet.headings) > 1:
        taken = " and ".join(repr(sheet.headings[k]) for k in (start, end))
        note(source, f"taking {taken} as the times; else rename those columns")
    ours = {start: "start", end: "end"} | ({} if job is None else {job: "job"})
    # If its position has been deleted, the job's column must be known by its name.
    others = [x * (job is None and SCHEDULE.heading(x).field == "job") for x in sheet.headings]
    return sheet._replace(headings=[ours.get(k, text) for k, text in enumerate(others)])


def _time(value: Exact | Duration | datetime) -> Time:
    if isinstance(value, Duration):
        return ClockTime(Fraction(value.seconds) / SECONDS_IN["hours"])
    return value if isinstance(value, datetime) else shown(value)
