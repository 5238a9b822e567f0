"""Labels: paths through the arc-time-indexed network, each with the set of jobs that it has run.

Labels are made in order of their end time. Of those with the same end and the same jobs, only the
best goes on. Unlike the states of the searches without a grid, they are pruned by the network's
bound on the rest, eight at a time. These are the kernels; `label_search` holds their memory.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arc_time_indexed import (
    BEST,
    NEIGHBOUR,
    SECOND,
    ArcTimeIndexedNetwork,
)
from bnc.algorithms.lagrangian.dominance import DEPTH, JOB, START, Shorts, has_better_order
from bnc.algorithms.lagrangian.job_sets import JobSets
from bnc.algorithms.lagrangian.network_costs import FixedPoint, NetworkCosts, signed
from bnc.algorithms.lagrangian.precedence_prices import rewards_at
from bnc.algorithms.lagrangian.waiting_jobs import Arrivals, leaves_job_waiting
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import are_equal, hash_slot
from bnc.support.compilation import inner_kernel, kernel_part
from bnc.support.simd import WIDTH, at_most, equal, load, lowest_bit, select

NONE = -1
BISECTIONS = 12

# Rows of the live labels. JOB and START are those of the last node, and PARENT is the label of the
# job before. VALUE is the path's Lagrangian value. The set of jobs and milestones fills the
# rows from JOBS on.
PARENT, VALUE, COST, TIE, JOBS = range(START + 1, 7)
# Places of the counters. All labels that end before NOW are made, and label k is in column
# k − BASE of the live ones. PENDING is the number of extensions to make room for, and
# DROPPED the least estimate that the limit on width has cut off.
NOW, NEXT_NODE, LABELS, BASE, PENDING, DROPPED = range(6)
LABEL, HEAD, ESTIMATE = range(3)
FIRST, STOP = range(2)


class LabelPool(NamedTuple):
    live: Ints
    """A column for each label that may yet be extended."""
    trail: Shorts
    """A row for every label, with its JOB, START and PARENT."""
    extensions: Ints
    """A column for each label to be. It takes a LABEL on to the node HEAD, and no schedule that
    does so is worth less than its ESTIMATE."""
    table: Shorts
    ending_at: Ints
    """For each time, the FIRST label that ends then, and their STOP."""
    counters: Ints
    recent: Shorts
    """The latest rows of the trail, for each of a batch of labels."""
    rewards: Ints
    """Room for `rewards_at`."""


class Pruning(NamedTuple):
    """What prunes labels."""

    network: ArcTimeIndexedNetwork
    multipliers: Ints
    scale: FixedPoint
    threshold: int
    width: int
    sets: JobSets
    arrivals: Arrivals


@inner_kernel
def advance(costs: NetworkCosts, pruning: Pruning, pool: LabelPool, pause_at: int) -> bool:
    """Go on until the search is over, which gives True, needs room, or has `pause_at` labels."""
    network, counters = pruning.network, pool.counters
    nodes = len(network.job) - WIDTH
    while counters[NEXT_NODE] < nodes:
        v, pending = counters[NEXT_NODE], 0
        now = counters[NOW] = network.start[v] + costs.p[network.job[v]]
        while v < nodes and network.start[v] + costs.p[network.job[v]] == now:
            pending = _extend_to(v, pruning, pool, pending)
            v += 1
        count, first = counters[LABELS], counters[LABELS] - counters[BASE]
        counters[PENDING] = pending
        if (
            count >= pause_at
            or pending >= min(pool.extensions.shape[1], len(pool.trail) - count)
            or first + pending + WIDTH > pool.live.shape[1]
        ):
            return False
        if pending > pruning.width:
            pending = _narrow(pruning, pool, pending)
        stop = _settle(costs, pruning, pool, first, pending)
        if costs.has_reordering_rule or costs.has_waiting_rule:
            stop = _drop_dominated(costs, pruning.arrivals, pool, first, stop)
        for column in range(first, stop):
            for row in range(PARENT + 1):
                pool.trail[column + counters[BASE], row] = pool.live[row, column]
        counters[NEXT_NODE], counters[LABELS] = v, stop + counters[BASE]
        pool.ending_at[now, FIRST], pool.ending_at[now, STOP] = count, counters[LABELS]
        if len(costs.order.arcs):
            revalue(pruning, pool, now, now + 1)
    return True


@inner_kernel
def mark_used(pruning: Pruning, pool: LabelPool, seen: Flags, used: Flags) -> None:
    """Set `used[job, start]` for each node before NOW that a label which can go on has taken."""
    network, trail = pruning.network, pool.trail
    for v in range(pool.counters[NEXT_NODE], len(network.job) - WIDTH):
        if network.start[v] < pool.counters[NOW]:
            for extension in range(_extend_to(v, pruning, pool, 0)):
                used[network.job[v], network.start[v]] = True
                label = pool.extensions[LABEL, extension]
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
def _extend_to(v: int, pruning: Pruning, pool: LabelPool, pending: int) -> int:
    """List the labels that can go on to node v within the threshold. Return the list's length."""
    live, extensions, base = pool.live, pool.extensions, pool.counters[BASE]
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
def _settle(costs: NetworkCosts, pruning: Pruning, pool: LabelPool, new: int, pending: int) -> int:
    """Turn the extensions into labels from column `new` on, one for each set. Return their stop."""
    live, table, network, idle = pool.live, pool.table, pruning.network, len(costs.r)
    slots = 2
    while slots < 2 * pending:
        slots *= 2
    for slot in range(slots):
        table[slot] = NONE
    for extension in range(pending):
        v, label = pool.extensions[HEAD, extension], pool.extensions[LABEL, extension]
        column, j, start = label - pool.counters[BASE], network.job[v], network.start[v]
        _copy(live, column, new)
        live[JOB, new], live[START, new] = j, start
        live[PARENT, new] = live[PARENT, column] if live[JOB, column] == idle else label
        if j != idle:
            live[VALUE, new] += network.cost[v] - pruning.multipliers[j]
            live[COST, new] += costs.cost[j, start]
            live[TIE, new] += costs.urgency[j] * costs.p[j] * start
            live[JOBS + (j >> 6), new] |= 1 << (j & 63)
        _place_milestones(costs, live, new)

        slot = _find_slot(live, new, table, slots)
        twin = table[slot]
        if twin == NONE:
            table[slot] = new
            new += 1
        elif (live[COST, new], live[TIE, new]) < (live[COST, twin], live[TIE, twin]):
            _copy(live, new, twin)
    return new


