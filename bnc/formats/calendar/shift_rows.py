"""A row of a table of shifts as text, such as "mon-fri 08:00-16:00" or "2027-04-10 06:00-12:00"."""

from datetime import date, datetime, timedelta
from fractions import Fraction
from itertools import chain
from typing import Any

from bnc.formats.calendar.shift_columns import STATE_THE_BREAK, Stretch, require_edges, stretches_of
from bnc.formats.calendar.shift_lengths import may_hide_a_pause, minutes_in
from bnc.formats.calendar.shift_pauses import without_pauses, written
from bnc.formats.calendar.words import means_no_work
from bnc.formats.cells.notation import Duration, Notation, is_date
from bnc.formats.cells.rows import as_name
from bnc.formats.cells.times import from_serial
from bnc.formats.tables.flags import ANSWERS
from bnc.formats.tables.table import Table
from bnc.formats.tables.times_of_day import is_nothing, time_of_day
from bnc.model.problem.weekly_hours import DAY, days_named, stated_minutes
from bnc.model.units import SECONDS_IN
from bnc.support.errors import InputError

OFF = ("off", "closed", "holiday", "free", "frei", "geschlossen")
MINUTE = timedelta(minutes=1)


class ShiftRows:
    """Faults go to the table.

    Attributes:
        dates_off: The dates that a row gives no hours.
        has_no_days: Whether some row has hours for no days in particular.
    """

    def __init__(self, table: Table, notation: Notation, is_serial: bool) -> None:
        self._table, self._columns, self._is_serial = table, table.columns, is_serial
        texts = [heading.text for heading in table.headings]
        self._notation = notation.completed_by(chain(texts, *self._columns.values()))
        found = [k for k in table.spare_columns if days_named(texts[k]) or is_date(texts[k])]
        # As in a roster.
        self._day_columns = [] if self._columns.keys() & {"days", "date"} else found
        self._work, self._breaks = stretches_of(table, self._day_columns)
        self._used = [k for k in chain(*self._work, self._day_columns) if k is not None]
        if not self._used:
            require_edges(table)
        self._used += [k for k in chain(*self._breaks) if k is not None]
        for column in self._used:
            table.consult(column)
        self.dates_off: list[str] = []
        self.has_no_days = False

    def texts(self, row: int) -> list[str]:
        """There are none for a day off."""
        texts = []
        try:
            for days, cell in self._days(row):
                if hours := self._hours(row, cell):
                    self._require_work(row)
                    pauses = [x for each in self._breaks if (x := self._pause(row, each))]
                    texts += without_pauses(days, hours, pauses)
                    self._require_no_other_break(row, hours, pauses)
                    self.has_no_days |= not days and hours[0].isdigit() and not is_date(hours[:10])
                elif is_date(days[-10:]):
                    self.dates_off.append(days[-10:])
        except (ValueError, InputError) as error:
            self._table.fault_in_column(row, self._used[0], str(error))
        return texts

    def _require_work(self, row: int) -> None:
        """A row such as "Lunch, 12:00, 12:30" would be read as its opposite."""
        table = self._table
        labels = [table.index_of(x) for x in ("job", "hours") if x in self._columns]
        others = [k for k in (*labels, *table.spare_columns) if k not in self._used]
        for k in () if "working" in self._columns else others:
            cell = self._at(row, k)
            text = "" if cell is None else as_name(cell)
            if means_no_work(table.headings[k].text if ANSWERS.get(text.casefold()) else text):
                raise ValueError(
                    f"{table.title(k)} has {text[:40]!r}, but these hours would count as work; "
                    "delete the row, or say yes or no in a column 'working'. A break within a "
                    "shift goes in a column 'break'"
                )

    def _require_no_other_break(self, row: int, hours: str, pauses: list[str]) -> None:
        """Under any heading, a length may be that of a break, or of the shift without one."""
        table = self._table
        totals = [table.index_of("hours")] if "hours" in self._columns else []
        for k in (k for k in (*totals, *table.spare_columns) if k not in self._used):
            minutes = minutes_in(self._amount(self._at(row, k)), table.headings[k])
            if minutes and may_hide_a_pause(minutes, hours, pauses):
                raise ValueError(
                    f"{table.title(k)} has {as_name(self._at(row, k))[:40]}, so work may stop "
                    f"within {hours}, but nothing says when; {STATE_THE_BREAK}"
                )

    def _at(self, row: int, column: int | None) -> Any:
        cell = None if column is None else self._table.all_columns[column][row]
        return None if is_nothing(cell) else cell

    def _cell(self, row: int, field: str) -> Any:
        return self._at(row, self._table.index_of(field)) if field in self._columns else None

    def _days(self, row: int) -> list[tuple[str, Any]]:
        """As text, each with the cell that has its hours or says whether it has any."""
        table = self._table
        if self._day_columns:
            return [
                (self._day(table.headings[k].text), table.all_columns[k][row] or False)
                for k in self._day_columns
            ]
        cells = [self._cell(row, field) for field in ("days", "date", "last")]
        if cells[1] is None and is_date(start := self._cell(row, "start")):
            cells[1] = self._moment(start).date()
        weekday, first, last = (self._day(cell) for cell in cells)
        if first and not last:
            self._require_one_date(weekday)
        elif last > first > "" and self._ends_next_day(row):
            last = str(date.fromisoformat(last) - timedelta(days=1))
        if first and last in ("", first):
            # A date's weekday is only a remark, and may be in any language.
            weekday = last = ""
        days = f"{weekday} {first}{f' to {last}' * bool(last)}".strip()
        mark = self._cell(row, "working")
        if not days and self._columns.keys() & {"days", "date"} and self._hours(row, mark):
            raise ValueError("expected days of the week, such as mon-fri or sat, or a date")
        return [(days, mark)]

    def _require_one_date(self, weekday: str) -> None:
        is_open = "date" in self._columns and self._table.heading("date").name == "validfrom"
        if is_open or sum(len(days_named(x)) for x in weekday.split(",")) > 1:
            raise ValueError("these hours have a first date but no last; give it under 'last day'")

    def _ends_next_day(self, row: int) -> bool:
        """Then an "End date" is the morning after the last shift began."""
        if self._table.heading("last").name != "enddate":
            return False
        hours = self._hours(row, None)
        is_inclusive = not hours or hours.endswith("24:00")
        return not is_inclusive and any(end >= DAY for _, end in stated_minutes([f"mon {hours}"]))

    def _day(self, cell: Any) -> str:
        if cell is None:
            return ""
        if is_date(cell) or (self._is_serial and as_name(cell).isdecimal()):
            return self._moment(cell).date().isoformat()
        if as_name(cell).isdecimal():
            remedy = "write it like mon or 2027-04-10, or give --dates serial"
            raise ValueError(f"{as_name(cell)} is no day; {remedy}")
        return as_name(cell)

    def _moment(self, cell: Any) -> datetime:
        try:
            moment = from_serial(self._notation.time(cell), self._table.day_zero)
        except ValueError as reason:
            raise ValueError(f"{as_name(cell)[:40]!r} {reason}") from None
        if not isinstance(moment, datetime) or moment.tzinfo is not None:
            raise ValueError(f"write {as_name(cell)[:40]!r} in local time, like 2027-04-10 06:00")
        return moment

    def _hours(self, row: int, mark: Any) -> str:
        """Empty for a day off. The `mark` is yes or no, or the hours themselves."""
        word = "yes" if mark is None else as_name(mark).casefold()
        if word in OFF or is_nothing(word) or ANSWERS.get(word) is False:
            return ""
        if word not in ANSWERS:
            return as_name(mark)
        hours = ",".join(x for each in self._work if (x := self._shift(row, each)))
        if self._day_columns and not hours:
            raise ValueError("expected hours, such as 08:00-16:00")
        return hours

    def _shift(self, row: int, stretch: Stretch) -> str:
        cells = [self._at(row, k) for k in stretch if k is not None]
        if all(cell is None or str(cell).casefold() in OFF for cell in cells):
            return ""
        if all(map(is_date, cells)) and len(cells) == 2:
            start, end = map(self._moment, cells)
            if not timedelta() < end - start <= DAY * MINUTE:
                raise ValueError("a shift must end within 24 hours; give each day a row")
        elif len(cells) == 2 and set(map(time_of_day, cells)) == {timedelta()}:
            raise ValueError(
                "00:00 to 00:00 could be all day or no time; write 24:00, or leave both empty"
            )
        return "-".join(map(self._clock, cells))

    def _pause(self, row: int, stretch: Stretch) -> str:
        start, end, length = (self._at(row, k) for k in stretch)
        if all(map(self._is_no_time, (start, end, length))):
            return ""
        if stretch == Stretch(stretch.start):
            return self._clock(start)
        if end is None and (begins := time_of_day(start)) is not None:
            span = self._length(length, stretch.length)
            end = span and (begins + span) % (DAY * MINUTE)
        if start is None or end is None:
            raise ValueError("a break needs a start like 12:00, and an end or a length like 30 min")
        return f"{self._clock(start)}-{self._clock(end)}"

    def _length(self, cell: Any, column: int | None) -> timedelta | None:
        value, unit = self._amount(cell), column is not None and self._table.headings[column].unit
        if isinstance(value, Duration):
            return value.as_timedelta() or None
        if unit not in SECONDS_IN or not isinstance(value, int | Fraction) or not 0 < value <= DAY:
            return None
        return timedelta(seconds=float(value * SECONDS_IN[str(unit)]))

    def _is_no_time(self, cell: Any) -> bool:
        value = self._amount(cell)
        is_zero = (value.seconds if isinstance(value, Duration) else value) == 0
        return is_zero or cell is None or str(cell).casefold() in ("no", *OFF)

    def _amount(self, cell: Any) -> Any:
        try:
            return None if cell is None else self._notation.time(cell)
        except ValueError:
            return None

    def _clock(self, cell: Any) -> str:
        """A spreadsheet holds a time of day as a length."""
        time = time_of_day(self._moment(cell).time() if is_date(cell) else cell)
        if time is None or (isinstance(cell, str | date) and not is_date(cell)):
            return "" if cell is None else as_name(cell)
        minutes, rest = divmod(time, MINUTE)
        return str(time) if rest else written(minutes)
