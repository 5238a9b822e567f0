"""The best plan in the old order. *Loose* jobs, such as new ones, go where they cost least."""

import math

import numpy as np

from bnc.engine.run import Run
from bnc.planning.restoring.places import Lifted, Places, spread
from bnc.planning.restoring.trials import Order, Trials
from bnc.support.arrays import Flags, Ints
from bnc.windows.cost_range import least_costs
from bnc.windows.time_windows import TimeWindows

# The kernel's sums are exact up to here.
LARGEST_EXACT = 2**50
# The detours between so many families are all examined.
MOST_GROUPS = 100
# With more loose jobs, no search of all their places would end.
MOST_LOOSE = 12


def with_each_in_place(run: Run, trials: Trials, order: Order, is_loose: Flags) -> Order:
    """One loose job at a time goes to its best place, for as long as that gains."""
    places = Places(run, trials)
    best, before = places.rated(order), None
    while best is not before:
        before = best
        for block in np.flatnonzero(is_loose & run.shop.has_place)[:, None]:
            if trials.is_spent:
                return best.order
            best = places.improved(best, places.lifted(best.order, block))
    return best.order


class AllPlaces:
    """A search of every combination of places. A job that the first order lacks is loose too.

    Attributes:
        order: The best, which the run has been offered.
        cost: Its cost, or infinite if it is not feasible.
    """

    def __init__(self, run: Run, trials: Trials, order: Order, is_loose: Flags) -> None:
        self._run, self._trials, self._places = run, trials, Places(run, trials)
        is_loose = is_loose | ~np.isin(np.arange(len(is_loose)), order.jobs)
        self._loose = np.flatnonzero(is_loose & run.shop.has_place)
        self._rest = self._places.lifted(order, self._loose).rest
        self.order, self.cost, self._may_prune = order, math.inf, False
        self._places.aim_at(math.inf)
        self._offer(order)

    def search(self) -> bool:
        """True if no schedule costs less that keeps the machines and order of the other jobs."""
        run, loose = self._run, self._loose
        if len(loose) > MOST_LOOSE:
            return False
        kinds = [kind.windows for kind in run.shop.kinds]
        self._may_prune = len(loose) > 1 and all(map(_has_no_shortcuts, kinds))
        absent, least = np.array(run.windows.skip_costs), least_costs(kinds)
        absent[loose] = least[loose]
        size = 0 if run.windows.objective.is_min_max else np.abs(least).sum(dtype=np.float64)
        is_exact = size + abs(min(self.cost, run.objective)) < LARGEST_EXACT
        return self._is_exhausted(self._rest, loose, absent) and bool(is_exact)

    def _is_exhausted(self, order: Order, loose: Ints, absent: Ints) -> bool:
        """`absent` has the least that each job costs which the order lacks."""
        if self._trials.is_spent:
            return False
        places, block, others = self._places, loose[:1], loose[1:]
        lifted = places.lifted(order, block)
        if not len(others):
            results = [self._is_settled(lifted, absent)]
        else:
            most = places.goal if self._may_prune else -math.inf
            bounds = places.bounds(lifted, most, absent=absent)
            results = []
            for place in bounds.argsort(kind="stable").tolist():
                if math.isinf(bounds[place]) or (self._may_prune and bounds[place] > places.goal):
                    break
                if self._trials.is_spent:
                    return False
                results.append(self._is_exhausted(lifted.put(place), others, absent))
        if len(block) and self._run.windows.is_optional[block[0]]:
            absent = absent.copy()
            absent[block] = self._run.windows.skip_costs[block]
            results.append(self._is_exhausted(order, others, absent))
        return all(results)

    def _is_settled(self, lifted: Lifted, absent: Ints) -> bool:
        """The last block takes its best place. True if the bounds leave no hope of a better."""
        places, before = self._places, None
        while self.cost != before:
            before, bounds = self.cost, places.bounds(lifted, places.goal, absent=absent)
            if not len(passing := np.flatnonzero(bounds <= places.goal)[::-1]):
                return True
            passing = passing[bounds[passing].argsort(kind="stable")]
            # Without a block, every place gives the same order.
            tries = [*spread(passing), *passing.tolist()] if len(lifted.block) else [0]
            for place in dict.fromkeys(tries):
                if bounds[place] <= places.goal and not self._trials.is_spent:
                    self._offer(lifted.put(place))
        return False

    def _offer(self, order: Order) -> None:
        if self._trials.keeps_precedence(order):
            order, timed = self._trials.timed(order)
            self._run.offer_solution(timed)
            if (cost := self._run.timing.cost(timed)) is not None and cost < self.cost:
                self.order, self.cost = order, cost
                self._places.aim_at(cost - 1)


def _has_no_shortcuts(windows: TimeWindows) -> bool:
    """Whether a job that is put in can never make the others start sooner, or cost less."""
    if windows.setups is None:
        return True
    between = windows.setups.between
    is_plain = windows.change_costs is None and windows.setup_releases is None
    if not is_plain or len(between) > MOST_GROUPS:
        return False
    shortest = windows.p.min(where=windows.p > 0, initial=between.max())
    detours = between[:, :, None] + shortest + between[None, :-1]
    return bool((between[:, None] <= detours).all())
