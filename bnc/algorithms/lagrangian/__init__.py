"""Lagrangian relaxations of "each job exactly once", tightened until they prove the optimum.

Without that constraint a schedule is a shortest path over time. Each stage raises the bound, and
drops the parts of the network whose best path cannot beat the best schedule:

    level-one      the time-indexed relaxation, with a node for each time
    level-two      the arc-time-indexed relaxation, with an arc for each job that follows another
    label-search   dynamic programming over sets of jobs, on the arcs that are left

It applies to any cost, wherever the time grid fits in memory. It follows successive sublimation
dynamic programming (Ibaraki and Nakamura; for these problems Tanaka, Fujikuma and Araki) in its
relaxations, its elimination of states, its tentative upper bounds and its state-space augmentation.
It differs in its dual solver, its core heuristic, and in ending with a label search. Precedence
constraints are dualised as well.
"""

from functools import cache, partial
from typing import TYPE_CHECKING

from bnc.algorithms.lagrangian.ssdp.effort import Effort
from bnc.algorithms.lagrangian.ssdp.reduced import Reduced
from bnc.engine import grid
from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Floats
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.ssdp.reduction import Reduction

TIME_INDEXED = Scope(
    "the time-indexed relaxation",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks",
)
ARC_TIME_INDEXED = Scope(
    "the arc-time-indexed relaxation",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks",
)
# Of the labels with the same jobs and end it keeps one, whichever job it ends with.
LABEL_SEARCH = Scope(
    "the label search",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs breaks",
)


def applies(run: Run) -> bool:
    """Outside the scopes of its networks, it only lists the columns for SCIP."""
    return run.is_open_to(grid.SCOPE)


def solve(run: Run, primal: Primal, cumulative_prices: Floats | None) -> Reduced | None:
    """All three stages. Return what is left for SCIP if they do not fit in memory.

    `cumulative_prices[t]` is what all machine time before t is worth, if that is known.
    """
    reduction = _begin(run, primal, cumulative_prices, keeps_incumbent=False, breaks_ties=True)
    return reduction if isinstance(reduction, Reduced) else reduction.to_proof()


def fix_columns(run: Run, primal: Primal, breaks_ties: bool) -> Reduced:
    """Drop columns until the LP is small, without any label search.

    Schedules as good as the best one stay, so that SCIP has a proof to do. Unless it `breaks_ties`,
    no dominance rule chooses between optima.
    """
    reduction = _begin(run, primal, None, keeps_incumbent=True, breaks_ties=breaks_ties)
    return reduction if isinstance(reduction, Reduced) else reduction.for_scip()


def _begin(
    run: Run, primal: Primal, cumulative_prices: Floats | None, **options: bool
) -> "Reduction | Reduced":
    with loading():
        from bnc.algorithms.lagrangian.ssdp.dual_solver import DualSolver
        from bnc.algorithms.lagrangian.ssdp.reduction import Reduction

    run.check_limits()
    grid.require_grid(run.windows, run.budget)
    # Most proofs never need it, and it would take a tenth of their time.
    whole = cache(partial(grid.build_grid, run.windows, run.budget))
    rows = None if grid.has_plain_rows(run.windows) else whole()
    run.check_limits()
    has_paths = run.windows.p.any() and (rows is None or rows.allowed.any(axis=1).all())
    if not has_paths or not TIME_INDEXED.covers(run.features):
        return Reduced(whole().columns())
    has_arcs, has_labels = (
        scope.covers(run.features) for scope in (ARC_TIME_INDEXED, LABEL_SEARCH)
    )
    solver = DualSolver(run, primal, rows, run.tuning[Effort], **options)
    return Reduction(solver, whole, has_arcs, has_labels, cumulative_prices)
