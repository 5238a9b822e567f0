"""A rank that sees the set-ups ahead. It is an estimate, and prunes nothing.

Time has a price, which falls by a factor of e within the *patience*. So a job that runs early, to
save a set-up, costs more. What each group still costs at best is a lot-sizing problem.
"""

import math
from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

# A batch is expected to hold at most so many jobs.
LONGEST_BATCH = 40
# A change of group is expected to be one to this nearest share of the others.
NEAREST = 0.2
# The price falls by no more than e to this power, so that ranks fit into integers.
MOST_DECAY = 25


class Guide(NamedTuple):
    patience: float
    """0 if there is no guide."""
    value: Floats
    """What each job adds to the cost of the later ones of its group."""
    successor: Ints
    """The next job of its group, or the number of jobs."""


NO_GUIDE = Guide(0.0, np.zeros(0), np.zeros(0, np.int64))


def guide_for(jobs: TimedJobs, patience: float) -> Guide:
    """The jobs are sorted by due date. The patience counts in their mean time to spare."""
    n, inner = len(jobs.p), jobs.between[:-1, :-1]
    spare = float((jobs.due - jobs.start - jobs.p.cumsum()).mean())
    span = max(int(jobs.due[-1]) - jobs.start, 1)
    by_group = jobs.group.argsort(kind="stable")
    successor, is_last = np.full(n, n), np.diff(jobs.group[by_group]) > 0
    successor[by_group[:-1]] = np.where(is_last, n, by_group[1:])
    both_ways = np.sort(inner + inner.T, axis=1) / 2
    setup = both_ways[:, 1 : 2 + int(NEAREST * len(inner))].mean(axis=1)
    guide = Guide(max(patience * spare, span / MOST_DECAY), np.zeros(n), successor)
    _fill(jobs, setup, guide, np.zeros(n + 1))
    return guide


@kernel_part
def lack(jobs: TimedJobs, guide: Guide, j: int, end: int, value_left: float, count: int) -> float:
    """The time that so many jobs lack if j is the first, against others that are as many."""
    price = _price(jobs, guide, end)
    lack = value_left - guide.value[j] - price * guide.patience
    # The batch that is running goes on without a set-up, for as long as that pays.
    gain = best_gain = 0.0
    for _ in range(LONGEST_BATCH):
        j = guide.successor[j]
        if j == len(jobs.p):
            break
        gain += guide.value[j] - price * jobs.p[j]
        best_gain, price = max(best_gain, gain), price / (1 + jobs.p[j] / guide.patience)
    usual_end = jobs.start + (jobs.due[-1] - jobs.start) * (1 - count / len(jobs.p))
    return float((lack - best_gain) / _price(jobs, guide, usual_end))


@kernel_part
def _price(jobs: TimedJobs, guide: Guide, time: float) -> float:
    return math.exp(min(jobs.start - time, 0) / guide.patience)


@inner_kernel
def _fill(jobs: TimedJobs, setup: Floats, guide: Guide, cost_from: Floats) -> None:
    n = len(jobs.p)
    for first in range(n - 1, -1, -1):
        price = _price(jobs, guide, jobs.due[first] - jobs.p[first])
        j, cost, best = first, price * setup[jobs.group[first]], np.inf
        for _ in range(LONGEST_BATCH):
            cost, price = cost + price * jobs.p[j], price / (1 + jobs.p[j] / guide.patience)
            j = guide.successor[j]
            best = min(best, cost + cost_from[j])
            if j == n:
                break
        cost_from[first], guide.value[first] = best, best - cost_from[guide.successor[first]]
