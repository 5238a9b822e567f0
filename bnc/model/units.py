"""The user's numbers and dates as exact values, and back."""

import math
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from bnc.model.dates import instant, later
from bnc.support.errors import InputError

Exact = int | Fraction
Number = int | float
Time = int | float | datetime

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "weeks": 604800}
MOST_DIGITS = 30
# A number with this many digits that a simple fraction matches was computed as that fraction.
FLOAT_DIGITS, LARGEST_DENOMINATOR = 15, 10_000
SHORT_NUMERATOR = 10 ** (FLOAT_DIGITS - 3)
MICROSECOND = timedelta(microseconds=1)
_PLAIN_TYPES = {int, float, Fraction, datetime}


class Units(NamedTuple):
    """What the whole numbers of a problem stand for."""

    time: Exact = 1
    """One step of time, in the user's unit."""
    weight: Exact = 1
    """One step of weight or of start cost."""
    name: str | None = None
    """The user's unit of time, if it is known."""
    start: datetime | None = None
    """The date of time 0, if there are dates."""
    is_rounded: bool = False
    """The steps are coarser than the data. Every rounding is to the side that stays feasible."""

    def exact_time(self, value: datetime | timedelta) -> Exact:
        if self.name is None:
            raise InputError(
                f"dates need a unit for the durations: give --unit, one of {', '.join(SECONDS_IN)}"
            )
        if isinstance(value, datetime):
            value = self._since_start(value)
        count, size = value // MICROSECOND, 10**6 * SECONDS_IN[self.name]
        return Fraction(count, size) if count % size else count // size

    def shown_time(self, time: Exact) -> Time:
        if self.start is None or self.name is None:
            return shown(time)
        try:
            return later(self.start, round(time * (10**6 * SECONDS_IN[self.name])) * MICROSECOND)
        except OverflowError:
            raise InputError("the jobs would run past the year 9999; is --unit right?") from None

    def _since_start(self, moment: datetime) -> timedelta:
        if self.start is None:
            raise InputError("no release is a date, so time 0 is not known: give --start")
        if (moment.tzinfo is None) != (self.start.tzinfo is None):
            raise InputError("some dates have a time zone and some have none; give all or none")
        return instant(moment) - instant(self.start)


def whole(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def in_whole_seconds(length: Exact, unit: str) -> Exact:
    """Rounded up."""
    return whole(Fraction(math.ceil(length * SECONDS_IN[unit]), SECONDS_IN[unit]))


def shown(number: Exact) -> Number:
    return number.numerator if number.denominator == 1 else float(number)


def exact_number(value: Any) -> Exact:
    """A float counts as the decimal that it prints as. Raises ValueError with the reason."""
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if isinstance(value, Fraction):
        return whole(value)
    # A clock time is a float that prints otherwise.
    text = float.__repr__(value) if isinstance(value, float) else str(value)
    if not isinstance(value, Decimal | Real) or not (number := Decimal(text)).is_finite():
        raise ValueError("must be a number")
    if number and number.adjusted() >= MOST_DIGITS:
        raise ValueError("is too large; use coarser units")
    if number and (number.adjusted() < -MOST_DIGITS or len(number.as_tuple().digits) > 100):
        raise ValueError("has too many decimals; round it")
    return whole(Fraction(number)) if number else 0


def simplified(number: Exact) -> Exact:
    """1/3 for 0.333333333333333, and 0.3 for 0.30000000000000004. Other numbers stay."""
    if number.denominator == 1 or abs(number.numerator) < SHORT_NUMERATOR:
        return number
    number = Fraction(number)
    simple = number.limit_denominator(LARGEST_DENOMINATOR)
    is_match = abs(simple - number) * 10 ** (FLOAT_DIGITS - 1) <= abs(number) * 2
    return whole(simple) if is_match and abs(number) < 10**6 else number


def is_missing(value: Any) -> bool:
    return native(value) is None or (isinstance(value, float) and math.isnan(value))


def native(value: Any) -> Any:
    """NumPy's and pandas' dates as Python's, a day as its midnight, and None for a missing one."""
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        kind = "datetime64" if isinstance(value, np.datetime64) else "timedelta64"
        return value.astype(f"{kind}[us]").item()
    if type(value).__name__ in ("NaTType", "NAType"):
        return None
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime()
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return value
