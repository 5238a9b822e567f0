"""From the time-indexed network to the arc-time-indexed one: which job may follow which.

It goes forward in time, as a wavefront. At each time, the *tails* are the nodes that an arc has
reached and that end then, and the *heads* are the columns that start then.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arcs.graph import BYTES_PER_BUNDLE, BYTES_PER_NODE
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork, blank_network, trimmed
from bnc.algorithms.lagrangian.arcs.tuning import DEFAULT_ARC_TUNING, ArcTuning
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, Indices, NetworkCosts, signed
from bnc.algorithms.lagrangian.network.dominance import prepare_swaps, swap_ranks_better
from bnc.algorithms.lagrangian.pricing.prices import price
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import WIDTH, Masks, at_most, equal, least, load, select
from bnc.support.memory import MemoryBudget
from bnc.support.threads.team import ALONE, Team
from bnc.support.threads.wavefront import NO_CHUNK, Wavefront, await_turn, claim, finish

# Rows of a list of tails or heads. COLUMN is the node's place in the time-indexed network's costs,
# where the places for idle time follow the last. ARRIVAL is the value of the best path up to it. A
# tail's VALUE is that of the best path up to its end, and a head's the bound from its start on.
JOB, COLUMN, ARRIVAL, VALUE, START, COST = range(6)
# Places of the counts.
NODES, GROUPS = range(2)
NANOSECONDS_PER_BUNDLE = 10


class Growth(NamedTuple):
    """What the threads share while the network grows."""

    ending: Ints
    """How many columns end at each time."""
    running: Ints
    """For each end, modulo its length, and each job: the COLUMN and ARRIVAL of that node."""
    jobs: Ints
    """Their order in a layer. So many `long` ones lead, which start before any unfinished layer."""
    long: int
    places: Indices
    """Each column's node."""
    counts: Ints


class Layer(NamedTuple):
    """One thread's draft of the arcs at one time."""

    tails: Ints
    heads: Ints
    first_bundle: Ints
    head: Indices
    """The column of each bundle's head."""
    masks: Masks


