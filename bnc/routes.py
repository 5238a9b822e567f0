"""Which methods run, in what order, and for how long.

Every budget is here. Seconds are estimated from sizes and never measured, so that a solve is
reproducible. A cell is one job at one time of the grid. A method does nothing if there is a proof
already, if its budget is zero, or if the problem has a feature that it does not support.
"""

import math

from bnc.algorithms import best_first, branch_and_cut, lagrangian, linear_ordering, positional
from bnc.algorithms.lagrangian.effort import Effort
from bnc.algorithms.lagrangian.reduced import Reduced
from bnc.engine.conflicts import overloaded
from bnc.engine.first_schedule import (
    first_schedule,
    offer_release_order,
    raise_to_minimum_cut_bound,
    raise_to_preemptive_bound,
)
from bnc.engine.grid import build_grid, grid_bytes, require_grid
from bnc.engine.options import AUTO, BRANCH_AND_CUT, Plan
from bnc.engine.primal import Primal
from bnc.engine.run import Run, StoppedError
from bnc.plugins.scopes import keeps_every_schedule

# The first schedule gets a small part of the time that the Lagrangian method will take.
FIRST_SCHEDULE_SECONDS_PER_CELL = 5e-9
# Best-first gets about a sixth of it, and goes ahead of the heuristics if that is unnoticeable.
BEST_FIRST_SECONDS, BEST_FIRST_SECONDS_PER_CELL, UNNOTICED_SECONDS = 6e-3, 2e-8, 0.02
# With more than FEW_JOBS it seldom finishes, so it gets only a brief try.
FEW_JOBS, BRIEF_SECONDS, MOST_BEST_FIRST_JOBS = 200, 0.5, 2000
# The minimum cut cannot be interrupted, and takes about a second at this size.
MOST_LINEAR_ORDERING_JOBS = 500
# The positional search gets a try on FEW_JOBS if the grid is this long for each of them.
LONG_TIME_PER_JOB, CELLS_PER_POSITIONAL_STEP = 1000, 5
# If no grid fits, a search on FEW_JOBS is the last hope. It gets the time limit, or half a minute.
LAST_HOPE_SECONDS, LAST_HOPE_STEPS = 30.0, 2e7
LAGRANGIAN_EFFORT = Effort(
    least_gain=0.01, most_rounds=100, heuristics_share=0.3, heuristics_seconds_per_job=1e-4,
    core_from_strips=50_000, core_gap_shares=(0.125, 0.25), core_rounds=3, core_labels_per_strip=8,
    attempts_share=0.5, attempt_seconds=(5e-4, 0.05), sweeps_between_pauses=50, beam_share=0.2,
    lp_columns=3000, most_augmented_nodes=2_000_000, augmented_least_gain=0.05, node_least_gain=0.2,
)  # fmt: skip
# At a node of the branch-and-cut, improving a schedule gets a small part of the time of an LP.
NODE_SECONDS_PER_COLUMN = 5e-7
# After a proof of infeasibility, for making the set of jobs that cannot all fit smaller.
CONFLICT_SECONDS = 10.0


def _auto(plan: Plan, run: Run, primal: Primal) -> None:
    seconds = _best_first_seconds(run)
    goes_first = seconds <= UNNOTICED_SECONDS and not plan.has_own_heuristics
    offer_release_order(run)
    best_first.solve(run, seconds if goes_first else 0)
    if not run.proved:
        first_schedule(run, primal, _first_schedule_seconds(run))
    best_first.solve(run, 0 if goes_first else seconds)
    linear_ordering.solve(run, MOST_LINEAR_ORDERING_JOBS)
    positional.solve(run, _positional_steps(run))
    reduced = lagrangian.solve(run, primal, LAGRANGIAN_EFFORT)
    branch_and_cut.solve(run, primal, plan, reduced, NODE_SECONDS_PER_COLUMN)


