"""The kernels of the beam search: the excess of each start, and of each partial schedule.

A start's *excess* is what it costs with its charges beyond the job's cheapest. A schedule costs the
dual's value, the excess of its starts, the charges for its idle time, and the multipliers of the
precedence constraints times their slack. None of these is negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.algorithms.capacity.subproblems import Buckets, Subproblems, price_up_to, try_starts
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

# So that a single-precision number is not rounded up past the true one.
SHRUNK = 1 - 2.0**-20


class Excess(NamedTuple):
    least: Floats
    """What each job's cheapest start costs with its charges."""
    shift: int
    floors: NDArray[np.float32]
    """Row k has each job's least excess from the time k << shift on."""


class Arcs(NamedTuple):
    """Job j's predecessors are those from first[j] up to first[j + 1]."""

    first: Ints
    before: Ints
    leaving: Floats
    """For each job, the multipliers of the arcs to its successors."""


class BeamLayer(NamedTuple):
    """Partial schedules of equally many jobs, each a `parent` of the layer before and a `job`."""

    parent: Ints
    job: Ints
    end: Ints
    excess: Floats
    """So far. An arc from a job that is done to one that is not has slack until the `end`."""
    pull: Floats
    """The multipliers of those arcs."""
    rest: Floats
    """The least excess of the jobs that are left."""


@inner_kernel
def fill_floors(jobs: Subproblems, buckets: Buckets, begin: int, stop: int, excess: Excess) -> None:
    """Write each job's least excess within each row's times, which begin on a bucket's edge."""
    for j in range(begin, stop):
        count, excess.least[j] = try_starts(jobs, j, jobs.earliest[j], jobs.latest[j], buckets)
        for k in range(count):
            row, value = buckets.starts[k] >> excess.shift, buckets.values[k] - excess.least[j]
            excess.floors[row, j] = min(excess.floors[row, j], SHRUNK * value)


@inner_kernel
def extend(
    jobs: Subproblems,
    buckets: Buckets,
    excess: Excess,
    arcs: Arcs,
    open_jobs: Ints,
    layer: BeamLayer,
    done: Ints,
    prefers_earlier: bool,
    room: float,
    new: BeamLayer,
) -> int:
    """Write the extensions whose excess can stay under `room`, and return their number.

    `open_jobs` are in order of their earliest starts. Each `rest` is still as of the parent's end.
    """
    count = 0
    for parent in range(len(layer.end)):
        now, too_late = layer.end[parent], 2**62
        floors, paid = excess.floors[now >> excess.shift], price_up_to(buckets, now)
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
            too_late, lateness = min(too_late, end), end - jobs.pivot[j]
            cost = jobs.late[j] * lateness + jobs.penalty[j] if lateness > 0 else 0
            own = cost + slope * start + price_up_to(buckets, end) - paid - excess.least[j]
            pull = layer.pull[parent] + slope
            slack = layer.pull[parent] * (start - now) + (pull - arcs.leaving[j]) * jobs.p[j]
            so_far, rest = layer.excess[parent] + own + slack, layer.rest[parent] - floors[j]
            new.parent[count], new.job[count], new.end[count] = parent, j, end
            new.excess[count], new.pull[count], new.rest[count] = so_far, pull, rest
            count += so_far + rest < room
    return count


@inner_kernel
def update_rests(
    jobs: Subproblems, excess: Excess, open_jobs: Ints, layer: BeamLayer, done: Ints
) -> None:
    for k in range(len(layer.end)):
        now, rest = layer.end[k], 0.0
        floors = excess.floors[now >> excess.shift]
        for j in open_jobs:
            if jobs.earliest[j] >= now:
                break
            rest += 0.0 if done[k, j >> 6] >> (j & 63) & 1 else floors[j]
        layer.rest[k] = rest