def build_arc_time_indexed(
    costs: NetworkCosts,
    columns: TimeIndexedNetwork,
    multipliers: Ints,
    threshold: int,
    budget: MemoryBudget,
    team: Team = ALONE,
    tuning: ArcTuning = DEFAULT_ARC_TUNING,
) -> ArcTimeIndexedNetwork:
    """The arcs that are not dominated, and lie on a path worth at most `threshold`.

    `columns` must have been swept last with these multipliers.
    """
    times = len(costs.may_idle)
    starting, ending = np.ones((2, times + 1), np.int64)
    _count_columns(columns, starting, ending)
    sizes = -(-ending // WIDTH)
    nodes, groups, bundles = int(ending.sum()), int(sizes.sum()), int(sizes @ starting)
    builders, p = team.for_work(NANOSECONDS_PER_BUNDLE * bundles), costs.p
    builders = builders.for_wavefront(p.mean())
    shape, sink = (int(p.max()) + builders.size, len(p), 2), columns.cost.size + times - 1
    size = nodes * BYTES_PER_NODE + bundles * BYTES_PER_BUNDLE + 8 * math.prod(shape) + 4 * sink
    budget.require("the network of successions", size)
    network, is_short = blank_network(nodes, groups, bundles, columns.prices), p < builders.size
    running, jobs = np.full(shape, UNREACHABLE), np.argsort(is_short, kind="stable")
    places, long = np.empty(sink + 2, np.uint32), len(p) - int(is_short.sum())
    growth = Growth(ending, running, jobs, long, places, np.zeros(2, np.int64))
    running[0, -1] = sink + 1, columns.prices.update(multipliers)
    layers = [_blank_layer(len(p), int(sizes.max())) for _ in range(builders.size)]
    add_arcs = partial(_add_arcs, costs, columns, multipliers, threshold, network, growth)
    for span in builders.spans(0, times, 1 + bundles // tuning.bundles_per_call):
        builders.advance(add_arcs, layers, range(*span))
    places[sink], groups = growth.counts.tolist()
    network.job[places[sink]], network.start[places[sink]] = len(costs.r), times - 1
    network = trimmed(network, int(places[sink]) + 1, groups).renumbered(places, builders)
    return network.pruned(multipliers, threshold, team, tuning)


def _blank_layer(jobs: int, groups: int) -> Layer:
    tails, heads = np.zeros((2, COST + 1, jobs + WIDTH), np.int64)
    bundles = np.empty(groups * jobs, np.uint32), np.empty(groups * jobs, np.uint8)
    return Layer(tails, heads, np.zeros(groups + 1, np.int64), *bundles)


@inner_kernel
def _count_columns(columns: TimeIndexedNetwork, starting: Ints, ending: Ints) -> None:
    for block in range(len(columns.first_short)):
        for vector in range(columns.first[block], columns.first[block + 1]):
            for t in range(block * WIDTH, (block + 1) * WIDTH):
                if columns.cost[vector, t % WIDTH] < UNREACHABLE:
                    starting[t] += 1
                    ending[t + columns.p[columns.job[vector]]] += 1


@inner_kernel
def _add_arcs(
    costs: NetworkCosts,
    columns: TimeIndexedNetwork,
    multipliers: Ints,
    threshold: int,
    network: ArcTimeIndexedNetwork,
    growth: Growth,
    layer: Layer,
    front: Wavefront,
) -> None:
    """Sweep forward over the nodes that an arc reaches. A chunk is one time."""
    while True:
        t = claim(front)
        if t == NO_CHUNK:
            return
        tails = heads = groups = 0
        for is_turn in range(2):
            if is_turn:
                await_turn(front, t)
            jobs = growth.jobs[growth.long :] if is_turn else growth.jobs[: growth.long]
            # Idle time is last.
            jobs = jobs if growth.ending[t] > 1 else jobs[max(len(jobs) - 1, 0) :]
            tails = _list_tails(columns, multipliers, growth.running, jobs, t, layer.tails, tails)
            # Until its turn, short jobs may still join the last group.
            while tails - groups * WIDTH >= (1 if is_turn else WIDTH):
                heads = heads or _list_heads(columns, multipliers, t, layer.heads)
                _add_group(costs, threshold, t, layer, groups, tails, heads)
                groups += 1
        for k in range(heads):
            j = layer.heads[JOB, k]
            if layer.heads[ARRIVAL, k] < UNREACHABLE:
                node = growth.running[(t + costs.p[j]) % len(growth.running), j]
                node[0], node[1] = layer.heads[COLUMN, k], layer.heads[ARRIVAL, k]
        _append_layer(network, growth, layer, tails, groups)
        finish(front, t)


@kernel_part
def _list_tails(
    columns: TimeIndexedNetwork,
    multipliers: Ints,
    running: Ints,
    jobs: Ints,
    t: int,
    tails: Ints,
    count: int,
) -> int:
    """Add those of the `jobs` that an arc has reached, and that end at t. Return the new count."""
    nodes, first = running[t % len(running)], count
    for j in jobs:
        tails[JOB, count] = j
        count += nodes[j, 1] < UNREACHABLE
    for k in range(first, count):
        j = tails[JOB, k]
        column, arrival, nodes[j, 1] = nodes[j, 0], nodes[j, 1], UNREACHABLE
        start = max(t - signed(columns.p[j]), 0)
        cost = columns.cost[column // WIDTH, column % WIDTH] if column < columns.cost.size else 0
        tails[COLUMN, k], tails[START, k], tails[COST, k] = column, start, cost
        tails[VALUE, k] = arrival + cost + price(columns.prices, j, start) - multipliers[j]
    return count


@kernel_part
def _list_heads(columns: TimeIndexedNetwork, multipliers: Ints, t: int, heads: Ints) -> int:
    heads[JOB, 0], heads[COLUMN, 0] = len(columns.p) - 1, columns.cost.size + t
    heads[VALUE, 0], count = columns.idle_cost[t] + columns.to_go[t + 1], 1
    for vector in range(columns.first[t // WIDTH], columns.first[t // WIDTH + 1]):
        j, cost = columns.job[vector], columns.cost[vector, t % WIDTH]
        if cost < UNREACHABLE:
            heads[JOB, count], heads[COLUMN, count] = j, signed(vector) * WIDTH + t % WIDTH
            own = cost + price(columns.prices, j, t) - multipliers[j]
            heads[VALUE, count] = own + columns.to_go[t + columns.p[j]]
            count += 1
    for k in range(count):
        heads[ARRIVAL, k] = UNREACHABLE
    return count


@kernel_part
def _add_group(
    costs: NetworkCosts, threshold: int, t: int, layer: Layer, group: int, tails: int, heads: int
) -> None:
    u, bundle, idle = group * WIDTH, layer.first_bundle[group], len(costs.r)
    size, job = min(tails - u, WIDTH), layer.tails[JOB]
    members, values = (1 << size) - 1, load(layer.tails[VALUE], u)
    jobs = select(members, load(job, u), idle)
    swaps = prepare_swaps(costs, jobs, select(members, load(layer.tails[START], u), 0))
    for k in range(heads):
        j, arcs = layer.heads[JOB, k], members & at_most(values + layer.heads[VALUE, k], threshold)
        if arcs and t > 0:
            dropped = swap_ranks_better(costs, swaps, j, t) if costs.has_swap_rule else 0
            dropped |= equal(jobs, j) if j != idle else 0
            for lane in range(size if len(costs.order.arcs) else 0):
                dropped &= ~(signed(costs.order.cannot_pass[job[u + lane], j]) << lane)
                dropped |= signed(costs.order.cannot_adjoin[job[u + lane], j]) << lane
            arcs &= ~dropped
        if arcs:
            arrival = least(select(arcs, values, UNREACHABLE))
            layer.heads[ARRIVAL, k] = min(layer.heads[ARRIVAL, k], arrival)
            layer.head[bundle], layer.masks[bundle] = layer.heads[COLUMN, k], arcs
            bundle += 1
    layer.first_bundle[group + 1] = bundle


@kernel_part
def _append_layer(
    network: ArcTimeIndexedNetwork, growth: Growth, layer: Layer, tails: int, groups: int
) -> None:
    first, group = growth.counts[NODES], growth.counts[GROUPS]
    for k in range(tails):
        u = growth.places[layer.tails[COLUMN, k]] = first + k
        network.job[u], network.start[u] = layer.tails[JOB, k], layer.tails[START, k]
        network.cost[u] = layer.tails[COST, k]
    bundle = network.first_bundle[group]
    for k in range(1, groups + 1):
        network.first_node[group + k] = first + min(k * WIDTH, tails)
        network.first_bundle[group + k] = bundle + layer.first_bundle[k]
    head, masks = network.head[bundle:], network.tails[bundle:]
    for k in range(layer.first_bundle[groups]):
        head[k], masks[k] = layer.head[k], layer.masks[k]
    growth.counts[NODES], growth.counts[GROUPS] = first + tails, group + groups
