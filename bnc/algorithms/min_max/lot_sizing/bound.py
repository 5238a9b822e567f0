"""Raising the bound past the targets that the lot sizes rule out."""

import math
from collections.abc import Callable

import numpy as np

from bnc.algorithms.min_max.lot_sizing.demands import Demands, demands_of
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
    is_mirrored, between = first.is_bound_by_releases, first.between[:-1, :-1]
    visits = np.bincount(first.group, first.p) ** effort.visit_exponent
    moats = moats_of(
        between.T if is_mirrored else between, visits / visits.mean(), run.check_limits
    )

    def demands_for(whole: TimedJobs) -> Demands:
        jobs = part_of(whole).mirrored() if is_mirrored else part_of(whole)
        return demands_of(jobs.normalised(), moats, effort.most_lots)

    pairs = len(demands_for(targets.at(run.bound)).done)
    affordable = 1 + seconds / (effort.seconds_per_iteration + pairs * effort.seconds_per_pair)
    iterations = int(min(affordable, effort.most_iterations))
    is_enough = iterations == effort.most_iterations

    def refute(whole: TimedJobs) -> NoOrder:
        demands = demands_for(whole)
        if is_overloaded(demands, iterations, effort.step / first.p.mean(), run.check_limits):
            return NoOrder.IMPOSSIBLE
        return NoOrder.UNDECIDED

    if targets.attempt(refute, run.bound):
        failures = math.inf if is_enough else effort.most_failures
        targets.from_below(refute, failures, step=(run.objective - run.bound + 1) // 2)
    return is_enough
