"""The Lagrangian dual: raising a network's bound, and making schedules of its paths on the way.

RHS-1 and RHS-2 cuts are not dualised: they close too little of the gap to pay for more multipliers.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arcs.generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.dual.driver import COUPLING, Round, first_metric, step_seconds
from bnc.algorithms.lagrangian.dual.r_algorithm import RAlgorithm, begin_r_algorithm
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, network_costs
from bnc.algorithms.lagrangian.pricing.segments import cut_segments, with_segments
from bnc.algorithms.lagrangian.ssdp.levels import Level, LevelOne, LevelTwo, Network
from bnc.algorithms.lagrangian.ssdp.tuning import CoreTuning, DualTuning
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.engine.grid import Grid
from bnc.engine.primal.heuristics import ROUNDING_SECONDS, Primal
from bnc.engine.run import Run
from bnc.plugins.point import Support
from bnc.support.arrays import Floats, Ints
from bnc.support.memory import MemoryBudget

# From rough multipliers the price of time is far off, so the first steps move little else.
ROUGH_COUPLING = 100
# Pruning costs ten sweeps, so it waits until the gap has shrunk to this share.
PRUNING_GAP = 0.8
# The heuristics need this much for each job.
SECONDS_PER_JOB = 1e-5
# For one job and one time: the grid, the costs and the time-indexed network; the prices.
HELD_BYTES_PER_CELL, PRICE_BYTES_PER_CELL = 28, 8


class Relaxation(NamedTuple, Generic[Network]):
    """A network and its multipliers. It holds an optimum, unless that reaches one of two values."""

    level: Level[Network]
    network: Network
    multipliers: Ints
    tentative_bound: int = UNREACHABLE
    """Paths from this value up are pruned, as if such a schedule were known."""
    outside: int = UNREACHABLE
    """Paths from this value up are kept, but prove nothing: a core lacks others as cheap."""


TimeRelaxation = Relaxation[TimeIndexedNetwork]
ArcRelaxation = Relaxation[ArcTimeIndexedNetwork]


class DualSolver:
    """Stands between the networks, which count in fixed point, and the run.

    Attributes:
        grid: None where the costs need none.
        jobs: The problem's index of each job in the networks.
        keeps_incumbent: Prune no path that is as good as the best schedule.
        budget: The memory for level two and the labels.
        spent: The estimated seconds of all steps so far.
    """

    def __init__(
        self,
        run: Run,
        primal: Primal,
        grid: Grid | None,
        *,
        keeps_incumbent: bool,
        breaks_ties: bool,
    ) -> None:
        self.run, self.grid, self.keeps_incumbent = run, grid, keeps_incumbent
        self.tuning, self._primal = run.tuning[DualTuning], primal
        self.level_one, self.level_two = LevelOne(run), LevelTwo(run)
        self.jobs, self.costs, self.scale = network_costs(
            run.windows, grid, run.objective, breaks_ties, run.tuning
        )
        held = HELD_BYTES_PER_CELL + PRICE_BYTES_PER_CELL * bool(
            run.windows.precedence or run.constraints
        )
        self.budget = run.budget.less(held * self.costs.cost.shape[1] * len(run.problem))
        self.spent = self._rounded_at = 0.0

    def threshold(self, tentative_bound: int = UNREACHABLE) -> int:
        """The largest value of a path that is still of interest."""
        return min(
            self.scale.threshold(self.run.objective + self.keeps_incumbent), tentative_bound - 1
        )

    def pruned(self, relaxation: Relaxation[Network]) -> Relaxation[Network]:
        network, threshold = relaxation.network, self.threshold(relaxation.tentative_bound)
        if len(self.costs.order.arcs):
            network = network.within_windows(self.costs.order)
        network = relaxation.level.pruned(network, relaxation.multipliers, threshold)
        return relaxation._replace(network=network)

    def with_arcs(self, first: TimeRelaxation, budget: MemoryBudget) -> ArcRelaxation:
        """Level two on the columns of level one, which must have just been pruned."""
        level, team, multipliers = self.level_two, self.run.team, first.multipliers
        network = build_arc_time_indexed(
            self.costs, first.network, multipliers, self.threshold(), budget, team, level.tuning
        )
        return Relaxation(level, network, multipliers, outside=first.outside)

    def value(self, relaxation: Relaxation[Network]) -> int:
        """Of the best path."""
        return relaxation.network.sweep(relaxation.multipliers)

    def priced(self, relaxation: Relaxation[Network], per_arc: int) -> Relaxation[Network]:
        """With a price of so many segments on each arc of the partial order."""
        run, network, multipliers = self.run, relaxation.network, relaxation.multipliers
        starts = run.windows.cheapest_starts() if run.starts is None else run.starts
        starts = np.concatenate([starts[self.jobs], [0], starts[self.costs.milestones.jobs]])
        segments = cut_segments(network.prices, self.costs.order.arcs, starts, per_arc)
        limit = self.scale.multiplier_limit
        prices, multipliers = with_segments(network.prices, multipliers, segments, limit)
        return relaxation._replace(network=network._replace(prices=prices), multipliers=multipliers)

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
    ) -> Iterator[Relaxation[Network]]:
        """Do `most` rounds, or stop at one that closes under the share `least_gain` of the gap.

        Both default to the tuning. It yields after each round, and prunes after the last.
        """
        run, level = self.run, relaxation.level
        run.check_overrun()
        r_algorithm = self._latest = begin_r_algorithm(
            relaxation.multipliers,
            self.threshold(relaxation.tentative_bound),
            self.scale.multiplier_limit,
            run.windows.horizon,
            self._first_metric(relaxation),
            level.first_step,
        )
        pruned_gap = math.inf
        for rounds_left in reversed(range(most or self.tuning.most_rounds)):
            before = r_algorithm.value
            self._take_steps(relaxation, r_algorithm)
            relaxation = relaxation._replace(multipliers=r_algorithm.multipliers.copy())
            if not run.proved:
                self._make_schedules(r_algorithm)
            gap = self.threshold(relaxation.tentative_bound) - r_algorithm.value
            gain = self._latest_gain = r_algorithm.value - before
            least = least_gain(relaxation.network) if least_gain else self.tuning.least_gain
            has_stalled = gain < least * level.gain_share * gap
            is_last = r_algorithm.is_over or gap < 0 or has_stalled or not rounds_left
            if not run.proved and (is_last or gap < PRUNING_GAP * pruned_gap):
                relaxation, pruned_gap = self.pruned(relaxation), gap
            yield relaxation
            if is_last or run.proved:
                return

    def rounds_after_core(
        self, relaxation: ArcRelaxation, of_core: Ints | None, most: int | None = None
    ) -> Iterator[ArcRelaxation]:
        """Start from the multipliers of the core that was last solved, if they are better.

        If they had settled there, and are as good here, it takes no step and only prunes.
        """
        if of_core is not None:
            carried = relaxation._replace(multipliers=of_core)
            value = self.value(carried)
            # What they have lost outside the core, and what one more round gained there.
            hope = self._latest.value - value + self._latest_gain
            least = self.run.tuning[CoreTuning].settled_gains * self.tuning.least_gain
            if hope < least * carried.level.gain_share * (self.threshold() - value):
                self.raise_bound(carried, value)
                return iter([carried if self.run.proved else self.pruned(carried)])
            relaxation = carried if value > self.value(relaxation) else relaxation
        return self.rounds(relaxation, most=most)

    def solved(
        self,
        relaxation: Relaxation[Network],
        least_gain: Callable[[Network], float] | None = None,
        most: int | None = None,
    ) -> Relaxation[Network]:
        return deque(self.rounds(relaxation, least_gain, most), maxlen=1)[0]

    def latest_paths(self) -> list[tuple[Ints, Ints]]:
        return self._latest.paths()

    def mean_of(self, paths: list[tuple[Ints, Ints]]) -> Support:
        """A whole schedule joins the paths, so that no job is missing."""
        whole = self.run.windows.cheapest_starts() if self.run.starts is None else self.run.starts
        job = np.concatenate([np.arange(len(whole)), *(self.jobs[j] for j, _ in paths)])
        start = np.concatenate([whole, *(starts for _, starts in paths)])
        return Support(job, start, 1 / np.bincount(job)[job])

    def miscounts(self) -> Floats:
        """For each job, how far the latest paths are from running it once, in the mean."""
        counts = [np.bincount(jobs, minlength=len(self.jobs)) for jobs, _ in self._latest.paths()]
        mean: Floats = np.abs(np.array(counts) - 1).mean(axis=0)
        return mean

    def offer(self, jobs: Ints, starts: Ints) -> bool:
        """Offer a path that runs each job once, and say whether it keeps all precedences."""
        all_starts = self.run.windows.cheapest_starts()
        all_starts[self.jobs[jobs]] = starts
        if len(self.costs.milestones.jobs):
            self.costs.milestones.place(self.run.windows, all_starts)
        return len(jobs) == len(self.jobs) and self.run.offer_starts(all_starts) is not None

    def _take_steps(self, relaxation: Relaxation[Network], r_algorithm: RAlgorithm) -> None:
        network, steps = relaxation.network, self._round_length(relaxation)
        plan = Round.of_at_most(steps, step_seconds(network.work, len(relaxation.multipliers)))
        stepper = relaxation.level.stepper(network, self.spent)
        threshold = partial(self.threshold, relaxation.tentative_bound)
        for seconds in plan.take(r_algorithm, stepper, threshold, self.run.check_limits):
            self.spent += seconds
            self.raise_bound(relaxation, r_algorithm.value)

    def _first_metric(self, relaxation: Relaxation[Network]) -> Floats:
        coupling = ROUGH_COUPLING if relaxation.level.is_rough else COUPLING
        starts = None if self.run.starts is None else self.run.starts[self.jobs]
        return first_metric(len(relaxation.multipliers), self.costs.p[:-1], starts, coupling)

    def _round_length(self, relaxation: Relaxation[Network]) -> int:
        """From a rough start, a gain takes half a step for each multiplier; with prices, one."""
        unit, (if_rough, if_priced) = self.tuning.steps_per_round, self.tuning.most_round_factors
        is_priced = relaxation.network.prices.size > 0
        most = if_rough if relaxation.level.is_rough else if_priced if is_priced else 1
        steps = len(relaxation.multipliers) // (1 if is_priced else 2)
        return unit * min(max(steps // unit, 1), most)

    def _make_schedules(self, r_algorithm: RAlgorithm) -> None:
        """Show the heuristics the mean of the latest paths, once the dual has earned the time."""
        seconds = self.tuning.heuristics_share * (self.spent - self._rounded_at)
        if self.keeps_incumbent:
            seconds = max(seconds, len(self.jobs) * self.tuning.heuristics_seconds_per_job)
        if r_algorithm.is_over:
            self.offer(*r_algorithm.last_path())
        elif seconds >= ROUNDING_SECONDS + len(self.jobs) * SECONDS_PER_JOB:
            mean, self._rounded_at = self.mean_of(r_algorithm.paths()), self.spent
            self._primal.improve(self._primal.round(self._primal.point(mean)), seconds / 2)
