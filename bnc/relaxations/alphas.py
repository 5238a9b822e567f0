"""α-points of the LP schedule, and the densities to draw α from: Goemans et al., section 3."""

import math
from typing import NamedTuple

import numpy as np

from bnc.model.problem import Problem
from bnc.relaxations.preemptive import Pieces, lp_schedule
from bnc.support.arrays import Floats, Ints
from bnc.support.errors import InputError


class Density(NamedTuple):
    """(c − 1)·e^α on (0, δ], where δ = ln(c / (c − 1)). It gives the guarantee c."""

    c: float

    @property
    def delta(self) -> float:
        return math.log(self.c / (self.c - 1))

    def quantile(self, uniform: Floats) -> Floats:
        """The α for each number in (0, 1]."""
        return np.log1p(uniform / (self.c - 1))

    def on(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The probability that α lies in each (low, high], and its mean there."""
        low, high = np.minimum(low, self.delta), np.minimum(high, self.delta)
        growth = np.expm1(high - low)
        # (high − low) / growth tends to 1 as the interval shrinks to nothing.
        share = np.divide(high - low, growth, out=np.ones(len(low)), where=growth > 0)
        return (self.c - 1) * np.exp(low) * growth, high - 1 + share


COMMON_ALPHA = Density(1.745076)
"""The density of one α for all jobs: Goemans et al., Theorem 3.5."""
INDEPENDENT_ALPHAS = Density(1.685242)
"""The density of an α for each job: Goemans et al., Theorem 3.9."""


def alpha_points(problem: Problem, alpha: float | Floats) -> Floats:
    """t_j(α): when the LP schedule has done a share α of job j. α may be one for each job."""
    pieces = lp_schedule(problem)
    before, through = pieces.shares(problem)
    chosen = _holding(pieces, before, through, alpha)
    jobs = pieces.job[chosen]
    points = problem.r.astype(np.float64)
    rest = np.broadcast_to(alpha, len(problem))[jobs] - before[chosen]
    points[jobs] = pieces.start[chosen] + rest * problem.p[jobs]
    return points


def alpha_order(problem: Problem, alpha: float | Floats) -> Ints:
    """The jobs by their α-points, after those with p = 0."""
    pieces = lp_schedule(problem)
    chosen = _holding(pieces, *pieces.shares(problem), alpha)
    return np.concatenate((np.flatnonzero(problem.p == 0), pieces.job[chosen]))


def alpha_conversion(problem: Problem, alpha: float | Floats) -> Floats:
    """The completion times that (α_j)-CONVERSION gives: Goemans et al., Lemma 3.1.

    In the LP schedule, a job's work before its α-point becomes idle time, the whole job is put in
    at that point, and its work after it is cut out. No job starts before its α-point.
    """
    pieces = lp_schedule(problem)
    before, through = pieces.shares(problem)
    chosen = _holding(pieces, before, through, alpha)
    own = np.broadcast_to(alpha, len(problem))[pieces.job]
    cut_out = (through - own.clip(before, through)) * problem.p[pieces.job]
    jobs, completions = pieces.job[chosen], alpha_points(problem, alpha)
    completions[jobs] += np.cumsum(problem.p[jobs]) - (np.cumsum(cut_out) - cut_out)[chosen]
    return completions


def require_alpha(alpha: float | Floats) -> None:
    if not np.all((np.asarray(alpha) > 0) & (np.asarray(alpha) <= 1)):
        raise InputError(f"α must be above 0 and at most 1, not {alpha!r}")


def _holding(pieces: Pieces, before: Floats, through: Floats, alpha: float | Floats) -> Ints:
    """The piece of each job that holds its α-point, in order of time."""
    require_alpha(alpha)
    own = np.asarray(alpha)[pieces.job] if np.ndim(alpha) else alpha
    return np.flatnonzero((before < own) & (own <= through))
