"""The strong time-indexed precedence inequalities."""

from collections.abc import Iterator

import numpy as np

import bnc

from .blocks import TOLERANCE


class StrongPrecedence:
    """If i precedes j, then i cannot end after t while j starts by t.

    If i may be left out, more holds than that: j starts by t only if i has ended by t.
    """

    name = "precedence"
    supported_features = (
        "release-dates deadlines precedence zero-lengths zero-length-precedence "
        "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
        "setup-costs forbidden-changes setup-after-release optional-jobs"
    )

    def separate(self, point: bnc.Point) -> Iterator[bnc.Cut]:
        if len(point.arcs) == 0:
            return
        started_by = point.x.cumsum(axis=1)
        times = started_by.shape[1]
        for i, j in point.arcs.tolist():
            length = int(point.p[i])
            ended_by = np.concatenate((np.zeros(length), started_by[i]))[:times]
            excess = started_by[j] - ended_by
            t = int(excess.argmax())
            if excess[t] > TOLERANCE and point.is_optional[i]:
                yield bnc.Cut([(j, 0, t + 1, 1), (i, 0, t - length + 1, -1)], rhs=0)
            elif excess[t] > TOLERANCE:
                yield bnc.Cut([(i, t - length + 1, times), (j, 0, t + 1)], rhs=1)
