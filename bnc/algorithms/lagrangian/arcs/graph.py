"""How the arc-time-indexed network lies in memory."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import Indices, signed
from bnc.algorithms.lagrangian.pricing.prices import StartPrices
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import kernel_part
from bnc.support.jit.simd import WIDTH, Masks, bit_count

# With a pruned copy, and the tables of a sweep in each direction.
BYTES_PER_BUNDLE, BYTES_PER_NODE = 11, 130
# In place of the new number of a node that a copy lacks.
DROPPED = 2**32 - 1


class ArcGraph(NamedTuple):
    """Node v runs `job[v]` from `start[v]`. Nodes are in order of their ends.

    Node 0 is idle time before 0, and the last node, the sink, is idle time at the horizon. So that
    one SIMD instruction relaxes WIDTH arcs, nodes and arcs are gathered thus:

    - A *layer* is the nodes with one end.
    - A *group* g is up to WIDTH nodes of one layer, from first_node[g] up to first_node[g + 1].
      The sink is in none. The arrays of the nodes have WIDTH spare places at their end.
    - A *bundle* is the arcs from one group to one node: to `head[b]`, from those in the mask
      `tails[b]`. Group g has the bundles from first_bundle[g] up to first_bundle[g + 1].
    """

    job: Ints
    start: Ints
    cost: Ints
    first_node: Indices
    first_bundle: Indices
    head: Indices
    tails: Masks
    to_go: Ints
    """The best paths from each node on, its own cost included, as of the last of the `sweeps`."""
    prices: StartPrices

    @property
    def nodes(self) -> int:
        return len(self.job) - WIDTH

    @property
    def groups(self) -> int:
        return len(self.first_node) - 1

    @property
    def arc_count(self) -> int:
        return int(np.bitwise_count(self.tails).sum())

    @property
    def column_count(self) -> int:
        return len(self.columns()[0])

    @property
    def bytes(self) -> int:
        return sum(array.nbytes for array in self[:-1])

    @property
    def bytes_to_prune(self) -> int:
        return self.nodes * BYTES_PER_NODE + len(self.head) * BYTES_PER_BUNDLE

    @property
    def work(self) -> int:
        """About the nanoseconds of a sweep."""
        return self._work_before(self.groups) + self.prices.work

    def columns(self) -> tuple[Ints, Ints]:
        """The job and the start of each node that runs one."""
        busy = np.flatnonzero(self.job[: self.nodes] != self.job[0])
        return self.job[busy], self.start[busy]

    def last_starts(self) -> Ints:
        """Of each job, and then of idle time. It is −1 for one without a node."""
        last = np.full(self.job[0] + 1, -1)
        np.maximum.at(last, self.job[: self.nodes], self.start[: self.nodes])
        return last

    def end(self, group: int) -> int:
        """After the last group comes the sink."""
        return int(end_of(self, group))

    def first_ending(self, time: int) -> int:
        """The first group that ends at this time or later, or else the sink's."""
        return bisect_left(range(self.groups), time, key=self.end)

    def layers(self) -> tuple[Ints, Ints]:
        """The first node and the end of each layer. The sink is the last."""
        firsts = self.first_node.astype(np.int64)
        ends = self.start[firsts] + self.prices.p[self.job[firsts]]
        ends[0] = 0
        is_first = np.append(True, ends[1:] != ends[:-1])
        return firsts[is_first], ends[is_first]

    def reach(self, cut: int) -> int:
        """No arc from the groups before `cut` leads to this node or a later one."""
        if cut == self.groups:
            return self.nodes
        group = self.first_ending(self.end(cut) + int(self.prices.p.max()))
        return int(self.first_node[group]) + (group == self.groups)

    def cut_at(self, share: float) -> int:
        """The first group of the layer that has about this share of the work before it."""
        groups = range(self.groups)
        middle = bisect_left(groups, share * self._work_before(len(groups)), key=self._work_before)
        return self.first_ending(self.end(middle))

    def parts(self, count: int) -> list[tuple[int, int]]:
        """Spans of groups, of whole layers and like work. No two have an arc to the same node."""
        cuts = {0, *(self.cut_at(k / count) for k in range(1, count)), self.groups}
        return list(pairwise(sorted(cuts)))

    def stretches(self, least: int, nodes_each: int) -> list[tuple[int, int]]:
        """At least so many parts, and more where one would have over `nodes_each` nodes."""
        return self.parts(max(least, self.nodes // nodes_each))

    def _work_before(self, group: int) -> int:
        return 2 * int(self.first_bundle[group]) + 15 * group


@kernel_part
def end_of(network: ArcGraph, group: int) -> int:
    u = network.first_node[group]
    return network.start[u] + network.prices.p[network.job[u]] if group else 0


@kernel_part
def copy_node(network: ArcGraph, node: int, kept: ArcGraph, number: int) -> None:
    kept.job[number], kept.start[number] = network.job[node], network.start[node]
    kept.cost[number] = network.cost[node]


@kernel_part
def join_group(kept: ArcGraph, groups: int, node: int, members: int, end: int) -> int:
    """The nodes from `node` on join the last group if they can. Return the number of groups."""
    u = signed(kept.first_node[max(groups - 1, 0)])
    is_apart = not groups or not u or end != kept.start[u] + kept.prices.p[kept.job[u]]
    if is_apart or node - u + bit_count(members) > WIDTH:
        kept.first_node[groups], kept.first_bundle[groups + 1] = node, kept.first_bundle[groups]
        return groups + 1
    return groups


@kernel_part
def add_bundle(kept: ArcGraph, groups: int, latest: Indices, v: int, head: int, tails: int) -> None:
    """To the last group. `latest[v]` − 1 is the last bundle so far that leads to that head."""
    if latest[v] <= kept.first_bundle[groups - 1]:
        bundle = kept.first_bundle[groups]
        kept.head[bundle], kept.tails[bundle] = head, 0
        latest[v] = kept.first_bundle[groups] = bundle + 1
    kept.tails[latest[v] - 1] |= tails


@kernel_part
def squeezed(mask: int, alive: int) -> int:
    """`mask` without the places of the lanes that are not `alive`."""
    rest = signed(mask)
    while alive & (alive + 1):
        below = alive & ~(alive + 1)
        rest, alive = rest & below | rest >> 1 & ~below, below | alive >> 1 & ~below
    return rest
