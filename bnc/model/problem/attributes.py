"""From the arguments of `Problem` to its attributes, field by field as the table says."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bnc.model.breaks import checked_breaks
from bnc.model.fields import JOB_FIELDS, LARGEST_VALUE, NUMBER_FIELDS, Field, Kind
from bnc.model.problem.days import LIMITS, Days, days_among, with_days
from bnc.model.problem.exact import exact_columns, listed
from bnc.model.problem.magnitude import size_remedy
from bnc.model.problem.shifts import shift_times
from bnc.model.problem.stated_setups import stated_setups
from bnc.model.problem.steps import in_steps
from bnc.model.units import Units, native
from bnc.support.errors import InputError

MOST_JOBS = 2_000_000
_OPTIONAL = {name: field for name, field in JOB_FIELDS.items() if field.may_be_blank}
_ALWAYS_PRESENT = {name: field for name, field in JOB_FIELDS.items() if name not in _OPTIONAL}


def attributes_of(
    given: dict[str, Any], unit: str | None, start: Any, resolution: Any
) -> dict[str, Any]:
    """`given` has every field, with None for one that the user left out."""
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
    keys, tables, marks = stated_setups(given, attributes["names"], attributes["family"])
    given |= tables

    shifts, days = _shifts(given["shifts"]), Days()
    for name in (name for name in LIMITS if given[name] is not None):
        column, given[name] = given[name], listed(name, given[name])
        days[name] = days_among(name, column, given[name], bool(shifts))
    exact, units = exact_columns(with_days(given, days), unit, start, keys, bool(shifts))
    _require_one_each(exact, n)
    for name, field in _ALWAYS_PRESENT.items():
        if field.default_field is not None and exact[name] is None:
            exact[name] = exact[field.default_field]
    stated_breaks = exact["breaks"] or []
    exact["breaks"] = checked_breaks(stated_breaks, units)
    steps, units = in_steps(exact, units, resolution, shift_times(shifts, units))
    for name, values in steps.items():
        attributes[name] = values and _frozen(NUMBER_FIELDS[name], values, units)

    for name, field in _OPTIONAL.items():
        if (values := attributes[name]) is not None and values.count(field.default) == n:
            attributes[name] = None
    return attributes | {
        "shifts": shifts,
        "units": units,
        "_earlier_breaks": tuple((a, min(b, 0)) for a, b in stated_breaks if a < 0),
        "_days": days,
        "_setup_keys": keys,
        "_marks": marks or None,
        "_forbidden": tuple(sorted(set().union(*marks.values()))),
        "_exact": None if steps is exact else exact,
        "_resolution": resolution,
    }


def _names(_: Field, values: list[Any]) -> tuple[str, ...]:
    return tuple(map(str, values))


def _labels(_: Field, values: list[Any]) -> tuple[str | None, ...]:
    return tuple(None if _is_missing(value) else str(value) or None for value in values)


def _name_lists(field: Field, values: list[Any]) -> tuple[tuple[str, ...], ...]:
    return tuple(
        tuple(dict.fromkeys(map(str, listed(f"{field.name}[{j}]", names))))
        for j, names in enumerate(values)
    )


def _flags(field: Field, values: list[Any]) -> tuple[bool, ...]:
    flags = [field.default if _is_missing(value) else value for value in values]
    for j, flag in enumerate(flags):
        if flag not in (True, False):
            raise InputError(f"{field.name}[{j}] is {flag!r}, but must be true or false")
    return tuple(map(bool, flags))


_READERS: dict[Kind, Callable[[Field, list[Any]], tuple[Any, ...]]] = {
    "name": _names,
    "label": _labels,
    "jobs": _name_lists,
    "flag": _flags,
}


def _is_missing(value: Any) -> bool:
    return native(value) is None or (isinstance(value, float) and math.isnan(value))


def _shifts(given: str | Iterable[str] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    return (given,) if isinstance(given, str) else tuple(listed("shifts", given)) or None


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
