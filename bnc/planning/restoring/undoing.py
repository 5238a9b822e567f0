"""Undoing the changes to the old plan that gain nothing. All is in the run's steps.

An inversion is a pair of old jobs on one machine that have changed places. Each move leaves fewer
jobs displaced, or else fewer inversions.
"""

from collections.abc import Iterator

import numpy as np

from bnc.engine.run import Run
from bnc.model.solution import SKIPPED, Solution
from bnc.planning.restoring.old_machines import displaced, in_old_place, returns
from bnc.planning.restoring.places import Lifted, Places, spread
from bnc.planning.restoring.trials import NEW, Order, Trials
from bnc.support.arrays import Ints

# The old order is tried from so many places on.
TAILS = 48


class Undoing:
    """`order` is timed as `solution`, which costs at most `most`. That is the aim of `places`."""

    def __init__(
        self, run: Run, trials: Trials, places: Places, most: int, order: Order, solution: Solution
    ) -> None:
        self._run, self._trials, self._places, self._most = run, trials, places, most
        self.order, self.solution = order, solution

    def take(self, order: Order) -> bool:
        """Unless it costs too much."""
        run, trials = self._run, self._trials
        if not trials.keeps_precedence(order):
            return False
        order, timed = trials.timed(order)
        cost = run.timing.cost(timed)
        if cost is None or cost > self._most or run.constraints.objections(run.shop.on_axis(timed)):
            return False
        self.order, self.solution = order, timed
        return True

    def undo_all(self) -> None:
        """The cheap moves come first, and the others only once those are used up."""
        self._restore_stretches()
        moves = (
            self._undo_choices,
            self._return_blocks,
            self._return_to_machines,
            self._swap_back,
            self._move_new_jobs,
        )
        while not self._trials.is_spent and any(move() for move in moves):
            pass

    def _restore_stretches(self) -> None:
        """Put right the longest tail that can be. Then the whole, or its halves, and so on."""
        n = len(self.order.jobs)
        any(self._restore(first, n) for first in range(0, n, n // TAILS + 1))
        stretches = [(0, n)]
        for first, stop in stretches:
            if not (self._trials.is_spent or self._restore(first, stop)) and stop - first > 2:
                middle = (first + stop) // 2
                stretches += [(first, middle), (middle, stop)]

    def _restore(self, first: int, stop: int) -> bool:
        """These places get the old order, if possible on the old machines."""
        trials, order = self._trials, self.order
        if trials.is_spent:
            return False
        in_order = trials.in_old_order(order, first, stop)
        if len(jobs := displaced(trials, order.of(order.jobs[first:stop]))):
            at_home = (trials.at_home(each, first, stop) for each in (in_order, order))
            if any(map(self.take, at_home)):
                return True
        is_sorted = np.array_equal(in_order.by_machine(), order.by_machine())
        return (is_sorted or self.take(in_order)) and not len(jobs)

    def _undo_choices(self) -> bool:
        """Leave out what the old plan left out, and run what it ran, one job at a time."""
        trials, has_changed = self._trials, False
        runs = np.isin(np.arange(len(trials.ranks)), self.order.jobs)
        for job in np.flatnonzero(np.where(runs, trials.was_skipped, ~trials.is_new)).tolist():
            if trials.is_spent:
                break
            order = self.order
            if runs[job]:
                has_changed |= self.take(order.of(order.jobs[order.jobs != job]))
                continue
            machines = dict.fromkeys([int(trials.machines[job]), *[SKIPPED] * trials.has_machines])
            orders = (in_old_place(trials, order.assigned(job, x), job) for x in machines)
            has_changed |= any(map(self.take, orders))
        return has_changed

    def _return_blocks(self) -> bool:
        """Each goes to the place that is nearest to the old plan, of those that cost nothing."""
        trials, places, has_changed = self._trials, self._places, False
        for block in self._stray_blocks():
            if trials.is_spent:
                break
            at = np.flatnonzero(np.isin(self.order.jobs, block))
            if not np.array_equal(self.order.jobs[at], block) or np.ptp(self.order.machines[block]):
                continue
            lifted = places.lifted(self.order, block)
            distances = self._distances(lifted)
            own = self.order.machines[block[0]]
            here = at[0] + (lifted.machines[at[0] :] == own).argmax()
            if (is_nearer := distances < distances[here]).any() and self._is_row(at):
                free = np.flatnonzero(places.bounds(lifted, places.goal, is_nearer) <= places.goal)
                nearest_first = spread(free[distances[free].argsort(kind="stable")])
                has_changed |= any(self.take(lifted.put(place)) for place in nearest_first)
        return has_changed

    def _is_row(self, places: Ints) -> bool:
        """Whether no other job of their machine runs between these."""
        machines = self.order.machines[self.order.jobs[places[0] : places[-1] + 1]]
        return int((machines == machines[0]).sum()) == len(places)

    def _stray_blocks(self) -> Iterator[Ints]:
        """Jobs that were neighbours and still are, whole batches, and then single jobs."""
        trials, order = self._trials, self.order
        is_stray, rows = trials.strays(order), list[Ints]()
        for _, jobs in trials.sequences(order):
            rows += np.split(jobs, 1 + np.flatnonzero(trials.before[jobs[1:]] != jobs[:-1]))
        rows = [row for row in rows if len(row) > 1]
        blocks = (*rows, *trials.batches(order), *order.jobs[:, None])
        return (block for block in blocks if is_stray[block].any())

    def _distances(self, lifted: Lifted) -> Ints:
        """For each place, the block's inversions, and far more for each of its displaced jobs."""
        trials, (block, rest, machines) = self._trials, lifted
        own, ranks = np.sort(trials.ranks[block[~trials.is_new[block]]]), trials.ranks[rest.jobs]
        if_before, if_behind = np.zeros((2, len(machines)), np.int64)
        if_before[: len(ranks)] = own.searchsorted(ranks)
        if_behind[: len(ranks)] = (len(own) - own.searchsorted(ranks)) * (ranks != NEW)
        homes = trials.machines[block[~trials.is_new[block]]]
        distances = np.zeros(len(machines), np.int64)
        for machine in np.unique(machines).tolist():
            at = np.flatnonzero(machines == machine)
            before, behind = if_before[at], if_behind[at]
            away = int(((homes != machine) & (homes != SKIPPED)).sum())
            inversions = before.cumsum() - before + behind[::-1].cumsum()[::-1]
            distances[at] = away * len(trials.ranks) ** 2 + inversions
        return distances

    def _return_to_machines(self) -> bool:
        trials, has_changed = self._trials, False
        for job in displaced(trials, self.order).tolist():
            if trials.is_spent:
                break
            if self.order.machines[job] != trials.machines[job]:
                has_changed |= any(map(self.take, returns(trials, self.order, job)))
        return has_changed

    def _swap_back(self) -> bool:
        """A job swaps with one that it has overtaken, the farthest first."""
        trials, has_changed = self._trials, False
        for place in range(len(self.order.jobs)):
            if trials.is_spent:
                break
            order, job, later = self.order, self.order.jobs[place], self.order.jobs[place + 1 :]
            is_overtaken = (trials.ranks[later] < trials.ranks[job]) & ~trials.is_new[later]
            is_overtaken &= order.machines[later] == order.machines[job]
            others = spread(place + 1 + np.flatnonzero(is_overtaken)[::-1])
            has_changed |= any(self.take(order.swapped(place, other)) for other in others)
        return has_changed

    def _move_new_jobs(self) -> bool:
        """To where they delay the fewest."""
        trials, places, jobs, has_changed = self._trials, self._places, self.order.jobs, False
        for block in np.sort(jobs[trials.is_new[jobs]])[:, None]:
            if trials.is_spent or not (delayed := len(trials.pushed(self.order))):
                break
            lifted = places.lifted(self.order, block)
            free = np.flatnonzero(places.bounds(lifted, places.goal) <= places.goal)
            for order in map(lifted.put, free[::-1].tolist()):
                if trials.is_spent or not delayed:
                    break
                if (fewer := len(trials.pushed(order))) < delayed and self.take(order):
                    delayed, has_changed = fewer, True
        return has_changed
