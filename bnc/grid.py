"""The time-indexed model as data: a column for each job and start time, with its cost."""

from typing import NamedTuple

import numpy as np

from bnc.objectives import start_costs
from bnc.problem import Flags, Ints, Problem

MEMORY_BUDGET = 3 * 2**30
# Measured peak for one job and one time: the tables here, the network's copy, and temporaries.
BYTES_PER_CELL = 64


class TooLargeError(Exception):
    """A model would not fit the memory budget."""


class Columns(NamedTuple):
    """Column c starts `job[c]` at `start[c]`, for `cost[c]`. Sorted by job, then by start."""

    job: Ints
    start: Ints
    cost: Ints


class Grid(NamedTuple):
    """`cost[j, s]` is the cost of starting job j at time s, which `allowed[j, s]` permits."""

    p: Ints
    r: Ints
    cost: Ints
    allowed: Flags

    @property
    def horizon(self) -> int:
        return int(self.cost.shape[1]) - 1

    def least_costs(self) -> Ints:
        least: Ints = self.cost.min(axis=1, where=self.allowed, initial=np.iinfo(np.int64).max)
        return least

    def columns(self) -> Columns:
        jobs, starts = np.nonzero(self.allowed)
        return Columns(jobs, starts, self.cost[jobs, starts])


def require_memory(what: str, size: int) -> None:
    if size > MEMORY_BUDGET:
        raise TooLargeError(
            f"{what} needs about {size / 2**30:,.1f} GB, and {MEMORY_BUDGET / 2**30:g} GB "
            "is the limit"
        )


def build_grid(problem: Problem) -> Grid:
    """The full model, up to the problem's horizon."""
    n, horizon = len(problem), problem.horizon
    require_memory(f"a grid of {n:,} jobs by {horizon:,} times", n * horizon * BYTES_PER_CELL)
    times = np.arange(horizon + 1)
    # A job that takes no machine time has no reason to wait.
    latest = np.where(problem.p > 0, horizon - problem.p, problem.r)
    allowed = (times >= problem.r[:, None]) & (times <= latest[:, None])
    cost = start_costs(problem, np.arange(n)[:, None], times)
    return Grid(problem.p, problem.r, cost, allowed)
