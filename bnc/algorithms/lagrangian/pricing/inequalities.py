"""Pricing inequalities on the starts: which of them get a multiplier, and in what form."""

from collections.abc import Sequence

import numpy as np

from bnc.algorithms.lagrangian.pricing.prices import (
    COEFFICIENT,
    COEFFICIENT_BITS,
    FIRST,
    INEQUALITY,
    JOB,
    STOP,
    StartPrices,
)
from bnc.engine.inequalities import Inequality
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.simd import WIDTH

# In units of the largest coefficient.
LEAST_EXCESS = 1e-3


def shift_of(inequality: Inequality) -> int:
    """By how many binary places it is coarsened when priced."""
    largest = int(inequality.coefficient.max(initial=1))
    return max((largest - 1).bit_length() - COEFFICIENT_BITS, 0)


class Candidates:
    """Inequalities in the terms of a network that holds `jobs`, of `count` in all.

    Coefficients are positive, so one stays valid without the other jobs, and when rounded down.
    """

    def __init__(self, jobs: Ints, count: int) -> None:
        self._number = np.full(count, -1)
        self._number[jobs] = np.arange(len(jobs))
        self.held: list[Inequality] = []
        self._terms, self._sides = np.empty((0, 5), np.int64), np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self._sides)

    def extend(self, inequalities: Sequence[Inequality]) -> None:
        terms, sides = [self._terms], self._sides.tolist()
        for stated in inequalities:
            self.held.append(stated._replace(job=self._number[stated.job]))
            (job, first, stop, coefficient, rhs), shift = self.held[-1], shift_of(stated)
            owner = np.full(len(job), len(sides))
            own = np.column_stack([owner, job, first.clip(0), stop, coefficient])
            own[:, COEFFICIENT] >>= shift
            terms.append(own[(own[:, JOB] >= 0) & (own[:, FIRST] < own[:, STOP])])
            # Beyond these the inequality never holds, or always.
            sides.append(min(max(rhs >> shift, -1), len(self._number) << COEFFICIENT_BITS))
        self._terms, self._sides = np.concatenate(terms), np.array(sides, np.int64)

    def excess(self, x: Floats) -> Floats:
        """By how much each is violated, if the share `x[j, s]` of job j starts at s."""
        before = np.pad(x.cumsum(axis=1), ((0, 0), (1, 0)))
        owner, job, first, stop, coefficient = self._terms.T
        loads = coefficient * (before[job, stop] - before[job, first])
        excess = np.bincount(owner, loads, len(self)) - self._sides
        return np.asarray(excess / 2**COEFFICIENT_BITS, np.float64)

    def priced(self, prices: StartPrices, chosen: Ints, limit: int) -> StartPrices:
        """With the `chosen` in place of its inequalities. No multiplier gets past `limit`."""
        place = np.full(len(self), -1)
        place[chosen] = np.arange(len(chosen))
        terms = self._terms[place[self._terms[:, INEQUALITY]] >= 0]
        terms[:, INEQUALITY] = place[terms[:, INEQUALITY]]
        # They add at most a quarter of that to a start, so paths stay within their own limit.
        dearest = (limit >> COEFFICIENT_BITS) // (4 * max(len(chosen), 1))
        times = int(prices.last.max()) + 1
        return prices._replace(
            terms=terms,
            sides=np.column_stack([self._sides[chosen], np.full(len(chosen), dearest)]),
            table=np.zeros((len(prices.p), times + WIDTH), np.int64),
            earlier_run=np.empty(times, np.int64),
        )
