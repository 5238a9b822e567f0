"""Labels: paths through the arc-time-indexed network, each with the set of jobs that it has run.

Labels are made in order of their end time. Of those with the same end and the same jobs, only the
best goes on. Unlike the states of the searches without a grid, they are pruned by the network's
bound on the rest, eight at a time. These are the kernels; `label_search` holds their memory.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arc_sweeps import BEST, NEIGHBOUR, SECOND
from bnc.algorithms.lagrangian.arc_time_indexed import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.dominance import DEPTH, JOB, START, has_better_order
from bnc.algorithms.lagrangian.job_sets import JobSets
from bnc.algorithms.lagrangian.network_costs import UNREACHABLE, FixedPoint, NetworkCosts, signed
from bnc.algorithms.lagrangian.precedence_prices import rewards_at
from bnc.algorithms.lagrangian.waiting_jobs import Arrivals, leaves_job_waiting
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import are_equal, hash_slot
from bnc.support.compilation import inner_kernel, kernel_part
from bnc.support.simd import WIDTH, Masks, Shorts, at_most, equal, load, lowest_bit, select
from bnc.support.wavefront import NO_CHUNK, Wavefront, await_turn, claim, finish, stop_before

NONE = -1
BISECTIONS = 12

# Rows of the live labels. JOB and START are those of the last node, and PARENT is the label of the
# job before. VALUE is the path's Lagrangian value. The set of jobs and milestones fills the
# rows from JOBS on.
PARENT, VALUE, COST, TIE, JOBS = range(START + 1, 7)
# Places of the counters. Label k is in column k − BASE of the live ones. PENDING is the number of
# extensions to make room for, and DROPPED the least estimate that the limit on width has cut off.
NEXT_LAYER, LABELS, BASE, PENDING, DROPPED = range(5)
LABEL, HEAD, ESTIMATE = range(3)
FIRST, STOP = range(2)
UNCHECKED, KEPT, DOMINATED = range(3)
NANOSECONDS_PER_EXTENSION = 300


class LabelPool(NamedTuple):
    live: Ints
    """A column for each label that may yet be extended."""
    trail: Shorts
    """A row for every label, with its JOB, START and PARENT."""
    ending_at: Ints
    """For each time, the FIRST label that ends then, and their STOP."""
    counters: Ints
    rewards: Ints
    """Room for `rewards_at`."""


class Bench(NamedTuple):
    """Where one thread makes the labels of one layer."""

    extensions: Ints
    """A column for each label to be. It takes a LABEL on to the node HEAD, and no schedule that
    does so is worth less than its ESTIMATE."""
    fresh: Ints
    """A row for each set of jobs among them, like a column of the live labels."""
    verdicts: Masks
    """Whether each of those is UNCHECKED, KEPT or DOMINATED."""
    table: Shorts
    batch: Ints
    recent: Shorts
    """The latest rows of the trail, for each fresh label in the `batch`."""
    waiting: Ints
    """Room for a list of jobs."""


class Pruning(NamedTuple):
    """What prunes labels."""

    network: ArcTimeIndexedNetwork
    multipliers: Ints
    scale: FixedPoint
    threshold: int
    width: int
    sets: JobSets
    arrivals: Arrivals
    first_nodes: Ints
    ends: Ints
    """Of each layer of the network, and `first_nodes` also where the last one stops."""


@inner_kernel
def advance(
    costs: NetworkCosts,
    pruning: Pruning,
    pool: LabelPool,
    pause_at: int,
    lag: int,
    bench: Bench,
    front: Wavefront,
) -> None:
    """Go on until the search is over, needs room, or has about `pause_at` labels.

    A chunk is one layer. At most `lag` are in the making at once. The nodes that start in one of
    those wait for the layer's turn, whether it is finished or not, so that timing changes nothing.
    """
    counters, start = pool.counters, pruning.network.start
    while True:
        layer = claim(front)
        if layer == NO_CHUNK:
            return
        unmade = pruning.ends[max(layer + 1 - lag, 0)]
        count = slots = needed = 0
        cutoff, dropped = pruning.threshold, UNREACHABLE
        for is_turn in range(2):
            work = needed * NANOSECONDS_PER_EXTENSION
            if not await_turn(front, layer if is_turn else layer + 1 - lag, work):
                return
            pending = 0
            for v in range(pruning.first_nodes[layer], pruning.first_nodes[layer + 1]):
                if (start[v] >= unmade) == is_turn:
                    pending = _extend_to(v, pruning, pool, bench.extensions, pending)
            needed += pending
            if not pending or needed >= len(bench.fresh):
                continue
            if pending > pruning.width or cutoff < pruning.threshold:
                pending, cutoff, least = _narrow(bench.extensions, pending, pruning.width, cutoff)
                dropped = min(dropped, least)
            if slots < 2 * (count + pending):
                slots = _rehash(bench, count, count + pending)
            count = _settle(costs, pruning, pool, bench, count, pending, slots)
            _judge(costs, pruning.arrivals, pool.trail, bench, count)
        labels = counters[LABELS]
        room = min(len(pool.trail) - labels, pool.live.shape[1] - WIDTH - labels + counters[BASE])
        if needed >= len(bench.fresh) or count >= room:
            counters[PENDING] = needed
            stop_before(front, layer)
            return
        _add_to_pool(bench, count, pool, pruning.ends[layer])
        if len(costs.order.arcs):
            revalue(pruning, pool, pruning.ends[layer], pruning.ends[layer] + 1)
        counters[NEXT_LAYER], counters[DROPPED] = layer + 1, min(counters[DROPPED], dropped)
        if counters[LABELS] >= pause_at:
            stop_before(front, layer + lag)
        finish(front, layer)


@inner_kernel
def mark_used(
    pruning: Pruning,
    pool: LabelPool,
    extensions: Ints,
    seen: Flags,
    used: Flags,
    first: int,
    stop: int,
) -> None:
    """Set `used[job, start]` for the past of each label that can go on to a node of this span.

    Flags are only ever set, so threads can share them.
    """
    network, trail, now = pruning.network, pool.trail, pruning.ends[pool.counters[NEXT_LAYER]]
    for v in range(first, stop):
        if network.start[v] < now:
            for extension in range(_extend_to(v, pruning, pool, extensions, 0)):
                used[network.job[v], network.start[v]] = True
                label = extensions[LABEL, extension]
                while label != NONE and not seen[label]:
                    seen[label] = used[trail[label, JOB], trail[label, START]] = True
                    label = trail[label, PARENT]


@inner_kernel
def revalue(pruning: Pruning, pool: LabelPool, first_end: int, stop_end: int) -> None:
    """Value the labels with these ends afresh: their cost, and the rewards of the jobs to come."""
    live, rewards, base, scale = pool.live, pool.rewards, pool.counters[BASE], pruning.scale
    for end in range(first_end, stop_end):
        first, stop = pool.ending_at[end, FIRST] - base, pool.ending_at[end, STOP] - base
        if first >= stop:
            continue
        rewards_at(pruning.network.prices, pruning.multipliers, end, rewards)
        to_come = 0
        for reward in rewards:
            to_come += reward
        # Neighbouring labels differ in few jobs.
        for column in range(first, stop):
            for row in range(JOBS, len(live)):
                differing = live[row, column] ^ (live[row, column - 1] if column > first else 0)
                while differing:
                    bit, differing = lowest_bit(differing), differing & (differing - 1)
                    sign = -1 if live[row, column] >> bit & 1 else 1
                    to_come += sign * rewards[64 * (row - JOBS) + bit]
            live[VALUE, column] = (live[COST, column] >> scale.down << scale.up) + to_come


@kernel_part
def _extend_to(v: int, pruning: Pruning, pool: LabelPool, extensions: Ints, pending: int) -> int:
    """List the labels that can go on to node v within the threshold. Return the list's length."""
    live, base = pool.live, pool.counters[BASE]
    to_go, (done, decided, previous) = pruning.network.to_go, pruning.sets
    span, following = pool.ending_at[pruning.network.start[v]], max(to_go[NEIGHBOUR, v], 0)
    # A label that has run the next job of the best path must take the second best.
    following_bit = signed(to_go[NEIGHBOUR, v] >= 0) << (following & 63)
    stop = span[STOP] - base
    for first in range(span[FIRST] - base, stop, WIDTH):
        is_free = equal(load(live[JOBS + (following >> 6)], first) & following_bit, 0)
        estimates = load(live[VALUE], first) + select(is_free, to_go[BEST, v], to_go[SECOND, v])
        able = at_most(estimates, pruning.threshold) & ((1 << min(stop - first, WIDTH)) - 1)
        for word in range(len(done) if able else 0):
            able &= equal(load(live[JOBS + word], first) & decided[word, v], done[word, v])
        while able:
            lane, able = lowest_bit(able), able & (able - 1)
            i, place = live[JOB, first + lane], min(pending, extensions.shape[1] - 1)
            extensions[LABEL, place], extensions[HEAD, place] = first + lane + base, v
            rest = to_go[BEST if is_free >> lane & 1 else SECOND, v]
            extensions[ESTIMATE, place] = live[VALUE, first + lane] + rest
            pending += previous[i >> 6, v] >> (i & 63) & 1
    return pending


