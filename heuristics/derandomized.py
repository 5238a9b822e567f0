"""The method of conditional expectations: Goemans et al. (2002), Proposition 3.13."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc
from bnc.relaxations import INDEPENDENT_ALPHAS, Pieces, lp_schedule

from .alpha import Guaranteed

Floats = NDArray[np.float64]
# Fixing one job takes a few passes over them all.
PASSED_JOBS_PER_CHECK = 100_000


class Derandomized(Guaranteed):
    """Fix each job's α in the piece that keeps the expected bound (3.11) lowest."""

    name = "derandomized"
    proved = bnc.Guarantee(1.6853)

    def propose(self, point: bnc.Point) -> Iterator[NDArray[np.int64]]:
        expectation = Expectation(point.problem, lp_schedule(point.problem))
        job = expectation.pieces.job
        for count, k in enumerate(np.flatnonzero(np.bincount(job) > 1).tolist(), 1):
            expectation.fix(k, min(expectation.choices(k))[1])
            if count % (PASSED_JOBS_PER_CHECK // len(job) + 1) == 0:
                point.check_limits()
        yield np.concatenate((np.flatnonzero(point.p == 0), job[expectation.chance > 0]))


class Expectation:
    """E[UB(α)], as each α is confined to one piece of its job.

    Attributes:
        chance: For each piece, the probability that it holds its job's α-point.
    """

    def __init__(self, problem: bnc.Problem, pieces: Pieces) -> None:
        self.pieces = pieces
        n, (job, start, end) = len(problem), pieces
        self._p, self._w = problem.p.astype(np.float64), (problem.w * (problem.p > 0)).astype(float)
        before, self._through = pieces.shares(problem)
        self.chance, self._mean_in = INDEPENDENT_ALPHAS.on(before, self._through)
        self._mean = np.bincount(job, self.chance * self._mean_in, n).astype(np.float64)
        self._first, self._last = np.full(n, end.max(initial=0)), np.zeros(n, np.int64)
        np.minimum.at(self._first, job, start)
        np.maximum.at(self._last, job, end)

    def choices(self, k: int) -> list[tuple[float, int]]:
        """For each possible piece of job k, the terms of the expectation that depend on α_k."""
        job, start, end = self.pieces
        p, w, first, last = self._p, self._w, self._first, self._last
        own = np.flatnonzero(job == k)
        # k is in N₂ of the jobs around it, and delays those whose α-point comes after it.
        is_around = (first < first[k]) & (last > last[k])
        waiting = float((w[job] * self.chance)[is_around[job] & (start > first[k])].sum())
        # k is in N₁ of the jobs that start later, with this share of it done by then.
        eta = np.append(0.0, self._through[own])[np.searchsorted(end[own], first, side="right")]
        is_inside = (first > first[k]) & (last < last[k])
        choices = []
        for piece in own[self.chance[own] > 0].tolist():
            mean, is_later = self._mean_in[piece], first >= end[piece]
            delays = (w[k] + waiting) * (1 + mean) + w[is_later] @ (1 + mean - eta[is_later])
            overtaken = is_inside & ~is_later
            suffers = p[overtaken] @ (1 + self._mean[overtaken])
            choices.append((float(p[k] * delays + w[k] * suffers), piece))
        return choices

    def fix(self, k: int, piece: int) -> None:
        self.chance[self.pieces.job == k] = 0
        self.chance[piece], self._mean[k] = 1, self._mean_in[piece]
