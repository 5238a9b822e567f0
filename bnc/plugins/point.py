"""What a plug-in is shown."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnc.problem import Flags, Floats, Ints, Problem

# LP values up to this are rounding noise.
ZERO = 1e-7


class Support(NamedTuple):
    """The positive entries `x[job, start] = value` of a point."""

    job: Ints
    start: Ints
    value: Floats


class Point:
    """A fractional schedule, in the problem's own job indices and times.

    Attributes:
        p, r, w: Processing times, release dates and weights.
        support: The positive entries of `x`, sorted by job and then by start.
        order: For a heuristic, the job order to improve on, or None if there is none yet.
        depth: The node's depth in the tree, 0 at the root and ahead of it.
        seed: The seed for any random choice.
    """

    def __init__(
        self,
        problem: Problem,
        support: Support | None = None,
        *,
        order: Ints | None = None,
        depth: int = 0,
        seed: int = 0,
        allowed: Callable[[], Flags] | None = None,
    ) -> None:
        self.p, self.r, self.w = problem.p, problem.r, problem.w
        self.support = _tidied(support)
        self.order, self.depth, self.seed = order, depth, seed
        self._horizon = problem.horizon
        self._find_allowed = allowed

    @cached_property
    def x(self) -> Floats:
        """`x[j, s]` is the share of job j that starts at time s."""
        x = np.zeros((len(self.p), self._horizon + 1))
        x[self.support.job, self.support.start] = self.support.value
        x.flags.writeable = False
        return x

    @cached_property
    def allowed(self) -> Flags:
        """`allowed[j, s]` says whether job j can still start at time s at this node."""
        if self._find_allowed is not None:
            return self._find_allowed()
        times = np.arange(self._horizon + 1)
        return (times >= self.r[:, None]) & (times + self.p[:, None] <= self._horizon)

    @property
    def mean_start(self) -> Floats:
        """Σ s·x[j, s] for each job j."""
        job, start, value = self.support
        return np.bincount(job, start * value, len(self.p)).astype(np.float64)


def _tidied(support: Support | None) -> Support:
    """Sorted, with repeated entries added up and noise left out."""
    job, start, value = map(np.asarray, ([], [], []) if support is None else support)
    ranking = np.lexsort((start, job))
    job, start = job[ranking].astype(np.int64), start[ranking].astype(np.int64)
    firsts = np.flatnonzero(np.diff(job, prepend=-1) | np.diff(start, prepend=-1))
    total = np.add.reduceat(value[ranking].astype(np.float64), firsts)
    kept = firsts[total > ZERO]
    tidy = Support(job[kept], start[kept], total[total > ZERO])
    for array in tidy:
        array.flags.writeable = False
    return tidy
