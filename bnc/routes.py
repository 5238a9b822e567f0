"""Which methods run, in what order, and for how long.

Every budget is here. Seconds are estimated from sizes and never measured, so that a solve is
reproducible. A cell is one job at one time of the grid. A method does nothing if there is a proof
already, if its budget is zero, or if the problem has a feature that it does not support.
"""

import math
from collections.abc import Iterator

from bnc.algorithms import (
    best_first,
    branch_and_cut,
    capacity,
    coarse_grid,
    lagrangian,
    late_jobs,
    linear_ordering,
    min_max,
    positional,
    surrogates,
)
from bnc.algorithms.lagrangian import due_order, setups
from bnc.algorithms.lagrangian.effort import Effort
from bnc.algorithms.lagrangian.reduced import Reduced
from bnc.algorithms.min_max.rounds import Rounds
from bnc.engine.conflicts import overloaded
from bnc.engine.first_schedule import (
    first_schedule,
    offer_release_order,
    raise_to_minimum_cut_bound,
    raise_to_preemptive_bound,
)
from bnc.engine.grid import SCOPE as GRID
from bnc.engine.grid import build_grid, grid_bytes, require_grid
from bnc.engine.options import AUTO, BRANCH_AND_CUT, Plan, make_plan
from bnc.engine.primal import Primal
from bnc.engine.run import Run, StoppedError
from bnc.engine.turns import Dual, Turns
from bnc.plugins.scopes import keeps_every_schedule
from bnc.support.memory import TooLargeError

# The first schedule gets a small part of the time that the Lagrangian method will take.
FIRST_SCHEDULE_SECONDS_PER_CELL = 5e-9
# Best-first gets about a sixth of it, and goes ahead of the heuristics if that is unnoticeable.
BEST_FIRST_SECONDS, BEST_FIRST_SECONDS_PER_CELL, UNNOTICED_SECONDS = 6e-3, 2e-8, 0.02
# With more than FEW_JOBS it seldom finishes, so it gets only a brief try.
FEW_JOBS, BRIEF_SECONDS, MOST_BEST_FIRST_JOBS = 200, 0.5, 2000
# The minimum cut cannot be interrupted, and takes about a second at this size.
MOST_LINEAR_ORDERING_JOBS = 500
# The positional search gets a share like best-first's, if times are long.
POSITIONAL_SECONDS_PER_CELL, MOST_POSITIONAL_SECONDS = 3e-8, 1.0
# On a larger grid, the capacity dual and a longer local search go first. With FEW_JOBS they are
# only a warm start. With more, they may be all that there is time for.
LARGE_GRID_CELLS, WARM_START_SECONDS_PER_CELL, MOST_WARM_START_SECONDS = 10**7, 2e-8, 2.0
MANY_JOBS, MANY_JOBS_SECONDS_PER_CELL, MOST_MANY_JOBS_SECONDS = 400, 2e-7, 15.0
# With this much time, a problem with only these features does as well without them.
AMPLE_SECONDS_PER_CELL, PLAIN = 2e-6, {"release-dates", "zero-lengths"}
# With less time left than this, the Lagrangian method would not get past its set-up there.
GRID_SECONDS_PER_CELL = 2e-7
# With so many jobs under precedence, its dual is so slow that each cell counts many times.
MANY_LINKED_JOBS, LINKED_CELL_FACTOR = 150, 20
# They take turns, which double in length. While the dual gains, it gets most of each.
# With set-ups it gets less: schedules are slow to improve, and its bound cannot come close.
TURN_SECONDS, DUAL_SHARE, DUAL_SHARE_WITH_SETUPS = (0.1, 4.0), 0.7, 0.25
# The due-order relaxation needs this much time, and no sweep of it can be interrupted.
DUE_ORDER_SECONDS_PER_ARC, MOST_DUE_ORDER_ARCS = 1e-7, 8e8
# Ahead of it, the capacity dual only finds first multipliers, unless the grid is the better hope.
CHARGES_SECONDS_PER_ARC = 6e-9
# It gets this share of the time ahead of the coarse grids, which can prove nothing.
DUE_ORDER_SHARE = 0.25
# With long times, it or the beam often beats the grid to the proof, so the warm start is longer.
LONG_TIME_FACTOR = 4
# If the grid fails, coarse ones of so many cells follow. The last two need a time limit.
COARSE_CELLS, MOST_UNLIMITED_COARSE_CELLS = (2e5, 1.5e6, 6e6, 2.5e7, 1e8), 6e6
# A cost function is called for each cell, so it gets only the first few.
FUNCTION_GRIDS = 2
LEAST_COARSE_LENGTH, UNLIMITED_COARSE_GIGABYTES = 10, 1.0
# Then a search without a grid is the last hope for FEW_JOBS. Like each coarse grid, it gets a
# share of the time that is left. Without a time limit it gets these seconds.
SHARE_OF_TIME_LEFT, LAST_HOPE_SECONDS = 0.7, 30.0
# With set-ups, turns go ahead of it, and its seconds shrink fast with more jobs than these.
SETUP_SECONDS_PER_JOB, FEW_JOBS_WITH_SETUPS = 0.02, 40
# No later stage does better on late jobs, so their search gets the time limit, or this.
LATE_JOBS_SECONDS = 60.0
LAGRANGIAN_EFFORT = Effort(
    least_gain=0.01, most_rounds=100, ramps_per_arc=(1, 12), longest_rounds=(8, 2),
    calendar_gain_shares=(0.01, 0.2), heuristics_share=0.3, heuristics_seconds_per_job=1e-4,
    core_from_strips=70_000, core_gap_shares=(0.125, 0.25), core_rounds=4, core_labels_per_strip=8,
    attempts_share=0.5, attempt_seconds=(5e-4, 0.05), sweeps_between_pauses=70, beam_share=0.6,
    lp_columns=3000, most_augmented_nodes=2_000_000, augmented_least_gain=0.05, node_least_gain=0.2,
)  # fmt: skip
SETUP_EFFORT = setups.SetupEffort(
    least_gain=0.03, first_width=200, width_growth=4, refinement_share=0.7,
    heuristics_shares=(0.1, 1.0), first_heuristics_sweeps=60, ramps_per_arc=(1, 6),
    least_sweeps=300, unlimited_seconds=120,
)  # fmt: skip
# At a node of the branch-and-cut, improving a schedule gets a small part of the time of an LP.
NODE_SECONDS_PER_COLUMN = 5e-7
# With more columns than this, SCIP seldom gets past the root of what the label search leaves.
# Without a time limit, it gets nodes of so many columns in all.
MOST_LEFT_COLUMNS, UNLIMITED_NODE_COLUMNS = 50_000, 10**7
# The rounds of the min-max search grow from the first to the longest, and then it gives up,
# unless there is a time limit.
MIN_MAX_EFFORT = Rounds(
    first_seconds=2e-3, growth=3, longest_seconds=5, plain_seconds=2, relaxed_share=0.02,
    dispatching_share=20, salesman_share=20, salesman_seconds=60,
    heuristics_from=0.01, heuristics_jobs=200, most_heuristics_share=5,
)  # fmt: skip
# After a proof of infeasibility, for making the set of jobs that cannot all fit smaller.
CONFLICT_SECONDS = 10.0
# In replanning, for fitting new jobs into the old order, and again for restoring it.
OLD_ORDER_SECONDS, OLD_ORDER_SHARE = (0.02, 1.0), 0.05