@kernel_part
def _settle(
    costs: NetworkCosts,
    pruning: Pruning,
    pool: LabelPool,
    bench: Bench,
    count: int,
    pending: int,
    slots: int,
) -> int:
    """Add the extensions to the `count` fresh labels, one for each set. Return their new count."""
    live, fresh, network, idle = pool.live, bench.fresh, pruning.network, len(costs.r)
    base = pool.counters[BASE]
    for extension in range(pending):
        v, label = bench.extensions[HEAD, extension], bench.extensions[LABEL, extension]
        new, j, start = fresh[count], network.job[v], network.start[v]
        for row in range(len(new)):
            new[row] = live[row, np.uint64(label - base)]
        new[JOB], new[START], new[PARENT] = j, start, new[PARENT] if new[JOB] == idle else label
        if j != idle:
            new[VALUE] += network.cost[v] - pruning.multipliers[j]
            new[COST] += costs.cost[j, start]
            new[TIE] += costs.urgency[j] * costs.p[j] * start
            new[JOBS + (j >> 6)] |= 1 << (j & 63)
        _place_milestones(costs, new)

        slot = _find_slot(fresh, count, bench.table, slots)
        twin = bench.table[slot]
        if twin == NONE:
            bench.table[slot], bench.verdicts[count] = count, UNCHECKED
            count += 1
        elif (new[COST], new[TIE]) < (fresh[twin, COST], fresh[twin, TIE]):
            bench.verdicts[twin] = UNCHECKED
            for row in range(JOBS):
                fresh[twin, row] = new[row]
    return count