def _branch_and_cut(plan: Plan, run: Run, primal: Primal) -> None:
    branch_and_cut.SCOPE.require(run.features)
    require_grid(run.windows, run.budget)
    if not plan.reduce:
        _as_published(plan, run, primal)
        return
    offer_release_order(run)
    first_schedule(run, primal, math.inf)
    reduced = lagrangian.fix_columns(run, primal, LAGRANGIAN_EFFORT, _may_break_ties(plan, run))
    branch_and_cut.solve(run, primal, plan, reduced, NODE_SECONDS_PER_COLUMN)


def _as_published(plan: Plan, run: Run, primal: Primal) -> None:
    """The schedule and the bound that the paper does not have only serve a solve that stops."""
    try:
        run.enter("heuristics")
        primal.construct()
        whole = Reduced(build_grid(run.windows, run.budget).columns())
        branch_and_cut.solve(run, primal, plan, whole, NODE_SECONDS_PER_COLUMN)
    except (StoppedError, MemoryError):
        offer_release_order(run)
        raise_to_preemptive_bound(run)
        raise


def _heuristic_alone(plan: Plan, run: Run, primal: Primal) -> None:
    run.timing.allow_past_horizon()
    try:
        first_schedule(run, primal, math.inf)
        if getattr(plan.heuristics[0], "relaxation", None) == "precedence":
            raise_to_minimum_cut_bound(run)
    finally:
        if run.starts is None:
            offer_release_order(run)


def follow(plan: Plan, run: Run) -> None:
    plan = plan.for_features(run.features)
    primal = Primal(run, plan.heuristics)
    if "deadlines" in run.features and len(overloaded(run.windows)):
        run.enter("windows")
        run.raise_bound(run.objective)
        return
    route = {AUTO: _auto, BRANCH_AND_CUT: _branch_and_cut}.get(plan.method, _heuristic_alone)
    route(plan, run, primal)


def import_methods(plan: Plan) -> None:
    """Imports are start-up, so those that a route will need come before the clock starts."""
    import numpy.random  # noqa: F401

    import bnc.engine.idle_time
    import bnc.relaxations.dispatching

    if plan.method == AUTO:
        import bnc.algorithms.best_first.search
        import bnc.algorithms.positional.search
    if plan.method == BRANCH_AND_CUT:
        import bnc.algorithms.branch_and_cut.search
    if plan.method in (AUTO, BRANCH_AND_CUT):
        import bnc.algorithms.lagrangian.reduction  # noqa: F401


def _may_break_ties(plan: Plan, run: Run) -> bool:
    """A debug solution, or a branching rule that drops schedules, may need another optimum."""
    rule = plan.load_parts().branching
    return run.debug_starts is None and (rule is None or keeps_every_schedule(rule))


def _cells(run: Run) -> int:
    return len(run.problem) * run.windows.horizon


def _grid_fits(run: Run) -> bool:
    return run.budget.fits(grid_bytes(run.windows))


def _first_schedule_seconds(run: Run) -> float:
    return _cells(run) * FIRST_SCHEDULE_SECONDS_PER_CELL if _grid_fits(run) else math.inf


def _best_first_seconds(run: Run) -> float:
    seconds = BEST_FIRST_SECONDS + _cells(run) * BEST_FIRST_SECONDS_PER_CELL
    if len(run.problem) > MOST_BEST_FIRST_JOBS:
        return 0
    if len(run.problem) > FEW_JOBS:
        return min(seconds, BRIEF_SECONDS)
    return seconds if _grid_fits(run) else _last_hope(run, LAST_HOPE_SECONDS)


def _positional_steps(run: Run) -> float:
    if len(run.problem) > FEW_JOBS or best_first.SCOPE.covers(run.features):
        return 0
    if not _grid_fits(run):
        return _last_hope(run, LAST_HOPE_STEPS)
    is_long = run.windows.horizon > LONG_TIME_PER_JOB * len(run.problem)
    return _cells(run) / CELLS_PER_POSITIONAL_STEP if is_long else 0


def _last_hope(run: Run, without_time_limit: float) -> float:
    return without_time_limit if math.isinf(run.seconds_left) else math.inf
