"""Simulated annealing, for set-ups between families: which anneals get the effort.

A long anneal of the whole order settles what is batched and which jobs are given up. Short anneals
of stretches then mend its result, and the best order so far. The total effort is not known, so
such rounds grow, and one call goes on where the last one paused.
"""

import copy
import math
import random
from collections.abc import Generator, Iterator

import numpy as np

import bnc

from ..memetic import memetic_search
from ..records import Ints
from .annealer import Annealer, Costed
from .tuning import Cooling, Tuning

_DEFAULT = Tuning()
# It pauses now and then, and ends with an order.
Steps = Generator[None, None, Costed]


class BatchAnnealing:
    def __init__(self, point: bnc.Point, count: int, tuning: Tuning = _DEFAULT) -> None:
        self._n, self._tuning, self._draw = count, tuning, random.Random(int(point.seed))
        self._annealer = Annealer(point, count, self._draw.getrandbits(63), tuning)
        self._best = Costed(math.inf, np.zeros(0, np.int64), np.zeros(0))
        self._point, self._until, self._had_enough, self._steps = point, 0, False, self._rounds()

    def serves(self, point: bnc.Point) -> bool:
        """Whether the point is from the same solve, which has costs of its own."""
        return point.costs is self._point.costs

    def can_start_from(self, order: Ints) -> bool:
        """No move may break a constraint, so it needs some order that keeps them all."""
        return self._best.cost < math.inf or self._annealer.costed(order).cost < math.inf

    def orders(self, point: bnc.Point, order: Ints) -> Iterator[Ints]:
        """Each better one, now and then, and the best at the end."""
        annealer, tuning = self._annealer, self._tuning
        seconds = tuning.unlimited_seconds if math.isinf(point.effort) else point.effort
        work = int(min(seconds * tuning.work_per_second, 1e18))
        self._until = annealer.work + max(work, tuning.least_work_per_job * self._n)
        given, proposed, due_at = annealer.costed(order), math.inf, 0
        if given.cost not in (self._best.cost, math.inf):
            yield self._settled(point, given, work).order
        while annealer.work < self._until and self._best.cost > 0:
            next(self._steps)
            point.check_limits()
            if self._best.cost < proposed and annealer.work >= due_at:
                proposed, due_at = self._best.cost, annealer.work + tuning.work_per_proposal
                yield self._best.order
        yield self._best.order

    def _settled(self, point: bnc.Point, given: Costed, work: int) -> Costed:
        """An order from elsewhere, improved too coolly to lose its batches."""
        tuning = self._tuning
        cooling = tuning.cooling._replace(hottest=tuning.cooling.rough_below)
        work = min(int(tuning.settling * work), tuning.stretch_work[1] * self._n)
        self._keep_if_best(given)
        steps = self._anneal(given, range(self._n), cooling, work)
        while True:
            try:
                next(steps)
            except StopIteration as end:
                settled: Costed = end.value
                return settled
            point.check_limits()

    def _rounds(self) -> Iterator[None]:
        """The memetic search follows each, and gets more of the work for as long as it gains more.

        It does where families are many and small, or where a long order is late throughout.
        """
        annealer, (least, most) = self._annealer, self._tuning.memetic_shares
        share = self._tuning.first_memetic_share
        while True:
            began, before = annealer.work, self._best.cost
            yield from self._round()
            annealed = self._best.cost
            yield from self._descend(int(share * (annealer.work - began)))
            gains_more = annealed - self._best.cost > min(share, 1) * (before - annealed)
            share = min(4 * share, most) if gains_more else max(share / 2, least)

    def _round(self) -> Iterator[None]:
        annealer, tuning, n = self._annealer, self._tuning, self._n
        effort = max(annealer.work, self._until - annealer.work)
        # A plan that costs little does so in a few places, and many tries gain more there.
        costly = min(max(self._best.cost / annealer.degree, tuning.shortest_stretch), n)
        enough = max(tuning.work_per_pair * n * costly, tuning.least_growth * effort)
        work, cooling = int(min(tuning.growth * effort, enough)), tuning.cooling
        if self._had_enough and self._draw.random() < tuning.repeats_on_wall_clock:
            cooling = cooling._replace(rough_below=math.inf)
        self._had_enough = enough <= tuning.growth * effort
        found = yield from self._anneal(self._best, range(n), cooling, work)
        patience = int(min(tuning.patience * effort, tuning.most_patience_per_job * n))
        found = yield from self._mend(found, patience)
        if self._best.cost < found.cost:
            yield from self._mend(self._best, patience)

    def _descend(self, work: int) -> Iterator[None]:
        """The memetic search proposes about as often as this one, by which its work is counted."""
        annealer, point, until = self._annealer, copy.copy(self._point), self._annealer.work + work
        point.effort, point.seed = work / self._tuning.work_per_second, self._draw.getrandbits(31)
        for order in memetic_search(point, self._best.order, point.earliest):
            annealer.count(min(self._tuning.work_per_proposal, until - annealer.work))
            self._keep_if_best(annealer.costed(order.copy()))
            yield
        annealer.count(until - annealer.work)

    def _mend(self, kept: Costed, patience: int) -> Steps:
        """Anneal stretches until so much work has gained little."""
        annealer, tuning = self._annealer, self._tuning
        until, mark = annealer.work + patience, kept.cost
        while annealer.work < until:
            places = self._stretch(kept)
            work = min(int(self._scale(*tuning.stretch_work) * len(places)), patience // 2)
            found = yield from self._anneal(kept, places, self._reheating(), work)
            kept = found if found.cost <= kept.cost else kept
            if kept.cost < (1 - tuning.least_gain) * mark:
                until, mark = annealer.work + patience, kept.cost
        return kept

    def _anneal(self, start: Costed, places: range, cooling: Cooling, work: int) -> Steps:
        work = max(work, self._tuning.least_work_per_job * len(places))
        found = yield from self._annealer.anneal(start.order, places, cooling, work)
        self._keep_if_best(found)
        # So that it is proposed, and nothing follows a plan that costs nothing.
        yield
        return found

    def _keep_if_best(self, found: Costed) -> None:
        if found.cost <= self._best.cost:
            self._best = found

    def _stretch(self, kept: Costed) -> range:
        """Of a random length. Half of them hold a job that was drawn by its cost."""
        n, draw = self._n, self._draw
        size = round(self._scale(min(self._tuning.shortest_stretch, n), n))
        held = draw.choices(range(n), (kept.costs + kept.cost / n).tolist())[0]
        first = min(max(held - draw.randrange(size), 0), n - size)
        return range(first, first + size)

    def _reheating(self) -> Cooling:
        """Half of them stay on the wall clock."""
        tuning, cooling = self._tuning, self._tuning.cooling
        hottest = self._scale(*tuning.stretch_heat)
        return cooling._replace(
            hottest=hottest,
            coldest=min(hottest * tuning.stretch_cooling, cooling.coldest),
            rough_below=self._draw.choice((cooling.rough_below, math.inf)),
            setup_price=self._scale(*tuning.stretch_price),
        )

    def _scale(self, least: float, most: float) -> float:
        """Each order of magnitude is as likely."""
        return float(least * (most / least) ** self._draw.random())
