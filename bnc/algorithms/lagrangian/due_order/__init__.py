"""A Lagrangian relaxation for tardiness without release dates, which needs no grid.

Some optimum is sorted by max(due date, completion), with tardy jobs first among equals (Lawler,
1977): that order meets the same dates, so sorting again and again costs nothing until it ends. A
path therefore takes the jobs by due date, and runs each on time or skips it. Between one due date
and the next it may complete any job that is overdue, and multipliers price "each job exactly once".

Where the time-indexed LP splits the jobs around a tight due date, such a path must fit them. That
counts where few jobs are tardy, and there the network is small: its size is the jobs times the most
work that can be overdue at once, and not times the horizon.

dual        solves the dual by `ascent`, prunes by `best_paths`, and refines by `splitting`
layers      the jobs by due date, and the whole `network` that they make
beam        looks for schedules
tuning      how much each part may do
"""

from typing import TYPE_CHECKING

from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Floats
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.due_order.dual import DueOrderDual
    from bnc.algorithms.lagrangian.due_order.layers import Layers

SCOPE = Scope("the due-order relaxation", "zero-lengths nonlinear-costs")


def layers_of(run: Run) -> "Layers | None":
    """The outline of its network. None unless that applies, fits, and holds the costs exactly."""
    if not (run.windows.objective.is_tardiness and run.is_open_to(SCOPE) and run.problem.p.any()):
        return None
    with loading():
        from bnc.algorithms.lagrangian.due_order.layers import Layers
        from bnc.algorithms.lagrangian.due_order.tuning import DueOrderEffort

    layers = Layers(run.windows, run.tuning[DueOrderEffort].least_row_length)
    return layers if not layers.scale.down and run.budget.fits(layers.size) else None


def begin(run: Run, layers: "Layers", cumulative_prices: Floats | None) -> "DueOrderDual":
    """`cumulative_prices[t]` is what all machine time before t is worth, if that is known."""
    with loading():
        from bnc.algorithms.lagrangian.due_order.dual import DueOrderDual

    return DueOrderDual(run, layers, cumulative_prices)
