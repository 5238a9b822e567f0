"""The three stages in turn, each of which hands a smaller network to the next."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.arcs.generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.dual.first_multipliers import first_multipliers
from bnc.algorithms.lagrangian.network.costs import Indices
from bnc.algorithms.lagrangian.ssdp.core_heuristic import search_cores
from bnc.algorithms.lagrangian.ssdp.dual_solver import STEPS_PER_ROUND, DualSolver, Relaxation
from bnc.algorithms.lagrangian.ssdp.node_relaxation import NodeRelaxation
from bnc.algorithms.lagrangian.ssdp.reduced import Reduced
from bnc.algorithms.lagrangian.ssdp.sublimation import Sublimation
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork, build_time_indexed
from bnc.engine.grid import Grid
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.memory import TooLargeError

# Python's part in a round and in the second stage, and that stage for two vectors of a block.
ROUND_SECONDS, ARC_STAGE_SECONDS, SECONDS_PER_PAIR = 5e-5, 5e-4, 1e-8
# The grid, the network's costs and the time-indexed network, which stay in memory.
HELD_BYTES_PER_CELL, PRICE_BYTES_PER_CELL = 28, 8
# After so many augmentations in a row that gain nothing, the gap is due to side constraints.
# Without any, later ones close it, and far sooner than an LP on the columns would.
MOST_STALLS = 3

ArcRelaxation = Relaxation[ArcTimeIndexedNetwork]


class Reduction:
    def __init__(
        self,
        dual: DualSolver,
        grid: Callable[[], Grid],
        may_use_arcs: bool,
        may_use_labels: bool,
        cumulative_prices: Floats | None,
    ) -> None:
        self._cumulative_prices = cumulative_prices
        self._dual, self._run, self._effort, self._grid = dual, dual.run, dual.effort, grid
        held = HELD_BYTES_PER_CELL + PRICE_BYTES_PER_CELL * bool(dual.run.windows.precedence)
        self._budget = dual.run.budget.less(held * dual.costs.cost.shape[1] * len(dual.run.problem))
        self._may_use_arcs, self._may_use_labels = may_use_arcs, may_use_labels
        self._may_use_labels &= dual.costs.order.places_milestones

    def for_scip(self) -> Reduced:
        """Tighten only until the LP is small, and leave the proof to SCIP."""
        dual, effort = self._dual, self._effort
        first = dual.pruned(
            _solve_time_indexed(dual, self._cumulative_prices, lambda _: effort.least_gain)
        )
        if not self._may_use_arcs or first.network.column_count <= effort.lp_columns:
            return self._handed_over(first, None)
        self._run.enter("level-two")
        try:
            second = Relaxation(self._arcs(first), first.multipliers)
        except TooLargeError:
            return self._handed_over(first, None)
        second = self._solved_until_small(second, effort.least_gain)
        return self._handed_over(first, self._augmented(second))

    def to_proof(self) -> Reduced | None:
        """Prove the optimum, or return what is left when a stage cannot run."""
        dual, run, effort, budget = self._dual, self._run, self._effort, self._budget
        first = _solve_time_indexed(dual, self._cumulative_prices, _gain_that_pays)
        if run.proved:
            return None
        first = dual.pruned(first)
        if not self._may_use_arcs:
            return self._handed_over(first, None)
        run.enter("level-two")
        of_core = None
        if self._may_use_labels and len(first.network.job) >= effort.core_from_vectors:
            of_core = search_cores(dual, first.network, first.multipliers, budget)
            if run.proved:
                return None
            run.check_limits()
            first = dual.pruned(first)
        try:
            network = self._arcs(first)
        except TooLargeError:
            return self._handed_over(first, None)
        second = Relaxation(network, first.multipliers)
        sublimation, tried_at = Sublimation(dual, budget), 0.0
        rounds = dual.rounds_after_core(second, of_core)
        # The unpruned network is the largest, and the label search needs its memory.
        del network
        with suppress(TooLargeError):
            for second in rounds:
                if self._may_use_labels and not run.proved and dual.spent > 2 * tried_at:
                    tried_at, (least, most) = dual.spent, effort.attempt_seconds
                    sublimation.attempt(second, min(least + effort.attempts_share * tried_at, most))
            if self._may_use_labels and not run.proved:
                run.enter("label-search")
                sublimation.finish(second)
        return None if run.proved else self._handed_over(first, self._augmented(second))

    def _arcs(self, first: Relaxation[TimeIndexedNetwork]) -> ArcTimeIndexedNetwork:
        dual = self._dual
        return build_arc_time_indexed(
            dual.costs,
            first.network,
            first.multipliers,
            dual.threshold(),
            self._budget,
            dual.run.team,
        )

    def _augmented(self, relaxation: ArcRelaxation) -> ArcRelaxation:
        """Augment the states while that is cheaper than an LP on so many columns would be."""
        dual, run, effort = self._dual, self._run, self._effort
        augmentation, relaxation, stalls = Augmentation(dual.costs), dual.pruned(relaxation), 0
        while not (run.proved or self._is_small(relaxation.network) or stalls == MOST_STALLS):
            run.check_limits()
            if relaxation.network.nodes > effort.most_augmented_nodes:
                break
            larger = augmentation.extended(relaxation.network, dual.miscounts(), 0, self._budget)
            if larger is None:
                break
            gap, relaxation = run.objective - run.bound, relaxation._replace(network=larger)
            del larger
            relaxation = dual.pruned(relaxation)
            relaxation = self._solved_until_small(relaxation, effort.augmented_least_gain)
            has_stalled = run.objective - run.bound > (1 - effort.least_gain) * gap
            stalls = stalls + 1 if has_stalled and run.constraints else 0
        return dual.pruned(relaxation)

    def _solved_until_small(self, start: ArcRelaxation, least_gain: float) -> ArcRelaxation:
        rounds = self._dual.rounds(start, lambda _: least_gain)
        del start
        for relaxation in rounds:
            if self._is_small(relaxation.network):
                break
        return relaxation

    def _is_small(self, network: ArcTimeIndexedNetwork) -> bool:
        return int(self._arc_columns(network).sum()) <= self._effort.lp_columns

    def _arc_columns(self, network: ArcTimeIndexedNetwork) -> Flags:
        busy = np.flatnonzero(network.job[: network.nodes] < len(self._dual.jobs))
        return self._allowed(network.job[busy], network.start[busy])

    def _allowed(self, jobs: Indices | Ints, starts: Ints) -> Flags:
        allowed: Flags = self._grid().allowed & (self._run.windows.p == 0)[:, None]
        allowed[self._dual.jobs[jobs], starts] = True
        return allowed

    def _handed_over(
        self, first: Relaxation[TimeIndexedNetwork], second: ArcRelaxation | None
    ) -> Reduced:
        """The last network's columns, with the first one's multipliers for the LP to start from."""
        dual, grid = self._dual, self._grid()
        if second is None:
            allowed = self._allowed(*first.network.columns())
        else:
            allowed = self._arc_columns(second.network)
        multipliers = grid.least_costs().astype(np.float64)
        multipliers[dual.jobs] += first.multipliers[: len(dual.jobs)] * 2.0 ** (
            dual.scale.down - dual.scale.up
        )
        columns = grid._replace(allowed=allowed).columns()._replace(multipliers=multipliers)
        return Reduced(columns, second and NodeRelaxation(dual, second, columns))


def _gain_that_pays(network: TimeIndexedNetwork) -> float:
    """The next stage's time grows with the gap squared. A round must save more than it costs."""
    pairs = len(network.job) ** 2 / len(network.first_short)
    saved = 2 * (ARC_STAGE_SECONDS + pairs * SECONDS_PER_PAIR)
    return (ROUND_SECONDS + STEPS_PER_ROUND * network.work * 1e-9) / saved


def _solve_time_indexed(
    dual: DualSolver,
    cumulative_prices: Floats | None,
    least_gain: Callable[[TimeIndexedNetwork], float],
) -> Relaxation[TimeIndexedNetwork]:
    run, costs, scale = dual.run, dual.costs, dual.scale
    run.enter("level-one")
    multipliers = first_multipliers(run, costs, scale, cumulative_prices)
    run.check_limits()
    whole = Relaxation(build_time_indexed(costs, scale, dual.threshold()), multipliers)
    run.check_limits()
    relaxation = dual.pruned(whole)
    if not run.windows.precedence:
        return dual.solved(relaxation, least_gain)
    for pieces in dual.effort.segments_per_arc:
        if not run.proved:
            relaxation = dual.priced(relaxation, pieces)
            relaxation = dual.solved(relaxation, lambda _: dual.effort.least_gain)
    return relaxation
