"""Good orders of one stretch, which breed better ones and are kept apart from one another."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..costing import NO_LIMIT
from ..job_queue import refill
from ..records import Ints, Record
from .descent import Buffers, descend
from .evaluation import SEGMENT, SEGMENTS
from .moves import EXCHANGE
from .sequence import PROHIBITIVE, Sequence, time_sequence
from .tuning import Breeding

# What the steps in Python count as.
WORK_PER_CHILD, WORK_PER_LISTED_PAIR = 30_000, 10


class Member(NamedTuple):
    cost: float
    jobs: Ints
    holds: Ints


class Population:
    def __init__(
        self, sequence: Sequence, state: Record, draw: random.Random, work: int, tuning: Breeding
    ) -> None:
        self._sequence, self._state, self._draw, self._tuning = sequence, state, draw, tuning
        self._n = n = len(sequence.slots) - 3
        self._began, self._work = int(state["work"]), work
        self._jobs, self._holds = sequence.slots["job"][1:-2], sequence.slots["hold"][1:-2]
        self._buffers = Buffers(
            np.zeros(SEGMENTS, SEGMENT),
            np.zeros(tuning.most_exchanges, EXCHANGE),
            sequence.slots.copy(),
            sequence.slots.copy(),
            sequence.slots.copy(),
        )
        self.best = Member(sequence.slots["cost_sum"][1], self._jobs.copy(), self._holds.copy())
        state["has_jumps"] = sequence.jobs["penalty"].any()
        has_table = sequence.jobs["is_listed"].any()
        state["caution"] = tuning.caution_with_table if has_table else tuning.caution
        mean_time = sequence.jobs["p"].mean() + sequence.machine.setups.mean()
        state["allowance"] = tuning.allowance * mean_time
        self._followers = np.zeros((n + 1, min(tuning.followers, n)), np.int64)
        self._relist_at = 0

    def evolve(self) -> Iterator[None]:
        """Improve `best`, and pause now and then."""
        tuning = self._tuning
        size = min(self._work // tuning.work_per_member(self._n), tuning.most_members)
        return self._kick_one() if size < tuning.fewest_members else self._breed(size)

    @property
    def _share_left(self) -> float:
        return float(1 - (self._state["work"] - self._began) / self._work) * (self.best.cost > 0)

    def _kick_one(self) -> Iterator[None]:
        """Iterated local search on the given order, which cools down step by step."""
        tuning = self._tuning
        warmth = min(self._work / (tuning.warm_work_per_job * self._n), 1)
        temperature = tuning.temperature * warmth * self._draw.random()
        step = min(max(self._work // tuning.steps, tuning.shortest_step), tuning.longest_step)
        self._begin(self._jobs, NO_LIMIT, kicks=0)
        while (left := self._share_left) > 0:
            self._state["temperature"] = temperature * left
            self._descend(min(step, int(left * self._work) + 1))
            yield

    def _breed(self, size: int) -> Iterator[None]:
        """A child replaces the most similar member, or the worst if none is near, if it is better.

        The given order joins only halfway, or all would soon resemble it.
        """
        n, given = self._n, [self.best]
        members, costs = [self.best] * size, np.full(size, math.inf)
        predecessors, founded = np.full((size, n), n), 0
        self._state["temperature"] = 0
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
            is_novel = distances[rival] > self._tuning.diversity * n * left
            if is_novel or costs[founded - 1] == math.inf:
                rival = costs.argmax()
            if child.cost < costs[rival]:
                members[rival], costs[rival], predecessors[rival] = child, child.cost, own
            self._state["work"] += WORK_PER_CHILD + size * n
            yield

    def _founder(self) -> Member:
        """Kicks keep deadlines and precedence, which a random order would not."""
        self._begin(self._jobs, self._tuning.descents_per_child, kicks=self._n)
        return self._descend(self._tuning.longest_step)

    def _child(self, mother: Member, father: Member, known: Ints) -> Member:
        """The mother, with a part of her jobs in the father's order. That keeps any precedence."""
        first, stop = sorted(self._draw.sample(range(self._n + 1), 2))
        jobs, is_inside = mother.jobs.copy(), np.zeros(self._n, np.bool_)
        is_inside[jobs[first:stop]] = True
        jobs[first:stop] = father.jobs[is_inside[father.jobs]]
        self._jobs[:], self._holds[:] = jobs, mother.holds
        time_sequence(self._sequence)
        if self._sequence.slots["cost_sum"][1] >= PROHIBITIVE:
            self._jobs[:] = jobs = mother.jobs
            time_sequence(self._sequence)
        # Only a job whose predecessor is that of neither parent needs a scan.
        is_new = (known != _predecessors(jobs)).all(axis=0)
        self._begin(np.flatnonzero(is_new), self._tuning.descents_per_child, kicks=0)
        return self._descend(self._tuning.longest_step)

    def _begin(self, to_scan: Ints, descents: int, kicks: int) -> None:
        state = self._state
        refill(self._sequence.jobs, state, to_scan)
        state["descents_left"], state["kicks_left"] = descents, kicks
        state["best_cost"] = self._buffers.kept["cost_sum"][1] = math.inf

    def _descend(self, work: int) -> Member:
        state, best = self._state, self._buffers.best[1:-2]
        if state["work"] >= self._relist_at:
            self._list_followers()
        descend(self._sequence, self._followers, state, self._buffers, state["work"] + work)
        found = Member(state["best_cost"], best["job"].copy(), best["hold"].copy())
        if found.cost <= self.best.cost:
            self.best = found
        return found

    def _list_followers(self) -> None:
        """For each job, others that need a short set-up after it and are not far from it."""
        slots, n = self._sequence.slots, self._n
        setups = self._sequence.machine.setups[np.ix_(slots["group"][:-2], slots["column"][1:-2])]
        distance = np.abs(np.arange(n + 1)[:, None] - np.arange(1, n + 1))
        noise = np.array([self._draw.random() for _ in range(n)])
        score = setups + distance * (noise * (setups.mean() + 1) * self._tuning.distance / n)
        score[distance == 0] = math.inf
        count = self._followers.shape[1]
        nearest = np.argpartition(score, count - 1)[:, :count]
        self._followers[slots["job"][:-2]] = self._jobs[nearest]
        work = WORK_PER_LISTED_PAIR * (n * n + 5000)
        self._state["work"] += work
        # As jobs move, the lists grow stale. Renewing them takes a twentieth of the work.
        self._relist_at = self._state["work"] + 20 * work


def _predecessors(jobs: Ints) -> Ints:
    found = np.full(len(jobs), -1)
    found[jobs[1:]] = jobs[:-1]
    return found
