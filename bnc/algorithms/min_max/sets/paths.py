"""A Lagrangian bound for the search over sets: paths that may skip and repeat jobs.

A path runs jobs within their windows, and has no cycle i → j → i. Its value is its end, less the
multiplier of each job that it runs, plus the multipliers of all jobs. For a true order those
cancel. So if every path's value is past the finish, no order is on time.

Long times are rounded down to cells, but only for the windows: the end counts the true work and
set-ups, and then no idle time.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.model import breaks
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

MOST_JOBS = 200
# For each job in each cell.
SECONDS_PER_ENTRY = 2e-8
# Relative to the sizes of the terms, whose sums are rounded at most once for each cell.
MARGIN = 1e-10
BEST, SECOND = range(2)


class PathTable(NamedTuple):
    """The best two ways on, to different jobs. The last column stands for the start."""

    ended: Floats
    """After a job that ends in a cell."""
    following: Ints
    """The job that comes next there, or OUTSIDE."""
    ready: Floats
    """From a job on, if the machine is set up for it in a cell."""
    end_cell: Ints
    """In which it then ends."""
    least_ready: Floats


def step_for(jobs: TimedJobs, most_cells: int) -> int:
    """The length of a cell. 0 if there is no table: every job must last for one."""
    step = max(jobs.finish - jobs.start, 0) // most_cells + 1
    return step if jobs.room >= 0 and len(jobs.p) <= MOST_JOBS and step <= jobs.p.min() else 0


class Paths:
    def __init__(self, jobs: TimedJobs, step: int) -> None:
        self._jobs, self._step, n = jobs, step, len(jobs.p)
        groups = np.append(jobs.group, OUTSIDE)
        self._setups = np.ascontiguousarray(jobs.between[np.ix_(groups, groups)])
        self._nearest = self._setups[:, :-1].argsort(axis=1)
        shape = (jobs.finish - jobs.start) // self._step + 1, n + 1
        self._table = PathTable(
            ended=np.full((*shape, 2), np.inf),
            following=np.full((*shape, 2), OUTSIDE),
            ready=np.empty((*shape, 2)),
            end_cell=np.zeros(shape, np.int64),
            least_ready=np.empty(shape[0]),
        )
        self.seconds = shape[0] * shape[1] * SECONDS_PER_ENTRY

    def onward(self, multipliers: Floats) -> Floats:
        """For each cell and job that ends in it: the best path on, counted from the finish."""
        lag = self._fill(multipliers)
        return np.ascontiguousarray(self._table.ended[:, :, BEST]) - lag

    def cheapest(self, multipliers: Floats) -> tuple[float, Ints]:
        """How far past the finish the jobs end at least, and how often the path runs each."""
        lag, (ended, following, _, end_cell, _) = self._fill(multipliers), self._table
        visits, setups = np.zeros(len(multipliers), np.int64), self._setups // self._step
        previous, job, cell = OUTSIDE, int(following[0, OUTSIDE, BEST]), 0
        while job != OUTSIDE:
            visits[job] += 1
            cell = end_cell[cell + setups[previous, job], job]
            best, second = following[cell, job].tolist()
            previous, job = job, second if best == previous != OUTSIDE else best
        return float(ended[0, OUTSIDE, BEST] + multipliers.sum() - lag), visits

    def _fill(self, multipliers: Floats) -> float:
        """Return the time from the start to the finish, with a margin."""
        jobs = self._jobs
        _fill(jobs, self._step, self._setups, self._nearest, multipliers, self._table)
        span = jobs.finish - jobs.start
        return float(span + MARGIN * (span + np.abs(multipliers).sum()))


_next_fit = kernel_part(breaks.next_fit)


@kernel_part
def next_fit(jobs: TimedJobs, j: int, start: int) -> int:
    """The first start from this one on at which the job need not pause."""
    if not jobs.unbroken[j]:
        return start
    return int(_next_fit(jobs.stops, start + jobs.lead[j], jobs.unbroken[j]) - jobs.lead[j])


@inner_kernel
def _fill(
    jobs: TimedJobs, step: int, setups: Ints, nearest: Ints, multipliers: Floats, table: PathTable
) -> None:
    n = len(multipliers)
    for cell in range(len(table.ended) - 1, -1, -1):
        now, least = jobs.start + cell * step, np.inf
        for j in range(n):
            _fill_ready(jobs, step, cell, j, multipliers[j], table)
            least = min(least, table.ready[cell, j, BEST])
        table.least_ready[cell] = least
        for i in range(n if cell else n + 1):
            # Rounding brings a job's end forward by less than two cells.
            if i == n or jobs.release[i] + jobs.p[i] - 2 * step < now <= jobs.due[i]:
                _fill_ended(step, setups, nearest, cell, i, table)


@kernel_part
def _fill_ready(
    jobs: TimedJobs, step: int, cell: int, j: int, multiplier: float, table: PathTable
) -> None:
    now = jobs.start + cell * step
    start = max(now, jobs.release[j])
    if step == 1:
        end, unseen = next_fit(jobs, j, start) + jobs.p[j] - jobs.start, 0
    else:
        end = (start - jobs.start) // step + jobs.p[j] // step
        unseen = jobs.p[j] - (end - cell) * step
    table.end_cell[cell, j] = end
    for way in range(2):
        value = table.ended[end, j, way] if end < len(table.ended) else np.inf
        table.ready[cell, j, way] = value + unseen - multiplier


@kernel_part
def _fill_ended(
    step: int, setups: Ints, nearest: Ints, cell: int, i: int, table: PathTable
) -> None:
    best, second = float(cell * step + setups[i, OUTSIDE]), np.inf
    best_job = second_job = OUTSIDE
    for j in nearest[i]:
        cells, unseen = (setups[i, j], 0) if step == 1 else divmod(setups[i, j], step)
        later = cell + cells
        # No value falls with time.
        if later >= len(table.ended) or table.least_ready[later] >= second:
            break
        value = table.ready[later, j, BEST] + unseen
        if value >= second or j == i:
            continue
        if table.following[table.end_cell[later, j], j, BEST] == i:
            value = table.ready[later, j, SECOND] + unseen
        if value < best:
            best, best_job, second, second_job = value, j, best, best_job
        elif value < second:
            second, second_job = value, j
    table.ended[cell, i, BEST], table.following[cell, i, BEST] = best, best_job
    table.ended[cell, i, SECOND], table.following[cell, i, SECOND] = second, second_job
