"""What a day without a time means: its start, but for a due date or deadline under shifts."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from bnc.model.dates import DAY, later_on_the_clock
from bnc.model.units import native
from bnc.support.errors import warn

LIMITS = ("due", "deadline")

# The limits that were given as days, by field and job.
Days = dict[str, dict[int, date]]


def is_day(value: Any) -> bool:
    if isinstance(value, date):
        return not isinstance(value, datetime)
    return type(value) is np.datetime64 and value.dtype == "datetime64[D]" and not np.isnat(value)


def usual_time_of_day(field: str, has_shifts: bool) -> timedelta:
    """Where days are working days, a job that is due on Monday may end on Monday."""
    return DAY if has_shifts and field in LIMITS else timedelta()


def at_time_of_day(midnight: datetime, time_of_day: timedelta) -> datetime:
    """The calendar's last day stands for "never", and has no next day to end at."""
    return midnight if midnight.date() == date.max else later_on_the_clock(midnight, time_of_day)


def days_among(field: str, given: Any, values: list[Any], has_shifts: bool) -> dict[int, date]:
    """`values` are those of `given`. A column of pandas can hold a day only as its midnight."""
    if set(map(type, values)) <= {int, float, datetime}:
        return {}
    is_of_pandas = hasattr(given, "hasnans")
    if not (is_of_pandas and given.dtype.kind == "M"):
        return {j: native(value).date() for j, value in enumerate(values) if is_day(value)}
    moments = {j: moment for j, moment in enumerate(map(native, values)) if moment is not None}
    if any(each.time() != time() or (each.tzinfo and not has_shifts) for each in moments.values()):
        return {}
    if moments and has_shifts:
        warn(f"taking the midnights in {field} as days, which end at 24:00; else give a list")
    return {j: moment.date() for j, moment in moments.items()}


def with_days(columns: Mapping[str, Any], days: Days) -> dict[str, Any]:
    """The days take the place of the times that they stand for."""
    return dict(columns) | {
        field: [own.get(j, value) for j, value in enumerate(columns[field])]
        for field, own in days.items()
        if own
    }
