"""Whether a report can be written to a file. That is asked before a long solve, too."""

from contextlib import suppress
from os import PathLike
from pathlib import Path

from bnc.formats.writing import require_writable
from bnc.model.problem import Problem
from bnc.support.errors import InputError
from bnc.support.extras import require_package

# What a browser can still lay out, and the rows of a worksheet under its header.
MOST_ROWS_IN = {".html": 20_000, ".xlsx": 2**20 - 1, ".csv": None}


def spare_input(path: Path, problem: Problem) -> None:
    if problem._source is not None and _is_same(path, problem._source.path):
        raise InputError(f"{path}: that would overwrite the input")


def require_report(path: Path, old_plan: str | PathLike[str] | None = None) -> None:
    if _is_same(path, old_plan):
        raise InputError(f"{path}: that would overwrite the old plan; give the report a new name")
    if path.suffix.lower() not in MOST_ROWS_IN:
        raise InputError(f"{path}: the report's name must end in .html, .xlsx or .csv")
    if path.suffix.lower() == ".xlsx":
        require_package("openpyxl", f"{path}: an xlsx file")
    require_writable(path)


def require_room(path: Path, problem: Problem) -> None:
    if (most := MOST_ROWS_IN[path.suffix.lower()]) is not None and len(problem) > most:
        raise InputError(f"{path}: this kind of report holds at most {most:,} jobs; use .csv")


def _is_same(path: Path, other: str | PathLike[str] | None) -> bool:
    with suppress(OSError):
        return other is not None and path.samefile(other)
    return False
