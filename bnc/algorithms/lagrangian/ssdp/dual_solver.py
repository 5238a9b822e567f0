"""The Lagrangian dual: raising a network's bound, and making schedules of its paths on the way.

Work is counted in estimated seconds, never measured, so that a solve is reproducible. RHS-1 and
RHS-2 cuts are not dualised: they close too little of the gap to pay for their multipliers.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.arcs.two_ends import TwoEnds
from bnc.algorithms.lagrangian.dual.driver import (
    COUPLING,
    Round,
    Stepper,
    first_metric,
    step_seconds,
)
from bnc.algorithms.lagrangian.dual.r_algorithm import FIRST_STEP, RAlgorithm, begin_r_algorithm
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, network_costs
from bnc.algorithms.lagrangian.precedence.segments import cut_segments, with_segments
from bnc.algorithms.lagrangian.ssdp.effort import Effort
from bnc.algorithms.lagrangian.time_indexed.narrow_steps import NarrowSteps
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.engine.grid import Grid
from bnc.engine.primal import ROUNDING_SECONDS, Primal
from bnc.engine.run import Run
from bnc.plugins.point import Support
from bnc.support.arrays import Floats, Ints

Network = TypeVar("Network", TimeIndexedNetwork, ArcTimeIndexedNetwork)

STEPS_PER_ROUND = 25
ROUGH_COUPLING = 100
ARC_FIRST_STEP = 0.4
# A shorter solve gains next to nothing from two ends, and a first run would wait for their kernels.
TWO_ENDS_FROM_SECONDS = 0.2
# Pruning costs ten sweeps, so it waits until the gap has shrunk to this share.
PRUNING_GAP = 0.8
# A round costs more outside a core, so it must promise this many times the least gain.
SETTLED_GAINS = 3
# The heuristics need this much for each job.
SECONDS_PER_JOB = 1e-5


class Relaxation(NamedTuple, Generic[Network]):
    """A network that holds the best schedule, unless that reaches one of two values.

    Paths from the `tentative_bound` up are pruned. Those from `outside` up are kept, but prove
    nothing, because a core lacks others that are as cheap.
    """

    network: Network
    multipliers: Ints
    tentative_bound: int = UNREACHABLE
    outside: int = UNREACHABLE


class DualSolver:
    """Stands between the networks and the run.

    Attributes:
        jobs: The problem's index of each job in the networks.
        keeps_incumbent: Prune no path that is as good as the best schedule.
        spent: The seconds of all sweeps so far.
    """

    def __init__(
        self,
        run: Run,
        primal: Primal,
        grid: Grid | None,
        effort: Effort,
        keeps_incumbent: bool,
        breaks_ties: bool,
    ) -> None:
        self.run, self.effort, self.keeps_incumbent = run, effort, keeps_incumbent
        self.jobs, self.costs, self.scale = network_costs(
            run.windows, grid, run.objective, breaks_ties
        )
        self.spent = self._rounded_at = 0.0
        self._primal = primal

    def threshold(self, tentative_bound: int = UNREACHABLE) -> int:
        """The largest value of a path that is still of interest."""
        return min(
            self.scale.threshold(self.run.objective + self.keeps_incumbent), tentative_bound - 1
        )

    def pruned(self, relaxation: Relaxation[Network]) -> Relaxation[Network]:
        network, threshold = relaxation.network, self.threshold(relaxation.tentative_bound)
        if len(self.costs.order.arcs):
            network = network.within_windows(self.costs.order)
        return relaxation._replace(
            network=network.pruned(relaxation.multipliers, threshold, self.run.team)
        )

    def value(self, relaxation: Relaxation[Network]) -> int:
        """Of the best path."""
        return relaxation.network.sweep(relaxation.multipliers)

    def priced(self, relaxation: Relaxation[Network], pieces: int) -> Relaxation[Network]:
        """With so many segments for each arc of the partial order."""
        run, (network, multipliers, *_) = self.run, relaxation
        starts = run.windows.cheapest_starts() if run.starts is None else run.starts
        starts = np.concatenate([starts[self.jobs], [0], starts[self.costs.milestones.jobs]])
        segments = cut_segments(network.prices, self.costs.order.arcs, starts, pieces)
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
        least_gain: Callable[[Network], float],
        most: int | None = None,
    ) -> Iterator[Relaxation[Network]]:
        """Do `most` rounds, or stop at one that closes under the share `least_gain` of the gap."""
        run = self.run
        r_algorithm = self._latest = begin_r_algorithm(
            relaxation.multipliers,
            self.threshold(relaxation.tentative_bound),
            self.scale.multiplier_limit,
            run.windows.horizon,
            self._first_metric(relaxation),
            ARC_FIRST_STEP if isinstance(relaxation.network, ArcTimeIndexedNetwork) else FIRST_STEP,
        )
        pruned_gap = math.inf
        for rounds_left in reversed(range(most or self.effort.most_rounds)):
            before = r_algorithm.value
            self._take_steps(relaxation, r_algorithm)
            relaxation = relaxation._replace(multipliers=r_algorithm.multipliers.copy())
            if not run.proved:
                self._make_schedules(r_algorithm)
            gap = self.threshold(relaxation.tentative_bound) - r_algorithm.value
            gain = self._latest_gain = r_algorithm.value - before
            has_stalled = gain < least_gain(relaxation.network) * self._patience(relaxation) * gap
            is_last = r_algorithm.is_over or gap < 0 or has_stalled or not rounds_left
            if not run.proved and (is_last or gap < PRUNING_GAP * pruned_gap):
                relaxation, pruned_gap = self.pruned(relaxation), gap
            yield relaxation
            if is_last or run.proved:
                return

    def rounds_after_core(
        self, relaxation: Relaxation[Network], of_core: Ints | None, most: int | None = None
    ) -> Iterator[Relaxation[Network]]:
        """Start from the multipliers of the core that was last solved, if they are better.

        If they had settled there, and are as good here, it takes no step and only prunes.
        """
        if of_core is not None:
            carried = relaxation._replace(multipliers=of_core)
            value = self.value(carried)
            hope = self._latest.value - value + self._latest_gain
            least = SETTLED_GAINS * self.effort.least_gain * self._patience(carried)
            if hope < least * (self.threshold() - value):
                self.raise_bound(carried, value)
                return iter([carried if self.run.proved else self.pruned(carried)])
            relaxation = carried if value > self.value(relaxation) else relaxation
        return self.rounds(relaxation, lambda _: self.effort.least_gain, most)

    def solved(
        self,
        relaxation: Relaxation[Network],
        least_gain: Callable[[Network], float],
        most: int | None = None,
    ) -> Relaxation[Network]:
        return deque(self.rounds(relaxation, least_gain, most), maxlen=1)[0]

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
        network, length = relaxation.network, self._round_length(relaxation) * STEPS_PER_ROUND
        plan = Round.of_at_most(length, step_seconds(network.work, len(relaxation.multipliers)))
        threshold = partial(self.threshold, relaxation.tentative_bound)
        for seconds in plan.take(
            r_algorithm, self._stepper(network), threshold, self.run.check_limits
        ):
            self.spent += seconds
            self.raise_bound(relaxation, r_algorithm.value)

    def _stepper(self, network: Network) -> Stepper:
        """The fastest way to take a round of steps."""
        if isinstance(network, ArcTimeIndexedNetwork):
            team = self.run.team.for_work(network.work)
            is_shared = team.size > 1 and self.spent >= TWO_ENDS_FROM_SECONDS
            return TwoEnds(network, team).take_steps if is_shared else network.take_steps
        return (
            network.take_steps if len(network.prices.segments) else NarrowSteps(network).take_steps
        )

    def _first_metric(self, relaxation: Relaxation[Network]) -> Floats:
        coupling = ROUGH_COUPLING if self._is_rough(relaxation) else COUPLING
        starts = None if self.run.starts is None else self.run.starts[self.jobs]
        return first_metric(len(relaxation.multipliers), self.costs.p[:-1], starts, coupling)

    def _is_rough(self, relaxation: Relaxation[Network]) -> bool:
        """The preemptive duals are a good start, but know nothing of deadlines or precedence."""
        windows = self.run.windows
        is_smooth = windows.is_linear and not {"deadlines", "precedence"} & windows.features
        return isinstance(relaxation.network, TimeIndexedNetwork) and not is_smooth

    def _patience(self, relaxation: Relaxation[Network]) -> float:
        """Each break puts a step into the costs, and the dual then rests a while between gains."""
        if self.run.windows.wall_clock is None:
            return 1
        return self.effort.calendar_gain_shares[
            isinstance(relaxation.network, ArcTimeIndexedNetwork)
        ]

    def _round_length(self, relaxation: Relaxation[Network]) -> int:
        """From a rough start, gains take half a step for each multiplier, and with segments one."""
        (first, second), segments = (
            self.effort.longest_rounds,
            len(relaxation.network.prices.segments),
        )
        longest = first if self._is_rough(relaxation) else second if segments else 1
        steps = len(relaxation.multipliers) // (1 if segments else 2)
        return min(max(steps // STEPS_PER_ROUND, 1), longest)

    def _make_schedules(self, r_algorithm: RAlgorithm) -> None:
        """Show the heuristics the mean of the latest paths, once the dual has earned the time."""
        run, seconds = self.run, self.effort.heuristics_share * (self.spent - self._rounded_at)
        if self.keeps_incumbent:
            seconds = max(seconds, len(self.jobs) * self.effort.heuristics_seconds_per_job)
        if r_algorithm.is_over:
            self.offer(*r_algorithm.paths()[0])
        elif seconds >= ROUNDING_SECONDS + len(self.jobs) * SECONDS_PER_JOB:
            paths, self._rounded_at = r_algorithm.paths(), self.spent
            # A whole schedule joins the paths, so that no job is missing.
            whole = run.windows.cheapest_starts() if run.starts is None else run.starts
            job = np.concatenate([np.arange(len(whole)), *(self.jobs[j] for j, _ in paths)])
            start = np.concatenate([whole, *(starts for _, starts in paths)])
            mean = Support(job, start, 1 / np.bincount(job)[job])
            self._primal.improve(self._primal.round(self._primal.point(mean)), seconds / 2)
