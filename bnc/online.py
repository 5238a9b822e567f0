"""Scheduling jobs as they arrive: Goemans et al. (2002), section 3.5.

It has a preemptive schedule of its own, because `dispatching` needs all the jobs in advance.
"""

import heapq
import math
import random
from collections import deque
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from bnc.model.fields import LARGEST_VALUE
from bnc.model.schedule import Slot
from bnc.relaxations.alphas import INDEPENDENT_ALPHAS, require_alpha
from bnc.relaxations.preemptive import PRECISION
from bnc.support.errors import InputError, require_count


@dataclass(order=True)
class _Job:
    priority: tuple[int, int]
    name: str = field(compare=False)
    p: int = field(compare=False)
    trigger: int = field(compare=False)
    """The unit of the job's work that holds its α-point, counted from 0."""
    done: int = field(default=0, compare=False)


class OnlineScheduler:
    """Is told of jobs as they arrive, and commits their starts as time advances.

    It simulates the preemptive LP schedule, and queues a job for the machine in the unit of time
    that holds its α-point. With α = 1/√2, Σ w·C is within 2.4143 of the best in hindsight. With a
    `seed` instead, each job draws its own α, and the expected factor is 1.6853.
    """

    def __init__(self, *, alpha: float | None = None, seed: int | None = None) -> None:
        if alpha is not None and seed is not None:
            raise InputError("give alpha for a fixed α, or seed for random ones, but not both")
        self._alpha = 0.5**0.5 if alpha is None else alpha
        require_alpha(self._alpha)
        self._random = None if seed is None else random.Random(seed)
        self._now = self._free_at = self._arrivals = 0
        self._simulated: list[_Job] = []
        self._queued: deque[Slot] = deque()
        self._zero_length: list[Slot] = []

    @property
    def now(self) -> int:
        """The time that the last `advance` has reached."""
        return self._now

    def add(self, name: str, p: int, w: int = 1) -> None:
        """A job arrives now."""
        require_count("p", p, least=0, most=LARGEST_VALUE)
        require_count("w", w, least=0, most=LARGEST_VALUE)
        p, w, alpha = int(p), int(w), self._alpha
        if p == 0:
            self._zero_length.append(Slot(name, self._now, self._now))
            return
        if self._random is not None:
            alpha = INDEPENDENT_ALPHAS.quantile(np.array([1 - self._random.random()]))[0]
        self._arrivals += 1
        priority = -((w << PRECISION) // p), self._arrivals
        heapq.heappush(self._simulated, _Job(priority, name, p, math.ceil(Fraction(alpha) * p) - 1))

    def advance(self, time: int) -> list[Slot]:
        """Let time pass. Return the jobs that start before `time`: these starts are final."""
        require_count("the time", time, least=self._now, most=LARGEST_VALUE)
        return self._advance(int(time))

    def _advance(self, time: int) -> list[Slot]:
        started: list[Slot] = []
        if time > self._now:
            started, self._zero_length = self._zero_length, []
        while self._simulated and self._now < time:
            job = self._simulated[0]
            work = min(job.p - job.done, time - self._now)
            if job.done <= job.trigger < job.done + work:
                start = max(self._free_at, self._now + job.trigger - job.done)
                self._free_at = start + job.p
                self._queued.append(Slot(job.name, start, self._free_at))
            job.done += work
            self._now += work
            if job.done == job.p:
                heapq.heappop(self._simulated)
        self._now = time
        while self._queued and self._queued[0].start < time:
            started.append(self._queued.popleft())
        return started

    def finish(self) -> list[Slot]:
        """Let time pass, without arrivals, until every job has started."""
        started = self._advance(self._now + sum(job.p - job.done for job in self._simulated) + 1)
        return started + self._advance(max(self._now, self._free_at))
