"""Steps of the time-indexed dual on narrow integers, of 32 bits, which are three times as fast.

They sweep rounded reduced costs: what each column loses against the best path at the multipliers
that they began with. That only guides the search. Each bound comes from an exact sweep.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.dual.r_algorithm import (
    IS_OVER,
    TARGET,
    VALUE,
    RAlgorithm,
    next_row,
    take_step,
)
from bnc.algorithms.lagrangian.network.costs import (
    PATH_LIMIT,
    UNREACHABLE,
    Indices,
    signed,
    unsigned,
)
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import WIDTH, Shorts, load_narrow, minimum, store

# Every number stays within this of zero, so three can be added.
FAR = 2**29


class NarrowCosts(NamedTuple):
    """Like the arrays of the network. They count in units of 2**shift."""

    first: Indices
    first_short: Indices
    job: Indices
    p: Indices
    cost: Shorts
    idle_cost: Shorts
    to_go: Shorts
    multipliers: Shorts
    """How far they are from `origin`, at which the best path is worth `value`."""
    origin: Ints
    value: int
    shift: int


class NarrowSteps:
    """For a network without prices. The gap gets `gap_bits` of the 32."""

    def __init__(self, network: TimeIndexedNetwork, gap_bits: int = 20) -> None:
        self._network, self._gap_bits = network, gap_bits
        self._costs: NarrowCosts | None = None

    def take_steps(self, r_algorithm: RAlgorithm, steps: int) -> None:
        network, counters, best = self._network, r_algorithm.counters, r_algorithm.multipliers
        if self._costs is None:
            self._costs = self._narrowed(r_algorithm)
        if r_algorithm.value == UNREACHABLE:
            counters[IS_OVER] = True
            return
        before = r_algorithm.value, best.copy()
        _take_steps(self._costs, r_algorithm, steps)
        if r_algorithm.value > before[0]:
            counters[VALUE] = network.sweep(best)
            if r_algorithm.value < before[0]:
                counters[VALUE], best[:] = before

    def _narrowed(self, r_algorithm: RAlgorithm) -> NarrowCosts:
        network, origin = self._network, r_algorithm.multipliers.copy()
        value = r_algorithm.counters[VALUE] = network.sweep(origin)
        gap = max(int(r_algorithm.counters[TARGET]) - value, 0)
        costs = NarrowCosts(
            *(network.first, network.first_short, network.job, network.p),
            cost=np.empty(network.cost.shape, np.int32),
            idle_cost=np.empty(len(network.idle_cost), np.int32),
            to_go=np.zeros(len(network.to_go), np.int32),
            multipliers=np.zeros(len(origin), np.int32),
            origin=origin,
            value=value,
            shift=max(gap.bit_length() - self._gap_bits, 0),
        )
        _reduce(network, costs)
        return costs


@inner_kernel
def _reduce(network: TimeIndexedNetwork, costs: NarrowCosts) -> None:
    to_go, shift = network.to_go, costs.shift
    for block in range(len(network.first_short)):
        now = block * WIDTH
        for t in range(now, now + WIDTH):
            costs.idle_cost[t] = _loss(network.idle_cost[t], to_go[t + 1], to_go[t], shift)
        for vector in range(network.first[block], network.first[block + 1]):
            j, wide, narrow = network.job[vector], network.cost[vector], costs.cost[vector]
            here, ahead = to_go[now:], to_go[now + network.p[j] :]
            for lane in range(len(wide)):
                narrow[lane] = _loss(wide[lane] - costs.origin[j], ahead[lane], here[lane], shift)


@kernel_part
def _loss(own: int, rest: int, best: int, shift: int) -> int:
    return FAR if max(own, rest, best) > PATH_LIMIT else min(own + rest - best >> shift, FAR)


@inner_kernel
def _take_steps(costs: NarrowCosts, r_algorithm: RAlgorithm, steps: int) -> None:
    for _ in range(steps):
        row, value = next_row(r_algorithm), 0
        for j in range(len(costs.origin)):
            change = r_algorithm.trial[j] - costs.origin[j] >> costs.shift
            costs.multipliers[j] = max(min(change, FAR), -FAR)
            value += costs.multipliers[j]
        _sweep_back(costs)
        length = _follow(costs, r_algorithm.jobs[row], r_algorithm.starts[row])
        # At the limit of 32 bits, the value means nothing.
        value = costs.value + (value + costs.to_go[0] << costs.shift)
        if take_step(
            r_algorithm, None, value if costs.to_go[0] > -FAR // 2 else -UNREACHABLE, length
        ):
            break


@kernel_part
def _sweep_back(costs: NarrowCosts) -> None:
    first, first_short, job, p, cost, idle_cost, to_go, multipliers, _, _, _ = costs
    for block in range(len(first_short) - 1, -1, -1):
        now = unsigned(block * WIDTH)
        bests = load_narrow(idle_cost, now) * 0 + FAR
        for vector in range(first[block], first_short[block]):
            j = job[vector]
            values = load_narrow(cost, vector * WIDTH) + load_narrow(to_go, now + p[j])
            bests = minimum(bests, values - multipliers[j])
        store(to_go, now, bests)
        best = signed(to_go[now + unsigned(WIDTH)])
        for lane in range(WIDTH - 1, -1, -1):
            t = now + unsigned(lane)
            best = min(to_go[t], best + idle_cost[t])
            for vector in range(first_short[block], first[block + 1]):
                j = job[vector]
                best = min(best, cost[vector, unsigned(lane)] - multipliers[j] + to_go[t + p[j]])
            to_go[t] = best = max(best, -FAR)


@kernel_part
def _follow(costs: NarrowCosts, jobs: Ints, starts: Ints) -> int:
    first, _, job, p, cost, idle_cost, to_go, multipliers, _, _, _ = costs
    t = length = 0
    while t < len(idle_cost):
        step, vector = 1, first[t // WIDTH]
        while to_go[t] < to_go[t + 1] + idle_cost[t] and vector < first[t // WIDTH + 1]:
            j, own = job[vector], cost[vector, t % WIDTH]
            if own < FAR and own - multipliers[j] + to_go[t + p[j]] <= to_go[t]:
                jobs[length], starts[length], step = j, t, p[j]
                length += 1
                break
            vector += 1
        t += step
    return length