@kernel_part
def _place_milestones(costs: NetworkCosts, label: Ints) -> None:
    """The nearest-start rule: add the milestones that come before the label's end."""
    j, start, order = label[JOB], label[START], costs.order
    for k, cheapest in enumerate(costs.milestones.cheapest):
        milestone, end = len(costs.p) + k, start + costs.p[j]
        row, bit = JOBS + (milestone >> 6), 1 << (milestone & 63)
        awaited = 0
        for word in range(len(label) - JOBS):
            awaited |= order.ancestors[milestone, word] & ~label[JOBS + word]
        if awaited or label[row] & bit:
            continue
        if order.precedes[milestone, j]:
            time = start
        elif end >= cheapest:
            time = end if order.precedes[j, milestone] else cheapest
        else:
            continue
        label[COST] += costs.milestones.cost[k, time]
        label[row] |= bit


@kernel_part
def _rehash(bench: Bench, count: int, capacity: int) -> int:
    """Make the hash table hold the `count` fresh labels, with room for more. Return its slots."""
    slots = 2
    while slots < 2 * capacity:
        slots *= 2
    for slot in range(slots):
        bench.table[slot] = NONE
    for label in range(count):
        bench.table[_find_slot(bench.fresh, label, bench.table, slots)] = label
    return slots


@kernel_part
def _find_slot(fresh: Ints, label: int, table: Shorts, slots: int) -> int:
    """The slot of the hash table that holds a label with the same jobs, or else a free one."""
    slot = hash_slot(fresh[label, JOBS:], slots)
    while table[slot] != NONE and not are_equal(fresh[label, JOBS:], fresh[table[slot], JOBS:]):
        slot = (slot + 1) & (slots - 1)
    return slot


@kernel_part
def _judge(
    costs: NetworkCosts, arrivals: Arrivals, trail: Shorts, bench: Bench, count: int
) -> None:
    """Apply the dominance rules to the unchecked labels."""
    fresh, batch, recent = bench.fresh, bench.batch, bench.recent
    label = 0
    while label < count and (costs.has_reordering_rule or costs.has_waiting_rule):
        size = 0
        while label < count and size < len(batch):
            if bench.verdicts[label] == UNCHECKED:
                for row in range(PARENT + 1):
                    recent[size, 0, row] = fresh[label, row]
                batch[size], size = label, size + 1
            label += 1
        # Many trails are followed in step, so that their waits for memory overlap.
        for age in range(DEPTH):
            for k in range(size):
                earlier = np.uint64(max(recent[k, age, PARENT], 0))
                for row in range(PARENT + 1):
                    recent[k, age + 1, row] = trail[earlier, row]
        for k in range(size):
            is_dominated = costs.has_reordering_rule and has_better_order(costs, recent[k])
            is_dominated = is_dominated or leaves_job_waiting(
                costs, arrivals, fresh[batch[k], JOBS:], recent[k], bench.waiting
            )
            bench.verdicts[batch[k]] = DOMINATED if is_dominated else KEPT


@kernel_part
def _add_to_pool(bench: Bench, count: int, pool: LabelPool, end: int) -> None:
    first = stop = pool.counters[LABELS]
    base = pool.counters[BASE]
    for label in range(count):
        if bench.verdicts[label] != DOMINATED:
            for row in range(len(pool.live)):
                pool.live[row, np.uint64(stop - base)] = bench.fresh[label, row]
            for row in range(PARENT + 1):
                pool.trail[stop, row] = bench.fresh[label, row]
            stop += 1
    pool.ending_at[end, FIRST], pool.ending_at[end, STOP], pool.counters[LABELS] = first, stop, stop


@kernel_part
def _narrow(extensions: Ints, pending: int, width: int, high: int) -> tuple[int, int, int]:
    """Keep the extensions with the best estimates up to `high`: about `width`, at most twice that.

    Return their number, their highest estimate, and the least of the others.
    """
    estimates, low = extensions[ESTIMATE], high
    for place in range(pending):
        low = min(low, estimates[place])
    for _ in range(BISECTIONS):
        middle, within = (low + high) >> 1, 0
        for place in range(pending):
            within += estimates[place] <= middle
        low, high = (low, middle) if within >= width else (middle, high)
    kept, dropped = 0, UNREACHABLE
    for place in range(pending):
        if estimates[place] <= high and kept < 2 * width:
            for row in range(len(extensions)):
                extensions[row, kept] = extensions[row, place]
            kept += 1
        else:
            dropped = min(dropped, estimates[place])
    return kept, high, dropped
