"""Rounding the relaxations CT and LO: Chudak and Hochbaum (1999), sections 2.1 and 2.2."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc

from .slo import SloCompletion


class CtCompletion(SloCompletion):
    """Order the jobs by their completion times in the completion-time relaxation.

    The last order is the paper's. Those of the rounds before it let a limit end the search.
    It is within 2 of CT, and so of SLO, the bound that is reported.
    """

    name = "ct-completion"
    rounded = "completion-time"

    def propose(self, point: bnc.Point) -> Iterator[NDArray[np.int64]]:
        rounds = bnc.relaxed_completions(point.problem, self.rounded, point.check_limits)
        for completions in rounds:
            # A job of zero length can tie with a predecessor, and LP noise can then put it ahead.
            ahead = (point.precedes * completions[:, None]).max(axis=0)
            yield np.lexsort((point.precedes.sum(axis=0), np.maximum(completions, ahead)))


class LoCompletion(CtCompletion):
    """Order the jobs by their completion times in the linear ordering relaxation.

    Its first round solves SLO, so the best of its orders is within 2 of that bound too.
    """

    name = "lo-completion"
    rounded = "linear-ordering"
