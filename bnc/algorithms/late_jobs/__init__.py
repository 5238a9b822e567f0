"""The least weight of late jobs, 1|r_j|Σw_jU_j, without a time grid.

Only the on-time jobs need a place, and the others go last. So it seeks the heaviest set of jobs
that can all be on time. It applies to the objective late-jobs without precedence or set-ups.

Two exact searches take turns, and the linear preemptive relaxation prunes both. Dynamic
programming along the master sequence of Dauzère-Pérès and Sevaux suits narrow windows. Without
release dates it is the recursion of Lawler and Moore. Branch-and-check suits wide windows: it
branches on which jobs are on time, and sequences them by Carlier's method. With hundreds of jobs,
stretches of the best schedule are also solved as small problems, which proves nothing.

If some jobs may not pause at a break, the check packs them into the shifts instead. The dynamic
program lets them pause, so it then gives only a bound. With deadlines, the branch-and-check works
alone.
"""

from bnc.engine.run import Run
from bnc.model.features import Scope

# Of the objectives that are "nonlinear-costs", it is for late-jobs alone. A job that may pause is
# late in working time exactly if it is on the wall clock. Any other waits for its first fit.
SCOPE = Scope("the late-jobs search", "release-dates deadlines zero-lengths nonlinear-costs breaks")


def applies(run: Run) -> bool:
    return run.windows.objective.is_late_jobs and (
        not run.proved and SCOPE.covers(run.windows.features_at_first_fit)
    )


def relaxes_little(run: Run) -> bool:
    """Whether all jobs may pause and be late. If not, a grid can give a better bound."""
    return run.windows.is_regular and "deadlines" not in run.features


def solve(run: Run, seconds: float) -> None:
    """Prove the optimum, unless that takes more than about `seconds`."""
    from bnc.algorithms.late_jobs.search import search

    run.check_limits()
    run.enter("late-jobs")
    search(run, seconds)
