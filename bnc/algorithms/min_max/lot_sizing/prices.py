"""Prices for the checkpoints, by an exponentiated subgradient method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.lot_sizing.demands import Demands
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

# The share of the latest excess in the direction of a step.
NEWNESS = 0.3
# The steps shrink to this share of the first.
LAST_STEP = 0.03


class Plan(NamedTuple):
    """The best visits."""

    cost: Floats
    """From each lot to the last of its moat."""
    following: Ints
    """The lot that begins the next visit."""
    load: Floats
    """The time that they take up between each checkpoint and the one before."""


def is_overloaded(
    demands: Demands, iterations: int, step: float, check_limits: Callable[[], None]
) -> bool:
    """Whether it finds prices at which the best visits cost more than all the time is worth."""
    lots, capacity = len(demands.stop), demands.capacity
    plan = Plan(np.zeros(lots), np.zeros(lots, np.int64), np.zeros(len(capacity)))
    logarithms, direction, mean = np.zeros((3, len(capacity)))
    for count, size in enumerate(np.geomspace(step, LAST_STEP * step, iterations)):
        check_limits()
        prices = np.exp(logarithms - logarithms.max())
        _plan(demands, prices[::-1].cumsum()[::-1].copy(), plan)
        excess = plan.load.cumsum() - capacity
        if prices @ excess > 0:
            return True
        # A mix of plans that fits would cost no more than the time at any prices.
        mean += (excess - mean) * 2 / (count + 2)
        if mean.max() <= 0:
            break
        direction += NEWNESS * (excess - direction)
        logarithms += size * direction
    return False


@inner_kernel
def _plan(demands: Demands, price_from: Floats, plan: Plan) -> None:
    """Wagner and Whitin's recursion. Time that is used by a checkpoint costs `price_from` it."""
    _, stop, work, toll, entered, done, row = demands
    cost, following, load = plan
    for first in range(len(stop) - 1, -1, -1):
        visit, cost[first] = toll[first] * price_from[entered[first]], np.inf
        for last in range(first, stop[first]):
            visit += work[last] * price_from[done[row[first] + last - first]]
            total = visit + (cost[last + 1] if last + 1 < stop[first] else 0.0)
            if total < cost[first]:
                cost[first], following[first] = total, last + 1
    for checkpoint in range(len(load)):
        load[checkpoint] = 0
    first = 0
    while first < len(stop):
        load[entered[first]] += toll[first]
        for last in range(first, following[first]):
            load[done[row[first] + last - first]] += work[last]
        first = following[first]
