"""The Lagrangian dual: raising a network's bound, and making schedules of its paths on the way.

RHS-1 and RHS-2 cuts are not dualised: they close too little of the gap to pay for more multipliers.
"""

from collections.abc import Iterator

import numpy as np

from bnc.algorithms.lagrangian.arcs.generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.dual.r_algorithm import RAlgorithm
from bnc.algorithms.lagrangian.network.costs import network_costs
from bnc.algorithms.lagrangian.pricing.segments import cut_segments, with_segments
from bnc.algorithms.lagrangian.ssdp.levels import LevelOne, LevelTwo
from bnc.algorithms.lagrangian.ssdp.rounds import DualRounds, Relaxation
from bnc.algorithms.lagrangian.ssdp.tuning import CoreTuning
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.engine.grid import Grid
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.plugins.support import Support
from bnc.support.arrays import Floats, Ints
from bnc.support.memory import MemoryBudget

# For one job and one time: the grid, the costs and the time-indexed network; the prices.
HELD_BYTES_PER_CELL, PRICE_BYTES_PER_CELL = 28, 8


TimeRelaxation = Relaxation[TimeIndexedNetwork]
ArcRelaxation = Relaxation[ArcTimeIndexedNetwork]


class DualSolver(DualRounds):
    """On one machine.

    Attributes:
        grid: None where the costs need none.
        budget: The memory for level two and the labels.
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
        jobs, costs, scale = network_costs(
            run.windows, grid, run.objective, breaks_ties, run.tuning
        )
        super().__init__(run, jobs, costs.p[:-1], scale, run.windows.horizon, keeps_incumbent)
        self.grid, self.costs, self._primal = grid, costs, primal
        self.level_one, self.level_two = LevelOne(run, costs.order), LevelTwo(run, costs.order)
        held = HELD_BYTES_PER_CELL + PRICE_BYTES_PER_CELL * bool(
            run.windows.precedence or run.constraints
        )
        self.budget = run.budget.less(held * self.costs.cost.shape[1] * len(run.problem))

    def with_arcs(self, first: TimeRelaxation, budget: MemoryBudget) -> ArcRelaxation:
        """Level two on the columns of level one, which must have just been pruned."""
        level, team, multipliers = self.level_two, self.run.team, first.multipliers
        network = build_arc_time_indexed(
            self.costs, first.network, multipliers, self.threshold(), budget, team, level.tuning
        )
        return Relaxation(level, network, multipliers, outside=first.outside)

    def priced(self, relaxation: TimeRelaxation, per_arc: int) -> TimeRelaxation:
        """With a price of so many segments on each arc of the partial order."""
        run, network, multipliers = self.run, relaxation.network, relaxation.multipliers
        starts = run.windows.cheapest_starts() if run.starts is None else run.starts
        starts = np.concatenate([starts[self.jobs], [0], starts[self.costs.milestones.jobs]])
        segments = cut_segments(network.prices, self.costs.order.arcs, starts, per_arc)
        limit = self.scale.multiplier_limit
        prices, multipliers = with_segments(network.prices, multipliers, segments, limit)
        return relaxation._replace(network=network._replace(prices=prices), multipliers=multipliers)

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

    @property
    def latest_value(self) -> int:
        """The best of the last rounds."""
        return self._latest.value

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

    def _offer_last_path(self, r_algorithm: RAlgorithm) -> None:
        self.offer(*r_algorithm.last_path())

    def _round(self, r_algorithm: RAlgorithm, seconds: float) -> None:
        mean = self.mean_of(r_algorithm.paths())
        self._primal.improve(self._primal.round(self._primal.point(mean)), seconds)
