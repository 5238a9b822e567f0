"""Each job's choice of a start, under the prices for machine time.

Its cost with the prices is linear in its start, except where the job begins or ends on the edge of
a bucket or at its due date. So only those starts, and the ends of its window, need to be tried.
"""

import math
from typing import NamedTuple

from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

# A start that is dearer than the cheapest by so many temperatures gets no share.
NEGLIGIBLE = 14.0


class Subproblems(NamedTuple):
    """Times count from the earliest start of any job."""

    p: Ints
    earliest: Ints
    latest: Ints
    due: Ints
    early: Ints
    late: Ints
    penalty: Ints
    slope: Floats
    """What the multipliers of the precedence constraints add for each unit of delay."""
    first: Ints
    last: Ints
    """The part of each window that is nearly the cheapest."""


class Buckets(NamedTuple):
    """Bucket k is the 2**shift units of time from k << shift."""

    shift: int
    cumulative_prices: Floats
    """The price of all time before each bucket. It never falls, and has a spare place."""
    starts: Ints
    values: Floats
    """Room for the starts that one job tries."""


class Shares(NamedTuple):
    """Of a fractional schedule."""

    mean: Floats
    variance: Floats
    """Of each job's start."""
    entering: Floats
    within: Floats
    """A bucket's load is its `within`, and the `entering` of all buckets up to it."""


@inner_kernel
def find_cheapest(
    jobs: Subproblems, buckets: Buckets, begin: int, stop: int, margin: float, least: Floats
) -> None:
    """Write each job's `least` value, and where it is within `margin` for each unit of length."""
    for j in range(begin, stop):
        count, least[j] = try_starts(jobs, j, jobs.earliest[j], jobs.latest[j], buckets)
        first, last, most = jobs.latest[j], jobs.earliest[j], least[j] + margin * max(jobs.p[j], 1)
        for k in range(count):
            if buckets.values[k] <= most:
                first, last = min(first, buckets.starts[k]), max(last, buckets.starts[k])
        slack = (2 << buckets.shift) + (last - first) // 8
        jobs.first[j] = max(first - slack, jobs.earliest[j])
        jobs.last[j] = min(last + slack, jobs.latest[j])


@inner_kernel
def spread_jobs(
    jobs: Subproblems, buckets: Buckets, begin: int, stop: int, temperature: float, shares: Shares
) -> float:
    """Give each start a share that falls exponentially with its value, and add up the loads.

    Return the sum of the jobs' soft minima.
    """
    value = 0.0
    shift, starts, weights = buckets.shift, buckets.starts, buckets.values
    for j in range(begin, stop):
        count, least = try_starts(jobs, j, jobs.first[j], jobs.last[j], buckets)
        coldness, total, kept = 1 / (temperature * max(jobs.p[j], 1)), 0.0, 0
        for k in range(count):
            excess = (weights[k] - least) * coldness
            if excess < NEGLIGIBLE:
                starts[kept], weights[kept] = starts[k], math.exp(-excess)
                total, kept = total + weights[kept], kept + 1
        mean = square = 0.0
        for k in range(kept):
            share, delay = weights[k] * (1 / total), float(starts[k] - jobs.first[j])
            mean, square = mean + share * delay, square + share * delay * delay
            _add_load(shares, shift, starts[k], share)
            _add_load(shares, shift, starts[k] + jobs.p[j], -share)
        shares.mean[j], shares.variance[j] = jobs.first[j] + mean, square - mean * mean
        value += least - math.log(total) / coldness
    return value


@inner_kernel
def diffuse(ease: Floats, is_free: Flags, levels: Floats, ratios: Floats) -> None:
    """Turn sources into the `levels` at which they flow away, to the buckets that are not free.

    That is a tridiagonal system, solved by Gaussian elimination.
    """
    count = len(levels)
    for k in range(count):
        left, right = ease[k - 1] if k else 0.0, ease[k] if k + 1 < count else 0.0
        # With a slight leak, in case all are free.
        pivot = left * (1 - ratios[k - 1] if k else 0.0) + right + ease[k] / count**2
        ratios[k] = right / pivot * is_free[k]
        levels[k] = (levels[k] + left * levels[k - 1]) / pivot * is_free[k]
    for k in range(count - 2, -1, -1):
        levels[k] += ratios[k] * levels[k + 1]


@kernel_part
def _add_load(shares: Shares, shift: int, time: int, share: float) -> None:
    """From `time` on."""
    bucket = time >> shift
    shares.entering[bucket] += share
    shares.within[bucket] -= share * (time - (bucket << shift)) * (1 / (1 << shift))


@kernel_part
def try_starts(
    jobs: Subproblems, j: int, first: int, last: int, buckets: Buckets
) -> tuple[int, float]:
    """List the starts from `first` to `last` that can be cheapest. Return their count and least."""
    shift, starts, p = buckets.shift, buckets.starts, jobs.p[j]
    on_time = jobs.due[j] - p
    starts[0], starts[1], count = first, last, 2
    for start in range(on_time, on_time + 1 + (jobs.penalty[j] > 0)):
        starts[count] = start
        count += first < start < last
    for edge in range((first >> shift) + 1, ((last - 1) >> shift) + 1):
        starts[count], count = edge << shift, count + 1
    if p & ((1 << shift) - 1):
        for edge in range(((first + p) >> shift) + 1, ((last + p - 1) >> shift) + 1):
            starts[count], count = (edge << shift) - p, count + 1
    least, slope = math.inf, jobs.slope[j]
    early, late, penalty = jobs.early[j], jobs.late[j], jobs.penalty[j]
    for k in range(count):
        start = starts[k]
        cost = late * (start - on_time) + penalty if start > on_time else early * (on_time - start)
        value = cost + slope * start + price_up_to(buckets, start + p) - price_up_to(buckets, start)
        buckets.values[k], least = value, min(least, value)
    return count, least


@kernel_part
def price_up_to(buckets: Buckets, time: int) -> float:
    shift, before = buckets.shift, buckets.cumulative_prices
    bucket = time >> shift
    share = (time - (bucket << shift)) * (1 / (1 << shift))
    price: float = before[bucket] + share * (before[bucket + 1] - before[bucket])
    return price
