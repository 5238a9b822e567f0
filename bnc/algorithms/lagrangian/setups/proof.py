"""The bound, growing beams and the heuristics take turns, until a beam drops nothing."""

import math

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.setups import SetupEffort, beam
from bnc.algorithms.lagrangian.setups.network import sweep_seconds
from bnc.algorithms.lagrangian.setups.relaxation import SetupRelaxation
from bnc.engine.grid import grid_bytes
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.result import relative_gap
from bnc.support.jit.simd import SHORT_WIDTH
from bnc.support.memory import TooLargeError

# Pruning waits until the gap has shrunk to this share.
PRUNING_GAP = 0.7
# A refinement may multiply the network by this. It costs about so many rounds of the old dual.
MOST_GROWTH, REFINEMENT_ROUNDS = 4, 6
# The network and its pruned copy.
BYTES_PER_ARC = 24
# A kernel goes through all arcs before it can be stopped.
MOST_ARCS = 10**8
# From this gap on, the heuristics get their larger share.
WIDE_GAP = 0.2


class Proof:
    def __init__(self, run: Run, primal: Primal, effort: SetupEffort) -> None:
        self._run, self._primal, self._effort = run, primal, effort
        seconds = sweep_seconds(self._arcs_that_fit(), 0)
        run.enter("heuristics")
        primal.improve(None, effort.first_heuristics_sweeps * seconds)
        self._budget, self._beam_seconds = run.budget.less(grid_bytes(run.windows) // 2), 0.0

    def finish(self) -> None:
        run, effort, width = self._run, self._effort, float(self._effort.first_width)
        if run.proved:
            return
        run.enter("level-two")
        relaxation = self._relaxation = SetupRelaxation(run)
        for pieces in effort.segments_per_arc[: None if run.windows.precedence else 1]:
            relaxation.price_precedence(pieces)
            self._solve_dual(effort.first_width)
        first_dual = relaxation.spent
        while not run.proved:
            widest = beam.widest(relaxation.costs, self._budget.less(relaxation.network.bytes))
            is_widest, width = width >= widest, min(width * effort.width_growth, widest)
            self._search(max(int(width), 1))
            spent = relaxation.spent + self._beam_seconds
            if math.isinf(run.seconds_left) and spent > effort.unlimited_seconds and not run.proved:
                raise TooLargeError("the search with set-ups ended without a proof")
            earned = first_dual + effort.refinement_share * self._beam_seconds
            # Once the beam can grow no more, only a better network can help.
            if not self._refine(earned + is_widest * spent) and is_widest and not run.proved:
                limit = run.budget.gigabytes
                raise TooLargeError(f"the search needs more than the {limit:g} GB allowed")

    def _arcs_that_fit(self) -> int:
        run, windows = self._run, self._run.windows
        blocks = (windows.latest - windows.earliest) // SHORT_WIDTH + 2
        arcs = len(blocks) * sum(blocks.tolist())
        what = f"a network of {arcs:,} arcs"
        run.budget.require(what, arcs * BYTES_PER_ARC + grid_bytes(windows))
        if arcs > MOST_ARCS:
            raise TooLargeError(f"{what} is too large to search")
        if sweep_seconds(arcs, 0) * self._effort.least_sweeps > run.seconds_left:
            raise TooLargeError(f"{what} needs more time than is left")
        return arcs

    def _solve_dual(self, width: int = 0) -> None:
        """Until it gains little. With a `width`, each pruning has a beam ahead of it."""
        relaxation, pruned_gap = self._relaxation, math.inf
        values = [-UNREACHABLE - 1] * 2
        for value in relaxation.rounds():
            values.append(value)
            if value - values[-3] <= self._effort.least_gain * (relaxation.threshold - value):
                break
            if relaxation.threshold - value < PRUNING_GAP * pruned_gap:
                self._prune(width)
                pruned_gap = relaxation.threshold - value
        self._prune(width)

    def _prune(self, width: int) -> None:
        if width and not self._run.proved:
            self._search(width)
        if not self._run.proved:
            self._relaxation.prune()

    def _refine(self, seconds: float) -> bool:
        """Until the dual has had so long in all. Say whether the network changed."""
        relaxation, has_changed = self._relaxation, False
        while relaxation.spent + REFINEMENT_ROUNDS * relaxation.round_seconds < seconds:
            size = relaxation.network.bytes
            room = min(self._budget.spare / 2 - size, MOST_ARCS * BYTES_PER_ARC)
            if self._run.proved or not relaxation.refine(min(MOST_GROWTH, room / size)):
                break
            self._solve_dual()
            has_changed = True
        return has_changed

    def _search(self, width: int) -> None:
        run, relaxation = self._run, self._relaxation
        run.enter("label-search")
        pruning = beam.pruning_of(relaxation, run.windows)
        budget = self._budget.less(relaxation.network.bytes)
        labels = beam.LabelBeam(run, relaxation.costs, pruning, relaxation.threshold, width, budget)
        jobs, ends, least_dropped, seconds = labels.search()
        self._beam_seconds += seconds
        if len(jobs) and not relaxation.offer(jobs, ends - run.windows.p[relaxation.jobs[jobs]]):
            raise RuntimeError("the label search found a schedule that is not feasible")
        run.raise_bound(relaxation.scale.bound(least_dropped))
        if not run.proved:
            least, most = self._effort.heuristics_shares
            share = least + most * relative_gap(run.objective, run.bound) / WIDE_GAP
            run.enter("heuristics")
            self._primal.improve(None, min(share, most) * seconds)