REMEDIES = "A higher --memory-limit may give a proof, and a longer --time-limit a smaller gap"


def _auto(plan: Plan, run: Run, primal: Primal) -> None:
    if not plan.has_own_heuristics:
        surrogates.solve_folded(run, lambda inner: follow(plan, inner))
    turns = _turns(run, primal)
    try:
        _hand_to_scip(plan, run, primal, _without_scip(plan, run, primal, turns))
        return
    except TooLargeError as error:
        run.note = f"{error}. {REMEDIES}"
    _without_grid(run, turns)
    if not run.proved:
        raise StoppedError("memory-limit")


def _without_grid(run: Run, turns: Turns) -> None:
    turns.take_until(_warm_start_seconds(run))
    turns.take_until(
        min(DUE_ORDER_SHARE * run.seconds_left, LAST_HOPE_SECONDS) * _has_due_order(run)
    )
    if not late_jobs.applies(run):
        _coarse_grids(run)
    seconds = _share_of_time_left(run, LAST_HOPE_SECONDS) * (len(run.problem) <= FEW_JOBS)
    if "setups" in run.features:
        turns.take_until(min(SETUP_SECONDS_PER_JOB * len(run.problem), MOST_MANY_JOBS_SECONDS))
        seconds *= min(FEW_JOBS_WITH_SETUPS / len(run.problem), 1) ** 2
    if not _grid_fits(run) or "setups" in run.features:
        best_first.solve(run, seconds)
        positional.solve(run, 0 if best_first.SCOPE.covers(run.features) else seconds)
    turns.take_until(0 if math.isinf(run.seconds_left) else math.inf)


