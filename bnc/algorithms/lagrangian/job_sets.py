"""What a label must have done to enter each node, as sets of jobs in 64-bit words."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arc_time_indexed import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.network_costs import NetworkCosts, signed
from bnc.support.arrays import Ints
from bnc.support.compilation import inner_kernel
from bnc.support.memory import MemoryBudget
from bnc.support.simd import load, lowest_bit, select, spread, store


class JobSets(NamedTuple):
    """A row for each word, and a column for each node."""

    done: Ints
    """The jobs that must be done: they precede the node's, or no later node has them."""
    decided: Ints
    """Those, and the jobs that must not be done: every path from the node on has them."""
    previous: Ints
    """The jobs, idle time included, with an arc to the node."""


def job_sets(costs: NetworkCosts, network: ArcTimeIndexedNetwork, budget: MemoryBudget) -> JobSets:
    words = costs.order.words
    budget.require("the label search", 4 * 8 * words * network.nodes)
    sets = JobSets(*np.zeros((3, words, len(network.job)), np.int64))
    _fill(network, len(costs.r), sets)
    if len(costs.order.arcs):
        sets.done[:] |= costs.order.ancestors[network.job].T
    sets.decided[:] |= sets.done
    return sets


@inner_kernel
def _fill(network: ArcTimeIndexedNetwork, n: int, sets: JobSets) -> None:
    job, _, _, first_node, first_bundle, head, tails, _, _ = network
    done, coming, previous = sets
    sink = first_node[-1]
    for j in range(n):
        done[j >> 6, sink] |= 1 << (j & 63)
    for group in range(len(first_node) - 2, -1, -1):
        first, stop = signed(first_node[group]), signed(first_node[group + 1])
        bundles = range(first_bundle[group], first_bundle[group + 1])
        for word in range(len(done)):
            for row in (done[word], coming[word]):
                shared = spread(done[word, sink])
                for bundle in bundles:
                    shared = shared & select(tails[bundle], row[head[bundle]], -1)
                store(row, first, select((1 << (stop - first)) - 1, shared, load(row, first)))
        for u in range(first, stop):
            done[job[u] >> 6, u] &= ~(1 << (job[u] & 63))
            coming[job[u] >> 6, u] |= 1 << (job[u] & 63)
        for bundle in bundles:
            lanes = signed(tails[bundle])
            while lanes:
                i, lanes = job[first + lowest_bit(lanes)], lanes & (lanes - 1)
                previous[i >> 6, head[bundle]] |= 1 << (i & 63)
