"""Extending labels along the arcs, layer by layer. These are the kernels; `store` has the memory.

Of the labels with the same end and the same jobs, only the best goes on. They are tested against
the network's bound on the rest, WIDTH at a time.
"""

from bnc.algorithms.lagrangian.arcs.sweeps import BEST, NEIGHBOUR, SECOND
from bnc.algorithms.lagrangian.labels.pool import (
    BASE,
    COST,
    DROPPED,
    ESTIMATE,
    FIRST,
    HEAD,
    JOBS,
    LABEL,
    LABELS,
    NANOSECONDS_PER_EXTENSION,
    NEXT_LAYER,
    NONE,
    PARENT,
    PENDING,
    STOP,
    VALUE,
    LabelPool,
    Pruning,
)
from bnc.algorithms.lagrangian.labels.workspace import (
    Workspace,
    add_to_pool,
    check_dominance,
    keep_best,
    merge,
    rehash,
)
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, NetworkCosts, signed
from bnc.algorithms.lagrangian.network.dominance import JOB, START
from bnc.algorithms.lagrangian.pricing.prices import rewards_at
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import WIDTH, at_most, equal, load, lowest_bit, select
from bnc.support.threads.wavefront import (
    NO_CHUNK,
    Wavefront,
    await_turn,
    claim,
    finish,
    stop_before,
)


@inner_kernel
def advance(
    costs: NetworkCosts,
    pruning: Pruning,
    pool: LabelPool,
    pause_at: int,
    lag: int,
    workspace: Workspace,
    front: Wavefront,
) -> None:
    """Go on until the search is over, needs room, or has about `pause_at` labels.

    Threads take one layer each, as a wavefront, so at most `lag` are in the making at once. A node
    that starts in one of those is left until all earlier layers are finished. That holds even if
    its own already is, so that the labels do not depend on which thread is faster.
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
                    pending = _extend_to(v, pruning, pool, workspace.extensions, pending)
            needed += pending
            if not pending or needed >= len(workspace.fresh):
                continue
            if pending > pruning.width or cutoff < pruning.threshold:
                pending, cutoff, least = keep_best(
                    workspace.extensions, pending, pruning.width, cutoff
                )
                dropped = min(dropped, least)
            if slots < 2 * (count + pending):
                slots = rehash(workspace, count, count + pending)
            count = merge(costs, pruning, pool, workspace, count, pending, slots)
            check_dominance(costs, pruning.arrivals, pool.tree, workspace, count)
        labels = counters[LABELS]
        room = min(len(pool.tree) - labels, pool.live.shape[1] - WIDTH - labels + counters[BASE])
        if needed >= len(workspace.fresh) or count >= room:
            counters[PENDING] = needed
            stop_before(front, layer)
            return
        add_to_pool(workspace, count, pool, pruning.ends[layer])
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
    network, tree, now = pruning.network, pool.tree, pruning.ends[pool.counters[NEXT_LAYER]]
    for v in range(first, stop):
        if network.start[v] < now:
            for extension in range(_extend_to(v, pruning, pool, extensions, 0)):
                used[network.job[v], network.start[v]] = True
                label = extensions[LABEL, extension]
                while label != NONE and not seen[label]:
                    seen[label] = used[tree[label, JOB], tree[label, START]] = True
                    label = tree[label, PARENT]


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
    done, decided, previous, is_copy, _ = pruning.sets
    span = pool.ending_at[pruning.network.start[v]]
    if is_copy[v] or span[FIRST] == span[STOP]:
        return pending
    best, neighbour, second = _rests(v, pruning)
    # A label that has run the next job of the best path must take the second best.
    following = max(neighbour, 0)
    following_bit = signed(neighbour >= 0) << (following & 63)
    stop = span[STOP] - base
    for first in range(span[FIRST] - base, stop, WIDTH):
        is_free = equal(load(live[JOBS + (following >> 6)], first) & following_bit, 0)
        estimates = load(live[VALUE], first) + select(is_free, best, second)
        able = at_most(estimates, pruning.threshold) & ((1 << min(stop - first, WIDTH)) - 1)
        for word in range(len(done) if able else 0):
            able &= equal(load(live[JOBS + word], first) & decided[word, v], done[word, v])
        while able:
            lane, able = lowest_bit(able), able & (able - 1)
            i, place = live[JOB, first + lane], min(pending, extensions.shape[1] - 1)
            extensions[LABEL, place], extensions[HEAD, place] = first + lane + base, v
            rest = best if is_free >> lane & 1 else second
            extensions[ESTIMATE, place] = live[VALUE, first + lane] + rest
            pending += previous[i >> 6, v] >> (i & 63) & 1
    return pending


@kernel_part
def _rests(v: int, pruning: Pruning) -> tuple[int, int, int]:
    """Its column of `to_go`, over node v and all its copies."""
    to_go, next_copy = pruning.network.to_go, pruning.sets.next_copy
    best, neighbour, second = to_go[BEST, v], to_go[NEIGHBOUR, v], to_go[SECOND, v]
    copy = next_copy[v]
    while copy:
        second = min(second, to_go[SECOND, copy])
        if to_go[NEIGHBOUR, copy] != neighbour:
            second = min(second, max(best, to_go[BEST, copy]))
        if to_go[BEST, copy] < best:
            best, neighbour = to_go[BEST, copy], to_go[NEIGHBOUR, copy]
        copy = next_copy[copy]
    return best, neighbour, second
