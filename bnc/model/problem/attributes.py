"""From the arguments of `Problem` to its attributes, field by field as the table says."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bnc.model.breaks import checked_breaks
from bnc.model.fields import JOB_FIELDS, LARGEST_VALUE, NUMBER_FIELDS, SETUP_COSTS, Field, Kind
from bnc.model.problem.days import LIMITS, Days, days_among, with_days
from bnc.model.problem.exact import FieldValues, exact_columns, listed
from bnc.model.problem.machine_attributes import (
    Machine,
    earlier_breaks,
    exact_machine,
    least_lengths,
    naming,
)
from bnc.model.problem.magnitude import size_remedy
from bnc.model.problem.shifts import shift_times, stated_shifts
from bnc.model.problem.stated_machines import stated_machines, with_lengths, with_own
from bnc.model.problem.stated_setups import stated_setups
from bnc.model.problem.steps import in_steps
from bnc.model.units import Exact, Units, is_missing
from bnc.support.errors import InputError

MOST_JOBS = 2_000_000
_OPTIONAL = {name: field for name, field in JOB_FIELDS.items() if field.may_be_blank}
_ALWAYS_PRESENT = {name: field for name, field in JOB_FIELDS.items() if name not in _OPTIONAL}


def attributes_of(
    given: dict[str, Any], stated: Any, unit: str | None, start: Any, resolution: Any
) -> dict[str, Any]:
    """`given` has every field, with None for one that the user left out. `stated` are machines."""
    given, attributes = _with_defaults(given)
    has_costs = any(given[name] is not None for name in SETUP_COSTS)
    names, machines = attributes["names"], stated_machines(stated, has_costs)
    machines = with_lengths(machines, given["p"], names, attributes["eligible"])
    if len(machines) == 1:
        [only], machines, attributes["eligible"] = machines, [], None
        attributes["_only_machine"] = only.name
        given = with_own(given, only.own) | {"p": only.lengths or given["p"]}
    if is_by_machine := any(machine.lengths for machine in machines):
        given["p"] = [0] * len(names)
    setups = stated_setups(given, names, attributes["family"])
    attributes |= setups.attributes() | {"shifts": stated_shifts(given["shifts"])}

    has_shifts = any(each.get("shifts") for each in (attributes, *(x.own for x in machines)))
    exact, units, days = _exact_fields(given | setups.tables, unit, start, setups.keys, has_shifts)
    given |= {"p": exact["p"], "breaks": (breaks := exact["breaks"] or [])}
    given["actual_start"] = exact["actual_start"]
    exact["breaks"] = checked_breaks(breaks, units)
    own = [exact_machine(machine, given, attributes, units) for machine in machines]
    if is_by_machine:
        exact["p"] = least_lengths(own)

    tables = [exact, *(machine.exact for machine in own)]
    steps, units = in_steps(tables, units, resolution, _shift_times(attributes, own, units))
    for each, columns in zip([attributes, *(x.attributes for x in own)], steps, strict=True):
        for name, values in columns.items():
            each[name] = values and _frozen(NUMBER_FIELDS[name], values, units)
    for name, field in _OPTIONAL.items():
        if (values := attributes[name]) is not None and values.count(field.default) == len(names):
            attributes[name] = None
    return attributes | {
        "units": units,
        "machines": tuple(machine.name for machine in own) or None,
        "_machines": tuple(own) or None,
        "_earlier_breaks": earlier_breaks(breaks),
        "_days": days,
        "_exact": None if steps is tables else exact,
        "_resolution": resolution,
    }


def _with_defaults(given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Also the attributes of the jobs that are no numbers."""
    n = len(p := listed("p", given["p"]))
    if not 0 < n <= MOST_JOBS:
        raise InputError(f"there are over {MOST_JOBS:,} jobs" if n else "there are no jobs")
    given = given | {"p": p}
    for name, field in _ALWAYS_PRESENT.items():
        if given[name] is None and field.default_field is None:
            given[name] = range(1, n + 1) if field.kind == "name" else [field.default] * n
    attributes: dict[str, Any] = dict.fromkeys(JOB_FIELDS)
    for name, field in JOB_FIELDS.items():
        if given[name] is not None and not field.is_number:
            attributes[name] = _READERS[field.kind](field, listed(name, given[name]))
    _require_one_each(attributes, n)
    return given, attributes


