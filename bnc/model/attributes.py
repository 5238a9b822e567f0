"""Checking a problem's fields one by one, and giving them the form of its attributes."""

import math
from collections import Counter
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from bnc.model.fields import FIELD_MEANINGS, LARGEST_VALUE, ROW_FIELDS, listed
from bnc.model.units import Units, native
from bnc.support.errors import InputError


def frozen(name: str, values: list[Any] | None, units: Units) -> Any:
    if values is None:
        return None
    if name == "start_costs":
        return tuple(map(tuple, values))
    largest = list(map(max, values)) if name in ROW_FIELDS else values
    if max(map(abs, filter(None, largest)), default=0) > LARGEST_VALUE:
        meaning = FIELD_MEANINGS.get(name, f"time in {name}")
        raise InputError(f"a {meaning} is too large; {size_remedy(units)}")
    if name in ROW_FIELDS:
        return tuple(map(tuple, values))
    if name not in ("p", "r", "w", "earliness_weight"):
        return tuple(values)
    array = np.array(values, dtype=np.int64)
    array.flags.writeable = False
    return array


def size_remedy(units: Units) -> str:
    if min(units.time, units.weight) < 1:
        step = float(min(units.time, units.weight))
        return f"they count in steps of {step:.3g}: give fewer decimals, or a coarser --resolution"
    return "use coarser units"


def name_lists(after: Iterable[Iterable[object]]) -> tuple[tuple[str, ...], ...]:
    return tuple(
        tuple(dict.fromkeys(map(str, listed(f"after[{j}]", names))))
        for j, names in enumerate(listed("after", after))
    )


def flags_of(name: str, values: Iterable[Any]) -> tuple[bool, ...]:
    flags = [True if _is_missing(value) else value for value in listed(name, values)]
    for j, flag in enumerate(flags):
        if flag not in (True, False):
            raise InputError(f"{name}[{j}] is {flag!r}, but must be true or false")
    return tuple(map(bool, flags))


def label_of(value: object) -> str | None:
    return None if _is_missing(value) else str(value) or None


def _is_missing(value: Any) -> bool:
    return native(value) is None or (isinstance(value, float) and math.isnan(value))


def require_one_each(fields: dict[str, Any], n: int) -> None:
    for name, values in fields.items():
        if values is not None and len(values) != n:
            raise InputError(f"{name} has {len(values)} values, but p has {n}")


def check_names(names: tuple[str, ...], after: tuple[tuple[str, ...], ...] | None) -> None:
    known = set(names)
    if len(known) < len(names):
        raise InputError(f"two jobs are named {Counter(names).most_common(1)[0][0]!r}")
    if after is None:
        return
    graph = dict(zip(names, after, strict=True))
    for name, earlier in graph.items():
        if unknown := [other for other in earlier if other not in known]:
            raise InputError(f"job {name!r} comes after {unknown[0]!r}, but no job has that name")
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " before ".join(map(repr, error.args[1]))
        raise InputError(f"the precedence constraints form a cycle: {cycle}") from None
