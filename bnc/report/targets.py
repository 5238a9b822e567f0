"""Whether a file can be written. That is asked first, so as not to fail after a long solve."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from bnc.formats.writing import require_writable
from bnc.model.problem import Problem
from bnc.support.errors import InputError
from bnc.support.extras import require_package

# What a browser can still lay out, and the rows of a worksheet under its header.
MOST_ROWS_IN = {".html": 20_000, ".xlsx": 2**20 - 1, ".csv": None}
PICTURES = (".svg", ".png", ".pdf")


def require_target(path: Path, what: str, suffixes: Sequence[str]) -> None:
    if (suffix := path.suffix.lower()) not in suffixes:
        listed = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"{path}: the {what}'s name must end in {listed}")
    if suffix == ".xlsx":
        require_package("openpyxl", f"{path}: an xlsx file")
    elif suffix in PICTURES:
        require_package("matplotlib", "--plot")
    require_writable(path)


def require_plot(path: Path) -> None:
    require_target(path, "plot", PICTURES)


def spare_input(path: Path, problem: Problem) -> None:
    if problem._source is not None and _is_same(path, problem._source.path):
        raise InputError(f"{path}: that would overwrite the input")


def require_report(path: Path, old_plan: str | PathLike[str] | None = None) -> None:
    if _is_same(path, old_plan):
        raise InputError(f"{path}: that would overwrite the old plan; give the report a new name")
    require_target(path, "report", tuple(MOST_ROWS_IN))


def require_room(path: Path, jobs: int) -> None:
    if (most := MOST_ROWS_IN[path.suffix.lower()]) is not None and jobs > most:
        raise InputError(f"{path}: this kind of report holds at most {most:,} jobs; use .csv")


def _is_same(path: Path, other: str | PathLike[str] | None) -> bool:
    with suppress(OSError):
        return other is not None and path.samefile(other)
    return False
