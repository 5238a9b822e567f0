"""The makespan and the maximum lateness, without a time grid.

A cost of at most some *target* is a deadline for each job. So every method here only decides
whether the jobs can all be on time. A yes gives a schedule, and a no raises the bound.

Without set-ups and jobs that may not pause, Carlier's branch-and-bound decides it. With them, that
is a relaxation, and dynamic programming over sets of jobs decides it.

search         the turns that the methods take, which `rounds` tunes
improving      the heuristics' turns
targets        from a target to the question, `timed_jobs`, and from its answer back to the run
by_carlier     Carlier's method
with_setups    calls the methods below
nearest_first  a dispatching rule
bottlenecks    crowded intervals, whose jobs alone are a relaxation
lot_sizing/    a bound from how often each family must be set up
sets/          the dynamic program
tours/         the travelling salesman's tour with the least set-ups

The hardest problems have set-ups, and windows that are wide but bind at both ends. There a proof
can fail from about 40 jobs with a full matrix, or 80 in families.
"""

from bnc.algorithms.min_max.rounds import Rounds
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope

# No min-max cost falls. A problem also has "falling-costs" if some starts are forbidden, because a
# job that may not pause would meet a break.
SCOPE = Scope(
    "the min-max search",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs breaks setups min-max",
)


def applies(run: Run) -> bool:
    return run.windows.objective.is_min_max and SCOPE.covers(run.features)


def solve(run: Run, primal: Primal) -> None:
    from bnc.algorithms.min_max.search import search

    search(run, primal, run.tuning[Rounds])
