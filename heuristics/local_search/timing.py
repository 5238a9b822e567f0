"""When a job can start: after its set-up, clear of breaks, and where the table of costs allows.

Times are working time, in which a break takes none. A count of `breaks` says how many lie behind,
so that none is searched for.
"""

from typing import NamedTuple

import numpy as np

import bnc

from .costing import LARGEST_COST, NO_LIMIT
from .records import Ints, Record


class Machine(NamedTuple):
    setups: Ints
    """By the groups of two jobs in a row."""
    stops: Ints
    """The working time of each break, and then a time that is never reached."""
    time_off: Ints
    """After k breaks, the wall clock is `time_off[k]` ahead of working time."""


def machine_of(point: bnc.Point) -> Machine:
    setups = np.zeros((1, 1), np.int64) if point.setups is None else point.setups.between
    if (clock := point.wall_clock) is None:
        return Machine(setups, np.array([NO_LIMIT]), np.zeros(1, np.int64))
    return Machine(setups, np.append(clock.stops, NO_LIMIT), clock.time_off)


def block_starts(point: bnc.Point, order: Ints, starts: Ints) -> Ints:
    """For each job of the order, the start of its block: a run of jobs without idle time."""
    begins = starts[order]
    setups = 0 if point.setups is None else point.setups.along(order)
    follows_gap = begins > np.concatenate(([0], (begins + point.p[order])[:-1])) + setups
    return np.maximum.accumulate(begins * follows_gap)


@bnc.kernel_part
def earliest_start(free: int, ready: int, setup: int = 0) -> int:
    """The machine can be set up as soon as it is `free`, before the job is `ready`."""
    return max(free + setup, ready)


@bnc.kernel_part
def next_fit(machine: Machine, job: Record, start: int, breaks: int) -> tuple[int, int]:
    """The next start that meets no break, if the job may not pause, and the breaks behind it."""
    while job.unbroken and machine.stops[breaks] < start + job.unbroken:
        start, breaks = max(start, machine.stops[breaks]), breaks + 1
    return start, breaks


@bnc.kernel_part
def next_allowed(table: Ints, job: Record, start: int) -> int:
    """The next start that the table does not forbid. It lists none past the deadline."""
    while job.row >= 0 and start + job.p < job.deadline and table[job.row, start] > LARGEST_COST:
        start += 1
    return start


@bnc.kernel_part
def breaks_before(machine: Machine, end: int, breaks: int) -> int:
    while machine.stops[breaks] < end:
        breaks += 1
    return breaks
