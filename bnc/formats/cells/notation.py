"""Numbers, durations and dates as people write them. Each fault is a ValueError with a remedy."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from bnc.formats.cells.unit_words import UNIT_WORDS
from bnc.formats.patterns import regex
from bnc.model.problem.days import is_day
from bnc.model.source import ClockTime
from bnc.model.units import MICROSECOND, SECONDS_IN, Exact, exact_number

DECIMAL_MARKS, DATE_ORDERS = (".", ","), ("day-first", "month-first")
MONTHS = "january february march april may june july august september october november december"
LONGEST_CELL = 200
NOTHING = {"-", "–", "—", "na", "n/a", "#n/a", "none", "null", "nat"}
_NO_DATE = "is not a valid date; write it like 2027-03-01 14:30"

_NUMBER = regex(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,6})?")
_EITHER_WAY = regex(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_CLOCK = regex(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_STOPWATCH = regex(r"(\d+):([0-5]\d[.,]\d+)")
# Project planners mark an estimate with "?".
_WITH_UNIT = regex(r"(\d[\d.,]*) ?([a-z]+)\?? ?")
_END_OF_DAY = regex(r"(?<=[ t])24:00(?=(:00)?($|[ z+-]))")
_CURRENCY = regex(r"^[$€£¥] ?| ?[$€£¥]$")
_SIGN = "(us|[acr])?[$€£¥₹₩₺]"
_CODE = "(eur|usd|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|czk|kr|zł|kč)"
# Where money is expected. Only the commonest signs make a column pass for numbers.
_ANY_CURRENCY = regex(rf"^{_SIGN} ?|^{_CODE} | ?({_SIGN}|{_CODE})$")
# Large files are full of these, which have one meaning in every notation.
_ISO_DATE = regex(r"(?a)\d{4}-\d\d-\d\d([T ]([01]\d|2[0-3]):\d\d(:\d\d)?(Z|[+-]\d\d:\d\d)?)?")
_DATE = regex(
    r"(?:[a-z]{3,9}\.?,? (?=\w+[ ./-]\w+,?[ ./-]\d{4}))?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([ ./-]) ?(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?,?[ ./-] ?"
    r"(\d{1,4})(?:,?[ t]+(\d{1,2})(?::(\d\d)(?::(\d\d))?)? ?([ap]m)?)?"
)


class _AmbiguousError(Exception):
    pass


class ShortClock(timedelta):
    """A worksheet's cell that is shown like 45:30, without seconds."""


