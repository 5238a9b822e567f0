"""From a table of jobs to the arguments of `Problem`."""

from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from bnc.formats.cells.notation import Notation
from bnc.formats.cells.rows import as_label
from bnc.formats.cells.times import from_serial
from bnc.formats.exports.cleaning import Cleaning
from bnc.formats.jobs import dates
from bnc.formats.jobs.machines import JobMachines
from bnc.formats.jobs.names import job_names
from bnc.formats.jobs.summaries import SummaryRow, drop_summaries
from bnc.formats.jobs.units import in_one_unit, round_worked_out
from bnc.formats.jobs.vocabulary import JOBS
from bnc.formats.shop import Shop
from bnc.formats.tables.table import Table
from bnc.formats.tables.values import Values
from bnc.model.fields import JOB_FIELDS, Field, Kind
from bnc.model.problem.days import with_days
from bnc.model.units import Number, shown

# Of like faults only the first is shown, and one in a fixed start gives way to any other.
NUMBERS = sorted(
    (name for name, field in JOB_FIELDS.items() if field.is_number and not field.has_rows),
    key=lambda name: name == "fixed_start",
)
# Is told the number of jobs before their cells are read, and raises if they are too many.
Admission = Callable[[int], None]


def problem_arguments(
    table: Table,
    notation: Notation,
    *,
    unit: str | None,
    start: Any,
    is_serial: bool,
    day_end: timedelta | None,
    shop: Shop,
    cleaning: Cleaning,
    planned: Collection[str],
    admit: Admission,
) -> dict[str, Any]:
    """Each column is read as the kind of its field asks."""
    places = JobMachines(table, shop.machines)
    table.require("p", "the duration or processing time")
    numbers = [*NUMBERS, *places.time_fields.values()]
    cleaning.replace_words(table)
    values, summaries = _values_of_jobs(table, "p", numbers, notation, unit)
    if gone := cleaning.choose_rows(table, values.notation):
        values = Values(table, numbers, values.notation)
        summaries = [each.without(gone) for each in summaries]
    admit(table.length)
    start = dates.read_start(start, values.notation, table.day_zero if is_serial else None)
    as_date = partial(from_serial, day_zero=table.day_zero)
    fields: dict[str, Any] = {"names": job_names(table, planned)}
    lengths = places.times(values)
    for field in (JOB_FIELDS[name] for name in NUMBERS if name in table.columns.keys() - lengths):
        has_serials = is_serial and dates.may_be_serial(field.name, table.heading(field.name))
        defaults = _defaults(field, fields, table.length)
        fields[field.name] = values.column(field, defaults, as_date if has_serials else None)
    timed = {name: dates.add_times_of_day(table, name, fields[name]) for name in table.times_of_day}
    if "after" in table.columns or table.links:
        # Few files have links or flags, and their readers would slow every start.
        from bnc.formats.jobs.links import predecessors

        fields["after"] = predecessors(table, fields["names"], summaries, planned)
    for field in _found(table, "weight"):
        if field.has_rows:
            fields[field.name] = _lists(table, field, values.notation)
    if "skip_cost" in fields:
        _check_skip_costs(table, fields)
    fields["eligible"] = places.eligible(fields["names"])
    fields["actual_machine"] = places.actual()
    table.raise_faults()
    places.require_times(lengths, fields["names"], fields["eligible"])
    fields |= _flags_and_labels(table, shop, fields["names"], places)
    table.raise_faults()
    table.mention_guesses_and_ignored((*JOBS.names, *table.columns))
    times = {x.name: fields.get(x.name, []) for x in _found(table, "time", "duration")} | lengths
    days = dates.end_days(table, times, timed, day_end, shop.has_shifts)
    dates.check_dates(table, times, start)
    table.raise_faults()
    dates.mention_odd_numbers(table, times, start)
    unit = in_one_unit(table, times, unit)
    if start is not None or any(isinstance(x, datetime) for x in times.get("r", ())):
        round_worked_out(table, times, unit)
    fields["p"] = places.lengths({field: times.pop(field) for field in lengths})
    fields |= with_days(times, days) | {"unit": unit, "start": start}
    return fields | shop.arguments(fields, values.notation)


def _found(table: Table, *kinds: Kind) -> list[Field]:
    """The fields of these kinds that have a column."""
    return [x for x in JOB_FIELDS.values() if x.kind in kinds and x.name in table.columns]


def _defaults(field: Field, read: dict[str, Any], count: int) -> list[Any] | None:
    """What each job's empty cell stands for. None if it is a fault."""
    if (other := field.default_field) is not None:
        return read.get(other) or _defaults(JOB_FIELDS[other], read, count)
    if field.may_be_blank:
        return [None] * count
    return None if field.default is None else [field.default] * count


def _check_skip_costs(table: Table, fields: dict[str, Any]) -> None:
    costs, names = fields["skip_cost"], fields["names"]
    for row, start in enumerate(fields.get("fixed_start", ())):
        if start is not None and costs[row] is not None:
            fault = f"job {names[row]!r} has a fixed start, so it must run, and also a skip cost"
            table.fault(row, "skip_cost", f"{fault}; clear one of the two cells")
    # A formula or an export writes 0 for an empty cell.
    if 0 in costs and None not in costs:
        table.note(
            f"job {names[costs.index(0)]!r} may be left out for nothing, since its skip cost is 0; "
            "if it must run, leave the cell empty"
        )


def _flags_and_labels(
    table: Table, shop: Shop, names: list[str], places: JobMachines
) -> dict[str, Any]:
    def mention_if_needless(field: Field) -> None:
        if missing := shop.missing_for(field.name):
            table.note(f"{table.heading(field.name).text!r} has no effect without {missing}")

    fields: dict[str, Any] = {}
    for field in _found(table, "flag"):
        from bnc.formats.tables.flags import read_flags

        mention_if_needless(field)
        fields[field.name] = read_flags(table, field, shop.missing_for(field.name) is None)
    # They may show which column holds the families.
    shop.read_setups(names, places.busy_rows)
    if "family" in table.columns:
        mention_if_needless(JOB_FIELDS["family"])
        fields["family"] = list(map(as_label, table.columns["family"]))
    return fields


def weights_and_dues(
    table: Table, with_due: bool
) -> tuple[list[str], list[Number], list[Number] | None]:
    values, _ = _values_of_jobs(table, "w", ["w", "due"], Notation(None, None), None)
    names, weights, dues = job_names(table), [1] * table.length, None
    if "w" in table.columns:
        weights = values.column(JOB_FIELDS["w"], weights)
    if with_due and "due" in table.columns:
        # An open shop has no dates, so they are plain numbers, as weights are.
        dues = values.column(JOB_FIELDS["due"]._replace(kind="weight"), defaults=None)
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
    return values if table.length == length else Values(table, fields, values.notation), summaries


def _lists(table: Table, field: Field, notation: Notation) -> list[list[Any]]:
    """A field in which each job has a list of numbers."""
    rows = []
    for row, cell in enumerate(table.columns[field.name]):
        try:
            if not isinstance(cell, list):
                raise ValueError("must stand in a JSON list, for every job")
            rows.append([None if x is None else notation.number(x) for x in cell])
        except ValueError as reason:
            table.fault(row, field.name, f"each {field.meaning} {reason}")
    return rows
