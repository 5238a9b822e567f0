"""The preemptive relaxation of Goemans et al. (2002): the LP schedule and its bound."""

import heapq
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bnc.problem import Floats, Ints, Problem

# Fixed-point bits. Two ratios of 64-bit numbers that differ, differ within this many.
PRECISION = 128


class Pieces(NamedTuple):
    """A preemptive schedule in order of time: `job` runs from `start` up to `end`."""

    job: Ints
    start: Ints
    end: Ints

    def shares(self, problem: Problem) -> tuple[Ints, Ints, Floats]:
        """Each piece's job, start and share of the job. One with p = 0 is whole at its release."""
        timeless = np.flatnonzero(problem.p == 0)
        return (
            np.concatenate((self.job, timeless)),
            np.concatenate((self.start, problem.r[timeless])),
            np.concatenate(((self.end - self.start) / problem.p[self.job], np.ones(len(timeless)))),
        )


def lp_schedule(problem: Problem) -> Pieces:
    """Always run the released job with the largest w/p. Jobs with p = 0 get no piece."""
    p, r, w = problem.p.tolist(), problem.r.tolist(), problem.w.tolist()
    arrivals = sorted((j for j in range(len(p)) if p[j] > 0), key=r.__getitem__, reverse=True)
    work_left = p.copy()
    released: list[tuple[int, int]] = []
    pieces: list[tuple[int, int, int]] = []
    now = 0
    while arrivals or released:
        if not released:
            now = max(now, r[arrivals[-1]])
        while arrivals and r[arrivals[-1]] <= now:
            j = arrivals.pop()
            heapq.heappush(released, (-((w[j] << PRECISION) // p[j]), j))
        j = released[0][1]
        end = min(now + work_left[j], r[arrivals[-1]]) if arrivals else now + work_left[j]
        pieces.append((j, now, end))
        work_left[j] -= end - now
        if work_left[j] == 0:
            heapq.heappop(released)
        now = end
    return Pieces(*np.array(pieces, dtype=np.int64).reshape(-1, 3).T)


def preemptive_bound(problem: Problem, pieces: Pieces) -> Fraction:
    """Z_R = Σ w_j (M_j + p_j / 2) for the mean busy times M_j, rounded down in the 128th bit."""
    p, r, w = problem.p.tolist(), problem.r.tolist(), problem.w.tolist()
    twice_moment = [0] * len(p)
    for j, start, end in zip(*(array.tolist() for array in pieces), strict=True):
        twice_moment[j] += end**2 - start**2
    total = sum(
        (w[j] * (twice_moment[j] + p[j] ** 2) << PRECISION) // (2 * p[j])
        if p[j] > 0
        else w[j] * r[j] << PRECISION
        for j in range(len(p))
    )
    return Fraction(total, 1 << PRECISION)
