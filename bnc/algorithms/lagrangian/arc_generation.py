"""From the time-indexed network to the arc-time-indexed one: which job may follow which."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arc_time_indexed import (
    BYTES_PER_BUNDLE,
    BYTES_PER_NODE,
    ArcTimeIndexedNetwork,
    blank_network,
    trimmed,
)
from bnc.algorithms.lagrangian.dominance import swap_ranks_better
from bnc.algorithms.lagrangian.network_costs import UNREACHABLE, NetworkCosts, signed
from bnc.algorithms.lagrangian.precedence_prices import price, prices_of, set_prices
from bnc.algorithms.lagrangian.time_indexed import TimeIndexedNetwork
from bnc.support.arrays import Ints
from bnc.support.compilation import inner_kernel, kernel_part
from bnc.support.memory import MemoryBudget
from bnc.support.simd import WIDTH, at_most, equal, gather, least, load, select

# Rows of the heads. REST is the time-indexed bound from the head on, and SLOT is its place, if any.
JOB, COST, REST, SLOT = range(4)
NO_SLOT = -1


class Workspace(NamedTuple):
    """A node takes a slot when an arc first reaches it, and its place when time reaches its end."""

    first_slot: Ints
    next_slot: Ints
    """For the nodes that end at each time."""
    so_far: Ints
    """The best path to the node in each slot, without its own cost."""
    places: Ints
    heads: Ints
    """A column for each node that may start at the current time."""


def build_arc_time_indexed(
    costs: NetworkCosts,
    columns: TimeIndexedNetwork,
    multipliers: Ints,
    threshold: int,
    budget: MemoryBudget,
) -> ArcTimeIndexedNetwork:
    """The arcs that are not dominated, and lie on a path worth at most `threshold`.

    `columns` must have been swept last with these multipliers.
    """
    times = len(costs.may_idle)
    starting, ending = np.ones((2, times + 1), np.int64)
    _count_columns(columns, starting, ending)
    sizes = -(-ending // WIDTH)
    nodes, groups, bundles = int(ending.sum()), int(sizes.sum()), int(sizes @ starting)
    budget.require(
        "the network of successions", nodes * BYTES_PER_NODE + bundles * BYTES_PER_BUNDLE
    )
    network = blank_network(nodes, groups, bundles, columns.prices)
    first_slot = np.cumsum(ending) - ending
    so_far, places = np.empty((2, nodes + WIDTH), np.int64)
    workspace = Workspace(
        first_slot, first_slot.copy(), so_far, places, np.empty((4, len(costs.p)), np.int64)
    )
    so_far[0] = set_prices(columns.prices, multipliers)
    network.job[0], workspace.next_slot[0] = len(costs.r), 1
    nodes, groups = _add_arcs(costs, columns, multipliers, threshold, network, workspace)
    return trimmed(network, nodes, groups).pruned(multipliers, threshold)


@inner_kernel
def _count_columns(columns: TimeIndexedNetwork, starting: Ints, ending: Ints) -> None:
    for block in range(len(columns.first_short)):
        for strip in range(columns.first[block], columns.first[block + 1]):
            for t in range(block * WIDTH, (block + 1) * WIDTH):
                if columns.cost[strip, t % WIDTH] < UNREACHABLE:
                    starting[t] += 1
                    ending[t + columns.p[columns.job[strip]]] += 1


@inner_kernel
def _add_arcs(
    costs: NetworkCosts,
    columns: TimeIndexedNetwork,
    multipliers: Ints,
    threshold: int,
    network: ArcTimeIndexedNetwork,
    workspace: Workspace,
) -> tuple[int, int]:
    """Sweep forward over the nodes that an arc reaches. Return the numbers of nodes and groups."""
    job, start, cost, first_node, first_bundle, head, tails, _, prices = network
    heads, idle, horizon = workspace.heads, len(costs.r), len(costs.may_idle) - 1
    u = group = bundle = 0
    for t in range(horizon + 1):
        stop = _move_into_place(network, workspace, t, u)
        count = _list_heads(columns, multipliers, t, heads) if u < stop else 0
        while u < stop:
            size = min(stop - u, WIDTH)
            members = (1 << size) - 1
            jobs, starts = select(members, load(job, u), idle), select(members, load(start, u), 0)
            values = load(workspace.so_far, u) + load(cost, u) - gather(multipliers, jobs)
            values = values + prices_of(prices, jobs, starts)
            for k in range(count):
                j, arcs = heads[JOB, k], members & at_most(values + heads[REST, k], threshold)
                if arcs and t > 0:
                    dropped = (
                        swap_ranks_better(costs, jobs, starts, j, t) if costs.has_swap_rule else 0
                    )
                    dropped |= equal(jobs, j) if j != idle else 0
                    for lane in range(size if len(costs.order.arcs) else 0):
                        dropped &= ~(signed(costs.order.cannot_pass[job[u + lane], j]) << lane)
                        dropped |= signed(costs.order.cannot_adjoin[job[u + lane], j]) << lane
                    arcs &= ~dropped
                if arcs:
                    slot = _slot_of(k, t, t + costs.p[j], network, workspace)
                    arrival = least(select(arcs, values, UNREACHABLE))
                    workspace.so_far[slot] = min(workspace.so_far[slot], arrival)
                    head[bundle], tails[bundle] = slot, arcs
                    bundle += 1
            u, group = u + size, group + 1
            first_node[group], first_bundle[group] = u, bundle
    job[u], start[u], cost[u], workspace.places[workspace.first_slot[-1]] = idle, horizon, 0, u
    for each in range(bundle):
        head[each] = workspace.places[head[each]]
    return u + 1, group


@kernel_part
def _move_into_place(
    network: ArcTimeIndexedNetwork, workspace: Workspace, end: int, place: int
) -> int:
    """Close the gap that unused slots leave before the nodes with this end. Return their stop."""
    for slot in range(workspace.first_slot[end], workspace.next_slot[end]):
        network.job[place], network.start[place] = network.job[slot], network.start[slot]
        network.cost[place], workspace.so_far[place] = network.cost[slot], workspace.so_far[slot]
        workspace.places[slot] = place
        place += 1
    return place


@kernel_part
def _list_heads(columns: TimeIndexedNetwork, multipliers: Ints, t: int, heads: Ints) -> int:
    heads[JOB, 0], heads[COST, 0], heads[SLOT, 0] = len(columns.p) - 1, 0, NO_SLOT
    heads[REST, 0], count = columns.idle_cost[t] + columns.to_go[t + 1], 1
    for strip in range(columns.first[t // WIDTH], columns.first[t // WIDTH + 1]):
        j, cost = columns.job[strip], columns.cost[strip, t % WIDTH]
        if cost < UNREACHABLE:
            heads[JOB, count], heads[COST, count], heads[SLOT, count] = j, cost, NO_SLOT
            own = cost + price(columns.prices, j, t) - multipliers[j]
            heads[REST, count] = own + columns.to_go[t + columns.p[j]]
            count += 1
    return count


@kernel_part
def _slot_of(
    k: int, start: int, end: int, network: ArcTimeIndexedNetwork, workspace: Workspace
) -> int:
    slot: int = workspace.heads[SLOT, k]
    if slot == NO_SLOT:
        slot = workspace.heads[SLOT, k] = workspace.next_slot[end]
        workspace.next_slot[end] += 1
        network.job[slot], network.start[slot] = workspace.heads[JOB, k], start
        network.cost[slot], workspace.so_far[slot] = workspace.heads[COST, k], UNREACHABLE
    return slot