@kernel_part
def _place_milestones(costs: NetworkCosts, live: Ints, column: int) -> None:
    """The nearest-start rule: add the milestones that come before the label's end."""
    j, start, order = live[JOB, column], live[START, column], costs.order
    for k, cheapest in enumerate(costs.milestones.cheapest):
        milestone, end = len(costs.p) + k, start + costs.p[j]
        row, bit = JOBS + (milestone >> 6), 1 << (milestone & 63)
        awaited = 0
        for word in range(len(live) - JOBS):
            awaited |= order.ancestors[milestone, word] & ~live[JOBS + word, column]
        if awaited or live[row, column] & bit:
            continue
        if order.precedes[milestone, j]:
            time = start
        elif end >= cheapest:
            time = end if order.precedes[j, milestone] else cheapest
        else:
            continue
        live[COST, column] += costs.milestones.cost[k, time]
        live[row, column] |= bit


@kernel_part
def _find_slot(live: Ints, column: int, table: Shorts, slots: int) -> int:
    """The slot of the hash table that holds a label with the same jobs, or else a free one.

    The table has no chains: it holds one label for each set, and is emptied for each end time.
    """
    slot = hash_slot(live[JOBS:, column], slots)
    while table[slot] != NONE and not are_equal(live[JOBS:, column], live[JOBS:, table[slot]]):
        slot = (slot + 1) & (slots - 1)
    return slot


@kernel_part
def _drop_dominated(
    costs: NetworkCosts, arrivals: Arrivals, pool: LabelPool, first: int, stop: int
) -> int:
    live, trail, recent, kept = pool.live, pool.trail, pool.recent, first
    for begin in range(first, stop, len(recent)):
        size = min(stop - begin, len(recent))
        for k in range(size):
            for row in range(PARENT + 1):
                recent[k, 0, row] = live[row, begin + k]
        # Many trails are followed in step, so that their waits for memory overlap.
        for age in range(DEPTH):
            for k in range(size):
                earlier = np.uint64(max(recent[k, age, PARENT], 0))
                for row in range(PARENT + 1):
                    recent[k, age + 1, row] = trail[earlier, row]
        for k in range(size):
            if costs.has_reordering_rule and has_better_order(costs, recent[k]):
                continue
            if not leaves_job_waiting(costs, arrivals, live[JOBS:, begin + k], recent[k]):
                _copy(live, begin + k, kept)
                kept += 1
    return kept


@kernel_part
def _narrow(pruning: Pruning, pool: LabelPool, pending: int) -> int:
    """Keep the extensions with the best estimates: about `width`, and at most twice that."""
    extensions, estimates = pool.extensions, pool.extensions[ESTIMATE]
    low = high = pruning.threshold
    for place in range(pending):
        low = min(low, estimates[place])
    for _ in range(BISECTIONS):
        middle, within = (low + high) >> 1, 0
        for place in range(pending):
            within += estimates[place] <= middle
        low, high = (low, middle) if within >= pruning.width else (middle, high)
    kept, dropped = 0, pool.counters[DROPPED]
    for place in range(pending):
        if estimates[place] <= high and kept < 2 * pruning.width:
            _copy(extensions, place, kept)
            kept += 1
        else:
            dropped = min(dropped, estimates[place])
    pool.counters[DROPPED] = dropped
    return kept


@kernel_part
def _copy(table: Ints, source: int, target: int) -> None:
    for row in range(len(table)):
        table[row, np.uint64(target)] = table[row, np.uint64(source)]
