"""A problem as a file that `read` takes back."""

import json
from datetime import timezone
from fractions import Fraction
from typing import Any

import numpy as np

from bnc.formats.tables.sheet import FORMAT_KEY, SHOP_FORMAT
from bnc.formats.writing import csv_text
from bnc.model.fields import FIELDS, JOB_FIELDS, Field
from bnc.model.problem import Problem, arguments_of, as_given
from bnc.support.errors import InputError


def needs_json(problem: Problem) -> bool:
    """Whether it has data that `as_csv` cannot hold."""
    return bool(_machine(problem)) or any(
        field.has_rows and getattr(problem, name) is not None for name, field in JOB_FIELDS.items()
    )


def as_csv(problem: Problem) -> str:
    """Every field of the jobs. Dates become times from 0."""
    if needs_json(problem):
        raise InputError("only JSON holds start costs, breaks and set-ups between jobs")
    columns = _columns(problem)
    if "after" in columns:
        columns["after"] = map(";".join, columns["after"])
    rows = (
        [float(cell) if type(cell) is Fraction else cell for cell in row]
        for row in zip(*columns.values(), strict=True)
    )
    return csv_text([columns, *rows])


def as_json(problem: Problem) -> str:
    """Every field. Dates become times from 0, whose own date is given only beside shifts."""
    columns, machine = _columns(problem), _machine(problem)
    rows = zip(*columns.values(), strict=True)
    jobs = [json.dumps(dict(zip(columns, row, strict=True)), default=float) for row in rows]
    if machine or "setup" in columns:
        machine = {FORMAT_KEY: SHOP_FORMAT} | machine
    beside = (f',\n"{key}": {json.dumps(value, default=float)}' for key, value in machine.items())
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]" + "".join(beside) + "}\n"


def _columns(problem: Problem) -> dict[str, Any]:
    """Stored runs are found by their digests, which depend on the choice and the order."""
    fields = sorted(JOB_FIELDS.values(), key=lambda field: field.may_be_blank)
    return {
        "job" if field.kind == "name" else field.name: as_given(problem, field.name)
        for field in fields
        if _has_effect(problem, field)
    }


def _has_effect(problem: Problem, field: Field) -> bool:
    values = getattr(problem, field.name)
    if values is None:
        return False
    if field.default_field is not None:
        return not np.array_equal(values, getattr(problem, field.default_field))
    needs = {"family": problem._setup_keys, "pausable": problem.shifts or problem.breaks}
    return bool(needs.get(field.name, True))


def _machine(problem: Problem) -> dict[str, Any]:
    # Breaks before time 0 serve only replanning.
    arguments = arguments_of(problem) | {"breaks": as_given(problem, "breaks")}
    start = problem.units.start
    keys = (name for name in FIELDS if name not in JOB_FIELDS)
    machine = {key: arguments[key] for key in keys if arguments[key] is not None}
    if problem.shifts and start is not None:
        if not isinstance(start.tzinfo, timezone | None):
            raise InputError(f"a file cannot hold the summer time of {start.tzinfo} for shifts")
        machine |= {"unit": problem.units.name, "start": start.isoformat()}
    return machine
