"""The local search for set-ups, calendars and min-max costs: how it spends its effort."""

import math
from collections.abc import Iterator

import numpy as np

import bnc

from ..line import Ints, Records
from . import goals
from .line import Lineup, time_line
from .pricing import SEGMENT, SEGMENTS
from .search import STATE, WORK_PER_MOVE, anneal
from .stretches import Stretches

WORK_PER_SECOND = 2e8
# The solver can stop when it gets an order. What it does with one counts as work.
WORK_PER_PROPOSAL, WORK_PER_PROPOSED_JOB = 7_000_000, 100
UNLIMITED_SECONDS, LEAST_WORK_PER_JOB = 0.35, 1500
# A stretch holds between so many jobs. A line of the second length is never cut.
STRETCH_JOBS, LONGEST_UNCUT = (60, 600), 150
# Annealing a stretch of n jobs for longer than this times n**2 gains less than a new start.
MOST_WORK_PER_PAIR = 20_000
# The rate of accepted losses falls in so many steps, from the first to the second.
STEPS, RATES = 16, (4e-2, 5e-4)
# With less work than this for each job, there is too little time to cool down from there.
WARM_WORK_PER_JOB = 100_000
# While a stretch is annealed, the temperature can change by a factor of e about this often.
AGILITY = 200
FOLLOWERS, WORK_PER_PAIR_OF_FOLLOWERS = 12, 3
NEAR_SHARE, SWAP_SHARE, CHAIN_SHARE, SHIFT_SHARE = 0.3, 0.15, 0.4, 0.05
# The aim for the largest lateness moves closer after each failure, in so many rounds.
LATENESS_ROUNDS = 6


class Annealing:
    """Improves `order`, which holds the jobs that take time or have a precedence."""

    def __init__(self, point: bnc.Point, order: Ints, starts: Ints) -> None:
        self._point, self._random = point, np.random.default_rng(int(point.seed) % 2**63)
        self._line = goals.whole_line(point, order, starts)
        self._n, self._state = len(order), np.zeros(1, STATE)[0]
        self._state["random"], self._state["longest"] = (
            int(point.seed) % 2**63,
            4 * point.p.max() + 2,
        )
        self._state["near_share"], self._state["swap_share"] = NEAR_SHARE, SWAP_SHARE
        self._state["chain_share"] = CHAIN_SHARE
        self._state["shift_share"] = SHIFT_SHARE * goals.may_wait(point)

    def orders(self) -> Iterator[Ints]:
        """Now and then, and at the end."""
        state, proposed_at = self._state, 0
        for _ in self._pursue_goals():
            if state["work"] - proposed_at > max(
                WORK_PER_PROPOSAL, 4 * WORK_PER_PROPOSED_JOB * self._n
            ):
                proposed_at = state["work"] = state["work"] + WORK_PER_PROPOSED_JOB * self._n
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
        """Sweep the line, in stretches that overlap by half. A sweep that loses is undone."""
        line, state, n = self._line, self._state, self._n
        while self._cost > 0 and (left := until - int(state["work"])) > 0:
            size = int(np.exp(self._random.uniform(*np.log(STRETCH_JOBS))))
            size = n if n <= max(size, LONGEST_UNCUT) or line.jobs["row"][0] >= 0 else size
            firsts = [*range(1, n + 1 - size, size // 2), n + 1 - size]
            work = (
                left
                // len(firsts)
                // math.ceil(left / (len(firsts) * MOST_WORK_PER_PAIR * size**2))
            )
            cost, kept, stretches = self._cost, line.slots.copy(), Stretches(line, self._point.arcs)
            for first in firsts:
                stretch, members = stretches.take(first, first + size)
                place = line.slots[first : first + size]
                for best in self._anneal(stretch, work + 1):
                    place["job"], place["hold"] = members[best["job"]], best["hold"]
                    yield
                stretch.slots[1:-2] = best
                time_line(stretch)
                for field in ("free", "breaks", "group"):
                    place[field] = stretch.slots[field][1:-2]
            time_line(line)
            if self._cost > cost:
                line.slots[:] = kept

    def _anneal(self, line: Lineup, work: int) -> Iterator[Records]:
        """Yields the best slots so far."""
        state, n = self._state, len(line.slots) - 3
        segments, trial, best = np.zeros(SEGMENTS, SEGMENT), line.slots.copy(), line.slots.copy()
        state["best_cost"], state["temperature"] = line.slots["cost_sum"][1], 0.1
        began, listed_at = int(state["work"]), -math.inf
        first_rate = max(RATES[0] * min(work / (WARM_WORK_PER_JOB * n), 1), RATES[1])
        while True:
            if state["work"] - listed_at > 20 * WORK_PER_PAIR_OF_FOLLOWERS * (n * n + 10_000):
                followers, listed_at = self._followers(line), state["work"]
            progress = (state["work"] - began) / work
            state["rate"] = rate = first_rate * (RATES[1] / first_rate) ** progress
            state["cooling"] = min(AGILITY * 2 * WORK_PER_MOVE / (rate * work), 0.2)
            pause_at = state["work"] + min(max(work // STEPS, 50_000), WORK_PER_PROPOSAL)
            anneal(line, followers, state, segments, trial, best, min(pause_at, began + work))
            yield best[1:-2]
            if state["work"] >= began + work or state["best_cost"] <= 0:
                return

    def _followers(self, line: Lineup) -> Ints:
        """For each job, others that need a short set-up after it and are not far from it."""
        slots, n = line.slots, len(line.slots) - 3
        movers = slots["job"][1:-2]
        setups = line.setups[np.ix_(slots["group"][:-2], line.jobs["group"][movers])]
        distance = np.abs(np.arange(n + 1)[:, None] - np.arange(1, n + 1))
        score = setups + (setups.mean() + 1) * distance / n * self._random.random(n)
        score[distance == 0] = math.inf
        followers = np.empty((n + 1, min(FOLLOWERS, n)), np.int64)
        followers[slots["job"][:-2]] = movers[np.argsort(score)[:, :FOLLOWERS]]
        self._state["work"] += WORK_PER_PAIR_OF_FOLLOWERS * n * n
        return followers
