"""Small sets of jobs that are known not to fit together, though they do with preemption."""

import numpy as np

from bnc.algorithms.late_jobs.relaxation import FREE, Relaxed
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

# A longer one seldom recurs, and each is looked at in every node.
LONGEST, MOST = 32, 500
NONE_BROKEN, ALL_FORCED = -1, -2


class NoGoods:
    def __init__(self, p: Ints) -> None:
        self._p, self._rows = p, np.empty((0, LONGEST), np.int64)

    def __len__(self) -> int:
        return len(self._rows)

    def learn(self, conflict: Ints) -> None:
        if len(conflict) <= LONGEST and len(self) < MOST:
            rows = np.vstack((self._rows, np.full(LONGEST, -1)))
            rows[-1, : len(conflict)] = conflict
            self._rows = rows[np.argsort((rows >= 0).sum(axis=1), kind="stable")]

    def culprit(self, relaxed: Relaxed, status: Ints) -> int:
        """In the shortest set that the relaxation runs whole, the free job that gains least."""
        return _culprit(self._rows, self._p, relaxed.work, relaxed.gain, status)


@inner_kernel
def _culprit(rows: Ints, p: Ints, work: Ints, gain: Floats, status: Ints) -> int:
    for row in rows:
        culprit, is_broken = ALL_FORCED, True
        for j in row:
            if j < 0:
                break
            if work[j] < p[j]:
                is_broken = False
                break
            if status[j] == FREE and (culprit < 0 or gain[j] < gain[culprit]):
                culprit = j
        if is_broken:
            return culprit
    return NONE_BROKEN
