"""State-space augmentation: making every path of the network run some jobs exactly once.

As in successive sublimation dynamic programming, a node is copied for each state: the set of those
jobs that are done. That is in doubt only between a job's first and last start, so jobs whose
windows are apart share one bit of the state. Augmenting until the best path is a schedule, with no
label search, is several times slower.
"""

import numpy as np

from bnc.algorithms.lagrangian.arcs.graph import copy_node
from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork, blank_network, trimmed
from bnc.algorithms.lagrangian.arcs.tuning import DEFAULT_ARC_TUNING, ArcTuning
from bnc.algorithms.lagrangian.network.costs import NetworkCosts
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.memory import MemoryBudget

# Even a job that recent paths ran once is worth this much, if its window is short.
LEAST_MISCOUNT = 0.1
# A job's miscount is how far recent paths were from running it once. Its growth is the nodes in its
# window over that. A large one swells the network for little gain, so it must be within this share
# of all nodes, or this factor of the least growth.
COPIED_SHARE, GROWTH_RANGE = 0.3, 2
# Columns of a table with a row for each node:
#   PLACE, STRIDE   its copy for state s gets the number PLACE + s · STRIDE
#   BIT             its job's bit, which entering it sets
#   CLOSING         the bits of the jobs whose last start passes while it runs; they must be set,
#                   and are then cleared for the next job that shares them
#   DECIDED, DONE   the bits that must have a given value before it, and that value: set for its
#                   predecessors, and clear for itself and its successors
PLACE, STRIDE, BIT, CLOSING, DECIDED, DONE = range(6)


class Augmentation:
    """The jobs in a network's states, as it is copied and pruned again and again."""

    def __init__(
        self, costs: NetworkCosts, tuning: ArcTuning = DEFAULT_ARC_TUNING, urgent: float = 0.0
    ) -> None:
        """The least growth is sought among the jobs whose miscount is at least `urgent`."""
        self._urgent = urgent
        self._costs, self._most_bits = costs, tuning.most_new_bits
        self._is_in_state = np.zeros(len(costs.r), np.bool_)

    def extended(
        self, network: ArcTimeIndexedNetwork, miscounts: Floats, now: int, budget: MemoryBudget
    ) -> ArcTimeIndexedNetwork | None:
        """A network whose states hold more of the jobs that can start from `now` on, if one fits.

        It takes those that paths run too often or too seldom, for the fewest nodes to copy.
        """
        bit_count = affordable_bits(network, budget, self._most_bits)
        job, start = network.job[: network.nodes], network.start[: network.nodes]
        times, n = len(self._costs.may_idle), len(miscounts)
        first, last = np.full(n + 1, times), network.last_starts()
        np.minimum.at(first, job, start)
        open_jobs = np.flatnonzero(~self._is_in_state & (last[:n] >= now))
        if not bit_count or not len(open_jobs):
            return None
        nodes_before = np.cumsum(np.bincount(start + 1, minlength=times + 1))
        sizes = nodes_before[last[open_jobs] + 1] - nodes_before[first[open_jobs]]
        growths = sizes / (LEAST_MISCOUNT + miscounts[open_jobs])
        is_urgent = miscounts[open_jobs] >= min(self._urgent, miscounts[open_jobs].max())
        most_growth = max(COPIED_SHARE * network.nodes, GROWTH_RANGE * growths[is_urgent].min())
        ranking = np.argsort(growths, kind="stable")[: np.count_nonzero(growths <= most_growth)]
        bits = _share_bits(open_jobs[ranking], first, last, bit_count)
        self._is_in_state = self._is_in_state | (bits[:n] > 0)
        return _copied(self._costs, network, bits, first, last, 2**bit_count)


def affordable_bits(network: ArcTimeIndexedNetwork, budget: MemoryBudget, most: int) -> int:
    """The most bits with which the network's copies can be made and pruned."""
    sizes = (network.bytes + 2**bits * network.bytes_to_prune for bits in range(1, most + 1))
    return sum(map(budget.fits, sizes))


