"""Cells, times and numbers as text, the same in the terminal and in each report."""

import json
from datetime import date, datetime, timedelta
from typing import Any

from bnc.formats.escapes import printable
from bnc.model.dates import DAY
from bnc.model.problem import Problem, on_each_machine
from bnc.model.problem.clock import clock_hour, has_clock, written_time
from bnc.model.source import ClockTime
from bnc.model.units import SECONDS_IN, Exact, shown

# Nobody has a feeling for this many seconds, minutes or hours.
LONG_LENGTH = 100
LONGEST_NAME = 19
UNIT_SIGNS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "weeks": "wk"}


def as_text(value: Any) -> str:
    """A cell in full."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    if isinstance(value, timedelta):
        value = ClockTime(value / timedelta(hours=1))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | dict):
        is_flat = isinstance(value, list) and not any(isinstance(x, list | dict) for x in value)
        return ", ".join(map(as_text, value)) if is_flat else json.dumps(value, default=str)
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)


def brief_text(value: Any, number_format: str | None = None) -> str:
    """A cell for the eye: without the last digits of a float, or parts of a second."""
    if number_format is not None and isinstance(value, int | float):
        from bnc.formats.excel.number_formats import formatted

        return formatted(value, number_format) or brief_text(value)
    if isinstance(value, datetime):
        return as_text(value.replace(microsecond=0))
    if isinstance(value, ClockTime):
        return str(ClockTime(round(value * 3600) / 3600))
    if isinstance(value, float):
        return f"{value:.4f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:.4g}"
    return as_text(value)


def time_text(problem: Problem, time: Exact | None) -> str:
    return "" if time is None else brief_text(written_time(problem, time))


def moment_text(moment: Any, form: str = "", is_day_end: bool = False) -> str:
    """`form` is a format for dates. Midnight may be written as 24:00 of the day before."""
    if is_day_end and isinstance(moment, datetime) and moment.time() == datetime.min.time():
        return moment_text(moment - DAY, form).replace(" 00:00", " 24:00")
    return f"{moment:{form}}" if form and moment is not None else brief_text(moment)


def has_day_ends(problem: Problem) -> bool:
    """With shifts, a job that is due on Monday is due at 24:00, and not on Tuesday at 00:00."""
    return any(each.shifts for each in on_each_machine(problem))


def length_text(problem: Problem, length: Exact | None) -> str:
    if length is None or has_clock(problem):
        return time_text(problem, length)
    return brief_text(shown(length))


def long_length_text(problem: Problem, length: Exact | float) -> str | None:
    """None for a length that reads well as it is."""
    if (unit := problem.units.name) is None or SECONDS_IN[unit] >= SECONDS_IN["days"]:
        return None
    is_long = abs(float(length)) >= LONG_LENGTH * (clock_hour(problem) if has_clock(problem) else 1)
    return duration_text(float(length) * SECONDS_IN[unit]) if is_long else None


def duration_text(seconds: float) -> str:
    """Like 17 days 8 h 56 min. Seconds count only in the first hour."""
    step = 1 if abs(seconds) < SECONDS_IN["hours"] else SECONDS_IN["minutes"]
    days, rest = divmod(round(abs(seconds) / step) * step, SECONDS_IN["days"])
    parts = [f"{days:,} day{'s' * (days > 1)}"] * (days > 0)
    for unit in ("hours", "minutes", "seconds"):
        count, rest = divmod(rest, SECONDS_IN[unit])
        parts += [f"{count} {UNIT_SIGNS[unit]}"] * (count > 0)
    if not parts:
        return f"{seconds:.1g} s" if seconds else "0"
    return "-" * (seconds < 0) + " ".join(parts)


def lateness_text(problem: Problem, lateness: Exact | None) -> str:
    return "+" * ((lateness or 0) > 0) + length_text(problem, lateness)


def left_out_text(cost: Exact) -> str:
    return f"left out, at a cost of {number_text(cost)}"


def short_name(name: str) -> str:
    """Long names often differ only in their ends."""
    kept = (LONGEST_NAME - 3) // 2
    return printable(name if len(name) <= LONGEST_NAME else f"{name[:kept]}...{name[-kept:]}")


def machine_labels(problem: Problem) -> list[str]:
    """Short, unless two would then look alike. Empty if there is one machine."""
    short = list(map(short_name, names := problem.machines or ()))
    return short if len(set(short)) == len(short) else list(map(printable, names))


def number_text(number: Exact) -> str:
    if number.denominator == 1:
        return f"{number.numerator:,}"
    value = float(number)
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"
