"""Instance files."""

import csv
import io
import json
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.errors import InputError, InputWarning, require_choice
from bnc.formats import orlib
from bnc.formats.table import Table, read_table
from bnc.problem import FIELD_MEANINGS, SIGNED_FIELDS, Problem

FORMATS = ("table", "orlib-wt", "orlib-sch")
FIELDS = ("job", *FIELD_MEANINGS, "after")


def read(
    file: str | PathLike[str],
    *,
    objective: str | None = None,
    format: str = "table",
    instance: int | None = None,
    due_fraction: float | None = None,
) -> Problem:
    """The problem in a file. A fault raises InputError with its line and column.

    Args:
        format: "table" for CSV or JSON. The OR-Library's "orlib-wt" and "orlib-sch" imply an
            objective, and need the number of an `instance`, from 1.
        due_fraction: For "orlib-sch": the common due date is this share of Σp, rounded down.
    """
    path = Path(file)
    require_choice("format", format, FORMATS)
    if (instance is None) != (format == "table"):
        raise InputError("--instance goes with --format orlib-wt or orlib-sch, and they need it")
    if (due_fraction is None) == (format == "orlib-sch"):
        raise InputError("--due-fraction goes with --format orlib-sch, and that needs it")
    if instance is None:
        fields = _fields(_read_jobs(path))
    elif due_fraction is None:
        fields = orlib.weighted_tardiness(path, instance)
    else:
        fields = orlib.common_due_date(path, instance, due_fraction)
    if objective is not None:
        fields["objective"] = objective
    try:
        return Problem(**fields)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_weights(path: Path, with_due: bool) -> tuple[list[str], list[int], list[int] | None]:
    """The names, weights and due dates of an open shop's jobs."""
    table = _read_jobs(path)
    due = _due_column(table) if with_due else ""
    # A negative weight is left to the open shop, which says why it is refused.
    cells = enumerate(table.columns.get("w") or [None] * table.length)
    weights = [table.whole_number(row, "w", 1 if w is None else w, "weight") for row, w in cells]
    _mention_ignored(table, ("job", "w", due))
    return _names(table), weights, _numbers(table, due, "due", None)


def as_csv(problem: Problem) -> str:
    """Names, processing times, release dates and weights."""
    text = io.StringIO()
    columns = problem.names, problem.p.tolist(), problem.r.tolist(), problem.w.tolist()
    csv.writer(text, lineterminator="\n").writerows([FIELDS[:4], *zip(*columns, strict=True)])
    return text.getvalue()


def as_json(problem: Problem) -> str:
    columns: dict[str, Any] = {"job": problem.names}
    columns |= {field: getattr(problem, field).tolist() for field in ("p", "r", "w")}
    if (problem.earliness_weight != problem.w).any():
        columns["earliness_weight"] = problem.earliness_weight.tolist()
    for field in ("due", "deadline", "after", "start_costs"):
        if getattr(problem, field) is not None:
            columns[field] = getattr(problem, field)
    rows = zip(*columns.values(), strict=True)
    jobs = [json.dumps(dict(zip(columns, row, strict=True))) for row in rows]
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]}\n"


def _read_jobs(path: Path) -> Table:
    table = read_table(path, "jobs")
    if table.length == 0:
        raise table.error(None, None, "there are no jobs")
    return table


def _due_column(table: Table) -> str:
    return "due" if "due" in table.columns else "d"


def _mention_ignored(table: Table, used: tuple[str, ...]) -> None:
    if ignored := [name for name in table.columns if name not in used]:
        message = f"{table.path}: ignoring {', '.join(map(repr, ignored))}"
        warnings.warn(message, InputWarning, stacklevel=4)


def _fields(table: Table) -> dict[str, Any]:
    table.require("p", "processing time")
    due = _due_column(table)
    names = _names(table)
    weights = _numbers(table, "w", "w", [1] * table.length)
    nothing = [None] * table.length
    fields = {
        "names": names,
        "p": _numbers(table, "p", "p", None),
        "r": _numbers(table, "r", "r", [0] * table.length),
        "w": weights,
        "due": _numbers(table, due, "due", nothing),
        "deadline": _numbers(table, "deadline", "deadline", nothing),
        "earliness_weight": _numbers(table, "earliness_weight", "earliness_weight", weights),
        "after": _predecessors(table, set(names)) if "after" in table.columns else None,
        "start_costs": _start_costs(table) if "start_costs" in table.columns else None,
    }
    _mention_ignored(table, (*FIELDS, due))
    return fields


def _numbers(table: Table, name: str, field: str, defaults: list[Any] | None) -> Any:
    """The column's numbers. An empty cell takes its default, and a missing column gives None."""
    if name not in table.columns:
        return None if field != "w" else defaults
    meaning, numbers = FIELD_MEANINGS[field], []
    for row, cell in enumerate(table.columns[name]):
        if cell is None and defaults is not None:
            numbers.append(defaults[row])
            continue
        numbers.append(table.whole_number(row, name, cell, meaning))
        if numbers[-1] < 0 and field not in SIGNED_FIELDS:
            raise table.error(row, name, f"the {meaning} must be zero or more, not {numbers[-1]}")
    return numbers


def _names(table: Table) -> list[str]:
    rows: dict[str, int] = {}
    for row, cell in enumerate(table.columns.get("job") or [None] * table.length):
        name = str(row + 1) if cell is None else table.text(row, "job", cell)
        if rows.setdefault(name, row) != row:
            first = table.locate(rows[name], "job")
            raise table.error(row, "job", f"the name {name!r} is already used at {first}")
    return list(rows)


def _predecessors(table: Table, known: set[str]) -> list[list[str]]:
    lists = []
    for row, cell in enumerate(table.columns["after"]):
        if isinstance(cell, str):
            # A name with a space in it stands alone or between semicolons.
            parts = [part.strip() for part in cell.split(";")]
            cell = [name for part in parts for name in ([part] if part in known else part.split())]
        entries = [] if cell is None else cell if isinstance(cell, list) else [cell]
        lists.append([table.text(row, "after", entry) for entry in entries])
        for name in lists[-1]:
            if name not in known:
                raise table.error(row, "after", f"no job is named {name!r}")
    return lists


def _start_costs(table: Table) -> list[list[int | None]]:
    rows = []
    for row, cell in enumerate(table.columns["start_costs"]):
        if not isinstance(cell, list):
            raise table.error(row, "start_costs", "every job needs a JSON list of start costs")
        rows.append(
            [
                cost
                if cost is None
                else table.whole_number(row, "start_costs", cost, f"cost at {t}")
                for t, cost in enumerate(cell)
            ]
        )
    return rows
