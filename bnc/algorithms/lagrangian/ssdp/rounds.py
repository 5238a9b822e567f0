"""Raising a network's bound in rounds of steps, and pruning it in between."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, NamedTuple

from bnc.algorithms.lagrangian.dual.driver import (
    COUPLING,
    Round,
    Stepper,
    first_metric,
    step_seconds,
)
from bnc.algorithms.lagrangian.dual.r_algorithm import SHORTER, RAlgorithm, begin_r_algorithm
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, FixedPoint
from bnc.algorithms.lagrangian.ssdp.levels import Level, Network
from bnc.algorithms.lagrangian.ssdp.tuning import DualTuning
from bnc.engine.primal.heuristics import ROUNDING_SECONDS
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints

# From rough multipliers the price of time is far off, so the first steps move little else.
ROUGH_COUPLING = 100
# Pruning costs ten sweeps, so it waits until the gap has shrunk to this share.
PRUNING_GAP = 0.8
# The heuristics need this much for each job.
SECONDS_PER_JOB = 1e-5


class Relaxation(NamedTuple, Generic[Network]):
    """A network and its multipliers. It holds an optimum, unless that reaches one of two values."""

    level: Level[Network]
    network: Network
    multipliers: Ints
    tentative_bound: int = UNREACHABLE
    """Paths from this value up are pruned, as if such a schedule were known."""
    outside: int = UNREACHABLE
    """Paths from this value up are kept, but prove nothing: a core lacks others as cheap."""


class DualRounds(ABC):
    """Stands between the networks, which count in fixed point, and the run.

    Attributes:
        jobs: The problem's index of each job that has a multiplier.
        keeps_incumbent: Prune no path that is as good as the best schedule.
        spent: The estimated seconds of all steps so far.
    """

    def __init__(
        self,
        run: Run,
        jobs: Ints,
        lengths: Ints | Floats,
        scale: FixedPoint,
        longest_path: int,
        keeps_incumbent: bool,
    ) -> None:
        self.run, self.jobs, self.scale, self.keeps_incumbent = run, jobs, scale, keeps_incumbent
        self.tuning = run.tuning[DualTuning]
        self._lengths, self._longest_path = lengths, longest_path
        self.spent = self._rounded_at = 0.0

    def threshold(self, tentative_bound: int = UNREACHABLE) -> int:
        """The largest value of a path that is still of interest."""
        return min(
            self.scale.threshold(self.run.objective + self.keeps_incumbent), tentative_bound - 1
        )

    def pruned(self, relaxation: Relaxation[Network]) -> Relaxation[Network]:
        threshold = self.threshold(relaxation.tentative_bound)
        network = relaxation.level.pruned(relaxation.network, relaxation.multipliers, threshold)
        return relaxation._replace(network=network)

    def value(self, relaxation: Relaxation[Network]) -> int:
        """Of the best path."""
        return relaxation.network.sweep(relaxation.multipliers)

    def raise_bound(self, relaxation: Relaxation[Network], value: int) -> None:
        """Take it that no unseen schedule in this network is worth less than `value`."""
        self.run.raise_bound(
            self.scale.bound(min(value, relaxation.tentative_bound, relaxation.outside))
        )

    def rounds(
        self,
        relaxation: Relaxation[Network],
        least_gain: Callable[[Network], float] | None = None,
        most: int | None = None,
        shorter: float = SHORTER,
        patience: int = 0,
        prunes: bool = True,
    ) -> Iterator[Relaxation[Network]]:
        """Do `most` rounds, or stop at one that closes under the share `least_gain` of the gap.

        Both default to the tuning. It yields after each round, and prunes after the last.
        A step that overshoots is followed by one that is `shorter` by this factor.
        With `patience`, so many more rounds in a row must gain too little. Unless it `prunes`, the
        network stays as it is.
        """
        run, level = self.run, relaxation.level
        run.check_overrun()
        r_algorithm = self._latest = begin_r_algorithm(
            relaxation.multipliers,
            self.threshold(relaxation.tentative_bound),
            self.scale.multiplier_limit,
            self._longest_path,
            self._first_metric(relaxation),
            level.first_step,
            shorter,
        )
        pruned_gap, stalls, stepper = math.inf, 0, None
        for rounds_left in reversed(range(most or self.tuning.most_rounds)):
            before = r_algorithm.value
            stepper = stepper or level.stepper(relaxation.network, self.spent)
            self._take_steps(relaxation, stepper, r_algorithm)
            # It would hold on to the unpruned network.
            stepper = None if prunes else stepper
            relaxation = relaxation._replace(multipliers=r_algorithm.multipliers.copy())
            if not run.proved:
                self._make_schedules(r_algorithm)
            gap = self.threshold(relaxation.tentative_bound) - r_algorithm.value
            gain = self._latest_gain = r_algorithm.value - before
            least = least_gain(relaxation.network) if least_gain else self.tuning.least_gain
            stalls = stalls + 1 if gain < least * level.gain_share * gap else 0
            is_last = r_algorithm.is_over or gap < 0 or stalls > patience or not rounds_left
            if prunes and not run.proved and (is_last or gap < PRUNING_GAP * pruned_gap):
                relaxation, pruned_gap = self.pruned(relaxation), gap
            yield relaxation
            if is_last or run.proved:
                return

    def solved(
        self,
        relaxation: Relaxation[Network],
        least_gain: Callable[[Network], float] | None = None,
        most: int | None = None,
        patience: int = 0,
    ) -> Relaxation[Network]:
        return deque(self.rounds(relaxation, least_gain, most, patience=patience), maxlen=1)[0]

    @abstractmethod
    def _offer_last_path(self, r_algorithm: RAlgorithm) -> None:
        """It runs each job once, unless there is no path."""

    @abstractmethod
    def _round(self, r_algorithm: RAlgorithm, seconds: float) -> None:
        """Make a schedule of the mean of the latest paths, and improve it for so long."""

    def _take_steps(
        self, relaxation: Relaxation[Network], stepper: Stepper, r_algorithm: RAlgorithm
    ) -> None:
        network, steps = relaxation.network, self._round_length(relaxation)
        plan = Round.of_at_most(steps, step_seconds(network.work, len(relaxation.multipliers)))
        threshold = partial(self.threshold, relaxation.tentative_bound)
        for seconds in plan.take(r_algorithm, stepper, threshold, self.run.check_limits):
            self.spent += seconds
            self.raise_bound(relaxation, r_algorithm.value)

    def _first_metric(self, relaxation: Relaxation[Network]) -> Floats:
        coupling = ROUGH_COUPLING if relaxation.level.is_rough else COUPLING
        starts = None if self.run.starts is None else self.run.starts[self.jobs]
        return first_metric(len(relaxation.multipliers), self._lengths, starts, coupling)

    def _round_length(self, relaxation: Relaxation[Network]) -> int:
        """From a rough start, a gain takes half a step for each multiplier; with prices, one."""
        unit, (if_rough, if_priced) = self.tuning.steps_per_round, self.tuning.most_round_factors
        is_priced = len(relaxation.multipliers) > len(self.jobs) + 1
        most = if_rough if relaxation.level.is_rough else if_priced if is_priced else 1
        steps = len(relaxation.multipliers) // (1 if is_priced else 2)
        return unit * min(max(steps // unit, 1), most)

    def _make_schedules(self, r_algorithm: RAlgorithm) -> None:
        """The heuristics get their turn once the dual has earned the time."""
        seconds = self.tuning.heuristics_share * (self.spent - self._rounded_at)
        if self.keeps_incumbent:
            seconds = max(seconds, len(self.jobs) * self.tuning.heuristics_seconds_per_job)
        if r_algorithm.is_over:
            self._offer_last_path(r_algorithm)
        elif seconds >= ROUNDING_SECONDS + len(self.jobs) * SECONDS_PER_JOB:
            self._rounded_at = self.spent
            self._round(r_algorithm, seconds / 2)
