"""`solve`: the stages, in order."""

import math
from collections.abc import Callable, Iterable

from bnc.errors import InputError
from bnc.grid import Columns, TooLargeError, build_grid
from bnc.options import (
    AUTO,
    BRANCH_AND_CUT,
    BranchAndCut,
    CutPolicy,
    check_limits,
    make_plan,
)
from bnc.plugins.point import Support
from bnc.plugins.protocols import BranchingRule, Heuristic, Separator
from bnc.primal import Primal
from bnc.problem import Problem
from bnc.relaxations.preemptive import Pieces, lp_schedule, preemptive_bound
from bnc.result import Progress, Result, StopReason
from bnc.run import Run, StoppedError, catching_ctrl_c


def solve(
    problem: Problem,
    *,
    method: str | Heuristic = AUTO,
    cuts: str | Iterable[str | Separator] | None = None,
    branching: str | BranchingRule | None = None,
    heuristics: str | Iterable[str | Heuristic] | None = None,
    cut_policy: CutPolicy | None = None,
    reduce: bool = True,
    reduced_cost_fixing: bool = True,
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a schedule of least cost, and prove it.

    A limit or Ctrl-C ends the solve early, with the best schedule so far and a true bound.

    Args:
        method: "auto" takes the fastest exact route. "branch-and-cut" leaves the proof to SCIP;
            `cuts`, `branching`, `cut_policy` and `reduce=False` each select it. A heuristic runs
            alone, against the preemptive bound.
        cuts, branching, heuristics: Plug-ins, each a name, "file.py:Class" or an object.
        reduce: False gives the algorithm of van den Akker et al. as published.
        time_limit: Seconds, without start-up and compilation.
        gap: Stop once (objective − bound) / objective is at most this.
        on_progress: Called at each new stage, schedule and bound.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a bnc.Problem, not {problem!r}; bnc.read opens a file")
    check_limits(time_limit, gap, seed)
    plan = make_plan(method, cuts, branching, heuristics, cut_policy, reduce, reduced_cost_fixing)
    # Imports are start-up, so they come before the clock starts.
    if plan.method == BRANCH_AND_CUT:
        import bnc.scip.search
    if plan.method in (AUTO, BRANCH_AND_CUT):
        import bnc.network.reduction  # noqa: F401

    with catching_ctrl_c() as interrupted:
        run = Run(
            problem,
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            on_progress=on_progress,
            interrupted=interrupted,
        )
        primal = Primal(run, plan.heuristics)
        stopped_by: StopReason | None = None
        try:
            with run.clock.without_compilation():
                if plan.method == BRANCH_AND_CUT:
                    _branch_and_cut(run, primal, plan.load_parts(), reduce)
                elif plan.method == AUTO:
                    _auto(run, primal, plan.load_parts)
                else:
                    _first_schedule(run, primal)
        except StoppedError as stop:
            stopped_by = stop.reason
        except TooLargeError as error:
            if plan.method == BRANCH_AND_CUT:
                raise InputError(f"too large for the branch-and-cut: {error}") from None
            stopped_by = "memory-limit"
        return run.result(stopped_by)


def _first_schedule(run: Run, primal: Primal, from_relaxation: bool = True) -> Pieces:
    run.enter("heuristics")
    problem = run.problem
    pieces = lp_schedule(problem)
    run.raise_bound(math.ceil(preemptive_bound(problem, pieces)))
    primal.construct()
    if from_relaxation and not run.proved:
        primal.improve(primal.round(primal.point(Support(*pieces.shares(problem)))))
    # From here on, bounds rest on the best schedule, so not even a first offer may be worse.
    run.has_offer = True
    return pieces


def _auto(run: Run, primal: Primal, load_parts: Callable[[], BranchAndCut]) -> None:
    pieces = _first_schedule(run, primal)
    if not run.proved and (columns := _reduce(run, primal, pieces, to_the_end=True)):
        _hand_over(run, primal, columns, load_parts())


def _branch_and_cut(run: Run, primal: Primal, parts: BranchAndCut, reduce: bool) -> None:
    pieces = _first_schedule(run, primal, from_relaxation=reduce)
    columns = _reduce(run, primal, pieces, to_the_end=False) if reduce else None
    _hand_over(run, primal, columns or build_grid(run.problem).columns(), parts)


def _reduce(run: Run, primal: Primal, pieces: Pieces, to_the_end: bool) -> Columns | None:
    from bnc.network.prices import time_prices
    from bnc.network.reduction import Reduction

    run.check_limits()
    grid = build_grid(run.problem)
    reduction = Reduction(run, primal, grid, time_prices(run.problem, pieces, grid.horizon))
    return reduction.close() if to_the_end else reduction.fix_columns()


def _hand_over(run: Run, primal: Primal, columns: Columns, parts: BranchAndCut) -> None:
    from bnc.scip.search import branch_and_cut

    run.enter(BRANCH_AND_CUT)
    branch_and_cut(run, primal, columns, parts)
