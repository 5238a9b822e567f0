"""Tables that list when the machine works. Taken as breaks, they would mean the opposite."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import PurePath
from typing import Any

from bnc.formats.calendar.days import Span, are_daily, is_calendar
from bnc.formats.calendar.words import (
    count_weekdays,
    means_work,
    mentions_shifts,
    speaks_of_a_stop,
    speaks_of_shifts,
    speaks_of_time_off,
    speaks_of_work,
    state_in,
    words_in,
)
from bnc.formats.cells.notation import is_date, is_value
from bnc.formats.cells.rows import as_name
from bnc.formats.patterns import regex
from bnc.formats.tables.flags import ANSWERS
from bnc.formats.tables.headings import Heading
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.table import Table
from bnc.formats.tables.times_of_day import time_of_day
from bnc.support.errors import InputError

CELLS_SAMPLED = 50
# The same hours on so many days in a row are a working week, unless a name says otherwise.
WORKING_WEEK = 5
SHORTEST_SHIFT, EARLIEST_SHIFT = timedelta(hours=4), time(5)

_CLOCK = r"\d\d?:\d\d( ?[ap]m)?|\d\d? ?[ap]m"
_HOURS = regex(rf"({_CLOCK}|\d\d?) ?(-|–|to|bis) ?({_CLOCK})\b.*")
_SERIAL = regex(r"\d{5}([.,]\d+)?")
_WEEKDAY_HEADING = regex(r"week ?day|day ?of ?(the )?week|dow|wochentag")
_DAY_SHIFT = regex(r"early|late|day|morning|afternoon|früh|spät|matin|mañana|tarde")
_NIGHT_SHIFT = regex(r"night|evening|nacht|nuit|soir|noche")


def lists_working_time(place: str, sign: str) -> InputError:
    return InputError(
        f"{place}: {sign}, but --breaks lists time off. Give the working hours with --shifts, like "
        "'mon-fri 08:00-16:00', and list only time off here, under a heading such as 'break start' "
        "or 'closed on'"
    )


def sample(cells: list[Any]) -> list[Any]:
    return list(islice((cell for cell in cells if cell is not None), CELLS_SAMPLED))


def has_times_of_day(cells: list[Any]) -> bool:
    return any(time_of_day(cell) is not None for cell in sample(cells))


def has_dates(cells: list[Any]) -> bool:
    return any(map(is_date, sample(cells)))


def refuse_shift_table(sheet: Sheet, headings: list[Heading]) -> None:
    """By its headings and cells, before a fault in reading it as breaks can hide what it is."""
    for column, sign in _signs_of_shifts(sheet, headings):
        title = repr(sheet.headings[column]) if sheet.headings[column] else "this column"
        raise lists_working_time(f"{sheet.source}, {sheet.locate(None, column)}", f"{title} {sign}")


def _signs_of_shifts(sheet: Sheet, headings: list[Heading]) -> Iterator[tuple[int, str]]:
    """Each with its column."""
    columns = list(map(sample, sheet.columns))
    is_dated = any(is_date(x) or _SERIAL.fullmatch(str(x)) for cells in columns for x in cells)
    starts = [x for x in headings if x.field == "start" and not speaks_of_work(x.text)]
    is_timed = any(heading.field == "end" for heading in headings)
    may_be_shifts = is_timed and not _is_told_as_time_off(headings, sheet.columns, sheet.titles)
    for k, (heading, cells) in enumerate(zip(headings, columns, strict=True)):
        if count_weekdays([heading.text]) and count_weekdays(sheet.headings) >= WORKING_WEEK:
            yield k, "and the next columns are days of the week"
        is_weekly = _WEEKDAY_HEADING.fullmatch(heading.words) or count_weekdays(cells) == len(cells)
        if cells and is_weekly and not is_dated:
            yield k, "holds days of the week, and no column has their dates"
        is_from = "from" in heading.words.split() and has_dates(cells)
        may_be_edge = not starts and (is_from or (has_times_of_day(cells) and not heading.unit))
        if (heading.field in ("start", "end") or may_be_edge) and speaks_of_work(heading.text):
            yield k, "speaks of working hours"
        is_flag = all(as_name(cell).casefold() in ANSWERS for cell in cells)
        if may_be_shifts and speaks_of_shifts(heading.text) and not is_flag:
            yield k, "speaks of working time"
        if may_be_shifts and len(starts) > 1 and heading.name == "breakstart":
            yield k, "shows that the other start and end are those of working hours"
        if has_times_of_day(cells) and any(state_in(x) for x in cells if isinstance(x, str)):
            yield k, "has times only for the days of work"
        if not starts and any(_HOURS.fullmatch(str(cell).casefold()) for cell in cells):
            yield k, "holds hours that could be a shift's"


def weigh_signs_of_work(table: Table, spans: list[Span]) -> None:
    """For a table that marks no row as working time or time off."""
    if _is_told_as_time_off(table.headings, table.all_columns, table.titles):
        return
    place = f"{table.source}, {table.place(None)}"
    for title in (*table.titles, PurePath(table.source).stem):
        if speaks_of_shifts(title):
            raise lists_working_time(place, f"{title[:60]!r} speaks of working time")
    for k, heading in enumerate(table.headings):
        if (
            means_work(heading.text)
            or speaks_of_shifts(heading.text)
            or _are_shifts(table.all_columns[k])
        ):
            raise lists_working_time(place, f"{table.title(k)} speaks of working time")
    is_named = any(None not in table.all_columns[k] for k in table.name_columns)
    if days := _days_of_same_hours(spans, "length" in table.columns):
        sign = f"the same hours on {days:,} days look like a shift"
        if days >= WORKING_WEEK and not is_named:
            raise lists_working_time(place, sign)
        table.note(f"{sign}, but are taken as time off; give working hours with --shifts")
    elif len(spans) >= WORKING_WEEK and not is_named and is_calendar(spans):
        table.note(
            f"taking all its {len(spans):,} rows as days off; if some are working days, say which "
            "in a column 'working'"
        )


def _is_told_as_time_off(
    headings: list[Heading], columns: list[list[Any]], titles: tuple[str, ...]
) -> bool:
    """A log of stops may well name the shift of each."""

    def gives_reasons(heading: Heading, cells: list[Any]) -> bool:
        first = cells[:CELLS_SAMPLED]
        texts = [str(x) for x in sample(first) if not (is_value(x) or str(x).casefold() in ANSWERS)]
        if not speaks_of_a_stop(heading.text):
            texts = [x for x in texts if speaks_of_a_stop(x) or ((s := state_in(x)) and s.is_off)]
        return 2 * len(texts) > len(first)

    starts = [heading for heading in headings if heading.field == "start"] or [
        heading for heading, cells in zip(headings, columns, strict=True) if has_dates(cells)
    ]
    return (
        (bool(starts) and all(speaks_of_time_off(heading.text) for heading in starts))
        or any(speaks_of_time_off(title) and not mentions_shifts(title) for title in titles)
        or any(map(gives_reasons, headings, columns))
    )


def _are_shifts(cells: list[Any]) -> bool:
    """Nights alone may be the breaks."""
    names = {name for name in map(words_in, sample(cells)) if not _NIGHT_SHIFT.fullmatch(name)}
    return bool(names) and all(map(_DAY_SHIFT.fullmatch, names))


def _days_of_same_hours(spans: list[Span], has_lengths: bool) -> int:
    """The most days in a row with one long stretch in the daytime. A length may lack its start."""
    days: dict[tuple[time, time], set[date]] = defaultdict(set)
    for start, end in spans if isinstance(spans[0][0], datetime) else ():
        is_long = end.replace(tzinfo=None) - start.replace(tzinfo=None) >= SHORTEST_SHIFT
        if (
            is_long
            and start.date() == end.date()
            and (has_lengths or start.time() >= EARLIEST_SHIFT)
        ):
            days[start.time(), end.time()].add(start.date())
    return max((len(each) for each in days.values() if are_daily(each)), default=0)
