"""Taking turns at the bound, at beams that grow, and at the heuristics, until one beam is whole.

Work is counted in estimated seconds, never measured, so that a solve is reproducible.
"""

import math
from collections import deque

import numpy as np

from bnc.algorithms.lagrangian.network_costs import UNREACHABLE
from bnc.algorithms.lagrangian.r_algorithm import RAlgorithm, begin_r_algorithm, next_row, take_step
from bnc.algorithms.lagrangian.setups import SetupEffort, beam
from bnc.algorithms.lagrangian.setups.costs import LIMIT, first_multipliers, job_sets, setup_costs
from bnc.algorithms.lagrangian.setups.neighbourhoods import forbidding, ranked_cycles
from bnc.algorithms.lagrangian.setups.network import (
    most_arcs,
    shortest_path,
    sweep_seconds,
    whole_network,
)
from bnc.algorithms.lagrangian.setups.refinement import Rule, refined
from bnc.engine.grid import build_grid, grid_bytes
from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.support.arrays import Flags, Ints
from bnc.support.compilation import inner_kernel
from bnc.support.memory import TooLargeError

LEAST_STEPS_PER_ROUND = 25
# Pruning costs this many sweeps, so it waits until the gap has shrunk to this share.
PRUNING_SWEEPS, PRUNING_GAP = 8, 0.7
# A refinement may multiply the network by this, and its dual then takes about so many rounds.
MOST_GROWTH, REFINEMENT_ROUNDS = 4, 3
# The network and its pruned copy.
BYTES_PER_ARC = 24
# A kernel goes through all arcs before it can be stopped.
MOST_ARCS = 10**8
PATHS_SEEN = 40


@inner_kernel
def _take_step(r_algorithm: RAlgorithm, value: int, length: int) -> bool:
    return take_step(r_algorithm, None, value, length)