class Duration(NamedTuple):
    seconds: Exact
    is_clock: bool = False
    """It is written like 09:30."""
    is_short: bool = False
    """It has only two parts, which could be minutes and seconds too."""

    @classmethod
    def of(cls, span: timedelta) -> "Duration":
        return cls(Fraction(span // MICROSECOND, 10**6), True, type(span) is ShortClock)

    def as_timedelta(self) -> timedelta:
        return timedelta(seconds=float(self.seconds))

    def as_clock_time(self) -> ClockTime:
        return ClockTime(Fraction(self.seconds) / SECONDS_IN["hours"])


class Notation(NamedTuple):
    """What a file's clear cells say of those that could be read in two ways."""

    decimal: str | None
    date_order: str | None
    usual_mark: str = "."
    """With no other sign, a number that has this mark once has it as its decimal mark."""

    def between(self, separator: str | None) -> "Notation":
        """Semicolons stand between the cells where the comma is needed for decimals."""
        return self._replace(usual_mark="," if separator == ";" else ".")

    def completed_by(self, cells: Iterable[Any]) -> "Notation":
        texts = {
            _ANY_CURRENCY.sub("", _tidy(text))
            for text in {cell for cell in cells if isinstance(cell, str)}
            if not (text.isdecimal() or _ISO_DATE.fullmatch(text))
        }
        marks, orders = (
            set(map(_clear_mark, texts)) - {None},
            set(map(_clear_order, texts)) - {None},
        )
        return self._replace(
            decimal=self.decimal or (marks.pop() if len(marks) == 1 else None),
            date_order=self.date_order or (orders.pop() if len(orders) == 1 else None),
        )

    def number(self, cell: Any) -> Exact:
        if isinstance(cell, bool):
            raise ValueError("must be a number")
        if not isinstance(cell, str):
            return exact_number(cell)
        text = re.sub(r"(?<=\d)[ '’_](?=\d{3}(?!\d))", "", _tidy(cell))
        if self.decimal is None and _EITHER_WAY.fullmatch(text) and self.usual_mark not in text:
            raise ValueError("could have decimals or thousands; give --decimal , or --decimal .")
        mark = _clear_mark(text) or self.decimal or self.usual_mark
        grouping = "," if mark == "." else "."
        if re.match(rf"[+-]?\d{{1,3}}([{grouping}]\d{{3}})+($|[{mark}])", text):
            text = text.replace(grouping, "")
        if grouping in text or not _NUMBER.fullmatch(text := text.replace(mark, ".")):
            raise ValueError("must be a number")
        return exact_number(Decimal(text))

    def amount(self, cell: Any) -> Exact:
        """A number that may be money."""
        return self.number(_ANY_CURRENCY.sub("", _tidy(cell)) if isinstance(cell, str) else cell)

    def time(self, cell: Any) -> Exact | Duration | datetime:
        if isinstance(cell, str) and _ISO_DATE.fullmatch(cell):
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                raise ValueError(_NO_DATE) from None
        if isinstance(cell, date):
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if isinstance(cell, timedelta):
            return Duration.of(cell)
        text = _tidy(cell) if isinstance(cell, str) else ""
        if clock := _CLOCK.fullmatch(text):
            parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
            seconds = sum(Fraction(part) * size for part, size in parts)
            return Duration(seconds, is_clock=True, is_short=clock[1] is None and clock[4] is None)
        if lap := _STOPWATCH.fullmatch(text):
            return Duration(60 * int(lap[1]) + Fraction(lap[2].replace(",", ".")), is_clock=True)
        amounts = _WITH_UNIT.findall(text) if ":" not in text else []
        if amounts and not _WITH_UNIT.sub("", text) and all(w in UNIT_WORDS for _, w in amounts):
            return Duration(sum(self.number(x) * SECONDS_IN[UNIT_WORDS[w]] for x, w in amounts))
        return self._date(text) or self.number(cell)

    def _date(self, text: str) -> datetime | None:
        if "24:00" in text and (midnight := _END_OF_DAY.sub("00:00", text)) != text:
            eve = self._date(midnight)
            return eve and eve + min(timedelta(1), datetime.max - eve.replace(tzinfo=None))
        found = _DATE.fullmatch(text)
        try:
            if re.match(r"\d{4}-\d\d-\d\d[t ]\d\d:\d\d(?!.*m$)|\d{8}t", text):
                return datetime.fromisoformat(re.sub(r" ?(z|utc)$", "Z", text).upper())
            if found is None or len(found[4]) == 3:
                return None
            first, gap, second, last, hour, minute, seconds, half = found.groups()
            if any(part.isalpha() and f" {part}" not in f" {MONTHS}" for part in (first, second)):
                return None
            if len(first) == 4 and first.isdecimal():
                year, month, day = first, second, last
            else:
                order = _clear_order(text) or self.date_order or (gap == "." and DATE_ORDERS[0])
                if not order and int(first) != int(second):
                    raise _AmbiguousError
                is_month_first = first.isalpha() or (order == DATE_ORDERS[1] and second.isdecimal())
                day, month = (second, first) if is_month_first else (first, second)
                year = last if len(last) == 4 else f"20{last:0>2}"
            hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
            return datetime(
                int(year), _month(month), int(day), hours, int(minute or 0), int(seconds or 0)
            )
        except _AmbiguousError:
            raise ValueError(
                "is ambiguous: the day or the month could come first; give --date-order, or write "
                "dates like 2027-03-01"
            ) from None
        except ValueError:
            raise ValueError(_NO_DATE) from None


def is_value(cell: Any) -> bool:
    """Whether this is a number, a duration or a date in any notation."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool | list | dict | None)
    if not re.search(r"\d", cell[:LONGEST_CELL]):
        return False
    if cell.isdecimal() or is_date(cell):
        return True
    try:
        Notation(".", DATE_ORDERS[0]).time(_CURRENCY.sub("", cell.strip()).replace(",", "."))
    except ValueError:
        return bool(re.fullmatch(r"[-+$€£¥]?\d[\d.,' ]*[$€£¥]?", cell.strip()))
    return True


def is_money(cell: Any) -> bool:
    """Whether this is a number with a currency."""
    if not isinstance(cell, str):
        return False
    number, signs = _ANY_CURRENCY.subn("", _tidy(cell))
    return bool(signs) and is_value(number)


def is_date(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date)
    try:
        return Notation(".", DATE_ORDERS[0])._date(_tidy(cell)) is not None
    except ValueError:
        return False


def is_bare_day(cell: Any) -> bool:
    """Whether this is a date that is written without a time."""
    if not isinstance(cell, str):
        return is_day(cell)
    found = _DATE.fullmatch(_tidy(cell))
    return found is not None and found[5] is None


def _tidy(cell: str) -> str:
    if len(cell) > LONGEST_CELL:
        return "?"
    text = unicodedata.normalize("NFKC", cell).casefold().replace("−", "-").lstrip("'")
    return " ".join(text.replace("\u200b", "").split())


def _clear_mark(text: str) -> str | None:
    """The decimal mark, if this number alone shows it."""
    marks = [] if ":" in text else re.findall(r"[.,]", text)
    if not marks or _EITHER_WAY.fullmatch(text) or not re.fullmatch(r"[\d.,e+ '-]+", text):
        return None
    if marks.count(marks[-1]) == 1:
        return str(marks[-1])
    return None if _DATE.fullmatch(text) else ".,"[marks[-1] == "."]


def _clear_order(text: str) -> str | None:
    found = _DATE.fullmatch(text)
    if found is None or (len(found[1]) == 4 and found[1].isdecimal()):
        return None
    first, second = found[1], found[3]
    if second.isalpha() or (first.isdecimal() and int(first) > 12):
        return DATE_ORDERS[0]
    return DATE_ORDERS[1] if first.isalpha() or int(second) > 12 else None


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return [name.startswith(text) for name in MONTHS.split()].index(True) + 1
