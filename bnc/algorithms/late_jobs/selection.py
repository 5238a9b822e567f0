"""The problem restated: select the heaviest set of jobs that can all be on time."""

from typing import NamedTuple

import numpy as np

from bnc.engine.run import Run
from bnc.relaxations.preemptive import ratio_ranks
from bnc.support.arrays import Flags, Ints


class Candidates(NamedTuple):
    """Jobs with positive length and weight that fit their windows, by due date and then release."""

    job: Ints
    """The index in the problem."""
    p: Ints
    release: Ints
    due: Ints
    weight: Ints
    ratio_rank: Ints
    """Lower for a greater weight / p."""

    def only(self, chosen: Flags | Ints) -> "Candidates":
        return Candidates(*(column[chosen] for column in self))


class Selection:
    """Speaks to the run in on-time weight, which counts in the weights' common divisor."""

    def __init__(self, run: Run) -> None:
        self._run, windows = run, run.windows
        p, release, weight = windows.p, windows.earliest, windows.costs.penalty
        due = np.minimum(windows.costs.pivot, windows.horizon)
        fits = release + p <= due
        # Any other job costs the same whether it goes last or, with p = 0, at its release.
        jobs = np.flatnonzero(fits & (p > 0) & (weight > 0))
        jobs = jobs[np.lexsort((release[jobs], due[jobs]))]
        self._unit = int(np.gcd.reduce(weight[jobs])) or 1
        self._cost_of_none = int(weight[~fits].sum() + weight[jobs].sum())
        columns = p, release, due, weight // self._unit, ratio_ranks(run.problem)
        self.candidates = Candidates(jobs, *(column[jobs] for column in columns))

    @property
    def target(self) -> int:
        """The least on-time weight that beats the best schedule."""
        return (self._cost_of_none - self._run.objective) // self._unit + 1

    def best(self) -> tuple[Ints, Ints]:
        """The candidates that are on time in the best schedule, in order, and their starts."""
        assert self._run.starts is not None
        starts = self._run.starts[self.candidates.job]
        order = np.argsort(starts)
        order = order[(starts + self.candidates.p <= self.candidates.due)[order]]
        return order, starts[order]

    def offer(self, sequence: Ints) -> None:
        """Run these jobs of the problem first."""
        rest = np.setdiff1d(np.arange(len(self._run.problem)), sequence, assume_unique=True)
        self._run.offer(np.concatenate((sequence, rest)))

    def limit(self, weight: int) -> None:
        """No selection that reaches the target is heavier than this."""
        self._run.raise_bound(self._cost_of_none - weight * self._unit)