class Proof:
    def __init__(self, run: Run, primal: Primal, effort: SetupEffort) -> None:
        self._run, self._primal, self._effort = run, primal, effort
        windows = run.windows
        self._require_room(len(windows.p) * int((windows.latest - windows.earliest).sum()) // 16)
        run.enter("level-two")
        self._jobs, self._costs, self._scale = setup_costs(
            windows, build_grid(windows, run.budget), run.objective
        )
        self._budget = run.budget.less(grid_bytes(windows) // 4)
        self._require_room(most_arcs(self._costs))
        run.check_limits()
        self._network, n = whole_network(self._costs), len(self._jobs)
        self._delays = beam.delays_of(windows, self._jobs)
        self._remembers, self._additions = np.zeros((n + 1, n), np.bool_), max(2 * n // 3, 1)
        self._multipliers = np.zeros(n + 1, np.int64)
        if run.starts is not None:
            self._multipliers = first_multipliers(self._costs, (run.starts + windows.p)[self._jobs])
        self._paths: deque[Ints] = deque(maxlen=PATHS_SEEN)
        self._dual_seconds = self._beam_seconds = 0.0

    def finish(self) -> None:
        run, effort, width = self._run, self._effort, float(self._effort.first_width)
        self._solve_dual(effort.first_width)
        first_dual = self._dual_seconds
        while not run.proved:
            widest = beam.widest(self._costs, self._budget.less(self._network.bytes))
            is_widest, width = width >= widest, min(width * effort.width_growth, widest)
            self._search(max(int(width), 1))
            spent = self._dual_seconds + self._beam_seconds
            if run.proved:
                return
            if math.isinf(run.seconds_left) and spent > effort.unlimited_seconds:
                raise TooLargeError("the search with set-ups ended without a proof")
            earned = effort.refinement_share * self._beam_seconds + first_dual
            has_refined = False
            while self._dual_seconds + self._refinement_seconds() < earned + is_widest * spent:
                if run.proved or not self._refine():
                    break
                has_refined = True
            if is_widest and not has_refined:
                raise TooLargeError(
                    f"the search needs more than the {run.budget.gigabytes:g} GB allowed"
                )

    def _require_room(self, arcs: int) -> None:
        run, what = self._run, f"a network of {arcs:,} arcs"
        run.budget.require(what, arcs * BYTES_PER_ARC + grid_bytes(run.windows))
        if (
            arcs > MOST_ARCS
            or sweep_seconds(arcs, 0) * self._effort.least_sweeps > run.seconds_left
        ):
            raise TooLargeError(f"{what} needs more time than is left")

    def _threshold(self) -> int:
        return self._scale.threshold(self._run.objective)

    def _steps_per_round(self) -> int:
        """The r-algorithm takes about a step for each multiplier to gain."""
        return max(len(self._jobs), LEAST_STEPS_PER_ROUND)

    def _refinement_seconds(self) -> float:
        sweeps = REFINEMENT_ROUNDS * self._steps_per_round() + PRUNING_SWEEPS
        return MOST_GROWTH / 2 * sweeps * self._network.sweep_seconds

    def _solve_dual(self, width: int = 0) -> None:
        """Until a round gains little. With a `width`, each pruning has a beam ahead of it."""
        run, pruned_gap = self._run, math.inf
        horizon = self._costs.fixed.shape[1]
        r_algorithm = begin_r_algorithm(self._multipliers, self._threshold(), LIMIT, horizon)
        while not run.proved:
            run.enter("level-two")
            before = r_algorithm.value
            self._take_steps(r_algorithm)
            self._multipliers = r_algorithm.multipliers.copy()
            if r_algorithm.is_over and r_algorithm.value < UNREACHABLE:
                self._offer(*r_algorithm.paths()[0])
            gap, gain = self._threshold() - r_algorithm.value, r_algorithm.value - before
            is_last = r_algorithm.is_over or gain <= self._effort.least_gain * gap
            if width and not run.proved and (is_last or gap < PRUNING_GAP * pruned_gap):
                self._search(width)
                gap = self._threshold() - r_algorithm.value
            if not run.proved and (is_last or gap < PRUNING_GAP * pruned_gap):
                self._rebuild(self._remembers, 1)
                pruned_gap = gap
            if is_last:
                return

    def _take_steps(self, r_algorithm: RAlgorithm) -> None:
        for _ in range(self._steps_per_round()):
            self._run.check_limits()
            jobs, ends = (
                rows[next_row(r_algorithm)] for rows in (r_algorithm.jobs, r_algorithm.starts)
            )
            value, length = shortest_path(
                self._network, self._costs.fixed, r_algorithm.trial, jobs, ends
            )
            self._dual_seconds += self._network.sweep_seconds
            self._paths.append(jobs[:length].copy())
            self._run.raise_bound(self._scale.bound(value))
            if _take_step(r_algorithm, value, length) or self._run.proved:
                return

    def _revalue(self) -> None:
        """Write the network's values at the best multipliers, or at none if those overflow."""
        path = np.empty((2, self._costs.fixed.shape[1]), np.int64)
        while (
            shortest_path(self._network, self._costs.fixed, self._multipliers, *path)[0]
            == -UNREACHABLE
        ):
            self._multipliers = np.zeros_like(self._multipliers)

    def _rebuild(self, remembers: Flags, growth: float) -> bool:
        self._run.check_limits()
        self._revalue()
        most = self._threshold() - int(self._multipliers.sum())
        rule = Rule(self._costs.fixed, self._multipliers, most, job_sets(remembers))
        network = refined(self._network, rule, growth)
        self._dual_seconds += PRUNING_SWEEPS * self._network.sweep_seconds
        if network is not None:
            self._network, self._remembers = network, remembers
        return network is not None

    def _refine(self) -> bool:
        """Forbid cycles and solve the dual again. False if there are none, or there is no room."""
        size, cycles = self._network.bytes, ranked_cycles(self._paths, self._remembers)
        growth = min(
            MOST_GROWTH, self._budget.spare / 2 / size - 1, MOST_ARCS * BYTES_PER_ARC / size
        )
        while cycles and growth > 1:
            if self._rebuild(forbidding(cycles, self._remembers, self._additions), growth):
                self._solve_dual()
                return True
            if self._additions == 1:
                break
            self._additions //= 2
        return False

    def _search(self, width: int) -> None:
        run, before = self._run, self._run.objective
        run.enter("label-search")
        self._revalue()
        guide = beam.guide_of(self._network, self._multipliers, self._delays)
        budget = self._budget.less(self._network.bytes)
        outcome = beam.search(
            self._costs, guide, self._threshold(), width, budget, run.check_limits
        )
        self._beam_seconds += outcome.seconds
        if len(outcome.jobs) and not self._offer(outcome.jobs, outcome.ends):
            raise RuntimeError("the label search found a schedule that is not feasible")
        run.raise_bound(self._scale.bound(outcome.least_dropped))
        share = self._effort.heuristics_share
        self._primal.improve(None, share * outcome.seconds * (3 if run.objective < before else 1))

    def _offer(self, jobs: Ints, ends: Ints) -> bool:
        windows, chosen = self._run.windows, self._jobs[jobs]
        starts = windows.cheapest_starts()
        starts[chosen] = ends - windows.p[chosen]
        return self._run.offer_starts(starts) is not None
