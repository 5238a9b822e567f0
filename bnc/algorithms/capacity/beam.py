"""A beam search over orders, in which the charges say what the rest of a schedule will cost.

Local search cannot see which long or cheap jobs belong in which stretch of time, and the charges
can. No schedule is cheaper than the best one found or the least estimate that was cut off, so the
search also adds to the bound what the LP misses in the first few dozen jobs.
"""

import math
from typing import NamedTuple

import numpy as np

from bnc.algorithms.capacity.extensions import (
    Arcs,
    BeamLayer,
    Excess,
    extend,
    fill_floors,
    update_rests,
)
from bnc.algorithms.capacity.subproblems import Buckets, Subproblems, price_up_to
from bnc.engine import dominance
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Floats, Ints

# Each job starts as early as its order allows.
SCOPE = Scope("the beam search", "release-dates deadlines precedence zero-lengths nonlinear-costs")

# The floors have at most so many rows for each job, and entries in all. With fewer rows than the
# least, they hardly tell one place of a job from the next.
LEAST_ROWS_PER_JOB, MOST_ROWS_PER_JOB, MOST_FLOORS = 1, 32, 2**24
LEAST_WIDTH, MOST_WIDTH = 16, 20_000
# So many times the width get their exact estimate.
SHORTLIST = 4
# While that can raise the bound, layers are so many times as wide. They hold at most this share of
# the partial schedules of a whole search.
WIDENING, WIDE_SHARE = 20, 0.7
# For a layer; for a floor; for one partial schedule in a layer; and for that and one job.
SECONDS_PER_LAYER, SECONDS_PER_FLOOR, SECONDS_PER_STATE, SECONDS_PER_PAIR = 2e-4, 1e-8, 1e-6, 5e-9
# An extension, with its estimate and its rank, and the trail.
BYTES_PER_PAIR, BYTES_PER_FLOOR = 80, 4
JOBS_PER_CALL = 64
# Of a sum of one excess for each job.
RELATIVE_ERROR = 1e-9


class DualPoint(NamedTuple):
    value: float
    """The dual's, less its rounding `error`."""
    error: float
    buckets: Buckets
    slope: Floats
    arc_multipliers: Floats