def _exact_fields(
    given: dict[str, Any],
    unit: str | None,
    start: Any,
    setup_keys: tuple[str, ...] | None,
    has_shifts: bool,
) -> tuple[FieldValues, Units, Days]:
    days = Days()
    for name in (name for name in LIMITS if given[name] is not None):
        column, given[name] = given[name], listed(name, given[name])
        days[name] = days_among(name, column, given[name], has_shifts)
    exact, units = exact_columns(with_days(given, days), unit, start, setup_keys, has_shifts)
    _require_one_each(exact, len(given["p"]))
    for name, field in _ALWAYS_PRESENT.items():
        if field.default_field is not None and exact[name] is None:
            exact[name] = exact[field.default_field]
    return exact, units, days


def _shift_times(shop: dict[str, Any], machines: list[Machine], units: Units) -> list[Exact]:
    times = shift_times(shop["shifts"], units)
    for shifts, name in {each.own.get("shifts"): each.name for each in machines}.items():
        with naming(name):
            times += shift_times(shifts, units)
    return times


def _names(_: Field, values: list[Any]) -> tuple[str, ...]:
    return tuple(map(str, values))


def _labels(_: Field, values: list[Any]) -> tuple[str | None, ...]:
    return tuple(None if is_missing(value) else str(value) or None for value in values)


def _name_lists(field: Field, values: list[Any]) -> tuple[tuple[str, ...], ...]:
    return tuple(
        tuple(dict.fromkeys(map(str, listed(f"{field.name}[{j}]", names))))
        for j, names in enumerate(values)
    )


def _machine_lists(field: Field, values: list[Any]) -> tuple[tuple[str, ...] | None, ...]:
    """A name alone stands for a list of one."""
    lists = [() if is_missing(x) else [x] if isinstance(x, str | int) else x for x in values]
    rows = zip(values, _name_lists(field, lists), strict=True)
    return tuple(None if is_missing(value) else names for value, names in rows)


def _flags(field: Field, values: list[Any]) -> tuple[bool, ...]:
    flags = [field.default if is_missing(value) else value for value in values]
    for j, flag in enumerate(flags):
        if flag not in (True, False):
            raise InputError(f"{field.name}[{j}] is {flag!r}, but must be true or false")
    return tuple(map(bool, flags))


_READERS: dict[Kind, Callable[[Field, list[Any]], tuple[Any, ...]]] = {
    "name": _names,
    "label": _labels,
    "jobs": _name_lists,
    "machines": _machine_lists,
    "flag": _flags,
}


def _require_one_each(columns: dict[str, Any], n: int) -> None:
    for name, values in columns.items():
        if values is not None and name in JOB_FIELDS and len(values) != n:
            raise InputError(f"{name} has {len(values)} values, but p has {n}")


def _frozen(field: Field, values: list[Any], units: Units) -> Any:
    # Listed costs have a limit on their sum instead.
    if not (field.has_rows and field.kind == "weight"):
        largest = map(max, values) if field.has_rows else values
        if max(map(abs, filter(None, largest)), default=0) > LARGEST_VALUE:
            meaning = field.meaning if field.is_per_job else f"time in {field.name}"
            raise InputError(f"a {meaning} is too large; {size_remedy(units)}")
    if not field.is_array:
        return tuple(map(tuple, values) if field.has_rows else values)
    array = np.array(values, dtype=np.int64)
    array.flags.writeable = False
    return array
