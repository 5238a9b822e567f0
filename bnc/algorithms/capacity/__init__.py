"""The Lagrangian relaxation of the machine's capacity, which bounds any size of time.

Each unit of machine time gets a multiplier, its *price*. Each job then takes the start that is
cheapest with the price of the time that it uses, whatever the others do (Fisher, 1973). Their sum,
less the price of all time, is a bound, and the best prices give that of the time-indexed LP. Here
they are constant over buckets of time, so no grid is needed. It applies to the named objectives.
Precedence constraints get multipliers of their own.

dual          finds the prices, by `quasi_newton`
subproblems   each job's cheapest start
beam          looks for schedules under the prices, by the kernels of `extensions`
"""

import math
from typing import TYPE_CHECKING

from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.capacity.dual import CapacityDual

# With breaks it takes the costs in working time, which are no more than the true ones.
SCOPE = Scope(
    "the capacity relaxation",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs side-constraints breaks",
)


def begin(run: Run, primal: Primal, most_seconds: float = math.inf) -> "CapacityDual | None":
    if not run.is_open_to(SCOPE) or not run.problem.p.any():
        return None
    with loading():
        from bnc.algorithms.capacity.dual import CapacityDual

    return CapacityDual(run, primal, most_seconds)
