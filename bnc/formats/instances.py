"""Instance files."""

import csv
import io
import json
import re
from datetime import date, datetime
from pathlib import Path
from typing import Any

from bnc.formats import orlib
from bnc.formats.headings import JOBS
from bnc.formats.notation import DATE_ORDERS, DECIMAL_MARKS, Notation
from bnc.formats.sources import read_table
from bnc.formats.table import Table
from bnc.formats.values import NOTHING, Values, in_one_unit
from bnc.model.fields import FIELD_MEANINGS, OPTIONAL_FIELDS, TIME_ROUNDING
from bnc.model.problem import Amount, Problem, as_given
from bnc.model.units import SECONDS_IN, Number, shown
from bnc.support.errors import InputError, require_choice

FORMATS = ("table", "orlib-wt", "orlib-sch")
FIELDS = tuple(JOBS.names)
TOTALS = ("total", "totals", "grand total", "sum")


def read(
    source: Any,
    *,
    objective: str | None = None,
    unit: str | None = None,
    start: date | str | None = None,
    resolution: Amount | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    format: str = "table",
    instance: int | None = None,
    due_fraction: float | None = None,
) -> Problem:
    """The problem in a table. Faults raise one InputError, with their lines and columns.

    Args:
        source: The path of a text, JSON or xlsx file, or "-" for standard input. Or a data frame,
            a structured array, a dict of columns or a list of records.
        unit, start, resolution: As for `Problem`.
        encoding, decimal, date_order: For what a file leaves in doubt: its code page, "." or ","
            as its decimal mark, and "day-first" or "month-first".
        format: The OR-Library's "orlib-wt" and "orlib-sch" imply an objective, and need the
            number of an `instance`, from 1.
        due_fraction: For "orlib-sch": the common due date is this share of Σp, rounded down.
    """
    require_choice("format", format, FORMATS)
    chosen = {"unit": unit, "decimal mark": decimal, "date order": date_order}
    for (what, value), known in zip(
        chosen.items(), (SECONDS_IN, DECIMAL_MARKS, DATE_ORDERS), strict=True
    ):
        if value is not None:
            require_choice(what, value, known)
    if (instance is None) != (format == "table"):
        raise InputError("--instance goes with --format orlib-wt or orlib-sch, and they need it")
    if (due_fraction is None) == (format == "orlib-sch"):
        raise InputError("--due-fraction goes with --format orlib-sch, and that needs it")
    name, notation = source, Notation(decimal, date_order)
    if instance is None:
        table = _read_jobs(source, encoding)
        values = Values(
            table, [field for field in FIELD_MEANINGS if field != "start_costs"], notation
        )
        name, notation, fields = table.source, values.notation, _fields(table, values, unit)
    elif due_fraction is None:
        fields = orlib.weighted_tardiness(Path(source), instance)
    else:
        fields = orlib.common_due_date(Path(source), instance, due_fraction)
    fields.setdefault("unit", unit)
    if objective is not None:
        fields["objective"] = objective
    origin = _start(start, notation) if isinstance(start, str) else start
    try:
        return Problem(**fields, start=origin, resolution=resolution)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_weights(path: Path, with_due: bool) -> tuple[list[str], list[Number], list[Number] | None]:
    """The names, weights and due dates of an open shop's jobs."""
    table = _read_jobs(path, None, required="w")
    values, names = Values(table, ("w", "due"), Notation(None, None)), _names(table)
    weights, dues = [1] * table.length, None
    if "w" in table.columns:
        weights = values.column("w", is_time=False, defaults=weights)
    if with_due and "due" in table.columns:
        dues = values.column("due", is_time=False, defaults=None)
    table.raise_faults()
    table.mention_ignored(("job", "w", "due" * with_due))
    return names, list(map(shown, weights)), dues and list(map(shown, dues))


def as_csv(problem: Problem) -> str:
    """Names, processing times, release dates and weights."""
    text = io.StringIO()
    columns = problem.names, problem.p.tolist(), problem.r.tolist(), problem.w.tolist()
    csv.writer(text, lineterminator="\n").writerows([FIELDS[:4], *zip(*columns, strict=True)])
    return text.getvalue()


