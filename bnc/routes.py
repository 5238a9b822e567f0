"""The stages that each method runs, in order. Heavy modules are imported where they are needed."""

import math

import numpy as np

from bnc import ordering
from bnc.conflicts import overloaded
from bnc.errors import InputError
from bnc.frame import Frame
from bnc.grid import Columns, build_grid, grid_bytes, require_grid
from bnc.options import AUTO, BRANCH_AND_CUT, BranchAndCut, Plan
from bnc.plugins.point import Support
from bnc.positional_search import PositionalSearch
from bnc.primal import ROUNDING_SECONDS, Primal
from bnc.problem import Ints, Problem
from bnc.relaxations import half_integral, lp_schedule, preemptive_bound
from bnc.run import Run

# The positional search gets a try where a grid would be this long for each job, or would not fit.
LONG_TIME_PER_JOB = 1000
MOST_POSITIONAL_JOBS = 200
# Half a minute or so. A time limit replaces it.
MOST_POSITIONAL_WORK = 2e7
CELLS_PER_POSITIONAL_STEP = 5
MOST_BEST_FIRST_JOBS = 2000
# The best-first search gets about a sixth of the time that the network would take.
LEAST_BEST_FIRST_SECONDS, BEST_FIRST_SECONDS_PER_CELL = 6e-3, 2e-8
# Its most with more jobs than the positional search takes, and with fewer but no network to follow.
BRIEF_SECONDS, LONG_SECONDS = 0.5, 30.0
# A search that is over within this time goes ahead of the heuristics, which it does not need.
UNNOTICED_SECONDS = 0.02
# The first schedule is worth a part of the time that the network will take.
SECONDS_PER_CELL = 5e-9


def follow(plan: Plan, run: Run) -> None:
    primal = Primal(run, plan.heuristics)
    if plan.method == BRANCH_AND_CUT:
        _require_suitable(run.frame, plan.load_parts())
    if run.frame.has_deadlines and len(overloaded(run.frame)):
        run.enter("windows")
        run.raise_bound(run.objective)
    elif plan.method == AUTO:
        _auto(plan, run, primal)
    elif plan.method == BRANCH_AND_CUT:
        _branch_and_cut(plan, run, primal)
    else:
        _heuristic(plan, run, primal)


def _require_suitable(frame: Frame, parts: BranchAndCut) -> None:
    if getattr(parts.branching, "needs_regular", False) and not frame.is_regular:
        raise InputError(
            f"{parts.branching.name} branching starts each job as early as it can, which is wrong "
            "here: a job can gain by waiting. Use deviation, gub or variable branching"
        )


def _heuristic(plan: Plan, run: Run, primal: Primal) -> None:
    run.timing.permit_waiting()
    try:
        _first_schedule(run, primal, from_relaxation=True)
        wants_cut = getattr(plan.heuristics[0], "relaxation", None) == "precedence"
        if wants_cut and run.problem.objective == "completion":
            run.raise_bound(math.ceil(half_integral(run.problem).bound))
    finally:
        if run.starts is None:
            _offer_release_order(run)


def _auto(plan: Plan, run: Run, primal: Primal) -> None:
    frame = run.frame
    _offer_release_order(run)
    has_network = run.budget.fits(grid_bytes(frame))
    seconds = _best_first_seconds(run, has_network)
    if not run.proved and 0 < seconds <= UNNOTICED_SECONDS and not plan.has_own_heuristics:
        _best_first(run, seconds)
        seconds = 0
    if not run.proved:
        _first_schedule(run, primal, from_relaxation=True, is_brief=has_network)
    if not run.proved and seconds:
        _best_first(run, seconds)
    if not run.proved and ordering.suits(frame):
        ordering.solve_by_ordering(run)
    is_positional = frame.is_regular and not frame.is_plain and len(frame.p) <= MOST_POSITIONAL_JOBS
    if not run.proved and is_positional:
        if not has_network:
            is_unlimited = math.isinf(run.seconds_left)
            PositionalSearch(run).search(MOST_POSITIONAL_WORK if is_unlimited else math.inf)
        elif frame.horizon > LONG_TIME_PER_JOB * len(frame.p):
            PositionalSearch(run).search(len(frame.p) * frame.horizon / CELLS_PER_POSITIONAL_STEP)
    if not run.proved and (columns := _reduce(run, primal, to_the_end=True)):
        _hand_over(plan, run, primal, columns)


