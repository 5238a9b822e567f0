"""Memetic search, for set-ups, calendars and min-max costs: how it spends its effort.

Good orders are crossed, and each child descends. A long sequence is improved stretch by stretch.
"""

import math
import random
from collections.abc import Iterator

import numpy as np

import bnc

from ...objectives import Objective, may_wait, needs_table, objective_of
from ..records import Ints
from . import criteria
from .descent import STATE
from .population import Population
from .sequence import sequence_of, time_places, time_sequence
from .stretches import Stretches
from .tuning import Tuning

_DEFAULT = Tuning()


def memetic_search(
    point: bnc.Point, order: Ints, starts: Ints, tuning: Tuning = _DEFAULT
) -> Iterator[Ints]:
    return _Search(point, order, starts, tuning).orders()


class _Search:
    def __init__(self, point: bnc.Point, order: Ints, starts: Ints, tuning: Tuning) -> None:
        self._point, self._tuning, self._draw = point, tuning, random.Random(int(point.seed))
        self._sequence, self._n = sequence_of(point, order, starts), len(order)
        state = self._state = np.zeros(1, STATE)[0]
        state["random"], state["longest_shift"] = self._draw.getrandbits(63), 4 * point.p.max() + 2
        state["shifts"] = tuning.shifts_per_scan * may_wait(point)

    def orders(self) -> Iterator[Ints]:
        """Now and then, and at the end."""
        state, work = self._state, self._tuning.work_per_proposed_job * self._n
        due_at = pause = max(self._tuning.work_per_proposal, 8 * work)
        for _ in self._lower_each_criterion():
            if state["work"] >= due_at:
                state["work"] += work
                due_at = state["work"] + pause
                yield self._sequence.slots["job"][1:-2]
        yield self._sequence.slots["job"][1:-2]

    @property
    def _cost(self) -> float:
        return float(self._sequence.slots["cost_sum"][1])

    def _lower_each_criterion(self) -> Iterator[None]:
        """First meet the deadlines. Only then does the objective count."""
        point, sequence, tuning = self._point, self._sequence, self._tuning
        seconds = tuning.unlimited_seconds if math.isinf(point.effort) else point.effort
        work = min(seconds * tuning.work_per_second, 1e18)
        until = int(max(work, tuning.least_work_per_job * self._n))
        criteria.count_overruns(sequence)
        yield from self._lower(until)
        if self._cost:
            return
        criteria.count_costs(sequence, point)
        if objective_of(point.problem) is Objective.MAX_LATENESS:
            yield from self._lower_lateness(until)
        else:
            yield from self._lower(until)

    def _lower_lateness(self, until: int) -> Iterator[None]:
        """Lower the total lateness above a target. Few moves would change the largest one."""
        point, sequence, state = self._point, self._sequence, self._state
        best, kept = criteria.largest_lateness(sequence, point), sequence.slots.copy()
        step, rounds = int(point.p.mean()) + 1, self._tuning.lateness_rounds
        while rounds and state["work"] < until:
            criteria.count_lateness(sequence, point, best - step)
            yield from self._lower(state["work"] + (until - state["work"]) // rounds + 1)
            reached = criteria.largest_lateness(sequence, point)
            state["work"] += self._tuning.work_per_proposed_job * self._n
            is_met = reached <= best - step
            step, rounds = (2 * step, rounds) if is_met else (step // 4 + 1, rounds - 1)
            if reached <= best:
                best, kept = reached, sequence.slots.copy()
        sequence.slots[:] = kept

    def _lower(self, until: int) -> Iterator[None]:
        """Sweep until so much work is done, or nothing costs anything.

        A size of stretch is kept while each sweep gains more than the one before.
        """
        state, tuning, n, size = self._state, self._tuning, self._n, 0
        sweep_work, last_gain = tuning.sweep_work_per_job * n, math.inf
        population_work = tuning.breeding.most_members * tuning.breeding.work_per_member(n)
        while (cost := self._cost) > 0 and (left := until - int(state["work"])) > 0:
            size = size or self._stretch_size(left)
            most = population_work if size == n else sweep_work
            yield from self._sweep(size, left // math.ceil(left / most))
            gain = 1 - self._cost / cost
            size, last_gain = size * (gain > last_gain), gain
            sweep_work *= 2 if gain < tuning.least_gain else 1

    def _sweep(self, size: int, work: int) -> Iterator[None]:
        """Improve stretches that overlap by half. A sweep that loses is undone."""
        sequence, tuning, n = self._sequence, self._tuning, self._n
        firsts = [*range(1, n + 1 - size, size // 2), n + 1 - size]
        # With too little work for them all, a random run of them gets it.
        least_work = tuning.least_work_per_job * size + tuning.work_per_stretch
        count = min(work // least_work + 1, len(firsts))
        firsts = firsts[self._draw.randint(0, len(firsts) - count) :][:count]
        cost, kept, share = self._cost, sequence.slots.copy(), work // len(firsts) + 1
        stretches = Stretches(sequence, self._point.arcs)
        for first in firsts:
            stretch, jobs = stretches.take(first, first + size)
            self._state["work"] += tuning.work_per_stretch + 10 * len(self._point.arcs)
            population = Population(stretch, self._state, self._draw, share, tuning.breeding)
            slots, written = sequence.slots[first : first + size], population.best
            for _ in population.evolve():
                if population.best is not written:
                    written = population.best
                    slots["job"], slots["hold"] = jobs[written.jobs], written.holds
                yield
            time_places(sequence, first, first + size)
        time_sequence(sequence)
        if self._cost > cost:
            sequence.slots[:] = kept

    def _stretch_size(self, work: int) -> int:
        """At random. With a table there is no slope by which to judge what follows a stretch."""
        tuning, n, shortest = self._tuning, self._n, self._tuning.shortest_stretch
        affordable = work / n / tuning.work_per_job_and_place
        longest = min(max(affordable, shortest), tuning.longest_stretch)
        size = int(shortest * (longest / shortest) ** self._draw.random())
        return n if n <= max(size, tuning.longest_uncut) or needs_table(self._point) else size
