"""A beam search over orders, in which the prices say what the rest of a schedule will cost.

Local search cannot see which long or cheap jobs belong in which stretch of time, and the prices
can. No schedule is cheaper than the best one found or the least bound that was dropped, so the
search also adds to the bound what the LP misses in the first few dozen jobs.
"""

import math
from typing import NamedTuple

import numpy as np

from bnc.algorithms.capacity.extensions import (
    Arcs,
    Labels,
    ReducedCosts,
    extend,
    fill_least_from,
    update_rests,
)
from bnc.algorithms.capacity.subproblems import Buckets, Subproblems, price_up_to
from bnc.engine import dominance
from bnc.engine.layers import LayeredSearch, Links
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Floats, Ints

# Each job starts as early as its order allows.
SCOPE = Scope("the beam search", "release-dates deadlines precedence zero-lengths nonlinear-costs")

# The table of reduced costs has at most so many rows for each job, and entries in all. With fewer
# rows than the least, it hardly tells one place of a job from the next.
LEAST_ROWS_PER_JOB, MOST_ROWS_PER_JOB, MOST_ENTRIES = 1, 32, 2**24
# For a layer; for an entry; for one partial schedule in a layer; and for that and one job.
SECONDS_PER_LAYER, SECONDS_PER_ENTRY, SECONDS_PER_LABEL, SECONDS_PER_PAIR = 2e-4, 1e-8, 1e-6, 5e-9
# For an extension, with its bound, its rank and its link; and for an entry.
BYTES_PER_PAIR, BYTES_PER_ENTRY = 80, 4
JOBS_PER_CALL = 64
# Of a sum of one reduced cost for each job.
RELATIVE_ERROR = 1e-9


class BeamWidths(NamedTuple):
    """How many partial schedules a layer holds."""

    least: float = 16
    """With too little time or memory for this width, there is no search."""
    most: int = 20_000
    """However much time there is."""
    shortlist: int = 4
    """So many times the width pass a first trimming by a quick bound, and get the exact one."""
    widening: int = 20
    """Layers are so many times as wide for as long as that can still raise the bound."""
    wide_share: float = 0.7
    """Such layers hold at most this share of what a whole search at the plain width does."""


class DualPoint(NamedTuple):
    value: float
    """The dual's, less its rounding `error`."""
    error: float
    buckets: Buckets
    slope: Floats
    arc_multipliers: Floats


