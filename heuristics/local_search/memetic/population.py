"""Good orders of one stretch, which breed better ones and are kept apart from one another."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..line import NO_LIMIT, Ints, Record
from .descent import Buffers, descend
from .lineup import PROHIBITIVE, Lineup, time_line
from .moves import EXCHANGE
from .pricing import SEGMENT, SEGMENTS

# Of n jobs, each member needs this times n**2 work. With too few, one order is kicked instead.
WORK_PER_MEMBER_AND_PAIR, FEWEST_MEMBERS, MOST_MEMBERS = 2500, 8, 150
# At first, two members differ in the predecessors of this share of the jobs. It falls to 0.
DIVERSITY = 0.5
DESCENTS_PER_CHILD, WORK_PER_CHILD = 2, 30_000
# The temperature of a lone order falls from this to 0, if each job gets this much work.
HEAT, WARM_WORK_PER_JOB = 2.0, 3_000_000
# It falls in so many steps, of neither less nor more work than this.
STEPS, SHORTEST_STEP, WORK_PER_STEP = 16, 500_000, 30_000_000
# A scan allows about this share of a mean job and set-up in further set-up time.
ALLOWANCE, MOST_EXCHANGES = 0.05, 400
# Estimates are nearly right, except for listed costs, which can jump anywhere.
CAUTION, CAUTION_WITH_TABLES = 0.07, 3.0
# As a follower, a job at the far end of the stretch is worse by up to this share of a mean set-up.
FOLLOWERS, DISTANCE, WORK_PER_LISTED_PAIR = 5, 0.3, 10


class Member(NamedTuple):
    cost: float
    jobs: Ints
    holds: Ints


class Population:
    def __init__(self, line: Lineup, state: Record, draw: random.Random, work: int) -> None:
        self._line, self._state, self._draw = line, state, draw
        self._n = n = len(line.slots) - 3
        self._began, self._work = int(state["work"]), work
        self._jobs, self._holds = line.slots["job"][1:-2], line.slots["hold"][1:-2]
        self._buffers = Buffers(
            np.zeros(SEGMENTS, SEGMENT),
            np.zeros(MOST_EXCHANGES, EXCHANGE),
            line.slots.copy(),
            line.slots.copy(),
            line.slots.copy(),
            np.zeros(n + 1, np.int64),
        )
        self.best = Member(line.slots["cost_sum"][1], self._jobs.copy(), self._holds.copy())
        state["has_jumps"] = line.jobs["penalty"].any()
        state["caution"] = CAUTION_WITH_TABLES if line.jobs["scale"].any() else CAUTION
        state["allowance"] = ALLOWANCE * (line.jobs["p"].mean() + line.setups.mean())
        self._followers, self._list_at = np.zeros((n + 1, min(FOLLOWERS, n)), np.int64), 0

    def evolve(self) -> Iterator[None]:
        """Improve `best`, and pause now and then."""
        size = min(self._work // (WORK_PER_MEMBER_AND_PAIR * self._n**2), MOST_MEMBERS)
        return self._kick_one() if size < FEWEST_MEMBERS else self._breed(size)

    @property
    def _share_left(self) -> float:
        return float(1 - (self._state["work"] - self._began) / self._work) * (self.best.cost > 0)

    def _kick_one(self) -> Iterator[None]:
        heat = HEAT * min(self._work / (WARM_WORK_PER_JOB * self._n), 1) * self._draw.random()
        self._begin(self._jobs, NO_LIMIT, kicks=0)
        while (left := self._share_left) > 0:
            self._state["heat"] = heat * left
            self._descend(
                min(
                    max(self._work // STEPS, SHORTEST_STEP),
                    WORK_PER_STEP,
                    int(left * self._work) + 1,
                )
            )
            yield

    def _breed(self, size: int) -> Iterator[None]:
        """The given order joins halfway, or all would soon resemble it."""
        n, given = self._n, [self.best]
        members, costs = [self.best] * size, np.full(size, math.inf)
        predecessors, founded = np.full((size, n), n), 0
        self._state["heat"] = 0
        while (left := self._share_left) > 0:
            if founded < size:
                child, founded = self._founder(), founded + 1
            elif given and left < 0.5:
                child = given.pop()
            else:
                i, j = self._draw.sample(range(size), 2)
                child = self._child(members[i], members[j], predecessors[[i, j]])
            own = _predecessors(child.jobs)
            distances = (predecessors != own).sum(axis=1)
            rival = distances.argmin()
            if distances[rival] > DIVERSITY * n * left or costs[founded - 1] == math.inf:
                rival = costs.argmax()
            if child.cost < costs[rival]:
                members[rival], costs[rival], predecessors[rival] = child, child.cost, own
            self._state["work"] += WORK_PER_CHILD + size * n
            yield

    def _founder(self) -> Member:
        """Kicks keep deadlines and precedence, which a random order would not."""
        self._begin(self._jobs, DESCENTS_PER_CHILD, kicks=self._n)
        return self._descend(WORK_PER_STEP)

    def _child(self, mother: Member, father: Member, known: Ints) -> Member:
        """The mother, with a part of her jobs in the father's order. That keeps any precedence."""
        first, stop = sorted(self._draw.sample(range(self._n + 1), 2))
        jobs, is_inside = mother.jobs.copy(), np.zeros(self._n, np.bool_)
        is_inside[jobs[first:stop]] = True
        jobs[first:stop] = father.jobs[is_inside[father.jobs]]
        self._jobs[:], self._holds[:] = jobs, mother.holds
        time_line(self._line)
        if self._line.slots["cost_sum"][1] >= PROHIBITIVE:
            self._jobs[:] = jobs = mother.jobs
            time_line(self._line)
        is_new = (known != _predecessors(jobs)).all(axis=0)
        self._begin(np.flatnonzero(is_new), DESCENTS_PER_CHILD, kicks=0)
        return self._descend(WORK_PER_STEP)

    def _begin(self, to_scan: Ints, descents: int, kicks: int) -> None:
        state, is_queued = self._state, self._line.jobs["is_queued"]
        is_queued[:] = False
        is_queued[to_scan], self._buffers.queue[: len(to_scan)] = True, to_scan
        state["queued"], state["front"] = len(to_scan), 0
        state["descents_left"], state["kicks_left"] = descents, kicks
        state["best_cost"] = self._buffers.kept["cost_sum"][1] = math.inf

    def _descend(self, work: int) -> Member:
        state, best = self._state, self._buffers.best[1:-2]
        if state["work"] >= self._list_at:
            self._list_followers()
        descend(self._line, self._followers, state, self._buffers, state["work"] + work)
        found = Member(state["best_cost"], best["job"].copy(), best["hold"].copy())
        if found.cost <= self.best.cost:
            self.best = found
        return found

    def _list_followers(self) -> None:
        """For each job, others that need a short set-up after it and are not far from it."""
        slots, n = self._line.slots, self._n
        setups = self._line.setups[np.ix_(slots["group"][:-2], slots["column"][1:-2])]
        distance = np.abs(np.arange(n + 1)[:, None] - np.arange(1, n + 1))
        noise = np.array([self._draw.random() for _ in range(n)])
        score = setups + distance * (noise * (setups.mean() + 1) * DISTANCE / n)
        score[distance == 0] = math.inf
        count = self._followers.shape[1]
        nearest = np.argpartition(score, count - 1)[:, :count]
        self._followers[slots["job"][:-2]] = self._jobs[nearest]
        work = WORK_PER_LISTED_PAIR * (n * n + 5000)
        self._state["work"] += work
        self._list_at = self._state["work"] + 20 * work


def _predecessors(jobs: Ints) -> Ints:
    found = np.full(len(jobs), -1)
    found[jobs[1:]] = jobs[:-1]
    return found
