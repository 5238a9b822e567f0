"""When a stage is worth running. Whether it is sound is for its scope to say."""

import math

from bnc.algorithms import best_first, late_jobs
from bnc.algorithms.lagrangian import machines, setups
from bnc.engine.primal.gap_filling import GapFilling
from bnc.routes import budgets, sizes
from bnc.routes.budgets import Budgets
from bnc.routes.stages import Context


def heuristics_are_own(context: Context) -> bool:
    """The user expects those to run, so no search goes ahead of them."""
    return context.plan.has_own_heuristics


def heuristics_are_default(context: Context) -> bool:
    return not context.plan.has_own_heuristics


def heuristic_rounds_a_cut(context: Context) -> bool:
    return getattr(context.plan.heuristics[0], "relaxation", None) == "precedence"


def has_no_schedule(context: Context) -> bool:
    return context.run.starts is None


def many_jobs_have_no_schedule(context: Context) -> bool:
    run = context.run
    return has_no_schedule(context) and len(run.problem) >= run.tuning[GapFilling].from_jobs


def plain_schedule_is_owed(context: Context) -> bool:
    """However short the limit: few orders keep fixed starts, and a large search is slow to."""
    has_pins = context.run.translation.stated.fixed_start is not None
    return many_jobs_have_no_schedule(context) or (has_pins and has_no_schedule(context))


def setup_network_fits(context: Context) -> bool:
    return setups.has_room_for_arcs(context.run)


def has_family_bound(context: Context) -> bool:
    return context.families is not None


def setups_lack_a_bound(context: Context) -> bool:
    return has_setups(context) and not has_family_bound(context)


def folding_may_gain(context: Context) -> bool:
    """Not if it has had its turn, or if the stored network is likely to give a proof."""
    run = context.run
    is_many = len(run.problem) > run.tuning[Budgets].quick_jobs_with_setups
    is_far = is_many or (setups.applies(run) and not setups.has_room_for_arcs(run))
    return is_far and not context.has_folded_bound


def folding_loses_little(context: Context) -> bool:
    """Then it gets close much sooner than the network of families, which may take all the time."""
    share = context.run.tuning[Budgets].slight_setups
    return folding_may_gain(context) and sizes.avoidable_setups(context.run) <= share


def has_rules(context: Context) -> bool:
    """A proof without them would leave a user's own heuristics or debug solution unused."""
    run = context.run
    return bool(run.constraints) and run.debug_starts is None and heuristics_are_default(context)


def parts_may_be_alone(context: Context) -> bool:
    """A user's own heuristics and debug solution speak of the whole problem."""
    return context.run.debug_starts is None and heuristics_are_default(context)


def is_min_max(context: Context) -> bool:
    return context.run.windows.objective.is_min_max


def many_jobs_lack_a_bound(context: Context) -> bool:
    return _has_many_jobs(context) and machines_lack_a_bound(context)


def machines_lack_a_bound(context: Context) -> bool:
    """For Σ w·C and a largest cost, the pool's preemptive schedule has done what can be done."""
    is_linear = all(kind.windows.is_linear for kind in context.run.shop.kinds)
    has_bound = context.has_pooled_bound or has_family_bound(context)
    return not (is_linear or is_min_max(context) or has_bound)


def machines_need_families(context: Context) -> bool:
    """Without set-ups the other networks are faster, and with many jobs the pool loses little."""
    run = context.run
    return not (run.may_use(machines.SCOPE) and (sizes.grid_fits(run) or _has_many_jobs(context)))


def has_setups(context: Context) -> bool:
    return "setups" in context.run.features


def has_time_limit(context: Context) -> bool:
    return not math.isinf(context.run.seconds_left)


def columns_are_left(context: Context) -> bool:
    return context.reduced is not None


def due_order_applies(context: Context) -> bool:
    return context.duals.has_due_order()


def best_first_is_unnoticed(context: Context) -> bool:
    run = context.run
    is_brief = budgets.best_first(run) <= run.tuning[Budgets].unnoticed
    return is_brief and heuristics_are_default(context) and _best_first_can_cope(context)


def best_first_has_waited(context: Context) -> bool:
    return _best_first_can_cope(context) and not best_first_is_unnoticed(context)


def cut_is_quick(context: Context) -> bool:
    return len(context.run.problem) <= context.run.tuning[Budgets].most_linear_ordering_jobs


def grid_is_slow_or_weak(context: Context) -> bool:
    run = context.run
    is_hard = run.windows.has_long_times or sizes.only_scip_knows_the_setups(run)
    return is_hard and _has_few_jobs(context) and not best_first.applies(run)


def grid_needs_warm_start(context: Context) -> bool:
    run = context.run
    if has_family_bound(context):
        return False
    if not sizes.grid_fits(run):
        return True
    is_ample = sizes.work(run) * run.tuning[Budgets].ample_per_cell <= run.seconds_to_plan_for
    does_as_well = is_ample and best_first.applies(run) and not sizes.has_rival_of_grid(run)
    return _is_large(context) and not does_as_well


def stretches_pay(context: Context) -> bool:
    """Where a time limit will come before the proof. Two objectives have better bounds."""
    run, limits = context.run, context.run.tuning[Budgets]
    least_seconds = limits.before_stretches + sizes.cells(run) * limits.stretches_per_cell
    return (
        len(run.problem) >= limits.stretches_from_jobs
        and least_seconds <= run.seconds_left < math.inf
        and budgets.warm_start(run) >= limits.before_stretches
        and not (late_jobs.applies(run) or due_order_applies(context))
    )


def grid_needs_more_time(context: Context) -> bool:
    run = context.run
    least_seconds = sizes.work(run) * run.tuning[Budgets].least_per_cell
    return _is_large(context) and least_seconds > run.seconds_to_plan_for


def machines_need_more_time(context: Context) -> bool:
    """With many jobs no proof is near, and a dual that cannot settle takes the plans' time."""
    run, limits = context.run, context.run.tuning[Budgets]
    cells = len(run.problem) * run.shop.horizon
    seconds = limits.last_hope if math.isinf(run.seconds_left) else run.seconds_left
    is_many = len(run.problem) >= limits.many_jobs and not run.constraints
    return is_many and cells * limits.ample_per_cell > seconds


def late_jobs_gave_way(context: Context) -> bool:
    return not late_jobs.relaxes_little(context.run)


def coarse_grids_pay(context: Context) -> bool:
    run = context.run
    is_many = len(run.problem) >= run.tuning[Budgets].many_jobs
    return not (is_many or sizes.is_linked(run) or late_jobs.applies(run))


def search_is_last_hope(context: Context) -> bool:
    return _has_few_jobs(context) and (has_setups(context) or not sizes.grid_fits(context.run))


def positional_is_last_hope(context: Context) -> bool:
    return search_is_last_hope(context) and not best_first.applies(context.run)


def _best_first_can_cope(context: Context) -> bool:
    return len(context.run.problem) <= context.run.tuning[Budgets].most_best_first_jobs


def _has_many_jobs(context: Context) -> bool:
    return len(context.run.problem) >= context.run.tuning[Budgets].many_jobs


def _has_few_jobs(context: Context) -> bool:
    return len(context.run.problem) <= context.run.tuning[Budgets].few_jobs


def _is_large(context: Context) -> bool:
    return sizes.work(context.run) >= context.run.tuning[Budgets].large_grid_cells
