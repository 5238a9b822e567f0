"""From the values that a user gives for the jobs to exact numbers, and those to whole steps."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from bnc.model.breaks import Span, merged
from bnc.model.units import SECONDS_IN, Exact, Units, exact_number, native, shown, simplified, whole
from bnc.support.errors import InputError, InputWarning, require_choice

FieldValues = dict[str, list[Any] | None]

FIELD_MEANINGS = {
    "p": "processing time",
    "r": "release date",
    "w": "weight",
    "due": "due date",
    "deadline": "deadline",
    "earliness_weight": "earliness weight",
    "start_costs": "start cost",
    "setup": "set-up time",
    "fixed_start": "fixed start",
}
# These describe the machine, and so have no value for each job.
MACHINE_MEANINGS = {"setups": "set-up time", "initial_setups": "set-up time", "breaks": "time"}
ROW_FIELDS = ("start_costs", "setups", "breaks")
SIGNED_FIELDS = ("due", "start_costs", "breaks")
OPTIONAL_FIELDS = ("due", "deadline", "start_costs", "fixed_start")
# A coarser step moves each time to the side that keeps a schedule feasible.
TIME_ROUNDING: dict[str, Callable[[Exact], int]] = {
    "p": math.ceil,
    "r": math.ceil,
    "due": round,
    "deadline": math.floor,
    "fixed_start": math.floor,
    "setup": math.ceil,
    "initial_setups": math.ceil,
}
LENGTH_FIELDS = ("p", "setup", "setups", "initial_setups")
# Keeps every objective value, and the sum of a few, within 64 bits.
LARGEST_VALUE = 10**18
WEIGHT_FIELDS = ("w", "earliness_weight")
# With a resolution, the heaviest job weighs at most this many steps, unless weights are whole.
MOST_WEIGHT_STEPS = 10**6


def listed(field: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a list, not {values!r}")
    if isinstance(values, np.ndarray) and values.dtype.kind in "iub":
        return list(values.reshape(values.shape or -1).tolist())
    return list(values)


def exact_columns(
    given: dict[str, Any], unit: str | None, start: Any, setup_keys: Sequence[str] | None
) -> tuple[FieldValues, Units]:
    """Each field as exact numbers. Times are in `unit`, and dates count from `start`."""
    columns = {
        field: None if values is None else listed(field, values) for field, values in given.items()
    }
    if unit is not None:
        require_choice("unit", unit, SECONDS_IN)
    earliest: Exact = 0
    if not isinstance(start := native(start), datetime | None):
        earliest, start = _plain_start(start, unit), None
    if start is None and not _is_whole(releases := columns["r"] or []):
        dates = [date for date in map(native, releases) if isinstance(date, datetime)]
        start = min(dates, key=lambda date: (date.tzinfo is None, date), default=None)
    units, taken = Units(name=unit, start=start), dict[Exact, Exact]()
    if units.start is not None and earliest:
        raise InputError("the releases are dates, so the start must be one too")
    if start is not None:
        units.exact_time(start)
    for field, values in columns.items():
        keys = setup_keys if field in ("setups", "initial_setups") else None
        if values is not None and field in ROW_FIELDS:
            places = ((_place(field, j, keys), row) for j, row in enumerate(values))
            columns[field] = [_exact(at, listed(at, row), units, taken, keys) for at, row in places]
        elif values is not None:
            columns[field] = _exact(field, values, units, taken, keys)
    if earliest:
        columns["r"] = [max(release, earliest) for release in columns["r"] or ()]
    if taken:
        written, meant = next(iter(taken.items()))
        others = f", and {len(taken) - 1} more numbers likewise" * (len(taken) > 1)
        warnings.warn(f"taking {shown(written)} as {meant}{others}", InputWarning, stacklevel=3)
    return columns, units


def _plain_start(start: Any, unit: str | None) -> Exact:
    if isinstance(start, timedelta):
        start = Units(name=unit).exact_time(start)
    try:
        if not isinstance(start, bool) and (number := simplified(exact_number(start))) >= 0:
            return number
    except ValueError:
        pass
    raise InputError(f"start must be a date, or a number that is zero or more, not {start!r}")


def _is_whole(values: list[Any]) -> bool:
    return set(map(type, values)) <= {int}


def _place(field: str, index: int, keys: Sequence[str] | None) -> str:
    return f"{field}[{index if keys is None else repr(keys[index])}]"


def _exact(
    place: str,
    values: list[Any],
    units: Units,
    taken: dict[Exact, Exact],
    keys: Sequence[str] | None,
) -> list[Any]:
    field = place.partition("[")[0]
    if _is_whole(values) and (field in SIGNED_FIELDS or min(values, default=0) >= 0):
        return values
    numbers: list[Exact | None] = []
    is_time = field in TIME_ROUNDING or field in MACHINE_MEANINGS
    for index, value in enumerate(map(native, values)):
        is_missing = value is None or (isinstance(value, float | np.floating) and np.isnan(value))
        if is_missing and field in OPTIONAL_FIELDS:
            numbers.append(None)
            continue
        if is_missing and field == "setup":
            value = 0
        is_date = isinstance(value, datetime) and field not in LENGTH_FIELDS
        try:
            if is_time and (is_date or isinstance(value, timedelta)):
                number = units.exact_time(value)
            elif (number := simplified(written := exact_number(value))) != written:
                taken[written] = number
            if number < 0 and is_date and field == "r":
                number = 0
            if number < 0 and field not in SIGNED_FIELDS:
                raise ValueError("lies before the start" if is_date else "must be zero or more")
        except InputError:
            raise
        except ValueError as reason:
            at, meaning = _place(place, index, keys), (FIELD_MEANINGS | MACHINE_MEANINGS)[field]
            raise InputError(f"{at} is {value!r}, but the {meaning} {reason}") from None
        numbers.append(number)
    return numbers


def in_steps(
    columns: FieldValues, units: Units, resolution: Any, shift_times: list[Exact]
) -> tuple[FieldValues, Units]:
    """Whole numbers of the longest steps of 1/k that fit, or of `resolution`."""
    rows = columns["start_costs"] or []
    weights = [columns[field] or [] for field in WEIGHT_FIELDS]
    time, weight = time_step(columns, shift_times), finest_step(weights + rows)
    if resolution is not None:
        time = _positive(resolution)
        heaviest = max(max(column, default=0) for column in weights)
        weight = max(
            Fraction(weight), Fraction(min(heaviest, MOST_WEIGHT_STEPS), MOST_WEIGHT_STEPS)
        )
    if time == weight == 1 and resolution is None:
        return columns, units
    steps, is_rounded = dict(columns), any(each % time for each in shift_times)
    for field in (*TIME_ROUNDING, *WEIGHT_FIELDS):
        if (values := columns[field]) is not None:
            shares = _divided(values, weight if field in WEIGHT_FIELDS else time)
            rounded = [share and TIME_ROUNDING.get(field, round)(share) for share in shares]
            steps[field], is_rounded = rounded, is_rounded or rounded != shares
    if rows:
        steps["start_costs"] = [_divided(row, weight) for row in rows]
    if setups := columns["setups"]:
        in_whole_steps = {each: math.ceil(Fraction(each, time)) for each in set().union(*setups)}
        steps["setups"] = [[in_whole_steps[each] for each in row] for row in setups]
        is_rounded = is_rounded or any(each % time for each in in_whole_steps)
    if breaks := columns["breaks"]:
        steps["breaks"] = breaks_in_steps(breaks, time)
        is_rounded = is_rounded or any(each % time for span in breaks for each in span)
    return steps, units._replace(time=time, weight=whole(weight), is_rounded=is_rounded)


def breaks_in_steps(breaks: Iterable[Span], step: Exact) -> list[Span]:
    return merged((start // step, -(-end // step)) for start, end in breaks)


def time_step(columns: FieldValues, shift_times: list[Exact]) -> Exact:
    rows = [*(columns["setups"] or ()), *(columns["breaks"] or ()), shift_times]
    return finest_step([*(columns[field] or [] for field in TIME_ROUNDING), *rows])


def finest_step(columns: Iterable[list[Any]]) -> Exact:
    denominators = {x.denominator for c in columns if not _is_whole(c) for x in c if x is not None}
    return whole(Fraction(1, math.lcm(*denominators)))


def _divided(values: list[Exact | None], step: Exact) -> list[Exact | None]:
    return [None if value is None else whole(Fraction(value, step)) for value in values]


def _positive(resolution: Any) -> Exact:
    try:
        if (step := exact_number(resolution)) > 0:
            return step
    except ValueError:
        pass
    raise InputError(f"the resolution must be a number above zero, not {resolution!r}")
