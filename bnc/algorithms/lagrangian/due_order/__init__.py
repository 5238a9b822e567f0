"""A Lagrangian relaxation for tardiness without release dates, which needs no grid.

Some optimum is sorted by max(due date, completion), with tardy jobs first among equals (Lawler,
1977): that order meets the same dates, so sorting again and again costs nothing until it ends. A
path therefore takes the jobs by due date, and runs each on time or skips it. Between one due date
and the next it may complete any job that is overdue, and multipliers price "each job exactly once".

Where the time-indexed LP splits the jobs around a tight due date, such a path must fit them. That
counts where few jobs are tardy, and there the network is small.
"""

import math
from typing import TYPE_CHECKING

from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Floats
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.due_order.dual import DueOrderDual

SCOPE = Scope("the due-order relaxation", "zero-lengths nonlinear-costs")


def arcs(run: Run) -> float:
    """Of its network. Infinite unless that applies, fits, and holds the costs exactly."""
    is_tardiness = run.problem.objective == "tardiness"
    if not (is_tardiness and run.is_open_to(SCOPE) and run.problem.p.any()):
        return math.inf
    with loading():
        from bnc.algorithms.lagrangian.due_order.stages import Stages

    stages = Stages(run.windows)
    return stages.arcs if not stages.scale.down and run.budget.fits(stages.size) else math.inf


def begin(run: Run, cumulative_prices: Floats | None = None) -> "DueOrderDual":
    """Its arcs must be finite. `cumulative_prices[t]` prices all machine time before t."""
    with loading():
        from bnc.algorithms.lagrangian.due_order.dual import DueOrderDual

    return DueOrderDual(run, cumulative_prices)
