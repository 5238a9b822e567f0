"""Simulated annealing, for set-ups between families: which anneals get the effort.

A long anneal of the whole order settles what is batched and which jobs are given up. Short anneals
of stretches then mend the best order. The total effort is not known, so they alternate and grow,
and one call goes on where the last one paused.
"""

import math
import random
from collections.abc import Iterator

import numpy as np

import bnc

from ..records import Ints
from .annealer import Annealer
from .tuning import Cooling, Tuning

_DEFAULT = Tuning()


class BatchAnnealing:
    def __init__(self, point: bnc.Point, count: int, tuning: Tuning = _DEFAULT) -> None:
        self._n, self._tuning, self._draw = count, tuning, random.Random(int(point.seed))
        self._annealer = Annealer(point, count, self._draw.getrandbits(63), tuning)
        self._best, self._costs = np.zeros(0, np.int64), np.array([math.inf])
        self._problem_costs, self._until, self._steps = point.costs, 0, self._rounds()

    def serves(self, point: bnc.Point) -> bool:
        """Whether the point is from the same solve, which has costs of its own."""
        return point.costs is self._problem_costs

    def can_start_from(self, order: Ints) -> bool:
        """No move may miss a deadline, so it needs some order that keeps them all."""
        return len(self._best) > 0 or self._annealer.costs(order).sum() < math.inf

    def orders(self, point: bnc.Point, order: Ints) -> Iterator[Ints]:
        """Each better one, now and then, and the best at the end."""
        annealer, tuning = self._annealer, self._tuning
        seconds = tuning.unlimited_seconds if math.isinf(point.effort) else point.effort
        work = int(min(seconds * tuning.work_per_second, 1e18))
        self._until = annealer.work + max(work, tuning.least_work_per_job * self._n)
        if (cost := annealer.costs(order).sum()) != self._cost and cost < math.inf:
            self._keep_if_best(order)
            yield from self._settle(point, order, work)
        proposed, due_at = math.inf, 0
        while annealer.work < self._until and self._cost > 0:
            next(self._steps)
            point.check_limits()
            if self._cost < proposed and annealer.work >= due_at:
                proposed, due_at = self._cost, annealer.work + tuning.work_per_proposal
                yield self._best
        yield self._best

    @property
    def _cost(self) -> float:
        return float(self._costs.sum())

    def _keep_if_best(self, order: Ints) -> None:
        if (costs := self._annealer.costs(order)).sum() <= self._cost:
            self._best, self._costs = order, costs

    def _settle(self, point: bnc.Point, order: Ints, work: int) -> Iterator[Ints]:
        """Improve an order from elsewhere, too coolly to lose its batches."""
        cooling = self._tuning.cooling
        cooling = cooling._replace(hottest=cooling.rough_below)
        work = max(work // 5, self._tuning.least_work_per_job * self._n)
        for _ in self._anneal(order, range(self._n), cooling, work):
            point.check_limits()
        yield self._last

    def _anneal(self, order: Ints, places: range, cooling: Cooling, work: int) -> Iterator[None]:
        self._last = yield from self._annealer.anneal(order, places, cooling, work)
        self._keep_if_best(self._last)

    def _rounds(self) -> Iterator[None]:
        annealer, tuning, n = self._annealer, self._tuning, self._n
        while True:
            work = int(tuning.growth * max(annealer.work, self._until - annealer.work))
            work = min(work, tuning.most_work_per_pair * n * n)
            yield from self._anneal(self._best, range(n), tuning.cooling, work)
            until = annealer.work + tuning.mending * work
            while annealer.work < until:
                places = self._stretch()
                share = tuning.stretch_work * len(places) / n
                yield from self._anneal(self._best, places, self._reheating(), int(share * work))

    def _stretch(self) -> range:
        """Of a random length. Half of them hold a job that was drawn by its cost."""
        n, draw = self._n, self._draw
        size = round(self._scale(min(self._tuning.shortest_stretch, n), n))
        weights = (self._costs + self._cost / n).tolist() if self._cost else None
        first = draw.choices(range(n), weights)[0] - draw.randrange(size)
        first = min(max(first, 0), n - size)
        return range(first, first + size)

    def _reheating(self) -> Cooling:
        tuning, cooling = self._tuning, self._tuning.cooling
        hottest, price = self._scale(*tuning.stretch_heat), self._scale(*tuning.stretch_price)
        cooling = cooling._replace(hottest=hottest, coldest=min(hottest / 5, cooling.coldest))
        if self._draw.random() < 0.5:
            cooling = cooling._replace(rough_below=math.inf)
        return cooling._replace(setup_price=price)

    def _scale(self, least: float, most: float) -> float:
        """Each order of magnitude is as likely."""
        return float(least * (most / least) ** self._draw.random())
