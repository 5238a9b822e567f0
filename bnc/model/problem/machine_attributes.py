"""What each of several machines has in place of the shop's attributes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from bnc.model.breaks import checked_breaks
from bnc.model.fields import NUMBER_FIELDS, SETUP_TABLES
from bnc.model.problem.exact import FieldValues, exact_columns
from bnc.model.problem.shifts import stated_shifts
from bnc.model.problem.stated_machines import StatedMachine
from bnc.model.problem.stated_setups import stated_setups
from bnc.model.problem.steps import share_of, time_step
from bnc.model.units import Exact, Units, whole
from bnc.support.arrays import Flags
from bnc.support.errors import InputError


class Machine(NamedTuple):
    """Numbers are exact and in the user's units, except in `attributes`."""

    name: str
    can_run: Flags
    lengths: list[Exact | None] | None
    """As they were stated. None if no job has times by machine."""
    own: dict[str, Any]
    """The arguments that it was given for itself. Set-ups are only named here."""
    exact: FieldValues
    attributes: dict[str, Any]
    """Those in which it differs from the shop. A job that cannot run on it has the length 0."""


def exact_machine(
    stated: StatedMachine, given: Mapping[str, Any], shop: Mapping[str, Any], units: Units
) -> Machine:
    """Its attributes still lack their numbers.

    Args:
        given: The shop's set-up tables as they came, and its exact lengths and breaks.
        shop: The shop's attributes that are no numbers.
    """
    name, own, lengths = stated
    columns = dict.fromkeys(NUMBER_FIELDS) | {"breaks": own.get("breaks")}
    attributes: dict[str, Any] = {}
    kept: dict[str, Any] = {field: None for field in SETUP_TABLES if field in own}
    with naming(name):
        if kept:
            setups = stated_setups({**given, **own}, shop["names"], shop["family"])
            columns |= setups.tables
            attributes |= setups.attributes()
        if lengths is not None:
            columns["p"] = [0 if length is None else length for length in lengths]
        keys = attributes.get("_setup_keys")
        numbers, _ = exact_columns(columns, units.name, units.start, keys, has_shifts=False)
        exact: FieldValues = {field: numbers[field] for field in SETUP_TABLES if kept}
        if "shifts" in own:
            attributes["shifts"] = kept["shifts"] = stated_shifts(own["shifts"])
        if breaks := numbers["breaks"]:
            checked_breaks(breaks, units)
            kept["breaks"], breaks = breaks, [*given["breaks"], *breaks]
            exact["breaks"] = checked_breaks(breaks, units)
            attributes["_earlier_breaks"] = earlier_breaks(breaks)
    can_run = _can_run(stated, shop, given["actual_start"])
    p = numbers["p"] or given["p"]
    if lengths is not None:
        lengths = [None if a is None else b for a, b in zip(lengths, p, strict=True)]
    if lengths is not None or not can_run.all():
        exact["p"] = [x if can else 0 for x, can in zip(p, can_run.tolist(), strict=True)]
    return Machine(name, can_run, lengths, kept, exact, attributes)


def least_lengths(machines: Sequence[Machine]) -> list[Exact]:
    """Where times are by machine: for each job, the least of those where it can run."""
    columns = [machine.exact["p"] or [] for machine in machines]
    step = time_step([{"p": column} for column in columns], [])
    rows = columns if step == 1 else [[share_of(x, step) for x in column] for column in columns]
    table, can_run = np.array(rows, object), np.array([each.can_run for each in machines])
    least = table.min(axis=0, where=can_run, initial=table.max())
    return [whole(steps * step) for steps in least]


def earlier_breaks(breaks: Sequence[Any]) -> tuple[tuple[Exact, Exact], ...]:
    return tuple((start, min(end, 0)) for start, end in breaks if start < 0)


@contextmanager
def naming(machine: str) -> Iterator[None]:
    """A fault that is found within is said to be this machine's."""
    try:
        yield
    except InputError as error:
        raise InputError(f"machine {machine!r}: {error}") from None


def _can_run(
    machine: StatedMachine, shop: Mapping[str, Any], starts: Sequence[Any] | None
) -> Flags:
    """A job can also run where the record has started it."""
    can_run = np.ones(len(shop["names"]), np.bool_)
    if (eligible := shop["eligible"]) is not None:
        can_run &= [allowed is None or machine.name in allowed for allowed in eligible]
    if starts and (actual := shop["actual_machine"]):
        can_run |= [
            t is not None and x == machine.name for t, x in zip(starts, actual, strict=True)
        ]
    if machine.lengths is not None:
        can_run &= [length is not None for length in machine.lengths]
    can_run.flags.writeable = False
    return can_run
