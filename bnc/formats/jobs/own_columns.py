"""The user's own columns, kept so that a report can carry them through."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.formats.cells.durations import SMALL_UNITS, as_written
from bnc.formats.cells.notation import Duration, Notation, ShortClock, is_bare_day
from bnc.formats.cells.times import from_serial
from bnc.formats.cells.unit_words import MINUTES_AND_SECONDS
from bnc.formats.exports.remainders import shares_left
from bnc.formats.jobs.dates import DATE_FIELDS, may_be_serial
from bnc.formats.jobs.report_sheets import added_columns
from bnc.formats.jobs.vocabulary import JOBS
from bnc.formats.tables.headings import Heading
from bnc.formats.tables.table import Table
from bnc.model.fields import NUMBER_FIELDS
from bnc.model.problem import Problem, with_source
from bnc.model.source import USUAL_DAY_ZERO, ClockTime, OwnColumn, Source
from bnc.model.units import SECONDS_IN, Exact, shown, whole

# A spreadsheet keeps this many.
MOST_DIGITS_KEPT = 15


def with_own_columns(
    problem: Problem,
    given: Any,
    table: Table,
    notation: Notation,
    start: Any,
    dates: str | None,
    spare_rows: dict[str, Any],
) -> Problem:
    # A field may have several columns, such as "p on A".
    field_of = {id(cells): field.split()[0] for field, cells in table.columns.items()}
    # Yesterday's report may be today's list of jobs, and its times are out of date.
    stale = added_columns([heading.text for heading in table.headings])
    columns = [
        OwnColumn(
            heading.text or f"column {k + 1}",
            _unmistakable(heading, cells),
            field_of.get(id(cells)),
            table.number_formats(k),
        )
        for k, (heading, cells) in enumerate(zip(table.headings, table.all_columns, strict=True))
        if (heading.text or any(cell is not None for cell in cells))
        and (k not in table.derived or field_of.get(id(cells)) == "job")
        and (k not in stale or id(cells) in field_of)
    ]
    notation = notation.between(table.separator)
    read = [column.cells for column in columns if column.field in NUMBER_FIELDS]
    values_of = partial(_values_of, notation, read, dates == "serial", day_zero=table.day_zero)
    path = Path(given).absolute() if isinstance(given, str | PathLike) and given != "-" else None
    hour = _clock_hour(table, problem, start)
    in_file = partial(_notation_of, notation, read)
    source = Source(
        path,
        tuple(columns),
        hour,
        values_of,
        day_zero=table.day_zero,
        notation=in_file,
        shares_left=shares_left(table, problem.names),
        **spare_rows,
    )
    return with_source(problem, source)


def _clock_hour(table: Table, problem: Problem, start: Any) -> Exact | None:
    if problem.units.start is not None or problem.units.name is None:
        return None
    hour = whole(Fraction(SECONDS_IN["hours"], SECONDS_IN[problem.units.name]))
    if isinstance(start, timedelta):
        return hour
    for field in (*DATE_FIELDS, "p"):
        cells = table.columns.get(field, ())
        if any(isinstance(x, timedelta) or (type(x) is str and ":" in x) for x in cells):
            return whole(Fraction(hour, 60)) if _has_no_hours(table.heading(field), cells) else hour
    return None


def _has_no_hours(heading: Heading, cells: Iterable[Any]) -> bool:
    is_short = any(type(x) is ShortClock or (type(x) is str and x.count(":") == 1) for x in cells)
    return heading.unit == MINUTES_AND_SECONDS or (heading.unit in SMALL_UNITS and is_short)


def _unmistakable(heading: Heading, cells: list[Any]) -> list[Any]:
    """A report writes 45 minutes as 00:45, which under "(min)" would come back as seconds."""
    if heading.unit not in SMALL_UNITS or not any(isinstance(x, timedelta) for x in cells):
        return cells
    return [as_written(Duration.of(x)) if isinstance(x, timedelta) else x for x in cells]


def _notation_of(given: Notation, read: list[list[Any]]) -> Notation:
    """`read` are the columns of numbers and dates, which show the file's notation."""
    return given.completed_by(
        {x for cells in read for x in cells if isinstance(x, str) and not x.isdecimal()}
    )


def _values_of(
    notation: Notation,
    read: list[list[Any]],
    is_serial: bool,
    column: OwnColumn,
    day_zero: datetime = USUAL_DAY_ZERO,
) -> list[Any]:
    texts = {cell for cell in column.cells if isinstance(cell, str)}
    if not all(map(str.isdecimal, texts)):
        notation = _notation_of(notation, read).completed_by(texts)
    meant: dict[str, Any] = {}
    if column.field in NUMBER_FIELDS:
        for text in texts:
            with suppress(ValueError):
                meant[text] = _field_value(text, notation, column.heading)
    elif column.field is None:
        # One cell that is no number or date shows that the others are codes.
        with suppress(ValueError):
            meant = {text: _lossless_value(text, notation) for text in texts}
    values = [meant.get(cell, cell) if isinstance(cell, str) else cell for cell in column.cells]
    if is_serial and may_be_serial(column.field, JOBS.heading(column.heading)):
        return [_from_serial(value, day_zero) for value in values]
    return values


def _from_serial(value: Any, day_zero: datetime) -> Any:
    is_number = isinstance(value, int | float | Decimal)
    return from_serial(Fraction(value), day_zero) or None if is_number else value


def _field_value(text: str, notation: Notation, heading: str) -> Any:
    if text.isdecimal():
        return int(text)
    with suppress(ValueError):
        return shown(notation.amount(text))
    value = notation.time(text)
    if isinstance(value, Duration):
        is_clock = value.is_clock and JOBS.heading(heading).unit not in SMALL_UNITS
        return ClockTime(value.seconds / SECONDS_IN["hours"]) if is_clock else text
    return value.date() if isinstance(value, datetime) and is_bare_day(text) else value


def _lossless_value(text: str, notation: Notation) -> Any:
    """007, +44 and 1e3 may be codes, and 1,234 has two meanings. They raise ValueError."""
    mark = notation.decimal or notation.usual_mark
    if re.fullmatch(rf"-?(0|[1-9][0-9]*)([{mark}][0-9]+)?", text):
        is_in_doubt = notation.decimal is None and re.search(r",...$", text)
        if len(text) > MOST_DIGITS_KEPT or is_in_doubt:
            raise ValueError(text)
        return Decimal(text.replace(mark, ".")) if mark in text else int(text)
    if re.search(r"\b(19|20)\d\d\b", text) and isinstance(value := notation.time(text), datetime):
        return value.date() if is_bare_day(text) else value
    raise ValueError(text)
