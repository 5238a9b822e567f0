"""The two 2-approximations of Chudak and Hochbaum (1999)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc
from bnc.relaxations import half_integral

from .features import GUARANTEE_FEATURES, has_only_precedence


class SloCompletion:
    """Order the jobs by their completion times in the half-integral relaxation."""

    name = "slo-completion"
    when = "start"
    supported_features = GUARANTEE_FEATURES
    relaxation = "precedence"

    def guarantee(self, problem: bnc.Problem) -> bnc.Guarantee | None:
        return bnc.Guarantee(2.0) if has_only_precedence(problem) else None

    def propose(self, point: bnc.Point) -> Iterator[NDArray[np.int64]]:
        before = half_integral(point.problem).before
        yield _by(point.p + point.p @ before, before)


class SloExchange(SloCompletion):
    """Order the jobs by the weight that follows them in the half-integral relaxation."""

    name = "slo-exchange"

    def propose(self, point: bnc.Point) -> Iterator[NDArray[np.int64]]:
        before = half_integral(point.problem).before
        yield _by(-(point.w + before @ point.w), before)


def _by(key: NDArray[np.float64], before: NDArray[np.float64]) -> NDArray[np.int64]:
    """Zeros can tie a job with its successor, but fewer jobs come before it."""
    return np.lexsort((before.sum(axis=0), key))
