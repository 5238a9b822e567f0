"""For each job and start, the pooled inequalities that it counts in."""

from typing import NamedTuple

import numpy as np

from bnc.engine.inequalities import Inequality
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

# A cell has COUNT entries from BEGIN on, and room for CAPACITY.
BEGIN, COUNT, CAPACITY = range(3)
INEQUALITY, COEFFICIENT = range(2)
# Places of the counters: the entries that are taken, and those that have been read.
TAKEN, READ = range(2)


class Loads(NamedTuple):
    cells: Ints
    """By job, and by start less SKIPPED."""
    entries: Ints
    slack: Ints
    """What the jobs that are placed leave of each right side."""
    counters: Ints


def no_loads(jobs: int, horizon: int) -> Loads:
    cells = np.zeros((jobs, horizon + 1 - SKIPPED, 3), np.int64)
    return Loads(cells, np.empty((0, 2), np.int64), np.empty(0, np.int64), np.zeros(2, np.int64))


def with_inequality(loads: Loads, inequality: Inequality) -> Loads:
    """No job may be placed. It spoils `loads`."""
    loads = loads._replace(slack=np.append(loads.slack, inequality.rhs))
    while (needed := _enter_last(loads, inequality)) > len(loads.entries):
        entries = np.empty((needed * 3 // 2, 2), np.int64)
        entries[: len(loads.entries)] = loads.entries
        loads = loads._replace(entries=entries)
    return loads


@inner_kernel
def _enter_last(loads: Loads, inequality: Inequality) -> int:
    """Return the entries that it needs in all, and do nothing if there are fewer."""
    (cells, entries, slack, counters), (job, first, stop, coefficient, _) = loads, inequality
    needed: int = counters[TAKEN]
    for k in range(len(job)):
        for cell in cells[job[k], first[k] - SKIPPED : stop[k] - SKIPPED]:
            needed += 2 * cell[COUNT] + 2 if cell[COUNT] == cell[CAPACITY] else 0
    for k in range(len(job) if needed <= len(entries) else 0):
        for cell in cells[job[k], first[k] - SKIPPED : stop[k] - SKIPPED]:
            if cell[COUNT] == cell[CAPACITY]:
                for place in range(cell[COUNT]):
                    _swap(entries, cell[BEGIN] + place, counters[TAKEN] + place)
                cell[BEGIN], cell[CAPACITY] = counters[TAKEN], 2 * cell[COUNT] + 2
                counters[TAKEN] += cell[CAPACITY]
            entry = entries[cell[BEGIN] + cell[COUNT]]
            entry[INEQUALITY], entry[COEFFICIENT] = len(slack) - 1, coefficient[k]
            cell[COUNT] += 1
    return needed


@kernel_part
def fits(loads: Loads, job: int, start: int) -> bool:
    cell, entries = loads.cells[job, start - SKIPPED], loads.entries
    for k in range(cell[BEGIN], cell[BEGIN] + cell[COUNT]):
        if entries[k, COEFFICIENT] > loads.slack[entries[k, INEQUALITY]]:
            # It is likely to be in the way next time too.
            _swap(entries, cell[BEGIN], k)
            loads.counters[READ] += k + 2 - cell[BEGIN]
            return False
    return True


@kernel_part
def charge(loads: Loads, job: int, start: int, sign: int) -> None:
    """Place the job, or with a sign of −1 take it away."""
    cell, entries = loads.cells[job, start - SKIPPED], loads.entries
    for k in range(cell[BEGIN], cell[BEGIN] + cell[COUNT]):
        loads.slack[entries[k, INEQUALITY]] -= sign * entries[k, COEFFICIENT]
    loads.counters[READ] += cell[COUNT]


@kernel_part
def _swap(entries: Ints, one: int, other: int) -> None:
    for column in range(2):
        entries[one, column], entries[other, column] = entries[other, column], entries[one, column]
