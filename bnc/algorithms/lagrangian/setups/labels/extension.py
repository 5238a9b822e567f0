"""Making the next layer of labels. These are the kernels; `beam` holds their memory."""

import numpy as np

from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.ends import NO_PATH
from bnc.algorithms.lagrangian.setups.labels.dominance import (
    NEIGHBOURS,
    Rates,
    drop_dominated,
    rates_of,
    survives,
)
from bnc.algorithms.lagrangian.setups.labels.pool import (
    AT,
    COST,
    DROPPED,
    END,
    END_BITS,
    EXTENDED,
    JOBS,
    LAST,
    MADE,
    NONE,
    PARENT,
    RANK,
    STEPS,
    VALUE,
    NewLabels,
    Pruning,
    is_left,
    job_count,
)
from bnc.algorithms.lagrangian.setups.labels.values import close_jobs, steepest_rank, sum_left
from bnc.algorithms.lagrangian.setups.network import (
    BASE,
    FIRST_ARC,
    MASK,
    SOURCE,
    STATE_JOB,
    WAITS,
    target_of,
    toll_of,
)
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH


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
        rates = rates_of(pruning.delays, parents[first:stop])
        drop_dominated(costs, parents[first:stop], rates)
        kept = made = counters[MADE]
        for j in range(len(layer.latest)):
            layer.latest[j] = NONE
        is_ahead = job_count(parents[first]) > layer.depth
        if len(pruning.steeper.left) and not is_ahead:
            sum_left(pruning, parents[first])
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
                steepest = steepest_rank(costs, pruning, labels[label])
                close_jobs(costs, pruning.multipliers, labels[label])
                labels[label, RANK] = max(labels[label, RANK], steepest)
            for column in range(labels.shape[1]):
                labels[kept, column] = labels[label, column]
            kept += labels[label, RANK] <= worst
        counters[EXTENDED], counters[MADE] = stop, kept
        counters[STEPS] += (stop - first) * (1 + min(stop - first, 2 * NEIGHBOURS) // 32) + 1
    return True


@kernel_part
def _pass_on(parents: Ints, row: int, labels: Ints, made: int) -> int:
    if made == len(labels):
        return NONE
    for column in range(labels.shape[1]):
        labels[made, column] = parents[row, column]
    labels[made, PARENT] = row
    return made + 1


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
        if j > n or not is_left(parent, j):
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
                and survives(layer, j, end, cost, others)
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
