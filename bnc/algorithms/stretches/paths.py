"""The cheapest path over time whose state is the set of remembered jobs that it has run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

Costs = NDArray[np.int32]


class Steps(NamedTuple):
    """What a path can do at each time, which is the last index. A cost of `most` rules it out."""

    most: int
    lengths: Ints
    free_costs: Costs
    """For each of the `lengths`, the cheapest step that changes no state."""
    bit_lengths: Ints
    bit_costs: Costs
    """For each bit, those of the job that holds it. Running that job sets the bit."""
    penalties: Costs
    """For each bit, −1. Or its job's span has just ended, and a path that lacks it pays this."""


@inner_kernel
def advance(steps: Steps, begin: int, stop: int, values: Costs) -> None:
    """Take the steps from these times. `values` is a ring with a row of states for each time."""
    most, times = steps.most, len(values)
    for t in range(begin, stop):
        for k in range(len(steps.penalties)):
            if steps.penalties[k, t] >= 0:
                _forget(values, 1 << k, steps.penalties[k, t], most)
        now = values[t % times]
        for k in range(len(steps.bit_costs)):
            cost = steps.bit_costs[k, t]
            if cost < most:
                _set_bit(values[(t + steps.bit_lengths[k, t]) % times], now, 1 << k, cost)
        for k in range(len(steps.lengths)):
            cost = steps.free_costs[k, t]
            if cost < most:
                _relax(values[(t + steps.lengths[k]) % times], now, len(now), cost)
        now[:] = most


@kernel_part
def _relax(then: Costs, now: Costs, count: int, cost: int) -> None:
    for state in range(count):
        # In 32 bits, so that a vector holds twice as many.
        then[state] = min(then[state], np.int32(now[state] + cost))


@kernel_part
def _set_bit(then: Costs, now: Costs, bit: int, cost: int) -> None:
    for unset in range(0, len(now), 2 * bit):
        _relax(then[unset + bit :], now[unset:], bit, cost)


@kernel_part
def _forget(values: Costs, bit: int, penalty: int, most: int) -> None:
    """Also on the paths whose last step is still under way."""
    for time in range(len(values)):
        row = values[time]
        for first in range(0, len(row), 2 * bit):
            for unset in range(first, first + bit):
                row[unset], row[unset + bit] = min(row[unset] + penalty, row[unset + bit]), most