class Beam:
    """`jobs` are those of the dual, whose times end at `span`."""

    def __init__(self, run: Run, jobs: Subproblems, span: int) -> None:
        self._run, self._jobs, self._span, n = run, jobs, span, len(jobs.p)
        self._rows = min(MOST_ROWS_PER_JOB * n, MOST_FLOORS // n)
        self._keys = np.random.default_rng(0).integers(2**63, size=n // 64 + 1) | 1

    def width_for(self, seconds: float) -> int:
        """The widest search that takes so long, or 0."""
        n, budget = len(self._jobs.p), self._run.budget
        if not SCOPE.covers(self._run.features) or self._rows < LEAST_ROWS_PER_JOB * n:
            return 0
        width = (seconds - self.seconds_for(0)) / (self.seconds_for(1) - self.seconds_for(0))
        fitting = budget.less(BYTES_PER_FLOOR * n * self._rows).spare / (BYTES_PER_PAIR * n)
        width = min(width, fitting / WIDENING, MOST_WIDTH)
        return int(width) if width >= LEAST_WIDTH else 0

    def seconds_for(self, width: int) -> float:
        n = len(self._jobs.p)
        each = SECONDS_PER_STATE + SECONDS_PER_PAIR * n
        return n * (
            SECONDS_PER_LAYER + SECONDS_PER_FLOOR * self._rows + (1 + WIDE_SHARE) * width * each
        )

    def search(self, prices: DualPoint, width: int) -> float:
        """Offer the best schedule that it finds, and raise the bound. Return its own gain."""
        run, jobs, n = self._run, self._jobs._replace(slope=prices.slope), len(self._jobs.p)
        excess, arcs = self._excess(jobs, prices.buckets), self._arcs(prices.arc_multipliers)
        given = jobs, prices.buckets, excess, arcs
        prefers_earlier = run.may_use(dominance.EARLIER_COMPLETION)
        # A job of zero length is in nobody's way, and takes its cheapest start.
        by_earliest = np.argsort(jobs.earliest, kind="stable")
        open_jobs = by_earliest[jobs.p[by_earliest] > 0]
        layer, new = _blank_layer(1), _blank_layer(WIDENING * width * n + 1)
        wide_states = WIDE_SHARE * width * n
        done, trail = np.zeros((1, len(self._keys)), np.int64), []
        room = dropped = (run.objective - prices.value) * (1 + 2 * RELATIVE_ERROR) + prices.error
        for _ in range(len(open_jobs)):
            run.check_limits()
            is_wide = wide_states > 0 and (layer.excess + layer.rest).min() < dropped
            most, wide_states = width * (WIDENING if is_wide else 1), wide_states - len(done)
            count = extend(*given, open_jobs, layer, done, prefers_earlier, room, new)
            kept, least = _best(new.excess[:count] + new.rest[:count], SHORTLIST * most, room)
            layer, done = self._distinct(_taken(new, kept), done)
            update_rests(jobs, excess, open_jobs, layer, done)
            kept, next_least = _best(layer.excess + layer.rest, most, room)
            layer, done, dropped = _taken(layer, kept), done[kept], min(dropped, least, next_least)
            if not len(kept):
                break
            trail.append(layer[:2])
            in_all = np.bitwise_and.reduce(done)
            open_jobs = open_jobs[in_all[open_jobs >> 6] >> (open_jobs & 63) & 1 == 0]
        else:
            paid = [price_up_to(prices.buckets, end) for end in (self._span, *layer.end.tolist())]
            totals = layer.excess + paid[0] - paid[1:]
            dropped, order = min(dropped, totals.min()), _order(trail, int(totals.argmin()))
            run.offer(np.concatenate((np.flatnonzero(jobs.p == 0), order)))
        run.raise_bound(math.ceil(prices.value + dropped * (1 - RELATIVE_ERROR) - prices.error))
        return dropped

    def _excess(self, jobs: Subproblems, buckets: Buckets) -> Excess:
        n, shift = len(jobs.p), max(buckets.shift, (self._span // self._rows).bit_length())
        floors = np.full(((self._span >> shift) + 1, n), np.inf, np.float32)
        excess = Excess(np.empty(n), shift, floors)
        for begin in range(0, n, JOBS_PER_CALL):
            self._run.check_limits()
            fill_floors(jobs, buckets, begin, min(begin + JOBS_PER_CALL, n), excess)
        np.minimum.accumulate(floors[::-1], out=floors[::-1])
        return excess

    def _arcs(self, multipliers: Floats) -> Arcs:
        (before, after), n = self._run.windows.precedence.arcs.T, len(self._jobs.p)
        first = np.cumsum(np.bincount(after + 1, minlength=n + 1))
        leaving = np.bincount(before, multipliers, n).astype(np.float64)
        return Arcs(first, before[np.argsort(after, kind="stable")], leaving)

    def _distinct(self, layer: BeamLayer, parents_done: Ints) -> tuple[BeamLayer, Ints]:
        """Of the extensions with the same jobs and end, the cheapest; and its set of jobs."""
        done = parents_done[layer.parent]
        done[np.arange(len(done)), layer.job >> 6] |= 1 << (layer.job & 63)
        # The words are mixed, or a product would forget their high bits.
        order = np.lexsort((layer.excess, (done ^ done >> 31) @ self._keys + layer.end))
        ends, done, is_new = layer.end[order], done[order], np.ones(len(order), np.bool_)
        is_new[1:] = (ends[1:] != ends[:-1]) | (done[1:] != done[:-1]).any(axis=1)
        return _taken(layer, order[is_new]), done[is_new]


def _blank_layer(size: int) -> BeamLayer:
    return BeamLayer(*np.zeros((3, size), np.int64), *np.zeros((3, size)))


def _taken(layer: BeamLayer, places: Ints) -> BeamLayer:
    return BeamLayer._make(column[places] for column in layer)


def _best(estimates: Floats, count: int, room: float) -> tuple[Ints, float]:
    """The places of at most `count` least estimates under `room`, and the least of the others."""
    places = np.flatnonzero(estimates < room)
    if len(places) <= count:
        return places, math.inf
    places = places[np.argpartition(estimates[places], count)]
    return np.sort(places[:count]), float(estimates[places[count]])


def _order(trail: list[tuple[Ints, Ints]], place: int) -> Ints:
    backwards = []
    for parents, jobs in reversed(trail):
        backwards.append(jobs[place])
        place = parents[place]
    return np.array(backwards[::-1], np.int64)
