"""The Lagrangian relaxation of the machine's capacity, which bounds any size of time.

Each unit of machine time gets a charge, and each job then takes the start that is cheapest with
its charges, whatever the others do (Fisher, 1973). The best charges give the bound of the
time-indexed LP. Here they are constant over buckets of time, so no grid is needed. It applies to
the named objectives. Precedence constraints get multipliers of their own.
"""

import math
from typing import TYPE_CHECKING

from bnc.engine.primal import Primal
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
