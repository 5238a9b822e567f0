"""Lagrangian relaxations of "each job exactly once", tightened until they prove the optimum.

Without that constraint a schedule is a shortest path over time. Each stage raises the bound, and
drops the parts of the network whose best path cannot beat the best schedule:

    level-one      the time-indexed relaxation, with a node for each time
    level-two      the arc-time-indexed relaxation, with an arc for each job that follows another
    label-search   dynamic programming over sets of jobs, on the arcs that are left

It applies to any cost, wherever the time grid fits in memory. It follows successive sublimation
dynamic programming (Ibaraki and Nakamura; for these problems Tanaka, Fujikuma and Araki) in its
relaxations, its elimination of states, its tentative upper bounds and its state-space augmentation.
It differs in its dual solver, its core heuristic, and in ending with a label search.
"""

from bnc.algorithms.lagrangian.effort import Effort
from bnc.engine import grid
from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope

TIME_INDEXED = Scope(
    "the time-indexed relaxation",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs",
)
# The networks leave jobs of zero length out, so they cannot keep a precedence through one.
ARC_TIME_INDEXED = Scope(
    "the arc-time-indexed relaxation",
    "release-dates deadlines precedence zero-lengths nonlinear-costs falling-costs arbitrary-costs",
)
# Of the labels with the same jobs and end it keeps one, whichever job it ends with.
LABEL_SEARCH = Scope(
    "the label search",
    "release-dates deadlines precedence zero-lengths nonlinear-costs falling-costs arbitrary-costs",
)


def solve(run: Run, primal: Primal, effort: Effort) -> grid.Columns | None:
    """All three stages. Return the columns that are left for SCIP if there is no proof."""
    return (
        _reduced(run, primal, effort, is_ahead_of_scip=False)
        if run.is_open_to(grid.SCOPE)
        else None
    )


def fix_columns(run: Run, primal: Primal, effort: Effort) -> grid.Columns | None:
    """The first stage alone. The best schedule's columns stay, so that SCIP has a proof to do."""
    return _reduced(run, primal, effort, is_ahead_of_scip=True)


def _reduced(
    run: Run, primal: Primal, effort: Effort, is_ahead_of_scip: bool
) -> grid.Columns | None:
    from bnc.algorithms.lagrangian.dual_solver import DualSolver
    from bnc.algorithms.lagrangian.reduction import reduce_for_scip, reduce_to_proof

    run.check_limits()
    whole = grid.build_grid(run.windows, run.budget)
    run.check_limits()
    has_paths = whole.allowed.any(axis=1).all() and whole.p.any()
    if not has_paths or not TIME_INDEXED.covers(run.features):
        return whole.columns()
    dual = DualSolver(run, primal, whole, effort, keeps_incumbent=is_ahead_of_scip)
    if is_ahead_of_scip:
        return reduce_for_scip(dual, whole)
    has_arcs, has_labels = (
        scope.covers(run.features) for scope in (ARC_TIME_INDEXED, LABEL_SEARCH)
    )
    return reduce_to_proof(dual, whole, has_arcs, has_labels)
