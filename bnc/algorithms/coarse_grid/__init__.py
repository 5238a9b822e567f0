"""Solving a relaxation on longer steps, for times that the grid cannot hold.

Its optimum is a true bound, which comes closer as the steps get shorter, and its order of the jobs
is a good schedule. It applies to the named objectives, and to any cost that never falls.
"""

from collections.abc import Callable
from contextlib import suppress

from bnc.engine.limits import StoppedError
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.memory import TooLargeError

SCOPE = Scope(
    "a coarse grid",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs breaks",
)
# An arbitrary cost has a known cheapest start in a step only if it never falls.
RISING_COSTS = Scope(
    "a coarse grid for arbitrary costs",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs arbitrary-costs breaks",
)


def applies(run: Run) -> bool:
    return run.is_open_to(SCOPE) or run.is_open_to(RISING_COSTS)


def solve(
    run: Run, step: int, route: Callable[[Run], object], seconds: float, gigabytes: float
) -> bool:
    """Follow `route` on steps of this length, and say whether it found their optimum."""
    from bnc.algorithms.coarse_grid.coarsening import coarsened

    run.enter("coarse-grid")
    coarse = coarsened(run.windows, step, run.check_limits)
    sub = run.sub_solve(coarse.problem, seconds=seconds, gigabytes=gigabytes, seed=run.next_seed())
    with suppress(StoppedError, TooLargeError):
        sub.offer_order_at(run.starts, run.problem.p)
        route(sub)
    run.offer_order_at(sub.starts, sub.problem.p)
    run.take_bound_of(sub, coarse.bound)
    run.check_limits()
    return sub.proved
