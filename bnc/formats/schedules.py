"""Results and schedules as JSON, CSV and xlsx."""

import csv
import io
import json
from dataclasses import asdict
from datetime import datetime
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.formats.escapes import decoded_controls, for_csv, without_apostrophe
from bnc.formats.headings import SCHEDULE
from bnc.formats.notation import Duration, Notation
from bnc.formats.sources import read_table
from bnc.formats.values import Values
from bnc.formats.workbook_writer import workbook_of
from bnc.formats.writing import require_writable, write_bytes, write_text, writing
from bnc.model.result import Result
from bnc.model.schedule import Slot
from bnc.model.units import SECONDS_IN, Exact, Time, shown
from bnc.openshop.shop import OpenShopResult
from bnc.support.errors import InputError
from bnc.support.extras import require_package


def result_record(file: str, result: Result) -> dict[str, Any]:
    return _common_record(file, result) | {
        "stats": asdict(result.stats),
        "conflict": list(result.conflict),
        "guarantee": result.guarantee and result.guarantee._asdict(),
        "note": result.note,
    }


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
    header, slots = list(record["schedule"][0]), [slot.values() for slot in record["schedule"]]
    if path.suffix.lower() == ".xlsx":
        with writing(path):
            write_bytes(path, workbook_of([header, *slots]))
        return
    rows = (map(for_csv, slot) for slot in slots)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    write_text(path, text.getvalue())


def read_schedule(file: str | PathLike[str]) -> list[Slot]:
    """A schedule that `bnc solve --output` has saved, or any table of job, start and end."""
    table = read_table(file, SCHEDULE)
    if table.length == 0:
        raise table.error("the schedule is empty")
    for field, meaning in (("job", "name"), ("start", "start time"), ("end", "end time")):
        table.require(field, meaning)
    names = [table.text(row, "job", cell) for row, cell in enumerate(table.columns["job"])]
    if table.separator is not None:
        names = list(map(without_apostrophe, names))
    if not str(file).lower().endswith(".json"):
        names = list(map(decoded_controls, names))
    values = Values(table, ("start", "end"), Notation(None, None))
    times = [values.column(field, is_time=True, defaults=None) for field in ("start", "end")]
    table.raise_faults()
    return list(map(Slot, names, *(map(_time, column) for column in times)))


def _time(value: Exact | Duration | datetime) -> Time:
    if isinstance(value, Duration):
        return shown(Fraction(value.seconds) / SECONDS_IN["hours"])
    return value if isinstance(value, datetime) else shown(value)
