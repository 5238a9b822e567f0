"""The problem restated: select the heaviest set of jobs that can all be on time."""

from typing import NamedTuple

import numpy as np

from bnc.engine.run import Run
from bnc.relaxations.preemptive import ratio_ranks
from bnc.support.arrays import Flags, Ints


class Candidates(NamedTuple):
    """Jobs with positive length that fit their windows, by due date and then release."""

    job: Ints
    """The index in the problem."""
    p: Ints
    release: Ints
    due: Ints
    weight: Ints
    ratio_rank: Ints
    """Lower for a greater weight / p."""
    unbroken: Ints
    """The length of a job that may not pause and could meet a break, and else 0."""

    def only(self, chosen: Flags | Ints) -> "Candidates":
        return Candidates(*(column[chosen] for column in self))


class Selection:
    """Speaks to the run in on-time weight, which counts in the weights' common divisor.

    Attributes:
        stops: The working times of the breaks. Empty if no candidate has to avoid one.
        is_required: Which candidates stand for a deadline. They are due then, and weigh nothing.
        upgrades, fallbacks: A job that may be late up to a deadline is two candidates, of which
            exactly one runs: the one with its due date, and the required one.
    """

    def __init__(self, run: Run) -> None:
        self._run, windows = run, run.windows
        p, release, weight = windows.p, windows.earliest, windows.costs.penalty
        due = np.minimum(windows.costs.pivot, windows.horizon)
        fits = release + p <= due
        has_deadline, last = (p > 0) & _has_deadline(run), windows.latest + p
        # Any other job without a deadline costs the same last or, with p = 0, at its release.
        optional = np.flatnonzero(fits & (p > 0) & (weight > 0) & ~(has_deadline & (last <= due)))
        self._unit = int(np.gcd.reduce(weight[optional])) or 1
        self._cost_of_none = int(weight[~fits].sum() + weight[optional].sum())
        jobs = np.append(optional, np.flatnonzero(has_deadline))
        is_required = np.arange(len(jobs)) >= len(optional)
        due = np.where(is_required, last[jobs], due[jobs])
        order = np.lexsort((release[jobs], due))
        jobs, due, self.is_required = jobs[order], due[order], is_required[order]
        p, release, weight = p[jobs], release[jobs], weight[jobs] // self._unit * ~self.is_required
        stops, unbroken = jobs[:0], np.zeros_like(p)
        if (clock := windows.wall_clock) is not None:
            stops = clock.stops
            meets_one = np.searchsorted(stops, release, "right") < np.searchsorted(stops, due)
            unbroken = clock.unbroken[jobs] * (meets_one & (p > 1))
        ranks = ratio_ranks(run.problem)[jobs]
        self.candidates = Candidates(jobs, p, release, due, weight, ranks, unbroken)
        self.stops = stops if unbroken.any() else stops[:0]
        by_job = np.lexsort((self.is_required, jobs))
        (twice,) = (np.diff(jobs[by_job]) == 0).nonzero()
        self.upgrades, self.fallbacks = by_job[twice], by_job[twice + 1]

    @property
    def target(self) -> int:
        """The least on-time weight that beats the best schedule."""
        return max((self._cost_of_none - self._run.objective) // self._unit + 1, 0)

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
        """No selection that reaches the target is heavier than this. If negative, there is none."""
        run = self._run
        run.raise_bound(run.objective if weight < 0 else self._cost_of_none - weight * self._unit)


def _has_deadline(run: Run) -> Flags:
    ends = run.windows.problem.deadline or [None] * len(run.problem)
    return np.array([end is not None and end < run.windows.horizon for end in ends])
