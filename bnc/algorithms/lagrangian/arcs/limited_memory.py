"""Limited memory: keeping the good paths of the network from repeating a job soon.

Most of the network's gap comes from paths that run a job twice within a few places. So a node is
copied for each *memory* that reaches it: the set of jobs that the path has run in their present
stints. A copy has no arc to those jobs. Copying for all paths would swell the network a
thousandfold. So only those within some *width* of the best path keep their memory, and the others
forget it. Forgetting only admits more paths, and a path that could gain by it has paid the width.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arcs.graph import (
    BYTES_PER_BUNDLE,
    BYTES_PER_NODE,
    ArcGraph,
    add_bundle,
    copy_node,
    end_of,
    join_group,
    squeezed,
)
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork, blank_network, trimmed
from bnc.algorithms.lagrangian.arcs.repeats import MemoryBits
from bnc.algorithms.lagrangian.arcs.sweeps import (
    BEST,
    NEIGHBOUR,
    NOBODY,
    SECOND,
    arrive,
    own_values,
    rests_after,
)
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, UNREACHABLE, Indices, signed
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import (
    WIDTH,
    at_most,
    equal,
    gather,
    least,
    load,
    lowest_bit,
    select,
    store,
)
from bnc.support.memory import MemoryBudget
from bnc.support.threads.team import Team

# Its tables here, besides those of the new network.
BYTES_PER_COPY = 48
# Places of the counters. FLOOR is the least estimate of a node under way, which ends at FLOOR_END.
COPIES, NODES, GROUPS, FLOOR, FLOOR_END = range(5)
# Of one node. Where many paths tie, their copies would take all the room.
MOST_COPIES = 64
# Node 0 has no copies, so its number can end a list.
LAST = 0


class Copies(NamedTuple):
    """Copy v is node v with an empty memory. The others follow those."""

    memory: Ints
    """Before the node's own job."""
    following: Indices
    """The next copy of the same node, or LAST."""
    so_far: Ints
    """A row for each, with the best paths up to it."""
    places: Indices
    """Its number in the new network."""
    latest: Indices
    """For `add_bundle`."""
    estimates: Ints
    """For each time, the value of the best path through a node that ends then."""
    lanes: Ints
    """Room for the copies of one group, and for their memories."""
    counters: Ints


def with_memory(
    network: ArcTimeIndexedNetwork,
    multipliers: Ints,
    threshold: int,
    bits: MemoryBits,
    width: int,
    budget: MemoryBudget,
    team: Team,
    tuning: ArcTuning,
) -> ArcTimeIndexedNetwork | None:
    """It holds each schedule of `network` that is worth at most `threshold`. None if too large.

    `network` must have been swept last with these multipliers.
    """
    each = (BYTES_PER_NODE + BYTES_PER_COPY) * network.nodes + BYTES_PER_BUNDLE * len(network.head)
    growth = min(tuning.most_growth, budget.spare / each)
    if growth <= 1:
        return None
    nodes, bundles = int(growth * network.nodes), int(growth * len(network.head))
    copies = Copies(
        memory=np.zeros(nodes, np.int64),
        following=np.zeros(nodes, np.uint32),
        so_far=np.empty((nodes, 3), np.int64),
        places=np.empty(nodes, np.uint32),
        latest=np.zeros(nodes, np.uint32),
        estimates=np.full(len(bits.in_use) + network.prices.p.max(), UNREACHABLE),
        lanes=np.zeros(2 * WIDTH, np.int64),
        counters=np.array([network.nodes, 0, 0, 0, -1]),
    )
    copies.so_far[: network.nodes] = UNREACHABLE
    copies.so_far[0] = base = network.prices.update(multipliers), NOBODY, UNREACHABLE
    copies.estimates[0] = base[BEST] + network.to_go[BEST, 0]
    larger = blank_network(nodes, nodes, bundles, network.prices)
    for first, stop in network.stretches(1, tuning.nodes_per_stretch):
        team.check_limits()
        if not _copy(network, multipliers, threshold, bits, width, first, stop, copies, larger):
            return None
    sink, groups = copies.counters[[NODES, GROUPS]].tolist()
    copies.places[network.nodes - 1] = larger.first_node[groups] = sink
    larger.job[sink], larger.start[sink] = network.job[0], network.start[network.nodes - 1]
    return trimmed(larger, sink + 1, groups).renumbered(copies.places, team)


