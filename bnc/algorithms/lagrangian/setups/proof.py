"""The tree, the stored network and growing beams take turns, beside the heuristics."""

import math
from functools import partial

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.setups.families.relaxation import FamilyRelaxation
from bnc.algorithms.lagrangian.setups.families.tree import Tree
from bnc.algorithms.lagrangian.setups.labels import beam
from bnc.algorithms.lagrangian.setups.network import sweep_seconds
from bnc.algorithms.lagrangian.setups.relaxation import SetupRelaxation, cheapest_alone
from bnc.algorithms.lagrangian.setups.size import most_arcs, obstacle
from bnc.algorithms.lagrangian.setups.tuning import SetupEffort
from bnc.engine.grid import grid_bytes
from bnc.engine.primal.beside import Beside
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.result import relative_gap
from bnc.support.arrays import Floats, Ints
from bnc.support.memory import MemoryLimitError, TooLargeError

# A refinement costs about so many rounds of the old dual.
REFINEMENT_ROUNDS = 6
# The next beam gains at about a quarter of the last one's rate, the next refinement at half.
REFINEMENT_EDGE = 2
# From this gap on, the heuristics get their larger share.
WIDE_GAP = 0.2


def prove(run: Run, primal: Primal, families: FamilyRelaxation | None) -> None:
    if not run.windows.p.any():
        run.offer_starts(cheapest_alone(run.windows))
        return
    effort, error = run.tuning[SetupEffort], obstacle(run)
    tree = Tree(run, families) if families is not None and Tree.pays(run, families) else None
    if error and tree is None:
        raise error
    seconds = math.inf
    if math.isinf(run.seconds_left):
        seconds = min(effort.unlimited_seconds, run.patience) - (families.spent if families else 0)
    with Beside(run, primal, seconds) as plans:
        if families is None:
            plans.keep_pace(effort.first_heuristics_sweeps * sweep_seconds(most_arcs(run), 0), 1)
        else:
            families.keep_pace = partial(plans.keep_pace, share=effort.heuristics_share_in_tree)
        if error and tree is not None:
            tree.grow(effort.lone_tree_share * min(seconds, run.seconds_left))
        elif not run.proved:
            Proof(run, plans, None if families is None else families.prices(), tree).finish(seconds)
        plans.finish(0)
    if not run.proved:
        raise error or TooLargeError("the search with set-ups ended without a proof")


def grow_tree(
    run: Run, primal: Primal, families: FamilyRelaxation, least_seconds: float, most_seconds: float
) -> None:
    """A tree can end at a node that puts a job off too cheaply. Longer networks begin a new one."""
    effort = run.tuning[SetupEffort]
    if not Tree.pays(run, families):
        return
    with Beside(run, primal, most_seconds) as plans:
        families.keep_pace = partial(plans.keep_pace, share=effort.heuristics_share_in_tree)
        while True:
            (tree := Tree(run, families)).grow_while_it_gains(least_seconds, most_seconds)
            most_seconds -= tree.spent
            if run.proved or not tree.is_over or (longer := families.lengthened()) is None:
                break
            families = longer
        plans.finish(0)