def _min_max(plan: Plan, run: Run, primal: Primal) -> None:
    offer_release_order(run)
    if plan.has_own_heuristics:
        first_schedule(run, primal, MIN_MAX_EFFORT.first_seconds)
    min_max.solve(run, primal, MIN_MAX_EFFORT)
    if not run.proved:
        run.note = "the search ended without a proof. With a --time-limit it goes on for that long"
        raise StoppedError("memory-limit")


def _without_scip(plan: Plan, run: Run, primal: Primal, turns: Turns) -> Reduced | None:
    seconds = _best_first_seconds(run)
    goes_first = seconds <= UNNOTICED_SECONDS and not plan.has_own_heuristics
    offer_release_order(run)
    best_first.solve(run, seconds if goes_first else 0)
    late_jobs.solve(run, 0 if plan.has_own_heuristics else _late_jobs_seconds(run))
    if not run.proved:
        first_schedule(run, primal, _first_schedule_seconds(run))
    late_jobs.solve(run, _late_jobs_seconds(run) if plan.has_own_heuristics else 0)
    best_first.solve(run, 0 if goes_first else seconds)
    linear_ordering.solve(run, MOST_LINEAR_ORDERING_JOBS)
    positional.solve(run, _positional_seconds(run))
    if run.is_open_to(GRID):
        require_grid(run.windows, run.budget)
    turns.take_until(_warm_start_seconds(run))
    is_too_slow = _is_large(run) and _work(run) * GRID_SECONDS_PER_CELL > run.seconds_left
    if is_too_slow and not run.proved:
        raise TooLargeError(f"a grid of {_cells(run):,} cells needs more time than is left")
    setups.solve(run, primal, SETUP_EFFORT)
    return lagrangian.solve(run, primal, LAGRANGIAN_EFFORT)


def _hand_to_scip(plan: Plan, run: Run, primal: Primal, reduced: Reduced | None) -> None:
    most_nodes = None
    if reduced is not None and not run.constraints:
        if (columns := branch_and_cut.variables(run, reduced)) > MOST_LEFT_COLUMNS:
            raise TooLargeError(
                f"the search needs more than the {run.budget.gigabytes:g} GB allowed"
            )
        if math.isinf(run.seconds_left):
            most_nodes = 1 + UNLIMITED_NODE_COLUMNS // (1 + columns)
    branch_and_cut.solve(run, primal, plan, reduced, NODE_SECONDS_PER_COLUMN, most_nodes)


def _coarse_grids(run: Run) -> None:
    def route(inner: Run) -> None:
        plan = make_plan().for_features(inner.features)
        primal = Primal(inner, plan.heuristics)
        _without_scip(plan, inner, primal, _turns(inner, primal))

    windows, is_unlimited = run.windows, math.isinf(run.seconds_left)
    span = windows.horizon - int(windows.earliest.min())
    gigabytes = min(run.budget.gigabytes, UNLIMITED_COARSE_GIGABYTES if is_unlimited else math.inf)
    sizes = COARSE_CELLS[: FUNCTION_GRIDS if "arbitrary-costs" in run.features else None]
    for cells in sizes if len(run.problem) < MANY_JOBS and not _is_linked(run) else ():
        step = math.ceil(len(run.problem) * span / cells)
        if step <= 1 or (is_unlimited and cells > MOST_UNLIMITED_COARSE_CELLS):
            return
        is_fine_enough = windows.p.mean() >= LEAST_COARSE_LENGTH * step
        seconds = _share_of_time_left(run, math.inf)
        if is_fine_enough and not coarse_grid.solve(run, step, route, seconds, gigabytes):
            return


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
    auto = _min_max if min_max.applies(run) else _auto
    route = {AUTO: auto, BRANCH_AND_CUT: _branch_and_cut}.get(plan.method, _heuristic_alone)
    route(plan, run, primal)


def import_methods(plan: Plan) -> None:
    """Imports are start-up, so those that a route always needs come before the clock starts."""
    import bnc.engine.idle_time
    import bnc.relaxations.dispatching

    if plan.method == AUTO:
        import bnc.algorithms.best_first.search
    if plan.method != AUTO or not plan.has_only_built_ins():
        # Numba, and NumPy's random numbers with it. Only `auto` can often do without them.
        import bnc.support.jit.dispatchers
    if plan.method == BRANCH_AND_CUT:
        import bnc.algorithms.branch_and_cut.search  # noqa: F401


def old_order_seconds(time_limit: float | None) -> float:
    least, most = OLD_ORDER_SECONDS
    return most if time_limit is None else min(least + OLD_ORDER_SHARE * time_limit, most)


