"""The local search for set-ups, calendars and min-max costs: how it spends its effort."""

import math
import random
from collections.abc import Iterator

import numpy as np

import bnc

from ..line import Ints
from . import goals
from .descent import STATE
from .lineup import time_line, time_places
from .population import MOST_MEMBERS, WORK_PER_MEMBER_AND_PAIR, Population
from .stretches import Stretches

WORK_PER_SECOND, UNLIMITED_SECONDS, LEAST_WORK_PER_JOB = 4.5e8, 0.35, 5000
# The solver can stop when it gets an order. What it does with one counts as work.
WORK_PER_PROPOSAL, WORK_PER_PROPOSED_JOB = 20_000_000, 200
# A stretch has between so many jobs, fewer if each gets little work. A short line is not cut.
SHORTEST_STRETCH, LONGEST_STRETCH, LONGEST_UNCUT, WORK_PER_JOB_AND_PLACE = 50, 600, 120, 200
# In many short sweeps, jobs can travel far. They double in length when they gain under this share.
SWEEP_WORK_PER_JOB, LEAST_GAIN, WORK_PER_STRETCH = 40_000, 3e-4, 150_000
# The aim for the largest lateness moves closer after each failure, up to so many.
LATENESS_ROUNDS = 5
SHIFTS_PER_SCAN = 4


class MemeticSearch:
    """Improves `order`, which holds the jobs that take time or have a precedence."""

    def __init__(self, point: bnc.Point, order: Ints, starts: Ints) -> None:
        self._point, self._draw = point, random.Random(int(point.seed))
        self._line, self._n = goals.whole_line(point, order, starts), len(order)
        state = self._state = np.zeros(1, STATE)[0]
        state["random"], state["longest"] = self._draw.getrandbits(63), 4 * point.p.max() + 2
        state["shifts"] = SHIFTS_PER_SCAN * goals.may_wait(point)

    def orders(self) -> Iterator[Ints]:
        """Now and then, and at the end."""
        state, work = self._state, WORK_PER_PROPOSED_JOB * self._n
        due_at = pause = max(WORK_PER_PROPOSAL, 8 * work)
        for _ in self._pursue_goals():
            if state["work"] >= due_at:
                state["work"] += work
                due_at = state["work"] + pause
                yield self._line.slots["job"][1:-2]
        yield self._line.slots["job"][1:-2]

    @property
    def _cost(self) -> float:
        return float(self._line.slots["cost_sum"][1])

    def _pursue_goals(self) -> Iterator[None]:
        point, line = self._point, self._line
        seconds = UNLIMITED_SECONDS if math.isinf(point.effort) else point.effort
        until = int(max(min(seconds * WORK_PER_SECOND, 1e18), LEAST_WORK_PER_JOB * self._n))
        goals.charge_overruns(line)
        yield from self._lower(until)
        if self._cost:
            return
        goals.charge_costs(line, point)
        if point.problem.objective == "max-lateness":
            yield from self._lower_lateness(until)
        else:
            yield from self._lower(until)

    def _lower_lateness(self, until: int) -> Iterator[None]:
        """Many moves change the time by which jobs pass an aim, and few the largest lateness."""
        point, line, state = self._point, self._line, self._state
        best, kept = goals.largest_lateness(line, point), line.slots.copy()
        step, rounds = int(point.p.mean()) + 1, LATENESS_ROUNDS
        while rounds and state["work"] < until:
            goals.charge_lateness(line, point, best - step)
            yield from self._lower(state["work"] + (until - state["work"]) // rounds + 1)
            reached = goals.largest_lateness(line, point)
            state["work"] += WORK_PER_PROPOSED_JOB * self._n
            is_met = reached <= best - step
            step, rounds = (2 * step, rounds) if is_met else (step // 4 + 1, rounds - 1)
            if reached <= best:
                best, kept = reached, line.slots.copy()
        line.slots[:] = kept

    def _lower(self, until: int) -> Iterator[None]:
        """A size of stretch is kept while its sweeps gain more than the one before did."""
        state, n, size = self._state, self._n, 0
        sweep_work, last_gain = SWEEP_WORK_PER_JOB * n, math.inf
        while (cost := self._cost) > 0 and (left := until - int(state["work"])) > 0:
            size = size or self._stretch_size(left)
            most = MOST_MEMBERS * WORK_PER_MEMBER_AND_PAIR * n * n if size == n else sweep_work
            yield from self._sweep(size, left // math.ceil(left / most))
            gain = 1 - self._cost / cost
            size, last_gain = size * (gain > last_gain), gain
            sweep_work *= 2 if gain < LEAST_GAIN else 1

    def _sweep(self, size: int, work: int) -> Iterator[None]:
        """Improve stretches that overlap by half. A sweep that loses is undone."""
        line, n = self._line, self._n
        firsts = [*range(1, n + 1 - size, size // 2), n + 1 - size]
        # With too little work for them all, a random run of them gets it.
        count = min(work // (LEAST_WORK_PER_JOB * size + WORK_PER_STRETCH) + 1, len(firsts))
        firsts = firsts[self._draw.randint(0, len(firsts) - count) :][:count]
        cost, kept, stretches = self._cost, line.slots.copy(), Stretches(line, self._point.arcs)
        for first in firsts:
            stretch, jobs = stretches.take(first, first + size)
            self._state["work"] += WORK_PER_STRETCH + 10 * len(self._point.arcs)
            population = Population(stretch, self._state, self._draw, work // len(firsts) + 1)
            slots, written = line.slots[first : first + size], population.best
            for _ in population.evolve():
                if population.best is not written:
                    written = population.best
                    slots["job"], slots["hold"] = jobs[written.jobs], written.holds
                yield
            time_places(line, first, first + size)
        time_line(line)
        if self._cost > cost:
            line.slots[:] = kept

    def _stretch_size(self, work: int) -> int:
        """A table has no slope by which to judge what follows a stretch."""
        n = self._n
        longest = min(max(work / n / WORK_PER_JOB_AND_PLACE, SHORTEST_STRETCH), LONGEST_STRETCH)
        size = int(SHORTEST_STRETCH * (longest / SHORTEST_STRETCH) ** self._draw.random())
        return n if n <= max(size, LONGEST_UNCUT) or self._line.jobs["row"][0] >= 0 else size
