"""Constraints in the Lagrangian relaxations: multipliers that only change the cost of each start.

If job i precedes job j, then φ(end of i) ≤ φ(start of j) for every φ that never falls. So adding
the difference to the objective leaves a lower bound. Here φ, the arc's *price*, is piecewise linear
in time, and each of its *segments* has a multiplier for its slope. Tanaka and Sato also dualise
precedence.

Any other *inequality* on the starts has one multiplier, for its left side less its right.

A vector of multipliers holds one for each job, a zero for idle time, one for each inequality, and
then one for each segment.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, FixedPoint, Indices, NetworkCosts
from bnc.algorithms.lagrangian.network.partial_order import PartialOrder
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import Vector, gather, load, spread

# Columns of the segments. One for the arc from job BEFORE to job AFTER rises from time LOW to time
# HIGH, and is flat outside. Its part of the price is counted from the time ZERO.
BEFORE, AFTER, LOW, HIGH, ZERO = range(5)
# Columns of the terms. One adds COEFFICIENT to INEQUALITY if JOB starts from FIRST up to STOP.
INEQUALITY, JOB, FIRST, STOP, COEFFICIENT = range(5)
# No coefficient is above 2 to this power, at which a start pays the whole multiplier.
COEFFICIENT_BITS = 14
# Rows of the notes, which have a column for each job: the price LEVEL at its first start, the start
# that a milestone has CHOSEN, and the job's LATEST place in a path.
LEVEL, CHOSEN, LATEST = range(3)
NONE = -1
# Over this many mean lengths, a segment's subgradient is about as large as a job's.
UNIT_LENGTHS = 4
NANOSECONDS_PER_TERM = 6


class StartPrices(NamedTuple):
    """The segments and inequalities of one network. Jobs are numbered as in `PartialOrder`."""

    segments: Ints
    unit: int
    """A segment rises by its multiplier in so much time."""
    steepest: int
    """The most that a segment rises in one unit of time."""
    p: Ints
    first: Ints
    last: Ints
    """The network starts no job outside these."""
    milestone_costs: Ints
    """In fixed point."""
    table: Ints
    """What the prices add to each start of each job, as of the last `set_prices`."""
    rewards: Ints
    """Likewise what each job adds to every path: its multiplier, or a milestone's least cost."""
    notes: Ints
    """Working memory of the kernels."""
    earlier_run: Ints
    """For each place of a path, the one before it that has the same job."""
    terms: Ints = np.empty((0, 5), np.int64)
    sides: Ints = np.empty((0, 2), np.int64)
    """For each inequality its right side, and the most that a unit of it may cost."""

    @property
    def size(self) -> int:
        """The number of their multipliers."""
        return priced_count(self)

    @property
    def work(self) -> int:
        """About the nanoseconds of `set_prices`."""
        cells = int((self.last - self.first).clip(0).sum()) if self.size else 0
        return cells + NANOSECONDS_PER_TERM * len(self.terms)

    @property
    def if_any(self) -> "StartPrices | None":
        """None without prices and milestones, so that a kernel is compiled without their code."""
        return self if self.size or len(self.milestone_costs) else None

    def update(self, multipliers: Ints) -> int:
        """Like `set_prices`, which only a problem with something to price has to compile."""
        if self.if_any is not None:
            return set_prices(self, multipliers)
        self.rewards[:] = multipliers
        return int(multipliers.sum())


def unpriced(costs: NetworkCosts, scale: FixedPoint) -> StartPrices:
    p, times, n = costs.order.p, len(costs.may_idle), len(costs.r)
    first, last = np.zeros(len(p), np.int64), np.full(len(p), times - 1)
    first[n + 1 :], last[n + 1 :] = costs.milestones.first, costs.milestones.last
    dearest = min(scale.multiplier_limit >> scale.up << scale.down, UNREACHABLE)
    return StartPrices(
        segments=np.empty((0, 5), np.int64),
        unit=UNIT_LENGTHS * int(p.sum()) // (n + 1),
        steepest=0,
        p=p,
        first=first,
        last=last,
        milestone_costs=np.minimum(costs.milestones.cost, dearest) >> scale.down << scale.up,
        table=np.empty((0, 0), np.int64),
        rewards=np.zeros(len(p), np.int64),
        notes=np.zeros((3, len(p)), np.int64),
        earlier_run=np.empty(0, np.int64),
    )


