"""Level one: a path over time that may run any job any number of times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.compilation import inner_kernel, kernel
from bnc.network.costs import UNREACHABLE, Costs
from bnc.problem import Ints

# Unsigned indices spare the compiled loops a test for negative ones.
Indices = NDArray[np.uint32]


class LevelOne(NamedTuple):
    """The columns that start at time t are those from first[t] up to first[t + 1]."""

    p: Indices
    first: Indices
    job: Indices
    cost: Ints
    to_go: Ints
    """The value of the best path from each time on, as of the last `shortest_path`."""

    @property
    def work(self) -> int:
        return len(self.job) + len(self.first)

    def starts(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def shortest_path(self, multipliers: Ints, jobs: Ints, starts: Ints) -> tuple[int, int]:
        """Write the best path to `jobs` and `starts`. Return its value and its length."""
        return _shortest_path(*self, multipliers, jobs, starts)

    def pruned(self, multipliers: Ints, threshold: int) -> "LevelOne":
        """Without the columns whose best path is worth more than `threshold`."""
        _sweep_back(*self, multipliers)
        first, job, cost = _cheap_columns(*self, multipliers, threshold)
        return LevelOne(self.p, first, job, cost, self.to_go)


def build_level_one(costs: Costs, most: int) -> LevelOne:
    """All columns whose fixed-point cost is at most `most`."""
    first, job, cost = _columns_by_time(costs, most, int(np.count_nonzero(costs.allowed)))
    return LevelOne(costs.p.astype(np.uint32), first, job, cost, np.zeros(len(first), np.int64))


@kernel
def _columns_by_time(costs: Costs, most: int, size: int) -> tuple[Indices, Indices, Ints]:
    n, times = costs.cost.shape
    first = np.zeros(times + 1, np.uint32)
    job, cost = np.empty(size, np.uint32), np.empty(size, np.int64)
    count = 0
    for t in range(times):
        for j in range(n):
            excess = (costs.cost[j, t] - costs.least[j]) >> costs.down
            if costs.allowed[j, t] and excess <= most >> costs.up:
                job[count], cost[count] = j, excess << costs.up
                count += 1
        first[t + 1] = count
    return first, job[:count], cost[:count]


@inner_kernel
def _sweep_back(
    p: Indices, first: Indices, job: Indices, cost: Ints, to_go: Ints, multipliers: Ints
) -> None:
    for t in range(len(first) - 2, -1, -1):
        best, ahead = to_go[t + 1], to_go[t:]
        for c in range(first[t], first[t + 1]):
            best = min(best, cost[c] - multipliers[job[c]] + ahead[p[job[c]]])
        to_go[t] = best


@inner_kernel
def _shortest_path(
    p: Indices,
    first: Indices,
    job: Indices,
    cost: Ints,
    to_go: Ints,
    multipliers: Ints,
    jobs: Ints,
    starts: Ints,
) -> tuple[int, int]:
    _sweep_back(p, first, job, cost, to_go, multipliers)
    t = length = 0
    while t < len(first) - 1:
        if to_go[t] == to_go[t + 1]:
            t += 1
            continue
        c = np.int64(first[t])
        while to_go[t] != cost[c] - multipliers[job[c]] + to_go[t + p[job[c]]]:
            c += 1
        jobs[length], starts[length] = job[c], t
        length += 1
        t += p[job[c]]
    return to_go[0] + multipliers.sum(), length


@kernel
def _cheap_columns(
    p: Indices,
    first: Indices,
    job: Indices,
    cost: Ints,
    to_go: Ints,
    multipliers: Ints,
    threshold: int,
) -> tuple[Indices, Indices, Ints]:
    kept_first = np.zeros(len(first), np.uint32)
    kept_job, kept_cost = np.empty(len(job), np.uint32), np.empty(len(job), np.int64)
    so_far = np.full(len(first), UNREACHABLE, np.int64)
    so_far[0] = multipliers.sum()
    count = 0
    for t in range(len(first) - 1):
        so_far[t + 1] = min(so_far[t + 1], so_far[t])
        for c in range(first[t], first[t + 1]):
            value, end = so_far[t] + cost[c] - multipliers[job[c]], t + p[job[c]]
            if value + to_go[end] <= threshold:
                so_far[end] = min(so_far[end], value)
                kept_job[count], kept_cost[count] = job[c], cost[c]
                count += 1
        kept_first[t + 1] = count
    return kept_first, kept_job[:count], kept_cost[:count]
