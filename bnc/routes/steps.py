"""How each stage calls its method. A step takes the context and its seconds."""

import math
from collections.abc import Callable

from bnc.algorithms import (
    branch_and_cut,
    coarse_grid,
    lagrangian,
    linear_ordering,
    min_max,
    simplification,
)
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.lagrangian.ssdp.reduced import unreduced
from bnc.algorithms.simplification import apart
from bnc.algorithms.simplification.without_rules import bound_without_rules
from bnc.engine import grid
from bnc.engine.limits import StoppedError
from bnc.engine.options import make_plan
from bnc.engine.primal import first_schedule as first
from bnc.engine.primal.beside import Beside, improve_alone
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.plugins.scopes import keeps_every_schedule
from bnc.routes import budgets, duals
from bnc.routes.budgets import Budgets
from bnc.routes.stages import Context, Route
from bnc.support.memory import MemoryLimitError, TooLargeError

Step = Callable[[Context, float], object]


def on_run(method: Callable[[Run, float], object]) -> Step:
    return lambda context, seconds: method(context.run, seconds)


def untimed(method: Callable[[Run], object]) -> Step:
    return lambda context, _: method(context.run)


offer_release_order = untimed(first.offer_release_order)
fill_gaps = untimed(first.fill_gaps)
raise_to_preemptive_bound = untimed(first.raise_to_preemptive_bound)
raise_to_minimum_cut_bound = untimed(first.raise_to_minimum_cut_bound)
order_linearly = untimed(linear_ordering.solve)
bound_by_pool = untimed(simplification.bound_by_pool)
require_grid = untimed(lambda run: grid.require_grid(run.windows, run.budget))


def first_schedule(context: Context, seconds: float) -> None:
    first.first_schedule(context.run, context.primal, seconds)


def construct(context: Context, _: float) -> None:
    context.run.enter("heuristics")
    context.primal.construct()


def run_alone(context: Context, seconds: float) -> None:
    context.run.timing.allow_past_horizon()
    first_schedule(context, seconds)


def take_turns(context: Context, seconds: float) -> None:
    """The seconds count all turns so far."""
    context.duals.turns.take_until(seconds)


def bound_by_stretches(context: Context, _: float) -> None:
    context.duals.bound_by_stretches()


def solve_pooled_dual(context: Context, seconds: float) -> None:
    duals.bound_by_pool(context.run, seconds)
    context.has_pooled_bound = True


def solve_folded(context: Context, _: float) -> None:
    simplification.solve_folded(context.run, lambda sub: context.route.follow(context.plan, sub))


def bound_by_folding(context: Context, seconds: float) -> None:
    """A brief search comes first, which mostly shows that there is nothing to gain."""
    run, plan, limits = context.run, make_plan(), context.run.tuning[Budgets]

    def route(sub: Run) -> None:
        primal = Primal(sub, plan.for_features(sub.windows.plugin_features).heuristics)
        first.first_schedule(sub, primal, limits.folded_trial_per_job * len(run.problem))
        sub.check_limits()
        context.route.follow(plan, sub)

    gigabytes = limits.unlimited_coarse_gigabytes if math.isinf(run.seconds_left) else math.inf
    simplification.bound_by_folding(run, route, seconds, gigabytes)
    context.has_folded_bound = True


def solve_without_rules(for_min_max: Route, context: Context, seconds: float) -> None:
    def route(sub: Run) -> None:
        (for_min_max if min_max.applies(sub) else context.route).follow(make_plan(), sub)

    bound_without_rules(context.run, route, seconds)


def solve_apart(route_of: Callable[[Run], Route], context: Context, _: float) -> None:
    apart.solve_apart(context.run, lambda sub: route_of(sub).follow(make_plan(), sub))


def solve_with_setups(context: Context, _: float) -> None:
    setups.solve(context.run, context.primal, context.families)


def bound_by_families(context: Context, _: float) -> None:
    context.families = setups.raise_bound(context.run, context.primal)


