"""A problem as a file that `read` takes back."""

import json
from datetime import timezone
from fractions import Fraction
from typing import Any

import numpy as np

from bnc.formats.setups.marks import FORBIDDEN_WORD
from bnc.formats.tables.sheet import FORMAT_KEY, GOALS_FORMAT, SHOP_FORMAT
from bnc.formats.writing import csv_text
from bnc.model.fields import FIELDS, JOB_FIELDS, SETUP_COSTS, Field
from bnc.model.objective import NAMED_OBJECTIVES
from bnc.model.problem import Problem, arguments_of, as_given
from bnc.model.problem.stated_setups import FORBIDDEN_MARK
from bnc.support.errors import InputError


def beyond_csv(problem: Problem) -> str | None:
    """What it has that `as_csv` cannot hold."""
    found = {
        "start costs": problem.start_costs,
        "breaks and set-ups between jobs": _machine(problem),
        "set-ups that wait for a release": problem.setup_after_release,
        "such objectives": _has_further_goals(problem),
    }
    return next((what for what, is_there in found.items() if is_there), None)


def as_csv(problem: Problem) -> str:
    """Every field of the jobs. Dates become times from 0."""
    if what := beyond_csv(problem):
        raise InputError(f"only JSON holds {what}")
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
    if goals := _goals(problem):
        machine = {FORMAT_KEY: GOALS_FORMAT} | goals | machine
    elif machine or "setup" in columns:
        machine = {FORMAT_KEY: SHOP_FORMAT} | machine
    beside = (f',\n"{key}": {json.dumps(value, default=float)}' for key, value in machine.items())
    return '{"jobs": [\n  ' + ",\n  ".join(jobs) + "\n]" + "".join(beside) + "}\n"


def _has_further_goals(problem: Problem) -> bool:
    stated = problem.objective
    return bool(problem.then) or not (callable(stated) or stated in NAMED_OBJECTIVES)


def _goals(problem: Problem) -> dict[str, Any]:
    """Nothing, if an earlier format holds the problem. Those have no objective."""
    fields = (getattr(problem, name) for name in ("skip_cost", *SETUP_COSTS, "setup_after_release"))
    if not (_has_further_goals(problem) or any(fields) or problem._forbidden):
        return {}
    if callable(problem.objective):
        raise InputError("a file cannot hold a cost function; give start costs in its place")
    goals = {"then": problem.then, "setup_after_release": bool(problem.setup_after_release)}
    return {"objective": problem.objective} | {key: x for key, x in goals.items() if x}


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
    # On the diagonal, a cross may be read as 0.
    for table in (machine[name] for name in problem._marks or () if FIELDS[name].has_rows):
        for key in problem._setup_keys or ():
            if table[key][key] == FORBIDDEN_MARK:
                table[key][key] = FORBIDDEN_WORD
    if problem.shifts and start is not None:
        if not isinstance(start.tzinfo, timezone | None):
            raise InputError(f"a file cannot hold the summer time of {start.tzinfo} for shifts")
        machine |= {"unit": problem.units.name, "start": start.isoformat()}
    return machine