@inner_kernel
def _copy(
    network: ArcGraph,
    multipliers: Ints,
    threshold: int,
    bits: MemoryBits,
    width: int,
    first: int,
    stop: int,
    copies: Copies,
    larger: ArcGraph,
) -> bool:
    """Say whether there was room. Each turn of a group takes one more copy of each of its nodes."""
    lanes, counters = copies.lanes, copies.counters
    for group in range(first, stop):
        u = signed(network.first_node[group])
        left = (1 << network.first_node[group + 1] - u) - 1
        _raise_floor(copies, end_of(network, group), network.prices.p)
        for lane in range(WIDTH):
            lanes[lane] = u + lane * (left >> lane & 1)
        most_bundles = WIDTH * signed(network.first_bundle[group + 1] - network.first_bundle[group])
        while left:
            is_full = larger.first_bundle[counters[GROUPS]] + most_bundles > len(larger.head)
            if is_full or counters[COPIES] == len(copies.memory):
                return False
            ids = load(lanes, 0)
            reached = left & at_most(gather(copies.so_far, ids + ids + ids), 2 * PATH_LIMIT)
            if reached:
                nodes, end = counters[NODES], end_of(network, group)
                counters[GROUPS] = join_group(larger, counters[GROUPS], nodes, reached, end)
                cutoff = counters[FLOOR] + width
                _copy_arcs(
                    network, multipliers, threshold, bits, cutoff, group, reached, copies, larger
                )
            for lane in range(WIDTH):
                if reached >> lane & 1:
                    copies.places[lanes[lane]] = counters[NODES]
                    copy_node(network, u + lane, larger, counters[NODES])
                    counters[NODES] += 1
                lanes[lane] = copies.following[lanes[lane]]
                left &= ~(signed(lanes[lane] == LAST) << lane)
    return True


@kernel_part
def _raise_floor(copies: Copies, now: int, p: Ints) -> None:
    """Estimates never fall along a path, so the floor holds until its node has ended."""
    counters, estimates = copies.counters, copies.estimates
    if now > counters[FLOOR_END]:
        counters[FLOOR] = UNREACHABLE
        for end in range(now, now + max(p) + 1):
            if estimates[end] <= counters[FLOOR]:
                counters[FLOOR], counters[FLOOR_END] = estimates[end], end


@kernel_part
def _copy_arcs(
    network: ArcGraph,
    multipliers: Ints,
    threshold: int,
    bits: MemoryBits,
    cutoff: int,
    group: int,
    reached: int,
    copies: Copies,
    larger: ArcGraph,
) -> None:
    """From the copies in `lanes`. Paths with an estimate of up to `cutoff` keep their memory."""
    job, so_far, counters = network.job, copies.so_far, copies.counters
    u, now, ids = signed(network.first_node[group]), end_of(network, group), load(copies.lanes, 0)
    memories = gather(copies.memory, ids) + load(bits.of_node, u)
    store(copies.lanes, WIDTH, memories)
    jobs, own, rows = load(job, u), own_values(network, multipliers, u), ids + ids + ids
    bests, seconds = gather(so_far, rows + BEST) + own, gather(so_far, rows + SECOND) + own
    neighbours, groups = gather(so_far, rows + NEIGHBOUR), counters[GROUPS]
    shift = counters[NODES] - larger.first_node[groups - 1]
    for bundle in range(network.first_bundle[group], network.first_bundle[group + 1]):
        if not network.tails[bundle] & reached:
            continue
        v = signed(network.head[bundle])
        values = select(equal(neighbours, job[v]), seconds, bests)
        estimates = values + rests_after(network, jobs, v)
        arcs = network.tails[bundle] & reached & at_most(estimates, threshold)
        arcs &= equal(memories & bits.of_node[v], 0)
        end = now + network.prices.p[job[v]]
        if arcs & at_most(estimates, copies.estimates[end]):
            copies.estimates[end] = least(select(arcs, estimates, UNREACHABLE))
        near = arcs & at_most(estimates, cutoff)
        if near:
            near &= ~equal(memories & bits.in_use[end], 0)
        while arcs:
            head, tails = v, arcs
            if near:
                memory = copies.lanes[WIDTH + lowest_bit(near)] & bits.in_use[end]
                tails = near & equal(memories & bits.in_use[end], memory)
                head, near = _copy_with(network, v, memory, copies), near ^ tails
            arcs ^= tails
            arrive(so_far, head, select(tails, values, UNREACHABLE), job, u)
            add_bundle(larger, groups, copies.latest, head, head, squeezed(tails, reached) << shift)


@kernel_part
def _copy_with(network: ArcGraph, v: int, memory: int, copies: Copies) -> int:
    """The copy of node v with this memory. It is v itself if there is no room for another."""
    counters, copy, count = copies.counters, signed(copies.following[v]), 0
    while copy != LAST and copies.memory[copy] != memory:
        copy, count = signed(copies.following[copy]), count + 1
    if copy != LAST:
        return copy
    copy = signed(counters[COPIES])
    if copy == len(copies.memory) or count == MOST_COPIES:
        return v
    counters[COPIES], copies.memory[copy] = copy + 1, memory
    copies.following[copy], copies.following[v] = copies.following[v], copy
    for column in range(3):
        copies.so_far[copy, column] = UNREACHABLE
    return copy
