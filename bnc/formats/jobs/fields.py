"""From a table of jobs to the arguments of `Problem`."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from bnc.formats.cells.notation import Notation
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.jobs import dates
from bnc.formats.jobs.summaries import SummaryRow, drop_summaries
from bnc.formats.jobs.units import in_one_unit
from bnc.formats.machine import Machine
from bnc.formats.tables.columns import choice
from bnc.formats.tables.headings import JOBS
from bnc.formats.tables.table import Table
from bnc.formats.tables.values import Values
from bnc.model.fields import FIELD_MEANINGS, OPTIONAL_FIELDS, TIME_ROUNDING
from bnc.model.units import SECONDS_IN, Number, shown

NUMERIC_FIELDS = [field for field in FIELD_MEANINGS if field != "start_costs"]


def problem_arguments(
    table: Table,
    notation: Notation,
    *,
    unit: str | None,
    start: Any,
    is_serial: bool,
    day_end: timedelta | None,
    machine: Machine,
    planned: Collection[str],
) -> dict[str, Any]:
    table.require("p", "the duration or processing time")
    values, summaries = _values_of_jobs(table, "p", NUMERIC_FIELDS, notation, unit)
    start = dates.read_start(start, values.notation, is_serial)
    n, fields = table.length, dict[str, Any](names=_names(table), w=[1] * table.length)
    for field in (field for field in NUMERIC_FIELDS if field in table.columns):
        defaults = {"r": [0] * n, "w": fields["w"], "earliness_weight": fields["w"]}.get(field)
        # "Due (hours)" counts from the start, whatever the other columns hold.
        has_unit = table.heading(field).unit in SECONDS_IN.keys() - {"days"}
        has_serials = is_serial and field in dates.DATE_FIELDS and not has_unit
        fields[field] = values.column(
            field,
            is_time=field in TIME_ROUNDING,
            defaults=[None] * n if field in (*OPTIONAL_FIELDS, "setup") else defaults,
            convert=dates.from_serial if has_serials else None,
        )
    if "after" in table.columns or table.links:
        # Few files have links, and its patterns would slow every start.
        from bnc.formats.jobs.links import predecessors

        fields["after"] = predecessors(table, fields["names"], summaries, planned)
    if "start_costs" in table.columns:
        fields["start_costs"] = _start_costs(table, values.notation)
    table.raise_faults()
    fields |= machine.fields_of_jobs(fields["names"], fields["p"])
    table.mention_guesses_and_ignored(tuple(JOBS.names))
    times = {field: fields[field] for field in TIME_ROUNDING if field in fields}
    dates.end_days(table, times, day_end, bool(machine.shifts))
    dates.check_dates(table, times, start)
    table.raise_faults()
    dates.mention_odd_numbers(table, times, start)
    unit = in_one_unit(table, times, unit)
    fields |= times | {"unit": unit, "start": start}
    return fields | machine.arguments(fields, values.notation)


def weights_and_dues(
    table: Table, with_due: bool
) -> tuple[list[str], list[Number], list[Number] | None]:
    values, _ = _values_of_jobs(table, "w", ["w", "due"], Notation(None, None), None)
    names, weights, dues = _names(table), [1] * table.length, None
    if "w" in table.columns:
        weights = values.column("w", is_time=False, defaults=weights)
    if with_due and "due" in table.columns:
        dues = values.column("due", is_time=False, defaults=None)
    table.raise_faults()
    table.mention_guesses_and_ignored(("job", "w", "due" * with_due))
    return names, list(map(shown, weights)), dues and list(map(shown, dues))


def _values_of_jobs(
    table: Table, summed: str, fields: list[str], notation: Notation, unit: str | None
) -> tuple[Values, list[SummaryRow]]:
    """The cells that are left when the rows that are no jobs have gone."""
    values, length, summaries = Values(table, fields, notation), table.length, []
    if summed in table.columns:
        summaries = drop_summaries(table, summed, values.notation, unit)
    if table.length == 0:
        raise table.error("there are no jobs; list one in each line under the header")
    table.choose_names()
    return values if table.length == length else Values(table, fields, values.notation), summaries


def _names(table: Table) -> list[str]:
    if "job" not in table.columns:
        return list(map(str, range(1, table.length + 1)))
    names = table.columns["job"]
    # Plain text needs no look at each cell, which keeps a large file fast.
    if set(map(type, names)) != {str} or not "".join(names).isascii() or UNCOMPUTED in names:
        names = [
            str(row + 1) if cell is None else table.text(row, "job", cell)
            for row, cell in enumerate(names)
        ]
    rows: dict[str, int] = {}
    for row, name in enumerate(names if len(set(names)) < len(names) else ()):
        if rows.setdefault(name, row) != row and name != UNCOMPUTED:
            first = table.place(rows[name])
            remedy = "rename one" + f", or give {choice('job')}" * bool(table.spare_columns)
            table.fault(row, "job", f"the name {name!r} is already used at {first}; {remedy}")
    return names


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
