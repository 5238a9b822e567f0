"""A Lagrangian relaxation for tardiness without release dates, which needs no grid.

Some optimum is sorted by max(due date, completion), with tardy jobs first among equals (Lawler,
1977): that order meets the same dates, so sorting again and again costs nothing until it ends. A
path therefore takes the jobs by due date, and runs each on time or skips it. Between one due date
and the next it may complete any job that is overdue, and multipliers price "each job exactly once".

Where the time-indexed LP splits the jobs around a tight due date, such a path must fit them. That
counts where few jobs are tardy, and there the network is small.
"""

from typing import TYPE_CHECKING

from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.due_order.dual import DueOrderDual

SCOPE = Scope("the due-order relaxation", "zero-lengths nonlinear-costs")


def applies(run: Run, most_arcs: float) -> bool:
    """Whether the network fits, with at most so many arcs, and holds the costs exactly."""
    if not run.is_open_to(SCOPE) or not run.problem.p.any():
        return False
    with loading():
        from bnc.algorithms.lagrangian.due_order.stages import Stages

    stages = Stages(run.windows)
    return not stages.scale.down and stages.arcs <= most_arcs and run.budget.fits(stages.size)


def begin(run: Run) -> "DueOrderDual":
    """It must apply."""
    with loading():
        from bnc.algorithms.lagrangian.due_order.dual import DueOrderDual

    return DueOrderDual(run)