class Beam:
    """`jobs` are those of the dual, whose times end at `span`.

    Attributes:
        opening: Every order begins with these jobs. If there are any, a search proves nothing.
    """

    def __init__(self, run: Run, jobs: Subproblems, span: int) -> None:
        self._run, self._jobs, self._span, n = run, jobs, span, len(jobs.p)
        self._rows = min(MOST_ROWS_PER_JOB * n, MOST_ENTRIES // n)
        self._widths = run.tuning[BeamWidths]
        self.opening: Ints = np.zeros(0, np.int64)

    def width_for(self, seconds: float) -> int:
        """The widest search that takes so long, or 0."""
        n, budget, widths = len(self._jobs.p), self._run.budget, self._widths
        if not SCOPE.covers(self._run.features) or self._rows < LEAST_ROWS_PER_JOB * n:
            return 0
        width = (seconds - self.seconds_for(0)) / (self.seconds_for(1) - self.seconds_for(0))
        fitting = budget.less(BYTES_PER_ENTRY * n * self._rows).spare / (BYTES_PER_PAIR * n)
        width = min(width, fitting / widths.widening, widths.most)
        return int(width) if width >= widths.least else 0

    def seconds_for(self, width: int) -> float:
        n, labels = len(self._jobs.p), (1 + self._widths.wide_share) * width
        each = SECONDS_PER_LABEL + SECONDS_PER_PAIR * n
        return n * (SECONDS_PER_LAYER + SECONDS_PER_ENTRY * self._rows + labels * each)

    def search(self, point: DualPoint, width: int) -> float:
        """Offer the best schedule that it finds, and raise the bound. Return its own gain."""
        run, jobs = self._run, self._jobs._replace(slope=point.slope)
        reduced = self._reduced_costs(jobs, point.buckets)
        gain = _Pass(run, jobs, point, reduced, width, self.opening).search(self._span)
        run.raise_bound(math.ceil(point.value + gain * (1 - RELATIVE_ERROR) - point.error))
        return gain

    def _reduced_costs(self, jobs: Subproblems, buckets: Buckets) -> ReducedCosts:
        n, shift = len(jobs.p), max(buckets.shift, (self._span // self._rows).bit_length())
        least_from = np.full(((self._span >> shift) + 1, n), np.inf, np.float32)
        reduced = ReducedCosts(np.empty(n), shift, least_from)
        for begin in range(0, n, JOBS_PER_CALL):
            self._run.check_limits()
            fill_least_from(jobs, buckets, begin, min(begin + JOBS_PER_CALL, n), reduced)
        np.minimum.accumulate(least_from[::-1], out=least_from[::-1])
        return reduced


class Layer(NamedTuple):
    labels: Labels
    done: Ints
    """The set of each one's jobs."""


class _Pass(LayeredSearch[Layer]):
    """Its bounds are reduced costs, so they count from the dual's value."""

    def __init__(
        self,
        run: Run,
        jobs: Subproblems,
        point: DualPoint,
        reduced: ReducedCosts,
        width: int,
        opening: Ints,
    ) -> None:
        super().__init__()
        self._opening, self.least_dropped = opening, 0 if len(opening) else math.inf
        self._run, self._jobs, self._buckets, self._reduced = run, jobs, point.buckets, reduced
        self._width, self._widths, n = width, run.tuning[BeamWidths], len(jobs.p)
        self._arcs = _arcs(run.windows.precedence.arcs, point.arc_multipliers, n)
        self._prefers_earlier = run.may_use(dominance.EARLIER_COMPLETION)
        self._gap = (run.objective - point.value) * (1 + 2 * RELATIVE_ERROR) + point.error
        # A job of zero length is in nobody's way, and takes its cheapest start.
        by_earliest = np.argsort(jobs.earliest, kind="stable")
        self._open_jobs = by_earliest[jobs.p[by_earliest] > 0]
        self._new = _blank_labels(self._widths.widening * width * n + 1)
        self._wide_labels_left = self._widths.wide_share * width * n
        self._hash_keys = np.random.default_rng(0).integers(2**63, size=n // 64 + 1) | 1

    def search(self, span: int) -> float:
        """Offer the best schedule. Return the least reduced cost that a better one can have."""
        root = Layer(_blank_labels(1), np.zeros((1, len(self._hash_keys)), np.int64))
        best = self._gap
        if last := self.last_layer(root, len(self._open_jobs)):
            # The machine is idle from each schedule's end on.
            up_to = np.array([price_up_to(self._buckets, end) for end in last.labels.end.tolist()])
            totals = last.labels.so_far + price_up_to(self._buckets, span) - up_to
            order, best = self.steps_to(int(totals.argmin())).ravel(), min(best, totals.min())
            self._run.offer(np.concatenate((np.flatnonzero(self._jobs.p == 0), order)))
        return min(best, self.least_dropped)

    def links(self, layer: Layer) -> Links:
        return layer.labels.parent, layer.labels.job

    def next_layer(self, layer: Layer, depth: int) -> Layer:
        self._run.check_limits()
        (parents, done), jobs, new = layer, self._jobs, self._new
        width, in_all = self._width_after(parents), np.bitwise_and.reduce(done)
        is_open = in_all[self._open_jobs >> 6] >> (self._open_jobs & 63) & 1 == 0
        open_jobs = self._open_jobs = self._open_jobs[is_open]
        given = jobs, self._buckets, self._reduced, self._arcs
        choice = self._opening[depth : depth + 1] if depth < len(self._opening) else open_jobs
        count = extend(*given, choice, parents, done, self._prefers_earlier, self._gap, new)
        shortlist = self._best(_taken(new, slice(count)), self._widths.shortlist * width)
        children, done = self._undominated(_taken(new, shortlist), done)
        update_rests(jobs, self._reduced, open_jobs, children, done)
        kept = self._best(children, width)
        return Layer(_taken(children, kept), done[kept])

    def _width_after(self, parents: Labels) -> int:
        may_raise_bound = (parents.so_far + parents.rest).min() < self.least_dropped
        is_wide = self._wide_labels_left > 0 and may_raise_bound
        self._wide_labels_left -= len(parents.end)
        return self._width * (self._widths.widening if is_wide else 1)

    def _best(self, labels: Labels, width: int) -> Ints:
        bounds = labels.so_far + labels.rest
        rows = np.flatnonzero(bounds < self._gap)
        return rows[self.trim(bounds[rows], width)[0]]

    def _undominated(self, labels: Labels, parents_done: Ints) -> Layer:
        """Of the extensions with the same jobs and end, the cheapest."""
        done = parents_done[labels.parent]
        done[np.arange(len(done)), labels.job >> 6] |= 1 << (labels.job & 63)
        # The words are mixed, or a product would forget their high bits.
        order = np.lexsort((labels.so_far, (done ^ done >> 31) @ self._hash_keys + labels.end))
        ends, done, is_new = labels.end[order], done[order], np.ones(len(order), np.bool_)
        is_new[1:] = (ends[1:] != ends[:-1]) | (done[1:] != done[:-1]).any(axis=1)
        return Layer(_taken(labels, order[is_new]), done[is_new])


def _arcs(pairs: Ints, multipliers: Floats, n: int) -> Arcs:
    before, after = pairs.T
    first = np.cumsum(np.bincount(after + 1, minlength=n + 1))
    leaving = np.bincount(before, multipliers, n).astype(np.float64)
    return Arcs(first, before[np.argsort(after, kind="stable")], leaving)


def _blank_labels(size: int) -> Labels:
    return Labels(*np.zeros((3, size), np.int64), *np.zeros((3, size)))


def _taken(labels: Labels, rows: Ints | slice) -> Labels:
    return Labels._make(column[rows] for column in labels)
