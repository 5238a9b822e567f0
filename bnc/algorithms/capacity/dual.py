"""Finding the prices, by maximising a smoothed dual.

At a temperature above zero, each job spreads over its nearly cheapest starts, which makes the dual
smooth. Once that is about maximal, the temperature halves and the buckets shrink. Smoothing only
guides the search: any prices give a true bound, and that is always taken with each job's very
cheapest start in its whole window.
"""

import math
from collections.abc import Iterator

import numpy as np

from bnc.algorithms.capacity.beam import Beam, DualPoint
from bnc.algorithms.capacity.quasi_newton import Memory, ascend, dot
from bnc.algorithms.capacity.subproblems import (
    Buckets,
    Shares,
    Subproblems,
    diffuse,
    find_cheapest,
    spread_jobs,
)
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.solution import Solution
from bnc.plugins.support import Support
from bnc.support.arrays import Flags, Floats, Ints
from bnc.windows.cost_range import cost_range

STEPS_PER_ROUND, MOST_ROUNDS = 30, 6
# A round keeps the starts that are within so many temperatures of the cheapest.
MARGIN = 30
# A temperature is left once so many steps together gain less than this share of smoothing's loss.
PATIENCE, SETTLED = 6, 0.004
# Smoothing loses about the temperature times Σp. It ends once that is this share of the gap.
LEAST_GAIN = 0.02
MOST_BUCKETS = 2**18
SECONDS_PER_TRY, SECONDS_PER_SHARE, SECONDS_PER_STEP = 4e-9, 1.3e-8, 3e-4
# The work on one bucket in a step is that on so many starts.
STARTS_PER_BUCKET = 8
# A kernel returns after so many starts, so that the solve can be stopped.
STARTS_PER_CALL = 10**7
# The rounding error of a bound, relative to the sizes of all the floats that it adds up.
FLOAT_ERROR = 1e-14
# The beam gets this share of each turn, and whatever the dual leaves once it is over.
BEAM_SHARE = 0.35
# With long times, no later stage is quick. So once the dual has settled, the first beam that closes
# this share of its gap is followed at once by wider ones, which often prove 100 jobs.
NEAR_SHARE, WIDTH_GROWTH, MOST_BEAM_SECONDS = 0.45, 3, 6.0


