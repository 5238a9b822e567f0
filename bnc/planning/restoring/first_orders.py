"""The old plan made into orders for today, from which the search starts."""

from collections.abc import Collection

import numpy as np

from bnc.engine.options import AUTO, Plan
from bnc.engine.run import Run
from bnc.model.solution import SKIPPED
from bnc.planning.restoring.effort import Effort
from bnc.planning.restoring.few_moves import mended
from bnc.planning.restoring.kept_order import AllPlaces, with_each_in_place
from bnc.planning.restoring.places import Places
from bnc.planning.restoring.trials import Order, Trials
from bnc.support.arrays import Ints

# With fewer jobs, the search is as quick as mending.
FEWEST_JOBS = 15


def first_orders(run: Run, plan: Plan, trials: Trials, chained: Collection[int]) -> list[Order]:
    """Each is offered. The old order comes first, with the other jobs where they cost least."""
    limit = max(run.seconds_left, 0)
    jobs = _old_order(run, trials)
    fitting = Order(run.shop.precedence.repaired(jobs), trials.machines)
    kept = trials.in_old_order(Order(jobs, trials.machines), 0, len(jobs))
    # Old jobs must not fall behind others while they wait for a new one.
    merged = trials.merged(kept.assigned(np.flatnonzero(trials.is_new), SKIPPED))
    kept = kept.of(run.shop.precedence.repaired((merged or kept).jobs))
    orders = [_with_loose_jobs(run, trials, kept, chained, limit)]
    if run.proved or chained:
        return orders
    if plan.method == AUTO and len(run.problem) >= FEWEST_JOBS:
        # If this meets the bound, no search is needed. Else it begins near the old plan.
        trials.begin(run.tuning[Effort].fitting(limit))
        orders.append(mended(run, trials, Places(run, trials), orders[0]).order)
        run.offer(*orders[-1])
    if trials.has_machines:
        orders.append(trials.timed(orders[0].assigned(trials.pushed(orders[0]), SKIPPED))[0])
        run.offer(*orders[-1])
    elif not np.array_equal(kept.jobs, fitting.jobs):
        orders.append(_with_loose_jobs(run, trials, fitting, (), limit))
    return orders


def _with_loose_jobs(
    run: Run, trials: Trials, order: Order, chained: Collection[int], limit: float
) -> Order:
    """If all other jobs are chained, the best such order is the best schedule."""
    effort, is_loose = run.tuning[Effort], trials.is_new | (trials.machines == SKIPPED)
    if chained:
        is_loose |= ~np.isin(np.arange(len(is_loose)), list(chained))
    trials.begin(effort.keeping(limit) if chained else effort.fitting(limit))
    places = AllPlaces(run, trials, with_each_in_place(run, trials, order, is_loose), is_loose)
    is_searched = (chained or is_loose.any()) and not run.proved and places.search()
    if is_searched and chained:
        run.raise_bound(int(min(places.cost, run.objective)))
    return places.order


def _old_order(run: Run, trials: Trials) -> Ints:
    """Each new job is as late as it can be. On one machine, old jobs keep to their windows."""
    shop = run.shop
    if trials.has_machines:
        # Each machine counts its own working time, so only the ranks can be compared.
        jobs = np.lexsort((trials.ranks, trials.is_new))
    else:
        wanted = trials.starts.clip(shop.windows.earliest, shop.windows.latest)
        times = np.where(trials.is_new, shop.windows.latest, wanted)
        jobs = np.lexsort((trials.ranks, trials.is_new, times))
    return np.asarray(jobs[shop.precedence.closed(shop.has_place & ~trials.was_skipped)[jobs]])
