"""Milestones: jobs of zero length in a precedence constraint.

They have no nodes. A relaxation gives each its cheapest start at the precedence prices. A label
search puts it as near to its cheapest start as its predecessors and successors allow.
"""

from typing import NamedTuple

import numpy as np

from bnc.engine.grid import Grid
from bnc.support.arrays import Flags, Ints
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows


class Milestones(NamedTuple):
    jobs: Ints
    """The problem's index of each."""
    cost: Ints
    """What a start costs more than the cheapest. FORBIDDEN if it is not allowed."""
    first: Ints
    last: Ints
    cheapest: Ints

    def changes(self) -> tuple[Flags, Flags]:
        """For each milestone and time in its window, whether its cost then falls, and rises."""
        steps, times = np.diff(self.cost), np.arange(self.cost.shape[1] - 1)
        steps *= (self.first[:, None] <= times) & (times < self.last[:, None])
        return steps < 0, steps > 0

    def are_independent(self, arcs: Ints) -> bool:
        """Whether each is best as near to its cheapest start as the jobs on the machine allow.

        So it is if no cost falls away from that start, and the `arcs` between milestones, in their
        own numbers, hold for those starts.
        """
        falls, rises = self.changes()
        is_early = np.arange(falls.shape[1]) < self.cheapest[:, None]
        before, after = self.cheapest[arcs].T
        return not np.where(is_early, rises, falls).any() and bool((before <= after).all())

    def place(self, windows: TimeWindows, starts: Ints) -> None:
        """Write the nearest starts beside those of the other jobs."""
        earliest, latest = starts.copy(), starts.copy()
        earliest[self.jobs], latest[self.jobs] = self.first, self.last
        earliest, latest = windows.precedence.tighten(windows.p, earliest, latest)
        starts[self.jobs] = self.cheapest.clip(earliest[self.jobs], latest[self.jobs])


def no_milestones(horizon: int) -> Milestones:
    none = np.zeros(0, np.int64)
    return Milestones(none, np.zeros((0, horizon + 1), np.int64), none, none, none)


def find_milestones(windows: TimeWindows, grid: Grid, least: Ints) -> Milestones:
    jobs = np.flatnonzero(windows.zero_length_with_precedence)
    allowed = grid.allowed[jobs]
    cost = np.where(allowed, grid.cost[jobs] - least[jobs, None], FORBIDDEN)
    last = grid.horizon - allowed[:, ::-1].argmax(axis=1)
    return Milestones(jobs, cost, allowed.argmax(axis=1), last, cost.argmin(axis=1))
