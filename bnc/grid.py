"""The time-indexed model as data: a column for each job and start time, with its cost."""

from typing import NamedTuple

import numpy as np

from bnc.frame import Frame
from bnc.memory import Budget
from bnc.objectives import FORBIDDEN
from bnc.problem import Flags, Floats, Ints

# Measured peak for one job and one time: the tables here, the network's copy, and temporaries.
BYTES_PER_CELL = 64


class Columns(NamedTuple):
    """Column c starts `job[c]` at `start[c]`, for `cost[c]`. Sorted by job, then by start."""

    job: Ints
    start: Ints
    cost: Ints
    prices: Floats | None = None
    """For each job, a Lagrangian multiplier of "exactly once", if one is known."""


class Grid(NamedTuple):
    """`cost[j, s]` is the cost of starting job j at time s, which `allowed[j, s]` permits."""

    p: Ints
    cost: Ints
    allowed: Flags

    @property
    def horizon(self) -> int:
        return int(self.cost.shape[1]) - 1

    def least_costs(self) -> Ints:
        least: Ints = self.cost.min(axis=1, where=self.allowed, initial=FORBIDDEN)
        return least

    def columns(self) -> Columns:
        jobs, starts = np.nonzero(self.allowed)
        return Columns(jobs, starts, self.cost[jobs, starts])


def grid_bytes(frame: Frame) -> int:
    return len(frame.p) * (frame.horizon + 1) * BYTES_PER_CELL


def require_grid(frame: Frame, budget: Budget) -> None:
    budget.require(f"a grid of {len(frame.p):,} jobs by {frame.horizon:,} times", grid_bytes(frame))


def build_grid(frame: Frame, budget: Budget) -> Grid:
    """The full model, up to the horizon."""
    require_grid(frame, budget)
    jobs, times = np.arange(len(frame.p)), np.arange(frame.horizon + 1)
    earliest, latest = frame.earliest.copy(), frame.latest.copy()
    loose = frame.loose_timeless
    earliest[loose] = latest[loose] = frame.cheapest_starts()[loose]
    if frame.precedence:
        # All the jobs before a job, and all those after it, need the machine too.
        closure = frame.precedence.closure
        earliest = np.maximum(earliest, earliest.min() + frame.p @ closure)
        latest = np.minimum(latest, (latest + frame.p).max() - closure @ frame.p - frame.p)
    allowed = (times >= earliest[:, None]) & (times <= latest[:, None])
    if frame.costs.table.size:
        return Grid(frame.p, frame.costs.table, allowed & (frame.costs.table < FORBIDDEN))
    return Grid(frame.p, frame.cost(jobs[:, None], times), allowed)
