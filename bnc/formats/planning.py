"""What `solve` takes as text or as a file: an old plan, the time now, and the reports to write."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from bnc.formats.cells.sources import is_path
from bnc.model.problem import Problem
from bnc.model.result import Result
from bnc.report.report import Report
from bnc.report.targets import require_report, require_room, spare_input
from bnc.support.errors import InputError, WriteError, warn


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