def narrowed(
    prices: StartPrices, order: PartialOrder, jobs: Indices | Ints, soonest: Ints, latest: Ints
) -> StartPrices:
    """With tighter windows: each of `jobs` starts from `soonest` to `latest`, and arcs hold."""
    first, last = prices.first.copy(), prices.last.copy()
    n = len(first) - len(prices.milestone_costs) - 1
    seen_first, seen_last = np.full(n + 1, last[n] + 1), np.full(n + 1, -1)
    np.minimum.at(seen_first, jobs, soonest)
    np.maximum.at(seen_last, jobs, latest)
    first[:n], last[:n] = seen_first[:n], seen_last[:n]
    order.tighten(first, last)
    return prices._replace(first=first, last=last)


@kernel_part
def priced_count(prices: StartPrices) -> int:
    return len(prices.sides) + len(prices.segments)


@kernel_part
def price(prices: StartPrices, job: int, start: int) -> int:
    return prices.table[job, start] if priced_count(prices) else 0


@kernel_part
def prices_from(prices: StartPrices, job: int, start: int) -> Vector:
    """Of one job at WIDTH starts."""
    if priced_count(prices):
        return load(prices.table[job], start)
    return spread(0)


@kernel_part
def prices_of(prices: StartPrices, jobs: Vector, starts: Vector) -> Vector:
    if priced_count(prices):
        return gather(prices.table, jobs * prices.table.shape[1] + starts)
    return spread(0)


@inner_kernel
def set_prices(prices: StartPrices, multipliers: Ints) -> int:
    """Bring `table` and `rewards` up to date. Return the value that every path begins with."""
    count, total = len(multipliers) - priced_count(prices), 0
    if priced_count(prices):
        _fill_table(prices, multipliers[count:])
    for k in range(len(prices.sides)):
        total -= _unit_price(prices, k, multipliers[count + k]) * prices.sides[k, 0]
    for j in range(len(prices.p)):
        if j < count:
            prices.rewards[j] = multipliers[j]
        else:
            _place_milestone(prices, j, prices.milestone_costs[j - count])
        total += prices.rewards[j]
    return total


@kernel_part
def rewards_at(prices: StartPrices, multipliers: Ints, now: int, rewards: Ints) -> None:
    """What each job adds to the value of a label that ends `now` without it.

    An arc whose first job is done counts as if that had only just ended, and one whose jobs are
    both done does not count. So the value loses nothing to the slack of the label's own arcs.
    It knows no inequalities.
    """
    segments, heights = prices.segments, multipliers[len(multipliers) - len(prices.segments) :]
    for j in range(len(rewards)):
        rewards[j] = prices.rewards[j]
    for k in range(len(segments)):
        phi = _slope(prices, heights[k]) * _rise(segments[k], now)
        rewards[segments[k, BEFORE]] -= phi
        rewards[segments[k, AFTER]] += phi


@kernel_part
def find_violations(prices: StartPrices, jobs: Ints, starts: Ints, violations: Floats) -> None:
    """The subgradient of the prices' multipliers, for the path of the last sweep."""
    latest = prices.notes[LATEST]
    for j in range(len(latest)):
        latest[j] = NONE
    for place in range(len(jobs)):
        prices.earlier_run[place], latest[jobs[place]] = latest[jobs[place]], place
    count = len(prices.sides)
    for k in range(count):
        violations[k] = -prices.sides[k, 0] / 2**COEFFICIENT_BITS
    for term in prices.terms:
        place = latest[term[JOB]]
        while place != NONE:
            if term[FIRST] <= starts[place] < term[STOP]:
                violations[term[INEQUALITY]] += term[COEFFICIENT] / 2**COEFFICIENT_BITS
            place = prices.earlier_run[place]
    for k in range(len(prices.segments)):
        segment = prices.segments[k]
        i, j = segment[BEFORE], segment[AFTER]
        ended = _total_rise(prices, segment, i, starts, prices.p[i])
        violations[count + k] = (ended - _total_rise(prices, segment, j, starts, 0)) / prices.unit