class CapacityDual:
    """The prices for one run, improved a little at a time, and the schedules made of them.

    Attributes:
        is_over: A lower temperature would gain nothing, or `most_seconds` are spent.
        spent: Estimated seconds so far.
    """

    def __init__(self, run: Run, primal: Primal, most_seconds: float = math.inf) -> None:
        self._most_seconds = most_seconds
        self._run, self._primal, windows = run, primal, run.windows
        self._origin = origin = int(windows.earliest.min())
        earliest, latest, costs = windows.earliest - origin, windows.latest - origin, windows.costs
        n, self._span = len(earliest), int((latest + windows.p).max())
        self._jobs = Subproblems(
            *(windows.p.copy(), earliest, latest, costs.pivot - origin),
            *(costs.early, costs.late, costs.penalty),
            *(np.zeros(n), earliest.copy(), latest.copy()),
        )
        cheapest, dearest = cost_range([windows])
        self._work, self._dearest = int(windows.p.sum()), dearest
        self._temperature = max(dearest - cheapest, 1) / self._work / 4
        # About how fast the best prices change with time.
        self._rate = 4 * self._temperature / self._span
        self._shift = self._span.bit_length()
        self._prices = np.zeros(1)
        self._arcs = windows.precedence.arcs.T
        self._arc_multipliers = np.zeros(self._arcs.shape[1])
        self._shares = Shares(np.zeros(n), np.zeros(n), np.zeros(0), np.zeros(0))
        self._best = self._point(-math.inf, 0.0, self._buckets(self._prices))
        self._beam = Beam(run, self._jobs, self._span)
        self._may_widen = windows.has_long_times
        self._steps = self._cool()
        self.is_over, self.spent = False, 0.0

    def improve(self, seconds: float) -> Solution | None:
        """Raise the bound for about so long, and return the best rounding of its schedule."""
        run, beam, end = self._run, self._beam, self.spent + seconds
        stop = end - BEAM_SHARE * seconds * bool(beam.width_for(BEAM_SHARE * seconds))
        run.enter("capacity-dual")
        while self.spent < stop and not (self.is_over or run.proved):
            self.is_over = next(self._steps, True) or self.spent >= self._most_seconds
        self._search(max(end - self.spent, BEAM_SHARE * seconds))
        if run.proved:
            return None
        starts = self._origin + np.rint(self._shares.mean).astype(np.int64)
        starts = starts.clip(run.windows.earliest, run.windows.latest)
        whole = Support(np.arange(len(starts)), starts, np.ones(len(starts)))
        return self._primal.round(self._primal.point(whole))

    def complete(self, opening: Ints, seconds: float) -> None:
        """Seek a schedule that begins with these jobs. If that pays, later searches keep them."""
        run, before = self._run, self._run.objective
        run.enter("capacity-dual")
        self._beam.opening = opening
        self._search(seconds)
        if run.objective == before:
            self._beam.opening = opening[:0]

    @property
    def gap(self) -> float:
        """Between the best schedule and what the best prices prove by themselves."""
        return self._run.objective - self._best.value

    def _search(self, seconds: float) -> None:
        """One beam search, and wider ones while a proof seems near."""
        run, beam, last = self._run, self._beam, 0
        while (width := beam.width_for(seconds)) > last and not run.proved:
            self.spent += beam.seconds_for(width)
            gain, gap = beam.search(self._best, width), self.gap
            is_near = gain >= NEAR_SHARE * gap and self._temperature * self._work <= gap
            if not (last or (is_near and self._may_widen)):
                return
            last, seconds = width, min(WIDTH_GROWTH * seconds, MOST_BEAM_SECONDS)
            self._may_widen = False

    def cumulative_prices(self) -> Floats:
        """For each time of the grid, the price of all time before it, at the best prices."""
        buckets = self._best.buckets
        edges = self._origin + (np.arange(len(buckets.cumulative_prices)) << buckets.shift)
        return np.interp(np.arange(self._run.windows.horizon + 1), edges, buckets.cumulative_prices)

    def _cool(self) -> Iterator[bool]:
        run = self._run
        while self._temperature * self._work > LEAST_GAIN * (run.objective - run.bound):
            self._shrink_buckets()
            yield from self._maximise()
            self._temperature /= 2

    def _maximise(self) -> Iterator[bool]:
        """A round sees only the starts that were nearly the cheapest when it began."""
        margin, smoothing = MARGIN * self._temperature, self._temperature * self._work
        jobs, bound, memory = self._jobs, self._take_bound(margin), Memory()
        for _ in range(MOST_ROUNDS):
            start, values = np.concatenate((self._prices, self._arc_multipliers)), []
            for point, value in ascend(self._smoothed, self._newton_step, start, memory):
                values.append(value)
                self._move_to(point)
                yield False
                has_settled = len(values) > PATIENCE and value - values[-1 - PATIENCE] < (
                    SETTLED * smoothing
                )
                if has_settled or len(values) == STEPS_PER_ROUND:
                    break
            first, last = jobs.first.copy(), jobs.last.copy()
            before, bound = bound, self._take_bound(margin)
            np.minimum(jobs.first, first, out=jobs.first)
            np.maximum(jobs.last, last, out=jobs.last)
            if bound < before - smoothing:
                # The prices have run off to where other starts are cheaper.
                self._move_to(start)
                bound, memory = before, Memory()
            elif len(values) < STEPS_PER_ROUND:
                return

    def _move_to(self, point: Floats) -> None:
        self._prices, self._arc_multipliers = np.split(point, [len(self._prices)])

    def _shrink_buckets(self) -> None:
        """Until prices that are constant over a bucket lose about as much as smoothing does."""
        reach, length = self._temperature / self._rate, self._work / len(self._jobs.p)
        width = max(reach, math.sqrt(2 * reach * length), self._span / MOST_BUCKETS, 1)
        while self._shift and 1 << self._shift > width:
            self._shift -= 1
            slopes = np.gradient(self._prices) if len(self._prices) > 1 else 0
            halves = np.stack((self._prices - slopes / 4, self._prices + slopes / 4), axis=1)
            self._prices = halves.ravel()[: ((self._span - 1) >> self._shift) + 1].clip(0)

    def _smoothed(self, point: Floats) -> tuple[float, Floats]:
        """The dual's value and gradient at these prices and multipliers."""
        prices, multipliers = np.split(point, [len(self._prices)])
        jobs, buckets, (before, after) = self._jobs, self._buckets(prices), self._arcs
        self._set_slopes(multipliers)
        entering, within = np.zeros((2, len(prices) + 1))
        shares = self._shares = self._shares._replace(entering=entering, within=within)
        value = sum(
            spread_jobs(jobs, buckets, begin, stop, self._temperature, shares)
            for begin, stop in self._batches(jobs.last - jobs.first, SECONDS_PER_SHARE)
        )
        capacity = np.full(len(prices), float(1 << self._shift))
        capacity[-1] = self._span - (len(prices) - 1 << self._shift)
        overload = (np.cumsum(entering) + within)[:-1] * capacity[0] - capacity
        overlap = shares.mean[before] + jobs.p[before] - shares.mean[after]
        value += dot(multipliers, jobs.p[before]) - dot(prices, capacity)
        return value, np.concatenate((overload, overlap))

    def _newton_step(self, gradient: Floats, is_free: Flags) -> Floats:
        """A price pushes work out of its bucket, and a slope of prices makes the work flow.

        How easily a job flows is the variance of its start. Without that flow, an error that
        stretches over many jobs would take thousands of steps.
        """
        jobs, shares, count = self._jobs, self._shares, len(self._prices)
        width, (before, after) = float(1 << self._shift), self._arcs
        variance = shares.variance + width**2
        reach = np.sqrt(variance) * 2
        first = ((shares.mean - reach) / width).clip(0, count - 1).astype(np.int64)
        stop = ((shares.mean + reach + jobs.p) / width + 1).clip(1, count).astype(np.int64)
        ease = jobs.p * variance / width**3 / (stop - first)
        ease = np.bincount(first, ease, count + 1) - np.bincount(stop, ease, count + 1)
        overload = gradient[:count] * is_free[:count] / width
        flow = overload.copy()
        diffuse(np.maximum(np.cumsum(ease), 1), is_free, flow, np.empty(count))
        # A job gives way to all its precedence constraints at once.
        give = np.bincount(self._arcs.ravel(), minlength=len(jobs.p)) * variance
        give /= np.maximum(jobs.p, 1)
        arcs = gradient[count:] * is_free[count:] / (give[before] + give[after])
        return self._temperature * np.concatenate((overload + flow, arcs))

    def _take_bound(self, margin: float) -> float:
        jobs, buckets, multipliers = self._jobs, self._buckets(self._prices), self._arc_multipliers
        self._set_slopes(multipliers)
        least = np.empty(len(jobs.p))
        for begin, stop in self._batches(jobs.latest - jobs.earliest, SECONDS_PER_TRY):
            find_cheapest(jobs, buckets, begin, stop, margin, least)
        unused = (len(self._prices) << self._shift) - self._span
        before = buckets.cumulative_prices
        all_time = before[-1] - unused * ((before[-2] - before[-3]) / (1 << self._shift))
        value = math.fsum([*least.tolist(), *(multipliers * jobs.p[self._arcs[0]]), -all_time])
        sizes = self._dearest + len(least) * (before[-1] + self._span * multipliers.sum())
        point = self._point(value, FLOAT_ERROR * sizes, buckets)
        self._run.raise_bound(math.ceil(point.value))
        self._best = max(self._best, point, key=lambda each: each.value)
        return value

    def _point(self, value: float, error: float, buckets: Buckets) -> DualPoint:
        return DualPoint(
            value - error, error, buckets, self._jobs.slope.copy(), self._arc_multipliers
        )

    def _set_slopes(self, multipliers: Floats) -> None:
        (before, after), n = self._arcs, len(self._jobs.p)
        if len(before):
            self._jobs.slope[:] = np.bincount(before, multipliers, n)
            self._jobs.slope[:] -= np.bincount(after, multipliers, n)

    def _buckets(self, prices: Floats) -> Buckets:
        cumulative_prices = np.cumsum(np.concatenate(([0], prices, [0]))) * float(1 << self._shift)
        room = 2 * len(cumulative_prices) + 4
        return Buckets(self._shift, cumulative_prices, np.empty(room, np.int64), np.empty(room))

    def _batches(self, widths: Ints, seconds_per_start: float) -> Iterator[tuple[int, int]]:
        """Ranges of jobs, whose windows have these widths."""
        starts = 2 * int((widths >> self._shift).sum()) + 4 * len(widths)
        self.spent += SECONDS_PER_STEP + seconds_per_start * (
            starts + STARTS_PER_BUCKET * len(self._prices)
        )
        size = max(STARTS_PER_CALL * len(widths) // starts, 1)
        for begin in range(0, len(widths), size):
            self._run.check_limits()
            yield begin, min(begin + size, len(widths))
