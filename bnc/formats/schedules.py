"""Results and schedules as JSON and CSV."""

import csv
import io
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bnc.errors import InputError
from bnc.formats.files import require_writable, write_text
from bnc.formats.table import read_table
from bnc.openshop.shop import OpenShopResult
from bnc.result import Result
from bnc.schedule import Slot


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


def require_output(path: Path, source: Path) -> None:
    """Refuse a path that a result for the instance in `source` cannot, or must not, go to."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"{path}: the output's name must end in .csv or .json")
    if path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"{path}: the output would overwrite the input")
    require_writable(path)


def write_record(path: Path, record: dict[str, Any]) -> None:
    """JSON takes the whole record, and CSV its schedule."""
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(record) + "\n")
        return
    text = io.StringIO()
    writer = csv.DictWriter(text, list(record["schedule"][0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(record["schedule"])
    write_text(path, text.getvalue())


def read_schedule(path: Path) -> list[Slot]:
    table = read_table(path, "schedule")
    if table.length == 0:
        raise table.error(None, None, "the schedule is empty")
    for name, meaning in (("job", "name"), ("start", "start time"), ("end", "end time")):
        table.require(name, meaning)
    return [
        Slot(
            table.text(row, "job", table.columns["job"][row]),
            table.whole_number(row, "start", table.columns["start"][row], "start"),
            table.whole_number(row, "end", table.columns["end"][row], "end"),
        )
        for row in range(table.length)
    ]
