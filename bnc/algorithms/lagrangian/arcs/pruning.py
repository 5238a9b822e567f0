"""Pruning the arc-time-indexed network: a forward sweep marks the arcs that stay, then a copy.

The sweep goes a stretch of time at a time, so that its table stays in the cache. While one thread
sweeps back for the best paths onwards, another finds those up to each stretch in the first third.
Then one marks the late stretches in turn, while the others share the early ones.
"""

from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from bnc.algorithms.lagrangian.arcs.graph import (
    DROPPED,
    ArcGraph,
    add_bundle,
    copy_node,
    end_of,
    join_group,
    squeezed,
)
from bnc.algorithms.lagrangian.arcs.sweeps import (
    BEST,
    NEIGHBOUR,
    NOBODY,
    SECOND,
    arrive,
    own_values,
    rests_after,
    sweep_groups,
)
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, UNREACHABLE, Indices, signed
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import (
    WIDTH,
    Masks,
    at_most,
    equal,
    gather,
    load,
    lowest_bit,
    select,
)
from bnc.support.threads.team import Team

Graph = TypeVar("Graph", bound=ArcGraph)

# A forward sweep gets this far in the time of a backward one.
EARLY_SHARE = 0.35
# In place of a threshold, while the best paths onwards are not known.
UNBOUNDED = UNREACHABLE
# The forward table has a row of three for each node. These are the offsets of a group's rows.
ROWS = 3 * np.arange(WIDTH)


class Marks(NamedTuple):
    reached: Masks
    """For each group, its nodes that stay."""
    cheap: Masks
    """For each bundle of a group with such nodes, its arcs that stay."""


def pruned(
    network: Graph, multipliers: Ints, threshold: int, team: Team, tuning: ArcTuning
) -> Graph:
    team, groups = team.for_work(network.work), network.groups
    marks = Marks(np.empty(groups, np.uint8), np.empty_like(network.tails))
    stretches = network.stretches(team.parts, tuning.nodes_per_stretch)
    early = round(EARLY_SHARE * len(stretches)) if team.size > 1 else 0
    arrivals = [np.array([[network.prices.update(multipliers), NOBODY, UNREACHABLE]])]

    through = partial(_through, network, multipliers, marks, team)

    def find_arrivals() -> None:
        for first, stop in stretches[:early]:
            arrivals.append(through(arrivals[-1], first, stop, UNBOUNDED))

    def mark(stretch: int) -> None:
        """The first stretch that is not early takes all later ones with it."""
        paths = arrivals[stretch]
        if stretch:
            rests = network.to_go[BEST, network.first_node[stretches[stretch][0]] :]
            paths[paths[:, BEST] + rests[: len(paths)] > threshold] = UNREACHABLE
        for first, stop in stretches[stretch : None if stretch == early else stretch + 1]:
            paths = through(paths, first, stop, threshold)

    team.run(partial(sweep_groups, network, multipliers, 0, groups), find_arrivals)
    team.map(mark, range(early, -1, -1))
    return _copied(network, marks, team)


def core(
    network: Graph, multipliers: Ints, width: int, now: int, team: Team, tuning: ArcTuning
) -> Graph:
    """Each node under way at `now` counts as reached by a best path."""
    team, cut = team.for_work(network.work), max(network.first_ending(now), 1)
    marks = Marks(np.empty(network.groups, np.uint8), np.empty_like(network.tails))
    through = partial(_through, network, multipliers, marks, team)
    paths = through(np.array([[0, NOBODY, UNREACHABLE]]), 0, cut, UNBOUNDED)
    rests = network.to_go[BEST, network.first_node[cut] :][: len(paths)]
    goes_on = np.maximum(paths[:, BEST], rests) <= 2 * PATH_LIMIT
    paths[:] = UNREACHABLE, NOBODY, UNREACHABLE
    paths[goes_on, BEST] = -rests[goes_on]
    for first, stop in network.stretches(1, tuning.nodes_per_stretch):
        if stop > cut:
            paths = through(paths, max(first, cut), stop, width)
    return _copied(network, marks, team)


def _through(
    network: ArcGraph,
    multipliers: Ints,
    marks: Marks,
    team: Team,
    paths: Ints,
    first: int,
    stop: int,
    most: int,
) -> Ints:
    """From the best paths to the nodes under way at group `first`, make those at `stop`."""
    team.check_limits()
    base = int(network.first_node[first])
    so_far = np.full((network.reach(stop) - base + WIDTH, 3), UNREACHABLE)
    so_far[: len(paths)] = paths
    _mark_cheap_arcs(network, multipliers, most, so_far, first, stop, marks)
    return so_far[int(network.first_node[stop]) - base : -WIDTH].copy()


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
    job, base = network.job, signed(network.first_node[first])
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
            cheap = network.tails[bundle] & reached
            if threshold != UNBOUNDED:
                cheap &= at_most(values + rests_after(network, jobs, v), threshold)
            marks.cheap[bundle] = cheap
            if cheap:
                arrive(so_far, v - base, select(cheap, values, UNREACHABLE), job, u)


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
    """Groups that have shrunk merge. Return their number."""
    (reached, cheap), groups = marks, 0
    for group in range(first, stop):
        alive, u = signed(reached[group]), network.first_node[group]
        if not alive:
            continue
        node = signed(places[u + lowest_bit(alive)])
        groups = join_group(kept, groups, node, alive, end_of(network, group))
        shift = node - kept.first_node[groups - 1]
        for lane in range(WIDTH):
            if alive >> lane & 1:
                copy_node(network, u + lane, kept, places[u + lane])
        for bundle in range(network.first_bundle[group], network.first_bundle[group + 1]):
            v = network.head[bundle]
            if cheap[bundle] and places[v] != DROPPED:
                tails = squeezed(cheap[bundle], alive) << shift
                add_bundle(kept, groups, latest, v, places[v], tails)
    return groups