def _share_bits(jobs: Ints, first: Ints, last: Ints, count: int) -> Ints:
    """Give each of `jobs` in turn a bit that is free throughout its window, or else 0."""
    bits, is_taken = np.zeros(len(first), np.int64), np.zeros((count, last.max() + 1), np.bool_)
    for j in jobs.tolist():
        window = is_taken[:, first[j] : last[j] + 1]
        if (free := np.flatnonzero(~window.any(axis=1))).size:
            window[free[0]], bits[j] = True, 1 << free[0]
    return bits


def _copied(
    costs: NetworkCosts,
    network: ArcTimeIndexedNetwork,
    bits: Ints,
    first: Ints,
    last: Ints,
    states: int,
) -> ArcTimeIndexedNetwork:
    job, start = network.job[: network.nodes], network.start[: network.nodes]
    ends = start + costs.p[job]
    ends[0] = 0
    sizes = np.bincount(ends)
    closed_by = np.zeros(len(sizes), np.int64)
    np.bitwise_xor.at(closed_by, last + 1, bits)
    # If one node spans two last starts of a bit, they cancel. No schedule has that node.
    closed_by = np.bitwise_xor.accumulate(closed_by)
    table = np.zeros((network.nodes, 6), np.int64)
    table[:, PLACE] = (states - 1) * (np.cumsum(sizes) - sizes)[ends] + np.arange(network.nodes)
    table[:, STRIDE], table[:, BIT] = sizes[ends], bits[job]
    table[:, CLOSING] = closed_by[ends] ^ closed_by[start]
    table[:, DECIDED] = table[:, BIT]
    if len(costs.order.arcs):
        for k in np.flatnonzero(bits).tolist():
            # The nodes are in order of their ends.
            span = slice(*ends.searchsorted([first[k], last[k] + costs.p.max() + 1]))
            bit = bits[k] * ((first[k] <= start[span]) & (start[span] <= last[k]))
            done = bit * costs.order.precedes[k, job[span]]
            table[span, DONE] |= done
            table[span, DECIDED] |= done | bit * costs.order.precedes[job[span], k]
    # The sink has one copy, which only the empty state enters.
    table[-1, [BIT, CLOSING, DECIDED]] = states - 1
    nodes, groups = states * (network.nodes - 1) + 1, states * (len(network.first_node) - 1)
    copies = blank_network(nodes, groups, states * len(network.head), network.prices)
    _copy_layers(network, table, states, copies)
    return trimmed(copies, nodes, groups)


@inner_kernel
def _copy_layers(
    network: ArcTimeIndexedNetwork, table: Ints, states: int, copies: ArcTimeIndexedNetwork
) -> None:
    """A layer is the nodes with one end. Its copies follow one another, state by state."""
    first_node, first_bundle, head = network.first_node, network.first_bundle, network.head
    first = stop = nodes = groups = bundles = 0
    while first < len(first_node) - 1:
        while first_node[stop] < first_node[first] + table[first_node[first], STRIDE]:
            stop += 1
        for state in range(states):
            for group in range(first, stop):
                for u in range(first_node[group], first_node[group + 1]):
                    copy_node(network, u, copies, nodes)
                    nodes += 1
                # Every path begins in the empty state.
                arcs = range(
                    first_bundle[group], first_bundle[group + 1] if group or not state else 0
                )
                for bundle in arcs:
                    v = table[head[bundle]]
                    entered = state | v[BIT]
                    if state & v[DECIDED] == v[DONE] and entered & v[CLOSING] == v[CLOSING]:
                        copies.head[bundles] = v[PLACE] + v[STRIDE] * (entered ^ v[CLOSING])
                        copies.tails[bundles] = network.tails[bundle]
                        bundles += 1
                groups += 1
                copies.first_node[groups], copies.first_bundle[groups] = nodes, bundles
        first = stop
    copy_node(network, first_node[-1], copies, nodes)
