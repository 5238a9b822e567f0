"""The routes. A stage reads: name, step, scope, when it runs, and its seconds."""

from functools import partial

from bnc.algorithms import (
    best_first,
    branch_and_cut,
    coarse_grid,
    lagrangian,
    late_jobs,
    linear_ordering,
    min_max,
    positional,
    simplification,
    stretches,
)
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.simplification import apart
from bnc.engine.run import Run
from bnc.routes import budgets as seconds
from bnc.routes import conditions as when
from bnc.routes import steps
from bnc.routes.stages import Route, Stage

# A method that appears in several places keeps its step and its scope.
release_order = Stage("release-order", steps.offer_release_order)
gap_filling = Stage("gap-filling", steps.fill_gaps, when=when.plain_schedule_is_owed)
heuristics = Stage("heuristics", steps.first_schedule)
best_first_search = Stage("best-first", steps.on_run(best_first.solve), best_first.applies)
late_jobs_search = Stage("late-jobs", steps.on_run(late_jobs.solve), late_jobs.applies)
positional_search = Stage("positional-search", steps.on_run(positional.solve), positional.applies)
folded_bound = Stage("folded-bound", steps.bound_by_folding, simplification.may_fold)
family_network = Stage("family-network", steps.bound_by_families, setups.families_apply)
family_tree = Stage("family-tree", steps.branch_on_families)
pooled_dual = Stage("pooled-dual", steps.solve_pooled_dual, simplification.may_pool)
setup_network = Stage("setup-network", steps.solve_with_setups, setups.applies)
last_plans = Stage("heuristics", steps.improve_plans)
turns = Stage("turns", steps.take_turns)
scip = Stage("branch-and-cut", steps.search_columns, branch_and_cut.applies)

FIRST_ORDERS = (release_order, gap_filling.given(when.many_jobs_have_no_schedule))
# On a busy machine, a short limit can pass before the first stage.
LAST_RESORTS = (release_order.given(when.has_no_schedule), gap_filling)

MIN_MAX = Route(
    (
        *FIRST_ORDERS,
        heuristics.given(when.heuristics_are_own, seconds.first_round),
        Stage("min-max", steps.search_targets, min_max.applies),
        Stage("give-up", steps.give_up_on_targets),
    ),
    if_stopped=LAST_RESORTS,
)

solve_without_rules = partial(steps.solve_without_rules, MIN_MAX)

BEFORE_SCIP = (
    *FIRST_ORDERS,
    best_first_search.given(when.best_first_is_unnoticed, seconds.best_first),
    late_jobs_search.given(when.heuristics_are_default, seconds.late_jobs),
    heuristics.given(seconds=seconds.first_schedule),
    Stage("without-rules", solve_without_rules, when=when.has_rules, seconds=seconds.without_rules),
    late_jobs_search.given(when.heuristics_are_own, seconds.late_jobs),
    best_first_search.given(when.best_first_has_waited, seconds.best_first),
    Stage("linear-ordering", steps.order_linearly, linear_ordering.applies, when.cut_is_quick),
    positional_search.given(when.grid_is_slow_or_weak, seconds.positional),
    folded_bound.given(when.folding_loses_little, seconds.folded),
    family_network,
    folded_bound.given(when.folding_may_gain, seconds.folded),
    setup_network.given(when.has_family_bound),
    Stage("stretches", steps.bound_by_stretches, stretches.applies, when.stretches_pay),
    Stage("grid-memory", steps.require_grid, lagrangian.applies),
    turns.given(when.grid_needs_warm_start, seconds.warm_start),
    Stage("grid-time", steps.refuse_for_time, when=when.grid_needs_more_time),
    setup_network,
    Stage("lagrangian", steps.solve_networks, lagrangian.applies),
)

solve_coarse_grids = partial(steps.solve_coarse_grids, Route(BEFORE_SCIP))

SUM = Route(
    (
        Stage("folding", steps.solve_folded, simplification.may_fold, when.heuristics_are_default),
        *BEFORE_SCIP,
        Stage("branch-and-cut", steps.search_rest, branch_and_cut.applies, when.columns_are_left),
    ),
    if_too_large=(
        late_jobs_search.given(when.late_jobs_gave_way, seconds.late_jobs_alone),
        turns.given(when.grid_needs_warm_start, seconds.warm_start),
        turns.given(when.due_order_applies, seconds.due_order),
        Stage("coarse-grid", solve_coarse_grids, coarse_grid.applies, when.coarse_grids_pay),
        turns.given(when.setups_lack_a_bound, seconds.setup_turns),
        best_first_search.given(when.search_is_last_hope, seconds.last_hope),
        positional_search.given(when.positional_is_last_hope, seconds.last_hope),
        last_plans.given(when.has_family_bound, seconds.last_plans),
        turns.given(when.has_time_limit),
        Stage("give-up", steps.give_up),
    ),
    if_stopped=LAST_RESORTS,
)


def of_auto(run: Run) -> Route:
    if run.shop.has_several_machines:
        return MACHINES
    return MIN_MAX if min_max.applies(run) else SUM


MACHINES = Route(
    (
        release_order,
        Stage("apart", partial(steps.solve_apart, of_auto), apart.applies, when.parts_may_be_alone),
        Stage("pooled-bound", steps.bound_by_pool, simplification.may_pool),
        heuristics.given(seconds=seconds.none),
        pooled_dual.given(when.many_jobs_lack_a_bound, seconds.pooled_dual),
        Stage("heuristics", steps.improve_first_plans, seconds=seconds.first_on_machines),
        # The exact search on a largest cost is by targets, each of which comes here as deadlines.
        Stage("give-up", steps.give_up, when=when.is_min_max),
        family_network.given(when.machines_need_families),
        family_tree.given(when.has_family_bound, seconds.family_tree),
        Stage("grid-time", steps.refuse_for_time, when=when.machines_need_more_time),
        Stage("lagrangian", steps.solve_networks, lagrangian.applies),
        Stage("branch-and-cut", steps.search_rest, branch_and_cut.applies, when.columns_are_left),
        last_plans.given(seconds=seconds.last_plans),
        Stage("give-up", steps.give_up),
    ),
    if_too_large=(
        pooled_dual.given(when.machines_lack_a_bound, seconds.pooled_dual),
        last_plans.given(seconds=seconds.last_plans),
        Stage("give-up", steps.give_up),
    ),
    if_stopped=(release_order.given(when.has_no_schedule),),
)

BRANCH_AND_CUT = Route(
    (
        Stage("grid-memory", steps.require_model),
        *FIRST_ORDERS,
        heuristics,
        family_network.given(when.setup_network_fits),
        Stage("lagrangian", steps.fix_columns),
        scip,
    ),
    if_stopped=LAST_RESORTS,
    ends_at_proof=False,
)

# The schedule and the bound that the paper does not have only serve a solve that stops.
AS_PUBLISHED = Route(
    (
        Stage("grid-memory", steps.require_model),
        Stage("heuristics", steps.construct),
        Stage("all-columns", steps.keep_all_columns),
        scip,
    ),
    if_stopped=(
        release_order,
        Stage("preemptive-bound", steps.raise_to_preemptive_bound),
        gap_filling,
    ),
    ends_at_proof=False,
)

HEURISTIC_ALONE = Route(
    (
        Stage("heuristics", steps.run_alone),
        Stage("minimum-cut", steps.raise_to_minimum_cut_bound, when=when.heuristic_rounds_a_cut),
        *LAST_RESORTS,
    ),
    if_stopped=LAST_RESORTS,
    ends_at_proof=False,
)