def branch_on_families(context: Context, seconds: float) -> None:
    assert context.families is not None
    run = context.run
    setups.branch(run, context.primal, context.families, budgets.tree_before_scip(run), seconds)


def improve_plans(context: Context, seconds: float) -> None:
    with Beside(context.run, context.primal) as plans:
        plans.finish(seconds)


def improve_first_plans(context: Context, seconds: float) -> None:
    improve_alone(context.run, context.primal, seconds)


def search_targets(context: Context, _: float) -> None:
    min_max.solve(context.run, context.primal)


def solve_networks(context: Context, _: float) -> None:
    prices = context.duals.cumulative_prices()
    context.reduced = lagrangian.solve(context.run, context.primal, prices)


def fix_columns(context: Context, _: float) -> None:
    """A debug solution, or a branching rule that drops schedules, may need any of the optima."""
    run, primal, parts = context.run, context.primal, context.plan.load_parts()
    rule = parts.branching
    breaks_ties = run.debug_starts is None and (rule is None or keeps_every_schedule(rule))
    if setups.may_fix_columns(run):
        context.reduced = setups.fix_columns(
            run, primal, context.families, breaks_ties, branch_and_cut.split
        )
    else:
        context.reduced = lagrangian.fix_columns(run, primal, breaks_ties, parts.needs_successions)


def keep_all_columns(context: Context, _: float) -> None:
    context.reduced = unreduced(context.run)


def require_model(context: Context, seconds: float) -> None:
    branch_and_cut.SCOPE.require(context.run.features)
    require_grid(context, seconds)


def search_columns(context: Context, _: float, most_nodes: int | None = None) -> None:
    assert context.reduced is not None
    run, per_column = context.run, context.run.tuning[Budgets].node_per_column
    branch_and_cut.solve(run, context.primal, context.plan, context.reduced, per_column, most_nodes)


def search_rest(context: Context, seconds: float) -> None:
    """With side constraints SCIP is the only hope. Without any, it gets only what it can finish."""
    assert context.reduced is not None
    run, limits, most_nodes = context.run, context.run.tuning[Budgets], None
    if not run.constraints:
        if (columns := branch_and_cut.variables(run, context.reduced)) > limits.most_left_columns:
            allowed = run.budget.gigabytes
            raise MemoryLimitError(f"the search needs more than the {allowed:g} GB allowed")
        if math.isinf(run.seconds_left):
            most_nodes = 1 + limits.unlimited_node_columns // (1 + columns)
    search_columns(context, seconds, most_nodes)


def solve_coarse_grids(route: Route, context: Context, _: float) -> None:
    """Finer and finer, until one is not solved."""
    run, windows, limits = context.run, context.run.windows, context.run.tuning[Budgets]
    is_unlimited, span = math.isinf(run.seconds_left), windows.horizon - int(windows.earliest.min())
    gigabytes = limits.unlimited_coarse_gigabytes if is_unlimited else math.inf
    count = limits.function_grids if "arbitrary-costs" in run.features else None
    for cells in limits.coarse_cells[:count]:
        step = math.ceil(len(run.problem) * span / cells)
        if run.proved or step <= 1 or (is_unlimited and cells > limits.most_unlimited_coarse_cells):
            return
        if windows.p.mean() >= limits.least_coarse_length * step and not coarse_grid.solve(
            run,
            step,
            lambda sub: route.follow(make_plan(), sub),
            budgets.coarse_grid(run),
            gigabytes,
        ):
            return


def refuse_for_time(context: Context, _: float) -> None:
    cells = len(context.run.problem) * context.run.shop.horizon
    raise TooLargeError(f"a grid of {cells:,} cells needs more time than is left")


def give_up(context: Context, _: float) -> None:
    """An order book has a note only if memory is the cause."""
    run = context.run
    raise StoppedError("time-limit" if run.is_order_book and not run.note else "memory-limit")


def give_up_on_targets(context: Context, seconds: float) -> None:
    if not (run := context.run).is_order_book:
        run.note = "the search ended without a proof. With a --time-limit it goes on for that long"
    give_up(context, seconds)
