"""The makespan and the maximum lateness, without a time grid.

A cost of at most some *target* is a deadline for each job. So every method here only decides
whether the jobs can all be on time. A yes gives a schedule, and a no raises the bound.

Without set-ups and jobs that may not pause, Carlier's branch-and-bound decides it. With them, that
is a relaxation, and dynamic programming over sets of jobs decides it.
"""

from bnc.algorithms.min_max.rounds import Rounds
from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope

# No min-max cost falls. That feature stands here for the starts at which a job would pause.
SCOPE = Scope(
    "the min-max search",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs breaks setups min-max",
)


def applies(run: Run) -> bool:
    return run.windows.is_min_max and SCOPE.covers(run.features)


def solve(run: Run, primal: Primal) -> None:
    from bnc.algorithms.min_max.search import search

    search(run, primal, run.tuning[Rounds])
