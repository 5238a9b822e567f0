"""α-schedules of the preemptive LP schedule: Goemans et al. (2002), sections 3.2 to 3.4."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc
from bnc.relaxations import COMMON_ALPHA, INDEPENDENT_ALPHAS, alpha_order, lp_schedule

from .features import GUARANTEE_FEATURES, has_only_releases

Ints = NDArray[np.int64]


class Guaranteed:
    """A heuristic that runs once, and is within `proved` of Z_R on 1|r_j|Σw_jC_j."""

    when = "start"
    supported_features = GUARANTEE_FEATURES
    proved: bnc.Guarantee

    def guarantee(self, problem: bnc.Problem) -> bnc.Guarantee | None:
        return self.proved if has_only_releases(problem) else None


class Alpha(Guaranteed):
    """Order the jobs by their α-points, for α = 1/√2 or as in alpha:0.5 (Theorem 3.3)."""

    name = "alpha"

    def __init__(self, alpha: float = 0.5**0.5) -> None:
        if not 0 < alpha <= 1:
            raise bnc.InputError(f"α must be above 0 and at most 1, not {alpha}")
        self.alpha = alpha
        self.proved = bnc.Guarantee(max(1 + 1 / alpha, 1 + 2 * alpha))

    def propose(self, point: bnc.Point) -> Iterator[Ints | bnc.Starts]:
        yield alpha_order(point.problem, self.alpha)


class BestAlpha(Guaranteed):
    """Try each of the at most n different α-schedules (Proposition 3.8)."""

    name = "best-alpha"
    proved = bnc.Guarantee(1.7451)

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        pieces, zero_length = lp_schedule(point.problem), np.flatnonzero(point.p == 0)
        before, through = pieces.shares(point.problem)
        # The order changes only where an α-point leaves a piece.
        for alpha in np.unique(np.append(through, 1.0)):
            yield np.concatenate((zero_length, pieces.job[(before < alpha) & (alpha <= through)]))


class UniformAlpha(Guaranteed):
    """Draw one α for all jobs, uniformly from (0, 1] (Corollary 3.7)."""

    name = "uniform-alpha"
    proved = bnc.Guarantee(2.0, in_expectation=True)

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        yield alpha_order(point.problem, 1 - np.random.default_rng(point.seed).random())


class RandomAlpha(Guaranteed):
    """Draw one α for all jobs (Theorem 3.5)."""

    name = "random-alpha"
    proved = bnc.Guarantee(1.7451, in_expectation=True)

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        (alpha,) = COMMON_ALPHA.quantile(1 - np.random.default_rng(point.seed).random(1))
        yield alpha_order(point.problem, alpha)


class RandomAlphas(Guaranteed):
    """Draw one α for each job (Theorem 3.9)."""

    name = "random-alphas"
    proved = bnc.Guarantee(1.6853, in_expectation=True)

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        uniform = 1 - np.random.default_rng(point.seed).random(len(point.p))
        yield alpha_order(point.problem, INDEPENDENT_ALPHAS.quantile(uniform))
