"""The start costs as the network sees them: exact for dominance, in fixed point for bounds.

All arithmetic is on integers and every rounding is downwards, so a bound needs no safety margin.
"""

from typing import NamedTuple

import numpy as np

from bnc.frame import Frame
from bnc.grid import Grid
from bnc.problem import Flags, Ints

# A path's value stays below 2**59, so that sums with UNREACHABLE cannot overflow.
PATH_LIMIT = 2**59
UNREACHABLE = 2**61
FINEST_SHIFT = 20
# Room for a multiplier to exceed the cost of the best schedule.
HEADROOM_BITS = 4


class Costs(NamedTuple):
    """Jobs that need the machine, numbered from 0. Index n stands for one unit of idle time.

    Schedules are ranked by their cost and then by Σ tie_weight · start. A dominance rule may
    drop a schedule only for one that ranks strictly better, so all rules spare the same optimum.
    """

    p: Ints
    r: Ints
    cost: Ints
    allowed: Flags
    tie_weight: Ints
    precedes: Flags
    """The transitive closure of the precedence constraints."""
    least: Ints
    """Each job's least cost, which the fixed-point costs leave out."""
    up: int
    down: int
    """A fixed-point cost is (cost − least) << up >> down. One of the two is zero."""


class Scale(NamedTuple):
    """Converts between objective values and the fixed-point values of paths."""

    offset: int
    up: int
    down: int
    multiplier_limit: int

    def threshold(self, objective: int) -> int:
        """The largest value of a path whose schedule costs less than `objective`."""
        return (objective - 1 - self.offset) << self.up >> self.down

    def bound(self, value: int) -> int:
        """The least cost of a schedule whose path has at least this value."""
        return self.offset - (-value << self.down >> self.up)


def network_costs(frame: Frame, grid: Grid, upper_bound: int) -> tuple[Ints, Costs, Scale]:
    """The jobs in the network, their costs, and the scale for schedules up to `upper_bound`."""
    least = grid.least_costs()
    offset = int(least.sum())
    limit = PATH_LIMIT // (2 * (grid.horizon + len(least)))
    shift = limit.bit_length() - max(upper_bound - offset, 1).bit_length() - HEADROOM_BITS
    up, down = min(max(shift, 0), FINEST_SHIFT), max(-shift, 0)
    jobs = np.flatnonzero(grid.p > 0)
    rows = slice(None) if len(jobs) == len(least) else jobs
    p = grid.p[jobs]
    # Among equals, the job that is due first goes first.
    urgency = np.lexsort((frame.earliest[jobs], frame.latest[jobs] + p, frame.costs.pivot[jobs]))
    costs = Costs(
        p=np.append(p, 1),
        r=grid.allowed[rows].argmax(axis=1),
        cost=grid.cost[rows],
        allowed=grid.allowed[rows],
        # No two jobs have the same tie weight per unit of time, so no swap of neighbours ties.
        tie_weight=p * (len(p) - np.argsort(urgency)),
        precedes=np.ascontiguousarray(frame.precedence.closure[np.ix_(jobs, jobs)]),
        least=least[jobs],
        up=up,
        down=down,
    )
    return jobs, costs, Scale(offset, up, down, limit)
