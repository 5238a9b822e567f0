"""Pruning the arc-time-indexed network: a forward sweep marks the arcs that stay, then a copy.

Each thread sweeps a stretch of time of its own. The best paths up to there come from a mirror,
which is swept at the same time as the network.
"""

from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from bnc.algorithms.lagrangian.arc_graph import DROPPED, ArcGraph, copy_node, end_of
from bnc.algorithms.lagrangian.arc_sweeps import (
    BEST,
    NEIGHBOUR,
    NOBODY,
    SECOND,
    own_values,
    sweep_groups,
)
from bnc.algorithms.lagrangian.mirror import mirror_of
from bnc.algorithms.lagrangian.network_costs import PATH_LIMIT, UNREACHABLE, Indices, signed
from bnc.algorithms.lagrangian.precedence_prices import set_prices
from bnc.support.arrays import Ints
from bnc.support.compilation import inner_kernel, kernel_part
from bnc.support.simd import (
    ALL,
    WIDTH,
    Masks,
    Vector,
    at_most,
    bit_count,
    equal,
    gather,
    least,
    load,
    lowest_bit,
    select,
)
from bnc.support.team import Team

Graph = TypeVar("Graph", bound=ArcGraph)

# The mirror takes back much of what a second thread saves.
SHARE_SAVED = 0.4
# Where the rows of a vector's nodes begin in a table with a row for each node.
ROWS = 3 * np.arange(WIDTH)


class Marks(NamedTuple):
    reached: Masks
    """For each group, its nodes that stay."""
    cheap: Masks
    """For each bundle of a group with such nodes, its arcs that stay."""


def pruned(network: Graph, multipliers: Ints, threshold: int, team: Team) -> Graph:
    team, groups = team.for_work(SHARE_SAVED * network.work), network.groups
    stretches, opening = network.parts(team.size), set_prices(network.prices, multipliers)
    arrivals = {0: (np.zeros(1, np.int64), np.array([[opening], [NOBODY], [UNREACHABLE]]))}

    def sweep_mirror() -> None:
        mirror = mirror_of(network, stretches[-1][0])
        sweep_groups(mirror.graph, multipliers, 0, mirror.graph.groups)
        for first, _ in stretches[1:]:
            nodes = mirror.under_way(network, first)
            arrivals[first] = nodes, mirror.paths_to(network, nodes, multipliers, opening)

    def mark(stretch: tuple[int, int]) -> None:
        (first, stop), (nodes, paths) = stretch, arrivals[stretch[0]]
        base, reach = int(network.first_node[first]), network.reach(stop)
        so_far = np.full((reach - base + WIDTH, 3), UNREACHABLE)
        stay = paths[BEST] + network.to_go[BEST, nodes] <= threshold if first else [0]
        so_far[nodes[stay] - base] = paths.T[stay]
        _mark_cheap_arcs(network, multipliers, threshold, so_far, first, stop, marks)

    sweep = partial(sweep_groups, network, multipliers, 0, groups)
    team.run(*([sweep_mirror] if len(stretches) > 1 else []), sweep)
    marks = Marks(np.empty(groups, np.uint8), np.empty_like(network.tails))
    team.map(mark, stretches)
    return _copied(network, marks, team)


def _copied(network: Graph, marks: Marks, team: Team) -> Graph:
    places = np.empty(network.nodes, np.uint32)
    nodes = _number_nodes(network.first_node, marks.reached, places)
    job, start, cost = (np.zeros(nodes + WIDTH, np.int64) for _ in range(3))
    job[nodes - 1], start[nodes - 1] = network.job[0], network.start[network.nodes - 1]
    kept = network._replace(job=job, start=start, cost=cost)
    latest = np.zeros(network.nodes, np.uint32)

    def copy_part(part: tuple[int, int]) -> tuple[Indices, Indices, Indices, Masks]:
        first, stop = part
        first_node, first_bundle = np.zeros((2, stop - first + 1), np.uint32)
        bundles = network.first_bundle[stop] - network.first_bundle[first]
        head, tails = np.empty(bundles, np.uint32), np.empty(bundles, np.uint8)
        own = kept._replace(
            first_node=first_node, first_bundle=first_bundle, head=head, tails=tails
        )
        groups = _copy_groups(network, marks, first, stop, places, latest, own)
        bundles = first_bundle[groups]
        return first_node[:groups], first_bundle[:groups], head[:bundles], tails[:bundles]

    first_nodes, first_bundles, heads, tails = zip(
        *team.map(copy_part, network.parts(team.parts)), strict=True
    )
    offsets = np.cumsum([0, *map(len, heads)], dtype=np.uint32)
    return kept._replace(
        first_node=np.concatenate([*first_nodes, np.array([nodes - 1], np.uint32)]),
        first_bundle=np.concatenate([*map(np.add, first_bundles, offsets), offsets[-1:]]),
        head=team.joined(heads),
        tails=team.joined(tails),
        to_go=np.zeros((3, len(job)), np.int64),
    )


