"""Labels: paths through the network that run no job twice, made one job longer at a time.

Labels with the same jobs are extended together, in the order in which they would rank at equal
cost. So all rivals of a new label are made with it, and no hash table is needed to find them.

A job that can no longer run is *closed*: the label pays for leaving it out, and counts it among its
jobs. So labels that differ only in such jobs meet. A label that is thus ahead of its layer is
passed on as it is. The end of a schedule is a step that closes all jobs.

These are the kernels; `beam` holds their memory.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.ends import NO_PATH
from bnc.algorithms.lagrangian.setups.network import (
    BASE,
    FIRST_ARC,
    MASK,
    SOURCE,
    STATE_JOB,
    WAITS,
    SetupNetwork,
    target_of,
    toll_of,
)
from bnc.algorithms.lagrangian.setups.steeper import Steeper
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import Shorts, at_most, bit_count, load, lowest_bit

NONE = -1
# Columns of the labels. The network's value for a label is AT this place, and VALUE is its path's
# Lagrangian value. Its RANK holds the least value of a schedule that begins so, and then its END.
PARENT, LAST, END, AT, COST, VALUE, RANK, JOBS = range(8)
END_BITS, DROPPED = 30, 2**63 - 1
# Path values fit in 32 bits.
HIGHEST_VALUE = 2**32
# Places of the counters.
EXTENDED, MADE, STEPS = range(3)
# A label is compared with at most so many on either side, or waiting would make the work quadratic.
NEIGHBOURS = 24


class Delays(NamedTuple):
    """What it costs if jobs end later, and what it saves if they end sooner."""

    rate: Ints
    """For each unit of time. A delay costs no more, if it `is_bounded`."""
    is_bounded: bool
    movable_from: Ints
    """If the machine is free from this time on, the job can end sooner at no loss."""
    tardy_from: Ints
    """And from this time on, it saves its `rate` by that."""


class Pruning(NamedTuple):
    """The network's values bound what follows a label, and the `delays` compare two labels."""

    network: SetupNetwork
    cell_of: Shorts
    """The cell of each block of values."""
    multipliers: Ints
    total: int
    """Their sum, which a label's VALUE and RANK leave out."""
    delays: Delays
    rewards: Ints
    """With precedence, what each job that is left adds to a label that ends at each time."""
    optional_segments: Ints
    scale: FixedPoint
    steeper: Steeper


class NewLabels(NamedTuple):
    labels: Ints
    rival: Shorts
    """For each label, the one before it with the same jobs and last job."""
    latest: Shorts
    """For each job, the latest such label that ends with it."""
    cheapest: Ints
    """For each job and end, the cheapest parent that has reached it, counted from `offset`."""
    offset: int
    depth: int
    """How many jobs the parents have, unless they are ahead."""
    steps: Ints
    """Room for what can follow one label: the place of its value, its job, and its end."""
    counters: Ints


# For the jobs that are left: the most that a unit of delay costs or NONE, the least that a unit of
# advance saves, and the time from which they can advance.
Rates = tuple[int, int, int]


