"""Keeping the old order and machines: as the first schedule, and wherever others gain nothing."""

from collections.abc import Collection, Iterator

import numpy as np

from bnc.engine.options import Plan
from bnc.engine.run import Run
from bnc.model.problem import as_given
from bnc.model.solution import Solution
from bnc.planning.old_places import OldPlaces
from bnc.planning.restoring.effort import Effort
from bnc.planning.restoring.few_moves import mended
from bnc.planning.restoring.first_orders import first_orders
from bnc.planning.restoring.old_machines import relabelled
from bnc.planning.restoring.places import Places
from bnc.planning.restoring.trials import Order, Trials
from bnc.planning.restoring.undoing import Undoing


class OldOrder:
    """All in the run's steps."""

    def __init__(self, run: Run, old: OldPlaces) -> None:
        self._run, self._old, self._trials = run, old, Trials(run, old)
        self._firsts: list[Order] = []

    def within(self, run: Run) -> "OldOrder":
        """For another run on the same jobs."""
        if run is self._run:
            return self
        other = OldOrder(run, self._old)
        other._firsts = self._firsts
        return other

    def offer(self, plan: Plan, chained: Collection[int]) -> None:
        """`chained` are the jobs that the problem holds to their old machines and order."""
        run, trials = self._run, self._trials
        if not (run.proved or (trials.is_new.all() and not trials.was_skipped.any())):
            self._firsts += first_orders(run, plan, trials, chained)

    @property
    def reserve(self) -> float:
        """The seconds that the search should leave."""
        run, jobs = self._run, len(self._run.problem) * bool(self._firsts)
        return run.tuning[Effort].reserve(run.seconds_to_stop, jobs)

    def kept(self) -> Solution | None:
        """The old order with the new jobs in it, in the user's units. It need not be feasible."""
        if not self._firsts:
            return None
        run, order = self._run, self._firsts[0]
        if run.timing.cost(timed := self._trials.timed(order)[1]) is not None:
            return run.translation.exact(timed)
        # It may only have passed the run's horizon, which is made for good schedules.
        problem = run.translation.stated
        return self._old.earliest(problem, order.jobs.tolist(), as_given(problem, "r"))

    def restored(self, solution: Solution, most: int) -> Solution:
        """A schedule that costs at most `most`, as this one does, and is nearer to the old."""
        run, trials = self._run, self._trials
        seconds = (effort := run.tuning[Effort]).restoring(run.seconds_left)
        trials.begin(effort.mending_share * seconds)
        (places := Places(run, trials)).aim_at(most)
        undoing = Undoing(run, trials, places, most, *self._with_order(solution))
        if self._firsts and not undoing.take(self._firsts[0]):
            self._take_nearest(undoing, [*self._firsts[1:], *self._mended(places, undoing.order)])
        trials.left += (1 - effort.mending_share) * seconds
        undoing.undo_all()
        return undoing.solution

    def _mended(self, places: Places, found: Order) -> Iterator[Order]:
        """The old order, behind ever more of the jobs that the search has put first."""
        run, trials, count = self._run, self._trials, len(found.jobs)
        head = 0
        while head < count and not trials.is_spent:
            order = trials.in_old_order(trials.at_home(found, head, count), head, count)
            best = mended(run, trials, places, order if head else self._firsts[0], head)
            if best.rating <= places.goal:
                yield best.order
                return
            last_new = np.flatnonzero(trials.is_new[found.jobs]).max(initial=0)
            head = 2 * head or int(last_new) + 1

    def _take_nearest(self, undoing: Undoing, orders: list[Order]) -> None:
        trials = self._trials
        orders += [trials.in_old_order(order, 0, len(order.jobs)) for order in orders]
        for order in sorted(orders, key=trials.distance):
            if trials.distance(order) > trials.distance(undoing.order) or undoing.take(order):
                return

    def _with_order(self, solution: Solution) -> tuple[Order, Solution]:
        """Identical machines get the names that displace the fewest."""
        shop, trials, starts = self._run.shop, self._trials, solution.starts
        machines, p = trials.machines, shop.windows.p
        if trials.has_machines and solution.machines is not None:
            machines = relabelled(shop, trials, solution.machines)
            solution = Solution(solution.starts, solution.ends, machines)
            starts, p = shop.on_wall_clock(solution)[0], shop.lengths(machines)
        jobs = np.lexsort((trials.ranks, p > 0, starts))
        jobs = shop.precedence.repaired(jobs[~np.isin(jobs, solution.skipped)])
        return Order(jobs, machines), solution