def as_json(problem: Problem) -> str:
    """Every field. Dates become times from 0."""
    columns: dict[str, Any] = {"job": problem.names}
    columns |= {field: as_given(problem, field) for field in ("p", "r", "w")}
    if (problem.earliness_weight != problem.w).any():
        columns["earliness_weight"] = as_given(problem, "earliness_weight")
    for field in ("due", "deadline", "after", "start_costs"):
        if getattr(problem, field) is not None:
            columns[field] = problem.after if field == "after" else as_given(problem, field)
    rows = zip(*columns.values(), strict=True)
    jobs = [json.dumps(dict(zip(columns, row, strict=True)), default=float) for row in rows]
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]}\n"


def _read_jobs(source: Any, encoding: str | None, required: str = "p") -> Table:
    table = read_table(source, JOBS._replace(required=required), encoding)
    if table.length == 0:
        raise table.error("there are no jobs; list one in each line under the header")
    return table


def _start(text: str, notation: Notation) -> datetime:
    try:
        if isinstance(start := notation.time(text), datetime):
            return start
        raise ValueError("must be a date, such as '2027-03-01 08:00'")
    except ValueError as reason:
        raise InputError(f"the start {text!r} {reason}") from None


def _fields(table: Table, values: Values, unit: str | None) -> dict[str, Any]:
    table.require("p", "the duration or processing time")
    n, fields = table.length, dict[str, Any](names=_names(table), w=[1] * table.length)
    for field in FIELD_MEANINGS:
        if field in table.columns and field != "start_costs":
            defaults = {"r": [0] * n, "w": fields["w"], "earliness_weight": fields["w"]}.get(field)
            defaults = [None] * n if field in OPTIONAL_FIELDS else defaults
            fields[field] = values.column(field, is_time=field in TIME_ROUNDING, defaults=defaults)
    if "after" in table.columns:
        fields["after"] = _predecessors(table, set(fields["names"]))
    if "start_costs" in table.columns:
        fields["start_costs"] = _start_costs(table, values.notation)
    table.raise_faults()
    times = {field: fields[field] for field in TIME_ROUNDING if field in fields}
    unit = in_one_unit(table, times, unit)
    table.mention_ignored(FIELDS)
    if fields["names"][-1].casefold().rstrip(":") in TOTALS and 2 * fields["p"][-1] == sum(
        fields["p"]
    ):
        table.note(f"ignoring {table.place(n - 1)}, which adds up the others")
        fields = {field: column[:-1] for field, column in fields.items()}
    return fields | {"unit": unit}


def _names(table: Table) -> list[str]:
    if "job" not in table.columns:
        return list(map(str, range(1, table.length + 1)))
    names = [
        str(row + 1) if cell is None else table.text(row, "job", cell)
        for row, cell in enumerate(table.columns["job"])
    ]
    rows: dict[str, int] = {}
    for row, name in enumerate(names if len(set(names)) < len(names) else ()):
        if rows.setdefault(name, row) != row:
            first = table.place(rows[name])
            table.fault(row, "job", f"the name {name!r} is already used at {first}; rename one")
    return names


def _predecessors(table: Table, known: set[str]) -> list[list[str]]:
    def split(text: str, separators: list[str]) -> list[str]:
        """A name with a space or a comma in it stands alone, or between semicolons."""
        if text in known or not separators:
            return [text] if text in known or text.casefold() not in {"", *NOTHING} else []
        parts = re.split(separators[0], text)
        return [name for part in parts for name in split(part.strip(), separators[1:])]

    lists = []
    for row, cell in enumerate(table.columns["after"]):
        entries = split(cell, [";", ",", r"\s"]) if isinstance(cell, str) else cell
        entries = [] if cell is None else entries if isinstance(entries, list) else [entries]
        lists.append([table.text(row, "after", entry) for entry in entries])
        for name in lists[-1]:
            if name not in known:
                table.fault(row, "after", f"no job is named {name!r}; check its spelling")
    return lists


def _start_costs(table: Table, notation: Notation) -> list[list[Any]]:
    rows = []
    for row, cell in enumerate(table.columns["start_costs"]):
        try:
            if not isinstance(cell, list):
                raise ValueError("must stand in a JSON list, for every job")
            rows.append([None if cost is None else notation.number(cost) for cost in cell])
        except ValueError as reason:
            table.fault(row, "start_costs", f"each start cost {reason}")
    return rows