@kernel_part
def _total_rise(prices: StartPrices, segment: Ints, job: int, starts: Ints, lag: int) -> int:
    total = 0 if prices.p[job] else _rise(segment, prices.notes[CHOSEN, job])
    place = prices.notes[LATEST, job]
    while place != NONE:
        total, place = total + _rise(segment, starts[place] + lag), prices.earlier_run[place]
    return total


@kernel_part
def _rise(segment: Ints, time: int) -> int:
    rise: int = min(max(time, segment[LOW]), segment[HIGH]) - segment[ZERO]
    return rise


@kernel_part
def _slope(prices: StartPrices, multiplier: int) -> int:
    return min(multiplier // prices.unit, prices.steepest)


@kernel_part
def _unit_price(prices: StartPrices, inequality: int, multiplier: int) -> int:
    unit_price: int = min(multiplier >> COEFFICIENT_BITS, prices.sides[inequality, 1])
    return unit_price


@kernel_part
def _fill_table(prices: StartPrices, heights: Ints) -> None:
    """Note each change of slope in the table, and then sum them twice."""
    table, first, last, levels = prices.table, prices.first, prices.last, prices.notes[LEVEL]
    for j in range(len(table)):
        levels[j], row = 0, table[j, first[j] : max(last[j] + 1, 0)]
        for t in range(len(row)):
            row[t] = 0
    for term in prices.terms:
        k = term[INEQUALITY]
        height = _unit_price(prices, k, heights[k]) * term[COEFFICIENT]
        if height:
            _add_jump(prices, term[JOB], term[FIRST], height)
            _add_jump(prices, term[JOB], term[STOP], -height)
    for k in range(len(prices.segments)):
        segment, slope = prices.segments[k], _slope(prices, heights[len(prices.sides) + k])
        _add_segment(prices, segment, segment[BEFORE], prices.p[segment[BEFORE]], slope)
        _add_segment(prices, segment, segment[AFTER], 0, -slope)
    for j in range(len(table)):
        level, slope, row = levels[j], 0, table[j, first[j] : max(last[j] + 1, 0)]
        for t in range(len(row)):
            slope += row[t]
            row[t] = level
            level += slope


@kernel_part
def _add_jump(prices: StartPrices, job: int, time: int, height: int) -> None:
    """To the job's starts from `time` on."""
    if time <= prices.first[job]:
        prices.notes[LEVEL, job] += height
    elif time <= prices.last[job]:
        prices.table[job, time - 1] += height
        prices.table[job, time] -= height


@kernel_part
def _add_segment(prices: StartPrices, segment: Ints, job: int, lag: int, slope: int) -> None:
    first, last = prices.first[job], prices.last[job]
    prices.notes[LEVEL, job] += slope * _rise(segment, first + lag)
    low, high = max(segment[LOW] - lag, first), max(segment[HIGH] - lag, first)
    if low <= last:
        prices.table[job, low] += slope
    if high <= last:
        prices.table[job, high] -= slope


@kernel_part
def _place_milestone(prices: StartPrices, job: int, costs: Ints) -> None:
    """It is in nobody's way, so it takes its cheapest start. With none, there is no schedule."""
    least, chosen = 0, prices.first[job]
    for t in range(prices.first[job], prices.last[job] + 1):
        value = costs[t] + price(prices, job, t)
        if value < least or t == prices.first[job]:
            least, chosen = value, t
    prices.rewards[job], prices.notes[CHOSEN, job] = least, chosen