class Proof:
    def __init__(self, run: Run, plans: Beside, prices: Floats | None, tree: Tree | None) -> None:
        self._run, self._plans, self._tree, self._effort = run, plans, tree, run.tuning[SetupEffort]
        self._budget, self._beam_seconds = run.budget.less(grid_bytes(run.windows) // 2), 0.0
        run.enter("level-two")
        self._relaxation = SetupRelaxation(run, prices, partial(plans.keep_pace, share=0))
        # What the last beam added to the dual's value. Then the rise of each in a second.
        self._lift = 0
        self._refinement_rate, self._beam_rate = math.inf, 0.0
        self._has_families = prices is not None
        if tree is not None and not run.windows.precedence:
            tree.search = self._search_node

    @property
    def _spent(self) -> float:
        return self._relaxation.spent + self._beam_seconds

    def finish(self, seconds: float) -> None:
        """Until the proof, or until so many seconds are spent."""
        run, effort, width = self._run, self._effort, float(self._effort.first_width)
        relaxation, tree = self._relaxation, self._tree
        first_beam = partial(self._search, effort.first_width)
        if self._has_families:
            # Their multipliers are good already.
            relaxation.prune(first_beam)
        relaxation.solve_first_dual(first_beam)
        first_dual = relaxation.spent
        while not run.proved:
            widest = beam.widest(relaxation.costs, self._budget.less(relaxation.network.bytes))
            is_widest, width = width >= widest, min(width * effort.width_growth, widest)
            self._search(max(int(width), 1))
            if not run.proved and relaxation.require_jobs():
                relaxation.solve_dual()
            self._branch(seconds)
            if self._spent + (0 if tree is None else tree.spent) >= seconds:
                return
            # Once the beam can grow no more, only a better network can help.
            earned = first_dual + is_widest * self._spent
            if not self._refine(earned, seconds) and is_widest and not run.proved:
                limit = run.budget.gigabytes
                raise MemoryLimitError(f"the search needs more than the {limit:g} GB allowed")

    def _branch(self, most_seconds: float) -> None:
        """Give the tree its share, and the larger one if it then has the higher bound."""
        tree, (least, most) = self._tree, self._effort.tree_shares
        if tree is not None:
            tree.grow(min(least * self._spent, most_seconds - self._spent))
            if tree.bound > self._relaxation.scale.bound(self._relaxation.value + self._lift):
                tree.grow(min(most * self._spent, most_seconds - self._spent))

    def _refine(self, earned: float, most_seconds: float) -> bool:
        """Until the dual has had its share beyond what it `earned`. Say if the network changed."""
        relaxation, effort, has_changed = self._relaxation, self._effort, False
        while True:
            pays = self._refinement_rate * REFINEMENT_EDGE >= self._beam_rate
            share = effort.most_refinement_share if pays else effort.refinement_share
            needed = relaxation.spent + REFINEMENT_ROUNDS * relaxation.round_seconds * (not pays)
            if needed > earned + share * self._beam_seconds:
                return has_changed
            value, began = relaxation.value, relaxation.spent
            if self._run.proved or not relaxation.refine(relaxation.growth_within(self._budget)):
                return has_changed
            relaxation.solve_dual()
            self._refinement_rate = (relaxation.value - value) / (relaxation.spent - began)
            self._branch(most_seconds)
            has_changed = True

    def _beam(self, width: int, gap: int = 0) -> tuple[int, float]:
        """Offer what it finds. Return the least value that it has dropped, and its seconds."""
        run, relaxation = self._run, self._relaxation
        pruning = beam.pruning_of(relaxation, run.windows, gap)
        budget = self._budget.less(relaxation.network.bytes)
        labels = beam.LabelBeam(run, relaxation.costs, pruning, relaxation.threshold, width, budget)
        best, least_dropped, seconds = labels.search()
        if best is not None:
            jobs, ends = best
            if not relaxation.offer(jobs, ends - run.windows.p[relaxation.jobs[jobs]]):
                raise RuntimeError("the label search found a schedule that is not feasible")
        return least_dropped, seconds

    def _search_node(self, ends: Ints, prices: Floats) -> tuple[int, float]:
        with self._relaxation.confined(ends, prices):
            least_dropped, seconds = self._beam(self._effort.width_in_node)
        return self._relaxation.scale.bound(least_dropped), seconds

    def _search(self, width: int) -> None:
        run, value = self._run, self._relaxation.value
        run.enter("label-search")
        # Further bounds take more sweeps, which only pay for a wide beam.
        gap = (self._relaxation.threshold - value) * (width > self._effort.first_width)
        least_dropped, seconds = self._beam(width, gap)
        self._beam_seconds += seconds
        run.raise_bound(self._relaxation.scale.bound(least_dropped))
        if not run.proved:
            lift = max(least_dropped - value, 0) * (value > -UNREACHABLE)
            self._lift, self._beam_rate = lift, (lift - self._lift) / max(seconds, 1e-9)
            least, most = self._effort.heuristics_shares
            share = least + most * relative_gap(run.objective, run.bound) / WIDE_GAP
            self._plans.keep_pace(seconds, min(share, most))
