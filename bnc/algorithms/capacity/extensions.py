"""The kernels of the beam search: the reduced cost of each start, and of each partial schedule.

A start's reduced cost is what it costs with the prices, beyond the job's cheapest start. A schedule
costs the dual's value, the reduced costs of its starts, the price of its idle time, and the
multipliers of the precedence constraints times their slack. Only the first can be negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.algorithms.capacity.subproblems import Buckets, Subproblems, price_up_to, try_starts
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

# So that a single-precision number is not rounded up past the true one.
SHRUNK = 1 - 2.0**-20


class ReducedCosts(NamedTuple):
    cheapest: Floats
    """What each job's cheapest start costs with the prices."""
    shift: int
    least_from: NDArray[np.float32]
    """Row k has each job's least reduced cost from the time k << shift on."""


class Arcs(NamedTuple):
    """Job j's predecessors are those from first[j] up to first[j + 1]."""

    first: Ints
    before: Ints
    leaving: Floats
    """For each job, the multipliers of the arcs to its successors."""


class Labels(NamedTuple):
    """Partial schedules of equally many jobs, each a `parent` of the layer before and a `job`."""

    parent: Ints
    job: Ints
    end: Ints
    so_far: Floats
    """The reduced cost. An arc from a job that is done to one that is not has slack until `end`."""
    crossing: Floats
    """The sum of the multipliers of those arcs."""
    rest: Floats
    """The least reduced cost of the jobs that are left."""


@inner_kernel
def fill_least_from(
    jobs: Subproblems, buckets: Buckets, begin: int, stop: int, reduced: ReducedCosts
) -> None:
    """Write each job's least reduced cost within each row. Rows begin on a bucket's edge."""
    for j in range(begin, stop):
        count, reduced.cheapest[j] = try_starts(jobs, j, jobs.earliest[j], jobs.latest[j], buckets)
        for k in range(count):
            row, value = buckets.starts[k] >> reduced.shift, buckets.values[k] - reduced.cheapest[j]
            reduced.least_from[row, j] = min(reduced.least_from[row, j], SHRUNK * value)


@inner_kernel
def extend(
    jobs: Subproblems,
    buckets: Buckets,
    reduced: ReducedCosts,
    arcs: Arcs,
    open_jobs: Ints,
    layer: Labels,
    done: Ints,
    prefers_earlier: bool,
    gap: float,
    new: Labels,
) -> int:
    """Write the extensions whose reduced cost can stay under `gap`, and return their number.

    `open_jobs` are in order of their earliest starts. Each `rest` is still as of the parent's end.
    """
    count = 0
    for parent in range(len(layer.end)):
        now, too_late = layer.end[parent], 2**62
        least_from, up_to_now = reduced.least_from[now >> reduced.shift], price_up_to(buckets, now)
        for j in open_jobs:
            start = max(now, jobs.earliest[j])
            if prefers_earlier and start >= too_late:
                break
            is_ready = start <= jobs.latest[j] and not done[parent, j >> 6] >> (j & 63) & 1
            for arc in range(arcs.first[j], arcs.first[j + 1] if is_ready else 0):
                i = arcs.before[arc]
                is_ready &= done[parent, i >> 6] >> (i & 63) & 1 == 1
            if not is_ready:
                continue
            end, slope = start + jobs.p[j], jobs.slope[j]
            too_late, lateness = min(too_late, end), end - jobs.due[j]
            cost = jobs.late[j] * lateness + jobs.penalty[j] if lateness > 0 else 0
            own = cost + slope * start + price_up_to(buckets, end) - up_to_now - reduced.cheapest[j]
            crossing = layer.crossing[parent] + slope
            slack = layer.crossing[parent] * (start - now)
            slack += (crossing - arcs.leaving[j]) * jobs.p[j]
            so_far, rest = layer.so_far[parent] + own + slack, layer.rest[parent] - least_from[j]
            new.parent[count], new.job[count], new.end[count] = parent, j, end
            new.so_far[count], new.crossing[count], new.rest[count] = so_far, crossing, rest
            count += so_far + rest < gap
    return count


@inner_kernel
def update_rests(
    jobs: Subproblems, reduced: ReducedCosts, open_jobs: Ints, layer: Labels, done: Ints
) -> None:
    """Count each `rest` from the partial schedule's own end."""
    for k in range(len(layer.end)):
        now, rest = layer.end[k], 0.0
        least_from = reduced.least_from[now >> reduced.shift]
        for j in open_jobs:
            if jobs.earliest[j] >= now:
                break
            rest += 0.0 if done[k, j >> 6] >> (j & 63) & 1 else least_from[j]
        layer.rest[k] = rest
