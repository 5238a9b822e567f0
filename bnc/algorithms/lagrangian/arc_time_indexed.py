"""The arc-time-indexed relaxation: a path whose arcs say which job follows which, and when.

The network lacks the arcs that are dominated, and no path runs i → j → i.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.algorithms.lagrangian.network_costs import PATH_LIMIT, UNREACHABLE, Indices, signed
from bnc.algorithms.lagrangian.partial_order import PartialOrder
from bnc.algorithms.lagrangian.precedence_prices import (
    PrecedencePrices,
    narrowed,
    prices_of,
    set_prices,
)
from bnc.algorithms.lagrangian.r_algorithm import RAlgorithm, next_row, take_step
from bnc.support.arrays import Flags, Ints
from bnc.support.compilation import inner_kernel, kernel_part
from bnc.support.simd import (
    ALL,
    WIDTH,
    at_most,
    bit_count,
    equal,
    gather,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    select,
    spread,
    store,
)

NOBODY = -1
# With a pruned copy, and the tables of a sweep in each direction.
BYTES_PER_BUNDLE, BYTES_PER_NODE = 10, 130
# Rows of a table with a column for each node: the best value, the neighbouring job that gives it,
# and the best value with any other neighbour.
BEST, NEIGHBOUR, SECOND = range(3)


class ArcTimeIndexedNetwork(NamedTuple):
    """Node v runs `job[v]` from `start[v]`. Nodes are in order of their ends.

    Node 0 is idle time before 0, and the last node, the sink, is idle time at the horizon. The
    arrays of the nodes have WIDTH spare places at their end. Group g holds the nodes from
    first_node[g] up to first_node[g + 1]: at most WIDTH, with the same end. The sink is in none.
    Its bundles are those from first_bundle[g] up to first_bundle[g + 1]. Bundle b is the arcs to
    node `head[b]` from the group's nodes in `tails[b]`, a mask.
    """

    job: Ints
    start: Ints
    cost: Ints
    first_node: Indices
    first_bundle: Indices
    head: Indices
    tails: NDArray[np.uint8]
    to_go: Ints
    """The best paths from each node on, its own cost included, as of the last sweep."""
    prices: PrecedencePrices

    @property
    def nodes(self) -> int:
        return len(self.job) - WIDTH

    @property
    def bytes(self) -> int:
        return sum(array.nbytes for array in self[:-1])

    @property
    def bytes_to_prune(self) -> int:
        return self.nodes * BYTES_PER_NODE + len(self.head) * BYTES_PER_BUNDLE

    @property
    def work(self) -> int:
        """About the nanoseconds of a sweep."""
        return 2 * len(self.head) + 15 * len(self.first_node) + self.prices.work

    def take_steps(self, r_algorithm: RAlgorithm, steps: int) -> None:
        _take_steps(self, r_algorithm, steps)

    def sweep(self, multipliers: Ints) -> int:
        """Bring `to_go` up to date, and return the value of the best path."""
        return _sweep_back(self, multipliers)

    def keeping(self, nodes: Flags) -> "ArcTimeIndexedNetwork":
        """With the other nodes so dear that the next pruning drops them."""
        return self._replace(cost=np.where(nodes, self.cost, 2 * PATH_LIMIT))

    def within_windows(self, order: PartialOrder) -> "ArcTimeIndexedNetwork":
        """Keeping the nodes that leave room for the jobs before and after."""
        starts = self.start[: self.nodes]
        prices = narrowed(self.prices, order, self.job[: self.nodes], starts, starts)
        fits = (prices.first[self.job] <= self.start) & (self.start <= prices.last[self.job])
        return self.keeping(fits)._replace(prices=prices)

    def pruned(self, multipliers: Ints, threshold: int) -> "ArcTimeIndexedNetwork":
        """Without the arcs whose best path is worth more than `threshold`."""
        _sweep_back(self, multipliers)
        so_far = np.full(self.to_go.shape, UNREACHABLE)
        so_far[BEST, 0] = self.prices.rewards.sum()
        kept = blank_network(self.nodes, len(self.first_node), len(self.head), self.prices)
        places = np.full(self.nodes, -1)
        nodes, groups = _keep_cheap_arcs(self, multipliers, threshold, so_far, places, kept)
        return trimmed(kept, nodes, groups)


def blank_network(
    nodes: int, groups: int, bundles: int, prices: PrecedencePrices
) -> ArcTimeIndexedNetwork:
    """Room for a network, but for its `to_go`."""
    job, start, cost = (np.zeros(nodes + WIDTH, np.int64) for _ in range(3))
    first_node, first_bundle = np.zeros((2, groups + 1), np.uint32)
    head, tails = np.empty(bundles, np.uint32), np.empty(bundles, np.uint8)
    to_go = np.empty((3, 0), np.int64)
    return ArcTimeIndexedNetwork(
        job, start, cost, first_node, first_bundle, head, tails, to_go, prices
    )


def trimmed(network: ArcTimeIndexedNetwork, nodes: int, groups: int) -> ArcTimeIndexedNetwork:
    job, start, cost, first_node, first_bundle, head, tails, _, prices = network
    size, bundles = nodes + WIDTH, first_bundle[groups]
    nodal = job[:size], start[:size], cost[:size], first_node[: groups + 1]
    arcs = first_bundle[: groups + 1], head[:bundles], tails[:bundles]
    return ArcTimeIndexedNetwork(*nodal, *arcs, to_go=np.zeros((3, size), np.int64), prices=prices)


@inner_kernel
def _take_steps(network: ArcTimeIndexedNetwork, r_algorithm: RAlgorithm, steps: int) -> None:
    for _ in range(steps):
        row = next_row(r_algorithm)
        value, length = _sweep_back(network, r_algorithm.trial), 0
        if value < UNREACHABLE:
            length = _follow(network, r_algorithm.jobs[row], r_algorithm.starts[row])
        if take_step(r_algorithm, network.prices, value, length):
            break


@inner_kernel
def _sweep_back(network: ArcTimeIndexedNetwork, multipliers: Ints) -> int:
    job, start, cost, first_node, first_bundle, head, tails, to_go, prices = network
    opening = set_prices(prices, multipliers)
    best, neighbour, second = to_go[BEST], to_go[NEIGHBOUR], to_go[SECOND]
    idle, sink = job[0], first_node[-1]
    best[sink], neighbour[sink], second[sink] = 0, NOBODY, 0
    for group in range(len(first_node) - 2, -1, -1):
        u = first_node[group]
        jobs, neighbours = load(job, u), spread(NOBODY)
        bests = seconds = spread(UNREACHABLE)
        for bundle in range(first_bundle[group], first_bundle[group + 1]):
            v = head[bundle]
            values = select(equal(jobs, neighbour[v]), second[v], best[v])
            values = select(tails[bundle], values, UNREACHABLE)
            neighbours = select(at_most(bests, values), neighbours, job[v])
            seconds = minimum(seconds, maximum(bests, values))
            bests = minimum(bests, values)
        own = load(cost, u) + prices_of(prices, jobs, load(start, u)) - gather(multipliers, jobs)
        members = (1 << (first_node[group + 1] - u)) - 1
        neighbours = select(equal(neighbours, idle), NOBODY, neighbours)
        store(best, u, select(members, bests + own, load(best, u)))
        store(second, u, select(members, seconds + own, load(second, u)))
        store(neighbour, u, select(members, neighbours, load(neighbour, u)))
    return UNREACHABLE if best[0] > PATH_LIMIT else opening + best[0]


@kernel_part
def _follow(network: ArcTimeIndexedNetwork, jobs: Ints, starts: Ints) -> int:
    job, start, _, first_node, first_bundle, head, tails, to_go, _ = network
    idle = job[0]
    u, group, previous, length = 0, 0, NOBODY, 0
    while u < first_node[-1]:
        while first_node[group + 1] <= u:
            group += 1
        best, successor = UNREACHABLE, u
        for bundle in range(first_bundle[group], first_bundle[group + 1]):
            v = head[bundle]
            value = to_go[SECOND if to_go[NEIGHBOUR, v] == job[u] else BEST, v]
            if tails[bundle] >> (u - first_node[group]) & 1 and value < best and job[v] != previous:
                best, successor = value, v
        u, previous = successor, NOBODY if job[u] == idle else job[u]
        if job[u] != idle:
            jobs[length], starts[length] = job[u], start[u]
            length += 1
    return length


@inner_kernel
def _keep_cheap_arcs(
    network: ArcTimeIndexedNetwork,
    multipliers: Ints,
    threshold: int,
    so_far: Ints,
    places: Ints,
    kept: ArcTimeIndexedNetwork,
) -> tuple[int, int]:
    """Sweep forward and copy what stays to `kept`, where groups that have shrunk merge.

    `places` holds each node's latest bundle until the sweep gets to it, and then its new number.
    Return the numbers of nodes and of groups.
    """
    job, start, cost, first_node, first_bundle, head, tails, to_go, prices = network
    nodes = groups = bundles = 0
    last_end = -1
    for group in range(len(first_node) - 1):
        u = signed(first_node[group])
        members = (1 << (first_node[group + 1] - u)) - 1
        alive = members & at_most(load(so_far[BEST], u), PATH_LIMIT * 2)
        if not alive:
            continue
        end = start[head[first_bundle[group]]] if group else 0
        if end != last_end or nodes - kept.first_node[groups - 1] + bit_count(alive) > WIDTH:
            groups, last_end = groups + 1, end
        shift = nodes - kept.first_node[groups - 1]
        for lane in range(WIDTH):
            if alive >> lane & 1:
                copy_node(network, u + lane, kept, nodes)
                places[u + lane], nodes = nodes, nodes + 1

        jobs, neighbours = load(job, u), load(so_far[NEIGHBOUR], u)
        own = load(cost, u) + prices_of(prices, jobs, load(start, u)) - gather(multipliers, jobs)
        bests, seconds = load(so_far[BEST], u) + own, load(so_far[SECOND], u) + own
        for bundle in range(first_bundle[group], first_bundle[group + 1]):
            v = head[bundle]
            values = select(equal(neighbours, job[v]), seconds, bests)
            rests = select(equal(jobs, to_go[NEIGHBOUR, v]), to_go[SECOND, v], to_go[BEST, v])
            cheap = tails[bundle] & at_most(values + rests, threshold)
            if cheap:
                _arrive(so_far, v, select(cheap, values, UNREACHABLE), job, u)
                if places[v] < kept.first_bundle[groups - 1]:
                    places[v], kept.head[bundles], kept.tails[bundles] = bundles, v, 0
                    bundles += 1
                kept.tails[places[v]] |= _squeezed(cheap, alive) << shift
        kept.first_node[groups], kept.first_bundle[groups] = nodes, bundles
    copy_node(network, first_node[-1], kept, nodes)
    places[first_node[-1]] = nodes
    for bundle in range(bundles):
        kept.head[bundle] = places[kept.head[bundle]]
    return nodes + 1, groups


@kernel_part
def copy_node(
    network: ArcTimeIndexedNetwork, node: int, kept: ArcTimeIndexedNetwork, number: int
) -> None:
    kept.job[number], kept.start[number] = network.job[node], network.start[node]
    kept.cost[number] = network.cost[node]


@kernel_part
def _arrive(so_far: Ints, v: int, values: Ints, job: Ints, u: int) -> None:
    """Offer node v the paths through the group that begins with node u."""
    best = least(values)
    lane = lowest_bit(equal(values, best))
    second = least(select(ALL ^ (1 << lane), values, UNREACHABLE))
    so_far[SECOND, v] = min(so_far[SECOND, v], second, max(so_far[BEST, v], best))
    if best < so_far[BEST, v]:
        is_idle = job[u + lane] == job[0]
        so_far[BEST, v], so_far[NEIGHBOUR, v] = best, NOBODY if is_idle else job[u + lane]


@kernel_part
def _squeezed(mask: int, alive: int) -> int:
    """`mask` without the places of the lanes that are not `alive`."""
    squeezed = 0
    for lane in range(WIDTH - 1, -1, -1):
        squeezed = squeezed << (alive >> lane & 1) | (mask >> lane & 1)
    return squeezed
