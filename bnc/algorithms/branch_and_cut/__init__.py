"""Branch-and-cut on the time-indexed formulation, with SCIP for the LP and the tree.

It proves the optimum of any problem whose grid fits in memory, and is where cut classes and
branching rules act. The method is that of van den Akker, van Hoesel and Savelsbergh (1999).
"""

from bnc.algorithms.lagrangian.reduced import Reduced
from bnc.engine.options import BRANCH_AND_CUT, Plan
from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope

SCOPE = Scope(
    "the branch-and-cut",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks",
)


def solve(
    run: Run,
    primal: Primal,
    plan: Plan,
    reduced: Reduced | None,
    seconds_per_column: float,
    most_nodes: int | None = None,
) -> None:
    """Search the columns that are left. Heuristics get `seconds_per_column` at each node."""
    if reduced is not None and SCOPE.covers(run.features):
        from bnc.algorithms.branch_and_cut.search import branch_and_cut

        run.enter(BRANCH_AND_CUT)
        branch_and_cut(run, primal, reduced, plan.load_parts(), seconds_per_column, most_nodes)
