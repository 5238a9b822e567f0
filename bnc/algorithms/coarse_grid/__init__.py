"""Solving a relaxation on longer steps, for times that the grid cannot hold.

Its optimum is a true bound, which comes closer as the steps get shorter, and its order of the jobs
is a good schedule. It applies to the named objectives, and to any cost that never falls.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from bnc.engine.run import Run, StoppedError
from bnc.model.features import Scope
from bnc.support.memory import TooLargeError

SCOPES = (
    Scope(
        "a coarse grid",
        "release-dates deadlines precedence zero-lengths zero-length-precedence "
        "nonlinear-costs falling-costs breaks",
    ),
    # An arbitrary cost has a known cheapest start in a step only if it never falls.
    Scope(
        "a coarse grid for arbitrary costs",
        "release-dates deadlines precedence zero-lengths zero-length-precedence "
        "nonlinear-costs arbitrary-costs breaks",
    ),
)


def solve(
    run: Run, step: int, route: Callable[[Run], object], seconds: float, gigabytes: float
) -> bool:
    """Follow `route` on steps of this length, and say whether it found their optimum."""
    if not any(map(run.is_open_to, SCOPES)):
        return False
    from bnc.algorithms.coarse_grid.coarsening import coarsened

    run.enter("coarse-grid")
    coarse = coarsened(run.windows, step, run.check_limits)
    inner = Run(
        coarse.problem,
        time_limit=seconds,
        memory_limit=gigabytes,
        seed=run.next_seed(),
        threads=run.threads,
        interrupted=run.interrupted,
    )
    with inner.clock.without_compilation(), suppress(StoppedError, TooLargeError):
        if run.starts is not None:
            inner.offer(np.lexsort((run.problem.p, run.starts)))
        route(inner)
    if inner.starts is not None:
        run.offer(np.lexsort((inner.problem.p, inner.starts)))
    is_infeasible = inner.proved and inner.starts is None
    run.raise_bound(run.objective if is_infeasible else coarse.bound(inner.bound))
    run.check_limits()
    return inner.proved
