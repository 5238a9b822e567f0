"""What `solve` takes as text or as a file: an old plan, the time now, and the reports to write."""

from collections.abc import Callable, Iterable
from datetime import time, timedelta
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.formats.dates import from_serial
from bnc.formats.notation import Duration, Notation
from bnc.formats.schedules import read_schedule
from bnc.formats.sources import is_path
from bnc.model.problem import Problem
from bnc.model.result import Result
from bnc.model.source import ClockTime
from bnc.model.units import SECONDS_IN
from bnc.report import Report, require_report, require_room, spare_input
from bnc.support.errors import InputError, WriteError, warn


def read_old_plan(given: Any) -> Any:
    """A file or a data frame as a schedule. Anything else is one already."""
    return read_schedule(given) if is_path(given) or hasattr(given, "columns") else given


def read_now(
    given: Any, decimal: str | None = None, date_order: str | None = None, dates: str | None = None
) -> Any:
    """Text as a number, a date or a clock time, under the options that hold for the file."""
    if not isinstance(given, str | time):
        return given
    try:
        now = Notation(decimal, date_order).time(str(given))
        if not isinstance(now, Duration):
            return from_serial(now) if dates == "serial" else now
        if now.is_clock:
            return ClockTime(Fraction(now.seconds) / SECONDS_IN["hours"])
        return timedelta(seconds=float(now.seconds))
    except (ValueError, OverflowError) as reason:
        kinds = "a number, a date such as '2027-03-01 08:00', or a time such as 08:00"
        raise InputError(f"--now {given!r} {str(reason).replace('a number', kinds)}") from None


def with_reports(
    files: Any, problem: Problem, old_plan: Any, solve: Callable[[], Result]
) -> Result:
    """A bad name fails before the solve, and a full disk does not cost its result."""
    names = list(files) if isinstance(files, Iterable) and not is_path(files) else [files]
    if not all(isinstance(name, str | PathLike) for name in names):
        raise InputError(f"report needs a file's name, or a list of them, not {files!r}")
    for path in (paths := list(map(Path, names))):
        require_report(path, old_plan if is_path(old_plan) else None)
        require_room(path, problem)
        spare_input(path, problem)
    if (result := solve()).schedule:
        report = Report(result)
        for path in paths:
            try:
                report.save(path)
            except WriteError as error:
                warn(str(error))
    return result
