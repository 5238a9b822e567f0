"""The old plan made into orders for today, from which the search starts."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from bnc import routes
from bnc.engine.limits import StoppedError
from bnc.engine.options import AUTO, Plan
from bnc.engine.run import Run
from bnc.model.machines import in_run
from bnc.model.solution import SKIPPED
from bnc.planning.restoring.effort import Effort
from bnc.planning.restoring.kept_order import AllPlaces, with_each_in_place
from bnc.planning.restoring.trials import Order, Trials
from bnc.support.errors import without_notes

# With fewer jobs, restoring does as well without a search.
FEWEST_JOBS = 15
# Setting one up takes so long for each job and machine, and may take this much in all.
SECONDS_TO_OPEN, MOST_TO_OPEN = 2e-5, 2.0
# For each search, which ends after this share of the time limit at the latest.
SECONDS_PER_PAIR_OF_JOBS, SHARE_OF_LIMIT = 2e-5, 0.15


def first_orders(run: Run, plan: Plan, trials: Trials, chained: Collection[int]) -> list[Order]:
    """Each is offered. The old order comes first, with the other jobs where they cost least."""
    limit = max(run.seconds_left, 0)
    fitting = kept = _old_order(run, trials)
    if not trials.has_machines:
        kept = trials.in_old_order(fitting, 0, len(fitting.jobs))
        kept = kept.of(run.shop.precedence.repaired(kept.jobs))
    orders = [_with_loose_jobs(run, trials, kept, chained, limit)]
    if run.proved or chained:
        return orders
    if not trials.has_machines:
        is_same = np.array_equal(kept.jobs, fitting.jobs)
        return orders if is_same else [*orders, _with_loose_jobs(run, trials, fitting, (), limit)]
    freed, timed = trials.timed(orders[0].assigned(trials.pushed(orders[0]), SKIPPED))
    run.offer_solution(timed)
    if plan.method == AUTO and not run.constraints:
        orders += _searched(run, plan, trials, orders[0], limit)
    return [*orders, freed]


def _with_loose_jobs(
    run: Run, trials: Trials, order: Order, chained: Collection[int], limit: float
) -> Order:
    """If all other jobs are chained, the best such order is the best schedule."""
    effort, is_loose = run.tuning[Effort], trials.is_new | (trials.machines == SKIPPED)
    if chained:
        is_loose |= ~np.isin(np.arange(len(is_loose)), list(chained))
    trials.begin(effort.keeping(limit) if chained else effort.fitting(limit))
    places = AllPlaces(run, trials, with_each_in_place(run, trials, order, is_loose), is_loose)
    if not run.proved and places.search() and chained:
        run.raise_bound(int(min(places.cost, run.objective)))
    return places.order


def _old_order(run: Run, trials: Trials) -> Order:
    """Each new job is as late as it can be. On one machine, old jobs keep to their windows."""
    shop = run.shop
    if trials.has_machines:
        # Each machine counts its own working time, so only the ranks can be compared.
        jobs = np.lexsort((trials.ranks, trials.is_new))
    else:
        wanted = trials.starts.clip(shop.windows.earliest, shop.windows.latest)
        times = np.where(trials.is_new, shop.windows.latest, wanted)
        jobs = np.lexsort((trials.ranks, trials.is_new, times))
    jobs = shop.precedence.repaired(jobs[(shop.has_place & ~trials.was_skipped)[jobs]])
    return Order(jobs, trials.machines)


def _searched(run: Run, plan: Plan, trials: Trials, first: Order, limit: float) -> Iterator[Order]:
    """The heuristics with every job on its old machine, and then with the pushed jobs free.

    The whole search would find as good a plan, but one that has little in common with the old.
    """
    problem, pushed = run.translation.stated, trials.pushed(first)
    machines, n = problem.machines or (), len(problem)
    is_disturbed = len(pushed) or (trials.machines[first.jobs] == SKIPPED).any()
    is_quick = n * len(machines) * SECONDS_TO_OPEN <= min(SHARE_OF_LIMIT * limit, MOST_TO_OPEN)
    if not (is_disturbed and is_quick) or n < FEWEST_JOBS:
        return
    old = trials.machines.tolist()
    seconds = min(run.tuning[Effort].fitting(limit), SECONDS_PER_PAIR_OF_JOBS * n**2)
    staying = {j: [machines[k]] for j, k in enumerate(old) if 0 <= k < len(machines)}
    for free in dict.fromkeys((frozenset[int](), frozenset(pushed.tolist()))):
        if run.proved or run.stop_reason():
            return
        kept = {j: staying[j] for j in staying.keys() - free}
        eligible = [kept.get(j, own) for j, own in enumerate(problem.eligible or [None] * n)]
        with without_notes():
            narrower = problem.replace(eligible=eligible, then=())
        sub = run.sub_solve(narrower, seconds=SHARE_OF_LIMIT * limit, may_translate=True)
        if sub.shop.has_empty_window:
            continue
        sub.offer(*first)
        with suppress(StoppedError):
            routes.improve(plan, sub, seconds)
        if sub.solution is not None:
            found = sub.translation.exact(sub.solution)
            first = Order(found.order, in_run(problem, np.asarray(found.machines)))
            run.offer_exact(found)
            yield first
