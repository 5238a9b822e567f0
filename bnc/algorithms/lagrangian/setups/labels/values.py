"""The least that a label can lead to: its value, the steeper bounds, and the jobs it closes."""

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.labels.pool import (
    AT,
    COST,
    DROPPED,
    END,
    END_BITS,
    HIGHEST_VALUE,
    JOBS,
    LAST,
    RANK,
    VALUE,
    Pruning,
    is_left,
)
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import at_most, load, lowest_bit


@inner_kernel
def revalue(labels: Ints, rewards: Ints, segments: Ints, scale: FixedPoint, total: int) -> None:
    """Value labels by their cost and the `rewards` of the jobs to come, less the `total` of all.

    If a job is left out and its predecessor is to come, their `segments` count up to their ends.
    """
    for label in labels:
        value, now = (label[COST] << scale.up >> scale.down) - total, rewards[label[END]]
        for j in range(len(now)):
            value += now[j] * is_left(label, j)
        for k in range(len(segments)):
            i, j, low, high, slope = segments[k]
            if is_left(label, i) > is_left(label, j):
                value -= slope * (high - min(max(label[END], low), high))
        label[VALUE] = value


@kernel_part
def sum_left(pruning: Pruning, label: Ints) -> None:
    _, multipliers, left = pruning.steeper
    for k in range(len(left)):
        left[k] = -pruning.total
        for j in range(len(multipliers)):
            left[k] += multipliers[j, k] * is_left(label, j)


@kernel_part
def steepest_rank(costs: SetupCosts, pruning: Pruning, label: Ints) -> int:
    """A new label's highest rank by the steeper bounds."""
    (values, _, left), scale, value = pruning.steeper, pruning.scale, -HIGHEST_VALUE
    for k in range(len(left)):
        before = label[COST] - costs.exact[label[LAST], label[END]]
        value = max(value, (before << scale.up >> scale.down) + left[k] + values[label[AT], k])
    rank: int = (min(value, HIGHEST_VALUE + 1) << END_BITS) + label[END]
    return rank


@kernel_part
def close_jobs(costs: SetupCosts, multipliers: Ints, label: Ints) -> None:
    """Leave out the jobs that it is too late for, with their successors, or else drop it."""
    open_until, required, lost_with = costs.reach
    for word in range(len(required)):
        late = 0
        for bit in range(0, 64, WIDTH):
            late |= at_most(load(open_until[label[LAST]], 64 * word + bit), label[END] - 1) << bit
        if late & ~label[JOBS + word] & required[word]:
            label[RANK] = DROPPED
            return
        while late & ~label[JOBS + word]:
            j = 64 * word + lowest_bit(late & ~label[JOBS + word])
            _leave_out(costs, multipliers, label, lost_with[j])


@kernel_part
def _leave_out(costs: SetupCosts, multipliers: Ints, label: Ints, jobs: Ints) -> None:
    for word in range(len(jobs)):
        while jobs[word] & ~label[JOBS + word]:
            j = 64 * word + lowest_bit(jobs[word] & ~label[JOBS + word])
            loss = costs.most_multiplier[j] - multipliers[j]
            label[JOBS + word] |= 1 << (j & 63)
            label[COST] += costs.skip[j]
            label[VALUE] += loss
            label[RANK] = min(label[RANK], DROPPED - (loss << END_BITS)) + (loss << END_BITS)
