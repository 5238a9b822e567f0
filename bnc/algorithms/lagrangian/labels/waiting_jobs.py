"""The waiting-job rule for labels, of `engine.dominance`.

A label ends at t without job i, which some completion starts at T, after the jobs B. Putting i
into the label instead delays B by some δ ≤ p_i. That costs δ·w(B), and saves w_i·(T − t) beyond
what it saves up to t. With ρ = w_i/p_i, the net cost is at most δ·(w(B) − ρ·(T − t)). For any
price θ ≤ ρ of a unit of time, that bracket, the *risk*, is at most

    Σ over B of (w − θ·p)⁺  −  (ρ − θ)·(T − t).

B holds only jobs that the label lacks and that could be complete by T, so the greatest risk is
known. The label is dropped if running i among its last few jobs saves more than δ times that.
The same bound holds if i trades places with a job of the label that is no longer and has no better
ratio.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, NetworkCosts
from bnc.algorithms.lagrangian.network.dominance import DEPTH, JOB, START
from bnc.support.arrays import Ints
from bnc.support.bitsets import in_words
from bnc.support.jit.compilation import kernel_part
from bnc.support.jit.simd import Shorts, lowest_bit

# θ is set so that the jobs with a better ratio keep the machine this busy until the last release.
LOAD = 0.7


class Arrivals(NamedTuple):
    """A job arrives at r + p. Weights are in fixed point, where 1 is `unit`."""

    unit: int
    rows: Ints
    """For each time, how many jobs have arrived: its row of `worthy` and `peak`."""
    worth: Ints
    """Each job's (w − θ·p)⁺."""
    decay: Ints
    """Each job's ρ − θ, rounded down."""
    worthy: Ints
    """The set of the jobs that have arrived and are worth anything. Empty without the rule."""
    peak: Ints
    """For each job, the most over all later arrivals T of the worth up to T less decay · T."""


def find_arrivals(costs: NetworkCosts) -> Arrivals:
    p, w, times = costs.p[:-1], costs.rate * costs.has_waiting_rule, len(costs.may_idle)
    n, unit = len(p), max(2**59 // max(int(w.sum()) * times, 1), 1)
    ratio = unit * w // p
    price = np.append(ratio, 0)[p.cumsum().searchsorted(LOAD * np.ptp(costs.r))]
    worth, decay = np.maximum(unit * w - price * p, 0), ratio - price
    jobs = np.argsort(costs.r + p, kind="stable")
    ends, arrived = (costs.r + p)[jobs], worth[jobs].cumsum()[:, None]
    peak = np.full((n + 1, n), -UNREACHABLE)
    peak[:n] = np.maximum.accumulate((arrived - np.outer(ends, decay))[::-1])[::-1]
    peak[:n] -= arrived - worth[jobs, None]
    is_worthy = np.zeros((n + 1, len(costs.order.p)), np.bool_)
    is_worthy[np.arange(1, n + 1), jobs] = worth[jobs] > 0
    rows = ends.searchsorted(np.arange(times + 1), "right")
    worthy = in_words(np.logical_or.accumulate(is_worthy))
    return Arrivals(unit, rows, worth, decay, worthy, peak)


@kernel_part
def leaves_job_waiting(
    costs: NetworkCosts, arrivals: Arrivals, done: Ints, recent: Shorts, waiting: Ints
) -> bool:
    """Whether the label would gain more from a job that it lacks than any completion can lose.

    `waiting` is room for a list of jobs.
    """
    p, w, idle = costs.p, costs.rate, len(costs.r)
    end = recent[0, START] + p[recent[0, JOB]]
    row, count, worth = arrivals.rows[end], 0, 0
    for word in range(len(done)):
        left = int(arrivals.worthy[row, word] & ~done[word])
        while left:
            i, left = 64 * word + lowest_bit(left), left & (left - 1)
            waiting[count], count, worth = i, count + 1, worth + arrivals.worth[i]
    for place in range(count):
        i = waiting[place]
        to_come = max(arrivals.peak[row, i] + arrivals.decay[i] * end, 0)
        risk = (worth - arrivals.worth[i] + to_come) // arrivals.unit + 1
        # Of the jobs that i would pass.
        weight = work = 0
        for age in range(DEPTH):
            j, start = recent[age, JOB], recent[age, START]
            if start < costs.r[i]:
                break
            sooner = max(recent[age + 1, START] + p[recent[age + 1, JOB]], costs.r[i])
            gain, push = w[i] * (end - sooner), sooner + p[i] - start
            if j != idle:
                if p[j] <= p[i] and w[j] * p[i] <= w[i] * p[j]:
                    loss = w[j] * (end + p[i] - start - p[j]) + weight * max(push - p[j], 0)
                    if gain > loss + risk * max(sooner + p[i] + work - end, 0):
                        return True
                weight, work = weight + w[j], work + p[j]
            if gain > weight * max(push, 0) + risk * max(sooner + p[i] + work - end, 0):
                return True
    return False