def _may_break_ties(plan: Plan, run: Run) -> bool:
    """A debug solution, or a branching rule that drops schedules, may need another optimum."""
    rule = plan.load_parts().branching
    return run.debug_starts is None and (rule is None or keeps_every_schedule(rule))


def _turns(run: Run, primal: Primal) -> Turns:
    share = DUAL_SHARE_WITH_SETUPS if "setups" in run.features else DUAL_SHARE
    return Turns(run, primal, _duals(run, primal), TURN_SECONDS, share)


def _duals(run: Run, primal: Primal) -> Iterator[Dual | None]:
    if not _has_due_order(run):
        yield _dual(run, primal)
        return
    is_for_the_grid = _grid_fits(run) and not run.windows.has_long_times
    seconds = math.inf if is_for_the_grid else due_order.arcs(run) * CHARGES_SECONDS_PER_ARC
    yield capacity.begin(run, primal, seconds)
    yield due_order.begin(run)


def _has_due_order(run: Run) -> bool:
    most_arcs = min(MOST_DUE_ORDER_ARCS, run.seconds_left / DUE_ORDER_SECONDS_PER_ARC)
    return run.problem.objective == "tardiness" and due_order.arcs(run) <= most_arcs


def _dual(run: Run, primal: Primal) -> Dual | None:
    """A calendar stays if the grid may follow, whose first multipliers are the charges."""
    is_for_the_grid = (
        "setups" not in run.features and len(run.problem) < MANY_JOBS and _grid_fits(run)
    )
    if is_for_the_grid or not surrogates.has_surrogate(run):
        return capacity.begin(run, primal)
    return surrogates.begin(run, lambda inner: _dual(inner, _default_primal(inner)))


def _default_primal(run: Run) -> Primal:
    return Primal(run, make_plan().for_features(run.features).heuristics)


def _cells(run: Run) -> int:
    return len(run.problem) * run.windows.horizon


def _is_linked(run: Run) -> bool:
    is_many = len(run.problem) >= MANY_LINKED_JOBS
    return is_many and "precedence" in run.features and capacity.SCOPE.covers(run.features)


def _work(run: Run) -> int:
    return _cells(run) * (LINKED_CELL_FACTOR if _is_linked(run) else 1)


def _is_large(run: Run) -> bool:
    return _work(run) >= LARGE_GRID_CELLS


def _grid_fits(run: Run) -> bool:
    return run.budget.fits(grid_bytes(run.windows))


def _first_schedule_seconds(run: Run) -> float:
    return _cells(run) * FIRST_SCHEDULE_SECONDS_PER_CELL if _grid_fits(run) else math.inf


def _best_first_seconds(run: Run) -> float:
    seconds = BEST_FIRST_SECONDS + _cells(run) * BEST_FIRST_SECONDS_PER_CELL
    if len(run.problem) > MOST_BEST_FIRST_JOBS:
        return 0
    return (
        seconds if len(run.problem) <= FEW_JOBS and _grid_fits(run) else min(seconds, BRIEF_SECONDS)
    )


def _late_jobs_seconds(run: Run) -> float:
    return LATE_JOBS_SECONDS if math.isinf(run.seconds_left) else math.inf


def _positional_seconds(run: Run) -> float:
    if len(run.problem) > FEW_JOBS or best_first.SCOPE.covers(run.features):
        return 0
    if "setups" in run.features and not setups.SCOPE.covers(run.features):
        # Only SCIP would be left, whose model of set-ups is weak, and whose floats prove less.
        return MOST_POSITIONAL_SECONDS
    seconds = min(_cells(run) * POSITIONAL_SECONDS_PER_CELL, MOST_POSITIONAL_SECONDS)
    return seconds if run.windows.has_long_times else 0


def _warm_start_seconds(run: Run) -> float:
    cells = _work(run)
    has_time = run.features <= PLAIN and cells * AMPLE_SECONDS_PER_CELL <= run.seconds_left
    is_rival = run.windows.has_long_times and run.features <= PLAIN | {"nonlinear-costs"}
    if _grid_fits(run) and ((has_time and not is_rival) or not _is_large(run)):
        return 0
    if len(run.problem) < MANY_JOBS:
        factor = LONG_TIME_FACTOR if is_rival else 1
        return factor * min(cells * WARM_START_SECONDS_PER_CELL, MOST_WARM_START_SECONDS)
    return min(cells * MANY_JOBS_SECONDS_PER_CELL, MOST_MANY_JOBS_SECONDS)


def _share_of_time_left(run: Run, without_time_limit: float) -> float:
    left = run.seconds_left
    return without_time_limit if math.isinf(left) else SHARE_OF_TIME_LEFT * max(left, 0)
