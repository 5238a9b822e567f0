"""Keeping the old order: as the first schedule, and wherever another gains nothing."""

import math
from collections.abc import Iterator

import numpy as np

from bnc.engine.run import Run
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.support.arrays import Flags, Ints

# For fitting new jobs into the old order, and again for restoring it: the least seconds, a share of
# the time limit on top, and the most.
LEAST_SECONDS, SHARE_OF_LIMIT, MOST_SECONDS = 0.02, 0.05, 1.0
# Timing and costing one order. Some jobs take a loop in Python, and earliness a pass over a table.
SECONDS_PER_ORDER, SECONDS_PER_JOB, SECONDS_PER_LOOP, SECONDS_PER_CELL = 1e-4, 1e-7, 2e-6, 2e-9
# So many orders are tried even if they take longer than there is.
LEAST_TRIALS = 4
# The rank of a job that the old plan lacks.
NEW = -1


class OldOrder:
    """All in the run's steps. An inversion is a pair of old jobs that have changed places."""

    def __init__(
        self,
        run: Run,
        old_starts: dict[int, Exact],
        old_skipped: list[int],
        time_limit: float | None,
    ) -> None:
        """`old_starts` are exact, and in the order of the old plan."""
        self._old_plan = old_starts, old_skipped, time_limit
        jobs = range(len(run.problem))
        self._run, self._ranks = run, np.full(len(jobs), NEW)
        self._ranks[list(old_starts)] = np.arange(len(old_starts))
        self._is_new: Flags = self._ranks == NEW
        self._was_skipped: Flags = np.isin(jobs, old_skipped)
        self._old_starts = run.translation.nearest_steps(max(old_starts.get(j, 0), 0) for j in jobs)
        # Counting orders in place of seconds makes the outcome the same on every machine.
        limit = math.inf if time_limit is None else time_limit
        seconds = min(LEAST_SECONDS + SHARE_OF_LIMIT * limit, MOST_SECONDS)
        self._trials = self._most_trials = max(int(seconds / _seconds_per_order(run)), LEAST_TRIALS)
        self._first: Ints | None = None

    def within(self, run: Run) -> "OldOrder":
        """For another run on the same jobs."""
        if run is self._run:
            return self
        other = OldOrder(run, *self._old_plan)
        other._first = self._first
        return other

    def offer(self) -> None:
        """Offer the old order, with each new job where it costs least and delays the fewest.

        What the old plan left out stays out.
        """
        if self._run.proved or (self._is_new.all() and not self._was_skipped.any()):
            return
        windows = self._run.windows
        wanted = self._old_starts.clip(windows.earliest, windows.latest)
        times = np.where(self._is_new, windows.latest, wanted)
        order = np.lexsort((self._ranks, self._is_new, times))
        order = windows.precedence.repaired(order[(windows.can_run & ~self._was_skipped)[order]])
        new = np.sort(order[self._is_new[order]])
        # The search that follows is better at placing many.
        places = self._trials // (4 * len(new) or 1)
        for job in new.tolist() if places > 1 else ():
            if job in order:
                orders = [order, *self._insertions(order, job, places), *self._without(order, job)]
                order = min(orders, key=self._merit)
        self._first = order
        self._run.offer(order)

    def restored(self, solution: Solution, most: int) -> Solution:
        """A schedule that costs at most `most`, as this one does, and is nearer to the old."""
        self._trials, self._most, self._solution = self._most_trials, most, solution
        windows, starts = self._run.windows, solution.starts
        order = np.lexsort((self._ranks, windows.p > 0, starts))
        self._order = windows.precedence.repaired(order[~np.isin(order, solution.skipped)])
        if self._first is not None:
            self._take(self._sorted(self._first, 0, len(starts)))
        self._sort_stretches()
        while self._undo_choices() | self._undo_inversions() | self._move_new_jobs():
            pass
        return self._solution

    @property
    def _is_spent(self) -> bool:
        return self._trials <= 0 or self._run.interrupted.is_set()

    def _sort_stretches(self) -> None:
        """Put the whole order right, or else its halves, and so on."""
        stretches = [(0, len(self._order))]
        for first, stop in stretches:
            if self._is_spent:
                return
            order = self._sorted(self._order, first, stop)
            if (order != self._order).any() and not self._take(order) and stop - first > 2:
                middle = (first + stop) // 2
                stretches += [(first, middle), (middle, stop)]

    def _sorted(self, order: Ints, first: int, stop: int) -> Ints:
        places = first + np.flatnonzero(~self._is_new[order[first:stop]])
        order = order.copy()
        order[places] = order[places][np.argsort(self._ranks[order[places]])]
        return order

    def _undo_choices(self) -> bool:
        """Leave out what the old plan left out, and run what it ran, one job at a time."""
        runs, has_changed = np.isin(np.arange(len(self._ranks)), self._order), False
        for job in np.flatnonzero(np.where(runs, self._was_skipped, ~self._is_new)).tolist():
            if self._is_spent:
                break
            order, ranks = self._order, self._ranks[self._order]
            if runs[job]:
                order = order[order != job]
            else:
                behind = np.flatnonzero((ranks != NEW) & (ranks < self._ranks[job]))
                order = np.insert(order, behind.max(initial=-1) + 1, job)
            has_changed |= self._take(order)
        return has_changed

    def _undo_inversions(self) -> bool:
        """Every move that is taken leaves fewer inversions, so this ends."""
        has_changed = False
        for place in range(len(self._order)):
            while not self._is_spent and any(map(self._take, self._repairs(place))):
                has_changed = True
        return has_changed

    def _repairs(self, place: int) -> Iterator[Ints]:
        """The job here swaps with one that it has overtaken, or one goes past the other."""
        order, ranks = self._order, self._ranks[self._order]
        self._trials -= 1
        later = ranks[place + 1 :]
        for other in (place + 1 + np.flatnonzero((later != NEW) & (later < ranks[place]))).tolist():
            if self._is_spent:
                return
            swapped = order.copy()
            swapped[[place, other]] = order[[other, place]]
            yield swapped
            between = ranks[place + 1 : other]
            between = between[between != NEW]
            if other > place + 1 and 2 * (between < ranks[place]).sum() >= len(between):
                yield _moved(order, place, other)
            if other > place + 1 and 2 * (between > ranks[other]).sum() >= len(between):
                yield _moved(order, other, place)

    def _move_new_jobs(self) -> bool:
        has_changed = False
        for job in np.sort(self._order[self._is_new[self._order]]).tolist():
            delayed = self._delayed(self._order)
            for order in self._insertions(self._order, job, len(self._order)) if delayed else ():
                if (fewer := self._delayed(order)) < delayed and self._take(order):
                    delayed, has_changed = fewer, True
            if self._is_spent:
                break
        return has_changed

    def _insertions(self, order: Ints, job: int, count: int) -> Iterator[Ints]:
        """The job in up to `count` places, the last first."""
        place = int(np.flatnonzero(order == job)[0])
        for other in range(len(order) - 1, -1, -math.ceil(len(order) / count)):
            if self._is_spent:
                return
            if self._keeps_precedence(moved := _moved(order, place, other)):
                yield moved

    def _without(self, order: Ints, job: int) -> Iterator[Ints]:
        """If the job is optional. Its successors go too."""
        if (windows := self._run.windows).is_optional[job]:
            yield windows.precedence.repaired(order[order != job])

    def _merit(self, order: Ints) -> tuple[int, float, int]:
        timed = self._run.timing.timed(order)
        overrun = int((timed.starts - self._run.windows.latest).clip(0).sum())
        cost = self._run.timing.cost(timed)
        return overrun, math.inf if cost is None else cost, self._delayed(order)

    def _delayed(self, order: Ints) -> int:
        """How many old jobs this order keeps from their old starts."""
        self._trials -= 1
        ready = np.maximum(self._run.windows.earliest, self._old_starts)
        starts = self._run.timing.packed(order, ready).starts
        return int(np.count_nonzero((starts > self._old_starts) & ~self._is_new))

    def _take(self, order: Ints) -> bool:
        self._trials -= 1
        if not self._keeps_precedence(order):
            return False
        cost = self._run.timing.cost(timed := self._run.timing.timed(order))
        if cost is None or cost > self._most or self._run.constraints.objections(timed.starts):
            return False
        self._order, self._solution = order, timed
        return True

    def _keeps_precedence(self, order: Ints) -> bool:
        if not (precedence := self._run.windows.precedence):
            return True
        places = np.full(len(self._ranks), never := len(order))
        places[order] = np.arange(len(order))
        before, after = places[precedence.arcs].T
        return bool(((before < after) | (after == never)).all())


def _moved(order: Ints, place: int, other: int) -> Ints:
    first, last = sorted((place, other))
    moved = order.copy()
    moved[first : last + 1] = np.roll(order[first : last + 1], 1 if other < place else -1)
    return moved


def _seconds_per_order(run: Run) -> float:
    windows = run.windows
    loops = len(windows.precedence.arcs) * ("zero-lengths" in run.features)
    if windows.wall_clock is not None or windows.objective.function is not None:
        loops += len(windows.p)
    cells = windows.costs.table.size * windows.can_gain_by_waiting
    by_size = len(windows.p) * SECONDS_PER_JOB + loops * SECONDS_PER_LOOP + cells * SECONDS_PER_CELL
    # Telling the jobs that run from the others takes as long again.
    return SECONDS_PER_ORDER * (1 + bool(windows.is_optional.any())) + by_size
