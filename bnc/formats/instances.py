"""Instance files."""

import csv
import io
import json
import warnings
from os import PathLike
from pathlib import Path

from bnc.errors import InputError, InputWarning
from bnc.formats.table import Table, read_table
from bnc.problem import FIELD_MEANINGS, Problem

DEFAULTS = {"p": None, "r": 0, "w": 1}


def read(file: str | PathLike[str]) -> Problem:
    """The problem in a CSV or JSON file. A fault raises InputError with its line and column."""
    table = read_table(Path(file), "jobs")
    if table.length == 0:
        raise table.error(None, None, "there are no jobs")
    table.require("p", "processing time")
    numbers = {field: _amounts(table, field) for field in DEFAULTS if field in table.columns}
    names = _names(table)
    try:
        problem = Problem(**numbers, names=names)
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None
    if ignored := [name for name in table.columns if name not in (*DEFAULTS, "job")]:
        message = f"{table.path}: ignoring {', '.join(map(repr, ignored))}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return problem


def as_csv(problem: Problem) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("job", *DEFAULTS), *_rows(problem)])
    return text.getvalue()


def as_json(problem: Problem) -> str:
    jobs = [json.dumps(dict(zip(("job", *DEFAULTS), row, strict=True))) for row in _rows(problem)]
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]}\n"


def _rows(problem: Problem) -> list[tuple[str, int, int, int]]:
    numbers = problem.p.tolist(), problem.r.tolist(), problem.w.tolist()
    return list(zip(problem.names, *numbers, strict=True))


def _amounts(table: Table, field: str) -> list[int]:
    meaning, default = FIELD_MEANINGS[field], DEFAULTS[field]
    amounts = []
    for row, cell in enumerate(table.columns[field]):
        amount = table.whole_number(row, field, default if cell is None else cell, meaning)
        if amount < 0:
            raise table.error(row, field, f"the {meaning} must be zero or more, not {amount}")
        amounts.append(amount)
    return amounts


def _names(table: Table) -> list[str] | None:
    if "job" not in table.columns:
        return None
    rows: dict[str, int] = {}
    for row, cell in enumerate(table.columns["job"]):
        name = str(row + 1) if cell is None else table.text(row, "job", cell)
        if rows.setdefault(name, row) != row:
            first = table.locate(rows[name], "job")
            raise table.error(row, "job", f"the name {name!r} is already used at {first}")
    return list(rows)
