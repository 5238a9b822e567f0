"""The intervals of starts that plug-ins give: checked, and turned into arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bnc.model.solution import SKIPPED
from bnc.support.arrays import Floats, Ints
from bnc.support.errors import PluginError
from bnc.windows.time_windows import TimeWindows

Interval = tuple[int, int, int]
"""(job, first, stop): the starts of that job in range(first, stop)."""


class Terms(NamedTuple):
    """Term k gives `coefficient[k]` to the starts of `job[k]` in range(first[k], stop[k])."""

    job: Ints
    first: Ints
    stop: Ints
    coefficient: Floats

    def value_at(self, starts: Ints) -> float:
        """The sum of the terms for the schedule with these starts."""
        start = starts[self.job]
        return float(self.coefficient[(self.first <= start) & (start < self.stop)].sum())

    def jobs_at(self, starts: Ints) -> Ints:
        """Those that count against this schedule, or else all that the terms name."""
        start = starts[self.job]
        counted = (self.first <= start) & (start < self.stop) & (self.coefficient > 0)
        return np.unique(self.job[counted] if counted.any() else self.job)

    def table(self, shape: tuple[int, ...]) -> Floats:
        """The coefficient of each job and start."""
        table = np.zeros(shape)
        for job, first, stop, coefficient in zip(*self, strict=True):
            table[job, first:stop] += coefficient
        return table


def job_label(job: int, names: Sequence[str]) -> str:
    """A plug-in knows a job by its index, and the user by its name."""
    return f"job {job} ({names[job]!r})"


def job_at(job: int, starts: Ints, names: Sequence[str]) -> str:
    place = "left out" if starts[job] == SKIPPED else f"at {starts[job]}"
    return f"{job_label(job, names)} {place}"


def read_terms(terms: Any, windows: TimeWindows, owner: str) -> Terms:
    """The terms as arrays, with their intervals clipped to the times from 0 to the horizon."""
    n, horizon = len(windows.p), windows.horizon
    try:
        rows = [term if len(term) == 4 else (*term, 1) for term in terms]
        table = np.array(rows, np.float64).reshape(len(rows), 4)
    except (TypeError, ValueError):
        raise PluginError(
            f"{owner} must give a list of (job, first, stop) or (job, first, stop, coefficient), "
            f"not {terms!r}"
        ) from None
    job, _, _, coefficient = table.T
    faults = {
        "its job and times must be whole numbers": (table[:, :3] != table[:, :3].round()).any(1),
        f"jobs are numbered 0 to {n - 1}": (job < 0) | (job >= n),
        "its coefficient must be finite": ~np.isfinite(coefficient),
    }
    for reason, is_faulty in faults.items():
        if is_faulty.any():
            term = tuple(rows[is_faulty.argmax()])
            names = windows.problem.names
            whose = f" for {job_label(int(term[0]), names)}" if term[0] in range(n) else ""
            raise PluginError(f"{owner} gave the term {term!r}{whose}, but {reason}")
    first, stop = table[:, 1:3].clip(0, horizon + 1).astype(np.int64).T
    return Terms(job.astype(np.int64), first, np.maximum(first, stop), coefficient)