def _best_first_seconds(run: Run, has_network: bool) -> float:
    n, horizon = len(run.frame.p), run.frame.horizon
    if not run.frame.is_plain or n > MOST_BEST_FIRST_JOBS:
        return 0.0
    if not has_network and n <= MOST_POSITIONAL_JOBS:
        return LONG_SECONDS if math.isinf(run.seconds_left) else math.inf
    seconds = LEAST_BEST_FIRST_SECONDS + n * horizon * BEST_FIRST_SECONDS_PER_CELL
    return min(seconds, BRIEF_SECONDS) if n > MOST_POSITIONAL_JOBS else seconds


def _best_first(run: Run, seconds: float) -> None:
    from bnc.best_first.search import search

    search(run, seconds)


def _branch_and_cut(plan: Plan, run: Run, primal: Primal) -> None:
    require_grid(run.frame, run.budget)
    _offer_release_order(run)
    _first_schedule(run, primal, from_relaxation=plan.reduce)
    columns = _reduce(run, primal, to_the_end=False) if plan.reduce else None
    _hand_over(plan, run, primal, columns or build_grid(run.frame, run.budget).columns())


def _offer_release_order(run: Run) -> None:
    """So that even a solve that is stopped at once has a schedule, deadlines permitting."""
    run.offer(np.argsort(run.frame.earliest, kind="stable"))


def _first_schedule(
    run: Run, primal: Primal, from_relaxation: bool, is_brief: bool = False
) -> None:
    run.enter("heuristics")
    frame, costs = run.frame, run.frame.costs
    if not callable(run.problem.objective) and not costs.table.size:
        # Each job costs at least late · (C − pivot), and the preemptive bound holds for Σ late · C.
        linear = Problem(frame.p, frame.earliest, costs.late)
        offset = sum(a * b for a, b in zip(costs.late.tolist(), costs.pivot.tolist(), strict=True))
        run.raise_bound(math.ceil(preemptive_bound(linear)) - offset)
    constructed = primal.construct()
    if from_relaxation and not run.proved:
        effort = len(frame.p) * frame.horizon * SECONDS_PER_CELL if is_brief else math.inf
        rounded = None
        if effort > ROUNDING_SECONDS or run.starts is None:
            rounded = primal.round(primal.point(_relaxed(frame)))
        starts = run.starts if run.starts is not None else _either(constructed, rounded)
        primal.improve(starts, effort)


def _either(first: Ints | None, second: Ints | None) -> Ints | None:
    return second if first is None else first


def _relaxed(frame: Frame) -> Support:
    """A fractional schedule that takes no LP: the preemptive one, or each job at its cheapest."""
    alone = np.flatnonzero((frame.p == 0) | (not frame.is_linear))
    whole = Support(alone, frame.cheapest_starts()[alone], np.ones(len(alone)))
    if not frame.is_linear:
        return whole
    job, start, end = lp_schedule(frame.problem)
    shares = np.append((end - start) / frame.p[job], whole.value)
    return Support(np.append(job, whole.job), np.append(start, whole.start), shares)


def _reduce(run: Run, primal: Primal, to_the_end: bool) -> Columns | None:
    from bnc.network.reduction import close, fix_columns

    run.check_limits()
    grid = build_grid(run.frame, run.budget)
    run.check_limits()
    if not grid.allowed.any(axis=1).all() or not grid.p.any():
        return grid.columns()
    return (close if to_the_end else fix_columns)(run, primal, grid)


def _hand_over(plan: Plan, run: Run, primal: Primal, columns: Columns) -> None:
    from bnc.scip.search import branch_and_cut

    run.enter(BRANCH_AND_CUT)
    branch_and_cut(run, primal, columns, plan.load_parts())
