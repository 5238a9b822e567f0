"""Bringing all the times of a table into one unit."""

from datetime import datetime
from fractions import Fraction
from typing import Any

from bnc.formats.cells.durations import doubt_without_unit
from bnc.formats.cells.notation import Duration
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.times import in_unit
from bnc.formats.cells.unit_words import (
    IN_DAYS,
    IN_HOURS,
    MINUTES_AND_SECONDS,
    OTHER_UNIT,
    unit_among,
)
from bnc.formats.jobs.dates import DATE_FIELDS
from bnc.formats.patterns import regex
from bnc.formats.tables.choices import choice
from bnc.formats.tables.table import Table
from bnc.model.fields import JOB_FIELDS
from bnc.model.units import SECONDS_IN, in_whole_seconds

_WORKING = regex(r"work|business|\bman|person")


def in_one_unit(table: Table, times: dict[str, list[Any]], unit: str | None) -> str | None:
    """Replace the columns, and return the unit: the one given, or else the file's own."""
    kinds = {field: set(map(type, column)) for field, column in times.items()}
    plain = [
        f for f, column in times.items() if any(type(x) in (int, Fraction) and x for x in column)
    ]
    written = {field: table.heading(field).unit for field in times}
    for field in times:
        # "Due (end of day)" above dates says nothing of the durations.
        if datetime in kinds[field] and table.heading(field).is_unit_inferred:
            written[field] = None
    spans = [x for f in times if Duration in kinds[f] for x in times[f] if type(x) is Duration]
    given, stated = unit, [name for name in written.values() if name in SECONDS_IN]
    if unit is None and stated:
        unit = stated[0]
    elif unit is None and spans and (all(span.is_clock for span in spans) or not plain):
        unit = "minutes" if written["p"] == MINUTES_AND_SECONDS else "hours"
    elif unit is None and spans:
        way_out = f", or {choice('setup', '')}" * (Duration in kinds.get("setup", ()))
        raise table.error(
            f"some times have a unit and some have none; give --unit for those{way_out}"
        )
    for field, column in times.items():
        name = written[field]
        if OTHER_UNIT.fullmatch(name or "") and {*written.values(), unit} - {None, name}:
            heading = table.heading(field).text
            raise table.error(f"cannot convert {name!r} in {heading!r}; give all times in one unit")
        is_bare_length = name is None and field not in DATE_FIELDS
        if (
            is_bare_length
            and Duration in kinds[field]
            and (doubt := doubt_without_unit(column, unit))
        ):
            table.note(f"in {table.heading(field).text!r}, taking {doubt}")
        if unit is not None and (Duration in kinds[field] or (name in SECONDS_IN and name != unit)):
            times[field] = in_unit(column, name, unit)
    has_dates = any(datetime in each for each in kinds.values())
    unclear = [field for field in plain if written[field] not in SECONDS_IN]
    titles = [repr(table.heading(field).text) for field in unclear]
    listed = " and ".join(titles) if set(unclear) <= set(JOB_FIELDS) else some_of(titles)
    if given is None and stated and unclear:
        table.note(f"taking {listed} in {unit} too; else give --unit")
    elif len({written[field] for field in unclear} - {None}) > 1:
        table.note(f"taking {listed} in one unit; else head them like 'Duration (hours)'")
    if has_dates or len({unit, *stated}) > 1:
        _mention_inferred_units(table, [field for field in plain if field not in unclear])
    if spans:
        _mention_working_days(table)
    _mention_rates(table, unit)
    return unit


def round_worked_out(table: Table, times: dict[str, list[Any]], unit: str | None) -> None:
    """On a calendar, Quantity/Rate would give every later job an odd part of a second."""
    if unit is None or unit == "seconds":
        return
    for field in (x for x in times if table.index_of(x) in table.derived):
        exact = times[field]
        times[field] = [in_whole_seconds(x, unit) if type(x) is Fraction else x for x in exact]
        if times[field] != exact:
            table.note(f"rounding {table.heading(field).text!r} up to whole seconds")


def _mention_inferred_units(table: Table, fields: list[str]) -> None:
    for heading in map(table.heading, fields):
        if _WORKING.search(heading.words) and (heading.is_unit_inferred or heading.remark):
            table.note(
                f"taking {heading.text!r} in plain {heading.unit}: a day has 24 hours and a week "
                "7 days; else give all times in working hours"
            )
        elif heading.is_unit_inferred:
            table.note(
                f"taking {heading.text!r} in {heading.unit}; else head it like 'Duration (hours)'"
            )


def _mention_working_days(table: Table) -> None:
    """To a project planner, "1 day" beside "4 hrs" is 8 hours."""
    cells = {cell for cell in table.columns["p"] if isinstance(cell, str)}
    if any(map(IN_DAYS.fullmatch, cells)) and any(map(IN_HOURS.fullmatch, cells)):
        heading = table.heading("p").text
        table.note(f"taking a day in {heading!r} as 24 hours; for working days, write the hours")


def _mention_rates(table: Table, unit: str | None) -> None:
    for field in (x.name for x in JOB_FIELDS.values() if x.kind == "weight" and not x.has_rows):
        if field in table.columns and unit is not None:
            heading = table.heading(field)
            rate = unit_among(heading.words.partition("per ")[2])
            if rate in SECONDS_IN and rate != unit:
                table.note(
                    f"{heading.text!r} is counted for each of the {unit}; for costs by "
                    f"{rate}, give --unit {rate}"
                )