@inner_kernel
def extend(
    costs: SetupCosts, pruning: Pruning, parents: Ints, layer: NewLabels, worst: int, pause_at: int
) -> bool:
    """Make the labels up to the rank `worst`, until so many steps are done. False if full."""
    labels, counters = layer.labels, layer.counters
    while counters[EXTENDED] < len(parents) and counters[STEPS] < pause_at:
        first = stop = counters[EXTENDED]
        while stop < len(parents) and are_equal(parents[stop, JOBS:], parents[first, JOBS:]):
            stop += 1
        rates = _rates(pruning.delays, parents[first:stop])
        _drop_dominated(costs, parents[first:stop], rates)
        kept = made = counters[MADE]
        for j in range(len(layer.latest)):
            layer.latest[j] = NONE
        is_ahead = _size(parents[first]) > layer.depth
        if len(pruning.steeper.left) and not is_ahead:
            _sum_left(pruning, parents[first])
        for parent in range(first, stop):
            if parents[parent, RANK] == DROPPED or made == NONE:
                continue
            if is_ahead:
                made = _pass_on(parents, parent, labels, made)
            else:
                made = _extend_one(
                    costs, pruning, parents, (first, parent), layer, made, worst, rates
                )
        if made == NONE:
            return False
        for label in range(kept, made):
            if labels[label, RANK] != DROPPED and not is_ahead:
                # What closing adds to one bound, another may have counted already.
                steepest = _steepest(costs, pruning, labels[label])
                _close(costs, pruning.multipliers, labels[label])
                labels[label, RANK] = max(labels[label, RANK], steepest)
            for column in range(labels.shape[1]):
                labels[kept, column] = labels[label, column]
            kept += labels[label, RANK] <= worst
        counters[EXTENDED], counters[MADE] = stop, kept
        counters[STEPS] += (stop - first) * (1 + min(stop - first, 2 * NEIGHBOURS) // 32) + 1
    return True


@kernel_part
def _sum_left(pruning: Pruning, label: Ints) -> None:
    _, multipliers, left = pruning.steeper
    for k in range(len(left)):
        left[k] = -pruning.total
        for j in range(len(multipliers)):
            left[k] += multipliers[j, k] * _is_left(label, j)


@kernel_part
def _steepest(costs: SetupCosts, pruning: Pruning, label: Ints) -> int:
    """A new label's highest rank by the steeper bounds."""
    (values, _, left), scale, value = pruning.steeper, pruning.scale, -HIGHEST_VALUE
    for k in range(len(left)):
        before = label[COST] - costs.exact[label[LAST], label[END]]
        value = max(value, (before << scale.up >> scale.down) + left[k] + values[label[AT], k])
    rank: int = (min(value, HIGHEST_VALUE + 1) << END_BITS) + label[END]
    return rank


@kernel_part
def _size(label: Ints) -> int:
    size = 0
    for word in range(JOBS, len(label)):
        size += bit_count(label[word])
    return size


@kernel_part
def _pass_on(parents: Ints, row: int, labels: Ints, made: int) -> int:
    if made == len(labels):
        return NONE
    for column in range(labels.shape[1]):
        labels[made, column] = parents[row, column]
    labels[made, PARENT] = row
    return made + 1


@kernel_part
def _close(costs: SetupCosts, multipliers: Ints, label: Ints) -> None:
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


@kernel_part
def _rates(delays: Delays, labels: Ints) -> Rates:
    soonest, most, least, movable_from = labels[0, END], 0, 0, 0
    for word in range(labels.shape[1] - JOBS):
        left, first = ~labels[0, JOBS + word], np.uint64(64 * word)
        for bit in range(np.uint64(min(len(delays.rate) - 64 * word, 64))):
            is_left, j = left >> np.int64(bit) & 1, first + bit
            most += is_left * delays.rate[j]
            least += is_left * delays.rate[j] * (soonest >= delays.tardy_from[j])
            movable_from = max(movable_from, is_left * delays.movable_from[j])
    return most if delays.is_bounded else NONE, least, movable_from


@kernel_part
def _outranks(
    end: int, cost: int, other_end: int, other_cost: int, wins_ties: bool, rates: Rates
) -> bool:
    """Whether the rest of the other label's schedule, moved by the delay, ranks better here."""
    delay, saving = end - other_end, other_cost - cost
    if delay > 0:
        return rates[0] != NONE and saving > delay * rates[0]
    return saving + wins_ties > delay * rates[1] * (end >= rates[2])


@kernel_part
def _drop_dominated(costs: SetupCosts, labels: Ints, rates: Rates) -> None:
    """A label with another last job counts as later and dearer, by the most that this can cost."""
    leads = costs.leads
    for k in range(len(labels)):
        label = labels[k]
        for place in range(max(k - NEIGHBOURS, 0), min(k + NEIGHBOURS, len(labels))):
            rival = labels[np.uint64(place)]
            pair = np.uint64(rival[LAST]), np.uint64(label[LAST])
            end = max(rival[END], leads.last_release * (leads.time[pair] > 0)) + leads.time[pair]
            cost = rival[COST] + leads.cost[pair]
            # They are in the order of ties. Of two that differ only in their past, either will do.
            if _outranks(end, cost, label[END], label[COST], place < k, rates):
                label[RANK] = DROPPED
                break


@kernel_part
def _extend_one(
    costs: SetupCosts,
    pruning: Pruning,
    parents: Ints,
    rows: tuple[int, int],
    layer: NewLabels,
    made: int,
    worst: int,
    rates: Rates,
) -> int:
    """Write a parent's children from row `made` on. Return their stop, or NONE if out of room.

    `rows` are those of the first parent with these jobs, and of this one.
    """
    (first, row), values, n = rows, pruning.network.values, len(costs.ancestors)
    parent = parents[row]
    most = min((worst >> END_BITS) - parent[VALUE], NO_PATH - 1)
    for place in range(_list_steps(pruning, parent[AT], most, layer.steps)):
        at, j, end = layer.steps[place, 0], layer.steps[place, 1], layer.steps[place, 2]
        if j > n or not _is_left(parent, j):
            continue
        awaited, needed = 0, costs.ancestors[j] if j < n else costs.reach.required
        for word in range(len(needed)):
            awaited |= needed[word] & ~parent[JOBS + word]
        own = pruning.delays.rate[j] if j < n else 0
        others = rates[0] - own if rates[0] != NONE else NONE, max(rates[1] - own, 0), rates[2]
        toll, paid = costs.successions.toll[parent[LAST], j], _cost_on_to(costs, parent, j)
        while not awaited and values[at] + toll <= most:
            layer.counters[STEPS] += 1
            holder = layer.cheapest[j, end] - layer.offset
            # That parent wins ties, and could also wait for any later end.
            if first <= holder < row and _cost_on_to(costs, parents[holder], j) <= paid:
                break
            layer.cheapest[j, end] = layer.offset + row
            rank = (parent[VALUE] + toll + values[at] << END_BITS) + end
            cost, is_wanted = paid + costs.exact[j, end], rank <= worst
            if (
                is_wanted
                and costs.fixed[j, end] < NO_PATH
                and _survives(layer, j, end, cost, others)
            ):
                if made == len(layer.labels):
                    return NONE
                label = layer.labels[made]
                for column in range(JOBS, len(label)):
                    label[column] = parent[column]
                label[JOBS + (j >> 6)] |= 1 << (j & 63)
                label[PARENT], label[LAST], label[END], label[AT] = row, j, end, at
                label[COST], label[RANK] = cost, rank
                label[VALUE] = parent[VALUE] + toll + costs.fixed[j, end] - pruning.multipliers[j]
                layer.rival[made], layer.latest[j] = layer.latest[j], made
                made += 1
            if costs.waits[j, end] or not _can_wait(pruning, at):
                break
            at, end = at + 1, end + 1
    return made


@kernel_part
def _cost_on_to(costs: SetupCosts, label: Ints, j: int) -> int:
    cost: int = label[COST] + costs.change[label[LAST], j]
    return cost


@kernel_part
def _list_steps(pruning: Pruning, at: int, most: int, steps: Ints) -> int:
    """Write the heads from here whose values are at most so much, and those of the hubs among them.

    Return how many there are.
    """
    states, _, cells, _, arcs, heads, _, values, _ = network = pruning.network
    count, followed, start = 0, 0, states[SOURCE, STATE_JOB]
    while True:
        cell, lane = np.uint64(pruning.cell_of[np.uint64(at // WIDTH)]), at & (WIDTH - 1)
        stop = np.uint64(cells[cell + np.uint64(1), FIRST_ARC])
        for arc in range(np.uint64(cells[cell, FIRST_ARC]), stop):
            target = target_of(network, arc, lane)
            value = values[np.uint64(target)] + toll_of(network, arc)
            if (arcs[arc, MASK] >> lane & 1) & (value <= most):
                head, step = states[np.uint64(heads[arc])], steps[np.uint64(count)]
                step[0], step[1], step[2] = target, head[STATE_JOB], target - head[BASE]
                count += 1
        while followed < count and steps[np.uint64(followed), 1] <= start:
            followed += 1
        if followed == count:
            return count
        at, followed = steps[followed, 0], followed + 1


@kernel_part
def _can_wait(pruning: Pruning, at: int) -> bool:
    return bool(pruning.network.cells[pruning.cell_of[at // WIDTH], WAITS] >> (at % WIDTH) & 1)


@kernel_part
def _survives(layer: NewLabels, j: int, end: int, cost: int, rates: Rates) -> bool:
    """Whether no rival outranks a new label. It drops those that it outranks."""
    place = layer.latest[j]
    for _ in range(NEIGHBOURS // 3):
        if place == NONE:
            break
        rival = layer.labels[np.uint64(place)]
        if _outranks(rival[END], rival[COST], end, cost, rival[END] < end, rates):
            return False
        if _outranks(end, cost, rival[END], rival[COST], end < rival[END], rates):
            rival[RANK] = DROPPED
        place = layer.rival[np.uint64(place)]
    return True


@inner_kernel
def revalue(labels: Ints, rewards: Ints, segments: Ints, scale: FixedPoint, total: int) -> None:
    """Value labels by their cost and the `rewards` of the jobs to come, less the `total` of all.

    If a job is left out and its predecessor is to come, their `segments` count up to their ends.
    """
    for label in labels:
        value, now = (label[COST] << scale.up >> scale.down) - total, rewards[label[END]]
        for j in range(len(now)):
            value += now[j] * _is_left(label, j)
        for k in range(len(segments)):
            i, j, low, high, slope = segments[k]
            if _is_left(label, i) > _is_left(label, j):
                value -= slope * (high - min(max(label[END], low), high))
        label[VALUE] = value


@kernel_part
def _is_left(label: Ints, j: int) -> int:
    is_left: int = ~label[JOBS + (j >> 6)] >> (j & 63) & 1
    return is_left
