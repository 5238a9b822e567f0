"""The mirror: the early part of the arc-time-indexed network with its arcs reversed.

Sweeping it gives the best paths from time 0 up to its nodes, while another thread sweeps the
network back from the horizon. Neither needs the other. See `two_ends`.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arcs.graph import DROPPED, ArcGraph, copy_node, end_of
from bnc.algorithms.lagrangian.network.costs import Indices, signed
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import WIDTH

# For each mask, the word whose byte k is its bit k.
SPREAD_BITS = (
    np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], 1, bitorder="little").view("<i8").ravel()
)


class Mirror(NamedTuple):
    graph: ArcGraph
    """Its sink is the network's node 0."""
    places: Indices
    """For each node of the network that it could hold, its number, or DROPPED."""

    def under_way(self, network: ArcGraph, cut: int) -> Ints:
        """The network's nodes from the mirror's `cut` on that an earlier group's arc reaches."""
        nodes = slice(network.first_node[cut], len(self.places))
        is_begun = (network.start[nodes] < network.end(cut)) & (self.places[nodes] != DROPPED)
        return np.flatnonzero(is_begun) + int(nodes.start)


def mirror_of(network: ArcGraph, cut: int) -> Mirror:
    """Of the arcs from the groups before `cut`, which must begin a layer."""
    places = np.full(network.reach(cut), DROPPED, np.uint32)
    job, start, cost = np.zeros((3, len(places) + WIDTH), np.int64)
    graph = network._replace(job=job, start=start, cost=cost)
    nodes, groups, bundles, most_pairs = _number_heads(network, cut, places, graph)
    graph = graph._replace(
        first_node=np.zeros(groups + 1, np.uint32),
        first_bundle=np.zeros(groups + 1, np.uint32),
        head=np.empty(bundles + 1, np.uint32),
        tails=np.empty(bundles + 1, np.uint8),
        to_go=np.zeros((3, nodes + WIDTH), np.int64),
    )
    _reverse_arcs(network, cut, places, np.zeros(most_pairs, np.int64), graph)
    return Mirror(graph, places)


@inner_kernel
def _number_heads(
    network: ArcGraph, cut: int, places: Indices, mirror: ArcGraph
) -> tuple[int, int, int, int]:
    """Number the mirror's nodes, layer by layer back from the cut.

    They come in order of w/p, so neighbours have like arcs, and bundles are full.
    Return the mirror's nodes, groups and most bundles, and the most pairs of groups in a layer.
    """
    stop, nodes, groups, bundles, most_pairs = cut, 0, 0, 0, 0
    while stop:
        first, before = _layer_before(network, stop), nodes
        for v in network.head[network.first_bundle[first] : network.first_bundle[stop]]:
            if places[v] == DROPPED:
                copy_node(network, v, mirror, nodes)
                places[v], nodes = nodes, nodes + 1
        new = -(-(nodes - before) // WIDTH)
        bundles += new * signed(network.first_node[stop] - network.first_node[first])
        stop, groups, most_pairs = first, groups + new, max(most_pairs, new * (stop - first))
    copy_node(network, 0, mirror, nodes)
    places[0] = nodes
    return nodes + 1, groups, bundles, most_pairs


@inner_kernel
def _reverse_arcs(
    network: ArcGraph, cut: int, places: Indices, pairs: Ints, mirror: ArcGraph
) -> None:
    """Write the mirror's bundles, by transposing the 8 × 8 arcs between each two groups.

    `pairs` has a word for each group of the mirror and of the network that meet at one time. Its
    byte k is the mask of the arcs from the latter's node k.
    """
    stop, node, groups, bundles = cut, 0, 0, 0
    while stop:
        first, heads = _layer_before(network, stop), 0
        for group in range(first, stop):
            for bundle in range(network.first_bundle[group], network.first_bundle[group + 1]):
                place = signed(places[network.head[bundle]]) - node
                pair = (place >> 3) * (stop - first) + group - first
                pairs[pair] |= SPREAD_BITS[network.tails[bundle]] << (place & 7)
                heads = max(heads, place + 1)
        for new in range(-(-heads // WIDTH)):
            for group in range(first, stop):
                pair = new * (stop - first) + group - first
                arcs, pairs[pair] = pairs[pair], 0
                u = network.first_node[group]
                for lane in range(network.first_node[group + 1] - u if arcs else 0):
                    tail, mask = places[u + lane], arcs >> 8 * lane & 255
                    mirror.head[bundles], mirror.tails[bundles] = tail, mask
                    bundles += (mask != 0) & (tail != DROPPED)
            groups += 1
            mirror.first_node[groups] = node + min((new + 1) * WIDTH, heads)
            mirror.first_bundle[groups] = bundles
        stop, node = first, node + heads


@kernel_part
def _layer_before(network: ArcGraph, stop: int) -> int:
    first, end = stop - 1, end_of(network, stop - 1)
    while first and end_of(network, first - 1) == end:
        first -= 1
    return first