@inner_kernel
def _mark_cheap_arcs(
    network: ArcGraph,
    multipliers: Ints,
    threshold: int,
    so_far: Ints,
    first: int,
    stop: int,
    marks: Marks,
) -> None:
    """Mark the groups from `first` up to `stop`. `so_far` begins with their first node."""
    job, to_go, base = network.job, network.to_go, signed(network.first_node[first])
    for group in range(first, stop):
        u = signed(network.first_node[group])
        rows, members = load(ROWS, 0) + 3 * (u - base), (1 << network.first_node[group + 1] - u) - 1
        bests = gather(so_far, rows + BEST)
        reached = marks.reached[group] = members & at_most(bests, PATH_LIMIT * 2)
        if not reached:
            continue
        jobs, own = load(job, u), own_values(network, multipliers, u)
        bests, seconds = bests + own, gather(so_far, rows + SECOND) + own
        neighbours = gather(so_far, rows + NEIGHBOUR)
        for bundle in range(network.first_bundle[group], network.first_bundle[group + 1]):
            v = network.head[bundle]
            values = select(equal(neighbours, job[v]), seconds, bests)
            rests = select(equal(jobs, to_go[NEIGHBOUR, v]), to_go[SECOND, v], to_go[BEST, v])
            cheap = network.tails[bundle] & reached & at_most(values + rests, threshold)
            marks.cheap[bundle] = cheap
            if cheap:
                _arrive(so_far, v - base, select(cheap, values, UNREACHABLE), job, u)


@kernel_part
def _arrive(so_far: Ints, v: int, values: Vector, job: Ints, u: int) -> None:
    """Offer node v the paths through the group that begins with node u."""
    best = least(values)
    lane = lowest_bit(equal(values, best))
    second = least(select(ALL ^ (1 << lane), values, UNREACHABLE))
    so_far[v, SECOND] = min(so_far[v, SECOND], second, max(so_far[v, BEST], best))
    neighbour = NOBODY if job[u + lane] == job[0] else job[u + lane]
    so_far[v, NEIGHBOUR] += (neighbour - so_far[v, NEIGHBOUR]) * (best < so_far[v, BEST])
    so_far[v, BEST] = min(so_far[v, BEST], best)


@inner_kernel
def _number_nodes(first_node: Indices, reached: Masks, places: Indices) -> int:
    nodes = 0
    for group in range(len(reached)):
        for u in range(first_node[group], first_node[group + 1]):
            stays = reached[group] >> u - first_node[group] & 1
            places[u], nodes = nodes if stays else DROPPED, nodes + stays
    places[-1] = nodes
    return nodes + 1


@inner_kernel
def _copy_groups(
    network: ArcGraph,
    marks: Marks,
    first: int,
    stop: int,
    places: Indices,
    latest: Indices,
    kept: ArcGraph,
) -> int:
    """Groups that have shrunk merge. Return their number.

    `latest` has, for each node, how many bundles there were once its latest was added.
    """
    (reached, cheap), groups, bundles = marks, 0, 0
    last_end = -1
    for group in range(first, stop):
        alive, u = signed(reached[group]), network.first_node[group]
        if not alive:
            continue
        end, node = end_of(network, group), signed(places[u + lowest_bit(alive)])
        if end != last_end or node - kept.first_node[groups - 1] + bit_count(alive) > WIDTH:
            kept.first_node[groups], groups, last_end = node, groups + 1, end
        shift = node - kept.first_node[groups - 1]
        for lane in range(WIDTH):
            if alive >> lane & 1:
                copy_node(network, u + lane, kept, places[u + lane])
        for bundle in range(network.first_bundle[group], network.first_bundle[group + 1]):
            v = network.head[bundle]
            if cheap[bundle] and places[v] != DROPPED:
                if latest[v] <= kept.first_bundle[groups - 1]:
                    kept.head[bundles], kept.tails[bundles] = places[v], 0
                    latest[v] = bundles = bundles + 1
                kept.tails[latest[v] - 1] |= _squeezed(cheap[bundle], alive) << shift
        kept.first_bundle[groups] = bundles
    return groups


@kernel_part
def _squeezed(mask: int, alive: int) -> int:
    """`mask` without the places of the lanes that are not `alive`."""
    squeezed = signed(mask)
    while alive & (alive + 1):
        below = alive & ~(alive + 1)
        squeezed, alive = squeezed & below | squeezed >> 1 & ~below, below | alive >> 1 & ~below
    return squeezed
