"""Raising a network's bound, and making schedules of its paths on the way.

Work is counted in estimated seconds, never measured, so that a solve is reproducible.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from bnc.grid import Grid
from bnc.network.ascent import Ascent, begin_ascent
from bnc.network.costs import UNREACHABLE, network_costs
from bnc.network.level_one import LevelOne
from bnc.network.level_two import LevelTwo
from bnc.plugins.point import Support
from bnc.primal import ROUNDING_SECONDS, Primal
from bnc.problem import Floats, Ints
from bnc.run import Run

Level = TypeVar("Level", LevelOne, LevelTwo)

STEPS_PER_ROUND = 25
MOST_ROUNDS = 100
# An ascent ends with the first round that closes less than this share of the gap.
PATIENCE = 0.01
# A kernel returns after this long, so that the ascent can be stopped.
SECONDS_PER_CALL = 0.1
# Pruning costs ten sweeps, so it waits until the gap has shrunk to this share.
PRUNING_GAP = 0.8
# The heuristics get this share of the ascent's time, and need this much for each job.
PRIMAL_SHARE, SECONDS_PER_JOB = 0.3, 1e-5
SECONDS_PER_JOB_AHEAD_OF_SCIP = 1e-4


class Relaxation(NamedTuple, Generic[Level]):
    """A network that holds the best schedule, unless that is worth `ceiling` or `outside` or more.

    Paths from `ceiling` up are pruned. Those from `outside` up are kept, but prove nothing.
    """

    network: Level
    multipliers: Ints
    ceiling: int = UNREACHABLE
    outside: int = UNREACHABLE


class Climber:
    """Stands between the networks and the run.

    Attributes:
        jobs: The problem's index of each job in the networks.
        keeps_incumbent: Prune no path that is as good as the best schedule.
        spent: The seconds of all sweeps so far.
    """

    def __init__(self, run: Run, primal: Primal, grid: Grid, keeps_incumbent: bool) -> None:
        self.run, self.keeps_incumbent = run, keeps_incumbent
        self.jobs, self.costs, self.scale = network_costs(run.frame, grid, run.objective)
        self.spent = self._rounded_at = 0.0
        self._primal = primal

    def threshold(self, ceiling: int = UNREACHABLE) -> int:
        """The largest value of a path that is still of interest."""
        return min(self.scale.threshold(self.run.objective + self.keeps_incumbent), ceiling - 1)

    def pruned(self, relaxation: Relaxation[Level]) -> Relaxation[Level]:
        network, threshold = relaxation.network, self.threshold(relaxation.ceiling)
        return relaxation._replace(network=network.pruned(relaxation.multipliers, threshold))

    def raise_bound(self, relaxation: Relaxation[Level], value: int) -> None:
        """Take it that no unseen schedule in this network is worth less than `value`."""
        self.run.raise_bound(self.scale.bound(min(value, relaxation.ceiling, relaxation.outside)))

    def rounds(
        self,
        relaxation: Relaxation[Level],
        patience: Callable[[Level], float],
        most: int | None = None,
    ) -> Iterator[Relaxation[Level]]:
        """Climb `most` rounds, or until one closes less than the share `patience` of the gap."""
        run = self.run
        ascent = self._latest = begin_ascent(
            relaxation.multipliers,
            self.threshold(relaxation.ceiling),
            self.scale.multiplier_limit,
            run.frame.horizon,
        )
        pruned_gap = math.inf
        for rounds_left in reversed(range(most or MOST_ROUNDS)):
            before = ascent.value
            self._climb(relaxation, ascent)
            relaxation = relaxation._replace(multipliers=ascent.multipliers.copy())
            if not run.proved:
                self._make_schedules(ascent)
            gap = self.threshold(relaxation.ceiling) - ascent.value
            gain = ascent.value - before
            has_stalled = gain < patience(relaxation.network) * gap
            is_last = ascent.is_over or gap < 0 or has_stalled or not rounds_left
            if not run.proved and (is_last or gap < PRUNING_GAP * pruned_gap):
                relaxation, pruned_gap = self.pruned(relaxation), gap
            yield relaxation
            if is_last or run.proved:
                return

    def climbed(
        self,
        relaxation: Relaxation[Level],
        patience: Callable[[Level], float],
        most: int | None = None,
    ) -> Relaxation[Level]:
        return deque(self.rounds(relaxation, patience, most), maxlen=1)[0]

    def miscounts(self) -> Floats:
        """For each job, how far the latest paths are from running it once, in the mean."""
        counts = [np.bincount(jobs, minlength=len(self.jobs)) for jobs, _ in self._latest.paths()]
        mean: Floats = np.abs(np.array(counts) - 1).mean(axis=0)
        return mean

    def offer(self, jobs: Ints, starts: Ints) -> bool:
        """Offer a path that runs each job once, and say whether it keeps all precedences."""
        all_starts = self.run.frame.cheapest_starts()
        all_starts[self.jobs[jobs]] = starts
        return len(jobs) == len(self.jobs) and self.run.offer_starts(all_starts) is not None

    def _climb(self, relaxation: Relaxation[Level], ascent: Ascent) -> None:
        run, network, ceiling = self.run, relaxation.network, relaxation.ceiling
        seconds = 1e-9 * (network.work + len(self.jobs) ** 2 / 4)
        steps = min(math.ceil(SECONDS_PER_CALL / seconds), STEPS_PER_ROUND)
        for _ in range(STEPS_PER_ROUND // steps):
            run.check_limits()
            network.climb(ascent, steps)
            self.spent += steps * seconds
            self.raise_bound(relaxation, ascent.value)
            if ascent.is_over or ascent.value > self.threshold(ceiling):
                return

    def _make_schedules(self, ascent: Ascent) -> None:
        """Show the heuristics the mean of the latest paths, once the ascent has earned the time."""
        run, effort = self.run, PRIMAL_SHARE * (self.spent - self._rounded_at)
        if self.keeps_incumbent:
            # SCIP comes next, so that a better schedule is worth far more.
            effort = max(effort, len(self.jobs) * SECONDS_PER_JOB_AHEAD_OF_SCIP)
        if ascent.is_over:
            self.offer(*ascent.paths()[0])
        elif effort >= ROUNDING_SECONDS + len(self.jobs) * SECONDS_PER_JOB:
            paths, self._rounded_at = ascent.paths(), self.spent
            # A whole schedule joins the paths, so that no job is missing.
            whole = run.frame.cheapest_starts() if run.starts is None else run.starts
            job = np.concatenate([np.arange(len(whole)), *(self.jobs[j] for j, _ in paths)])
            start = np.concatenate([whole, *(starts for _, starts in paths)])
            mean = Support(job, start, 1 / np.bincount(job)[job])
            self._primal.improve(self._primal.round(self._primal.point(mean)), effort / 2)
