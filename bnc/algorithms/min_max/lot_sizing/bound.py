"""Raising the bound past the targets that the lot sizes rule out."""

from collections.abc import Callable

import numpy as np

from bnc.algorithms.min_max.lot_sizing.demands import demands_of
from bnc.algorithms.min_max.lot_sizing.moats import moats_of
from bnc.algorithms.min_max.lot_sizing.prices import is_overloaded
from bnc.algorithms.min_max.lot_sizing.tuning import LotSizingEffort
from bnc.algorithms.min_max.targets import NoOrder, Targets
from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.engine.run import Run


def raise_bound(
    run: Run, targets: Targets, part_of: Callable[[TimedJobs], TimedJobs], seconds: float
) -> bool:
    """By a part of the jobs. Each target gets these seconds. Return whether they were enough."""
    effort, first = run.tuning[LotSizingEffort], part_of(targets.at(run.bound))
    is_mirrored, is_over = first.is_bound_by_releases, True
    between = first.between[:-1, :-1]
    visits = np.bincount(first.group, first.p) ** effort.visit_exponent
    moats = moats_of(
        between.T if is_mirrored else between, visits / visits.mean(), run.check_limits
    )

    def refute(whole: TimedJobs) -> NoOrder:
        nonlocal is_over
        jobs = part_of(whole)
        jobs = (jobs.mirrored() if is_mirrored else jobs).normalised()
        demands = demands_of(jobs, moats, effort.most_lots)
        each = effort.seconds_per_iteration + len(demands.done) * effort.seconds_per_pair
        iterations = 1 + int(min(seconds / each, effort.most_iterations))
        is_over &= iterations > effort.most_iterations
        if is_overloaded(demands, iterations, effort.step / jobs.p.mean(), run.check_limits):
            return NoOrder.IMPOSSIBLE
        return NoOrder.UNDECIDED

    if targets.attempt(refute, run.bound):
        targets.from_below(refute, step=(run.objective - run.bound + 1) // 2)
    return is_over
