"""The bounds without a grid, which take turns with the heuristics."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from bnc.algorithms import capacity, lagrangian, simplification, stretches
from bnc.algorithms.lagrangian import due_order
from bnc.engine.options import make_plan
from bnc.engine.primal.heuristics import Primal
from bnc.engine.primal.turns import Dual, Turns
from bnc.engine.run import Run
from bnc.engine.tuning import StageChoice
from bnc.routes.budgets import Budgets
from bnc.routes.sizes import grid_fits
from bnc.support.arrays import Floats

if TYPE_CHECKING:
    from bnc.algorithms.capacity.dual import CapacityDual
    from bnc.algorithms.lagrangian.due_order.layers import Layers


class Duals:
    """The capacity dual, of the problem or of a simpler one. Then the due-order relaxation."""

    def __init__(self, run: Run, primal: Primal) -> None:
        self._run, self._primal, self._budgets = run, primal, run.tuning[Budgets]
        self._without = run.tuning[StageChoice].without
        self._capacity: CapacityDual | None = None

    @cached_property
    def turns(self) -> Turns:
        budgets, has_setups = self._budgets, "setups" in self._run.features
        share = budgets.dual_share_with_setups if has_setups else budgets.dual_share
        return Turns(self._run, self._primal, self._in_order(), budgets.turn_lengths, share)

    def cumulative_prices(self) -> Floats | None:
        """What the capacity dual has found all machine time before each time to be worth."""
        return None if self._capacity is None else self._capacity.cumulative_prices()

    def bound_by_stretches(self) -> None:
        """After the first turns, which give the prices. The beam then completes the opening."""

        def prove(opening: Run, cumulative_prices: Floats) -> None:
            lagrangian.solve(opening, _default_primal(opening), cumulative_prices)

        run, budgets = self._run, self._budgets
        self.turns.take_until(budgets.before_stretches)
        if (dual := self._capacity) is None or run.starts is None or run.proved:
            return
        seconds = min(budgets.opening_share * run.seconds_left, budgets.most_opening)
        jobs = stretches.solve(run, dual.cumulative_prices(), dual.gap, prove, seconds)
        if len(jobs):
            dual.complete(jobs, budgets.after_opening)

    def has_due_order(self) -> bool:
        return self._affordable_layers() is not None

    def _affordable_layers(self) -> "Layers | None":
        budgets, layers = self._budgets, self._due_order_layers
        seconds = self._run.seconds_to_plan_for
        most = min(budgets.most_due_order_arcs, seconds / budgets.due_order_per_arc)
        return layers if layers is not None and layers.arcs <= most else None

    @cached_property
    def _due_order_layers(self) -> "Layers | None":
        return None if "due-order" in self._without else due_order.layers_of(self._run)

    def _in_order(self) -> Iterator[Dual | None]:
        run = self._run
        if (layers := self._affordable_layers()) is None:
            yield self._capacity_or_simpler()
            return
        is_for_the_grid = grid_fits(run) and not run.windows.has_long_times
        brief = layers.arcs * self._budgets.first_multipliers_per_arc
        yield self._begin_capacity(math.inf if is_for_the_grid else brief)
        yield due_order.begin(run, layers, self.cumulative_prices())

    def _capacity_or_simpler(self) -> Dual | None:
        """A calendar stays if the grid may follow, which starts from this dual's multipliers."""
        run = self._run
        is_few = len(run.problem) < self._budgets.many_jobs
        is_for_the_grid = "setups" not in run.features and is_few and grid_fits(run)
        if is_for_the_grid or "simplification" in self._without or not simplification.applies(run):
            return self._begin_capacity(math.inf)
        return simplification.begin(run, _first_dual)

    def _begin_capacity(self, most_seconds: float) -> Dual | None:
        if "capacity-dual" not in self._without:
            self._capacity = capacity.begin(self._run, self._primal, most_seconds)
        return self._capacity


def bound_by_pool(run: Run, seconds: float) -> None:
    """The capacity dual of several machines. Plans wait for it, so a time limit cuts it short."""
    budgets = run.tuning[Budgets]
    reserve = (1 - budgets.pooled_share) * run.seconds_left
    dual = simplification.begin_pooled(run, _first_dual)
    while dual is not None and seconds > 0 and not (dual.is_over or run.proved):
        dual.improve(budgets.pooled_turn)
        seconds -= budgets.pooled_turn if run.seconds_left >= reserve else seconds


def _first_dual(run: Run) -> Dual | None:
    return Duals(run, _default_primal(run))._capacity_or_simpler()


def _default_primal(run: Run) -> Primal:
    return Primal(run, make_plan().for_features(run.windows.plugin_features).heuristics)
