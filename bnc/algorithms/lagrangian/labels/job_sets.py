"""What a label must have done to enter each node, as sets of jobs in 64-bit words."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.network.costs import Indices, NetworkCosts, signed
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import in_words
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import load, select, spread, store
from bnc.support.memory import MemoryBudget
from bnc.support.threads.team import Team


class JobSets(NamedTuple):
    """The sets have a row for each word, and a column for each node."""

    done: Ints
    """The jobs that must be done: they precede the node's, or no later node has them."""
    decided: Ints
    """Those, and the jobs that must not be done: every path from the node on has them."""
    previous: Ints
    """The jobs, idle time included, with an arc to the node."""
    is_copy: Flags
    """Whether an earlier node stands for this one. That has the `previous` of both."""
    next_copy: Indices
    """From such a node through its copies, and then 0."""


def job_sets(
    costs: NetworkCosts,
    network: ArcTimeIndexedNetwork,
    budget: MemoryBudget,
    team: Team,
    tuning: ArcTuning,
    beside: Callable[[], object],
    follows_paths: bool,
) -> JobSets:
    """`beside` is work for one thread, which runs meanwhile.

    Only sets that follow the paths tell the copies of an augmented network apart. Otherwise they go
    by each job's last start. That is far quicker, and in a large network nearly as good.
    """
    words, nodes = costs.order.words, network.nodes
    budget.require("the label search", 4 * 8 * words * nodes)
    table = np.zeros((3, words, len(network.job)), np.int64)
    sets = JobSets(
        table[0], table[1], table[2], np.zeros(nodes, np.bool_), np.zeros(nodes, np.uint32)
    )
    rows = table[:2].reshape(2 * words, -1)
    all_jobs = in_words(np.arange(len(costs.order.p))[None] < len(costs.r))[0]
    team = team.for_work(words * network.work)
    stretches = network.stretches(team.parts, tuning.nodes_per_stretch)

    def fill(first_row: int, stop_row: int) -> None:
        for first, stop in reversed(stretches):
            team.check_limits()
            _fill(network, all_jobs, rows, first_row, stop_row, first, stop)

    def link(span: tuple[int, int]) -> None:
        _link_copies(network, closed, sets, np.zeros(len(costs.p), np.int64), *span)

    sets.done[:, nodes - 1] = all_jobs
    tasks = [partial(fill, *span) for span in team.spans(0, len(rows), team.size) if follows_paths]
    tasks += [partial(_note_previous, network, sets.previous, *span) for span in stretches]
    team.run(beside, *tasks)
    if not follows_paths:
        closed = _closed_jobs(costs, network)
        team.map(link, stretches)

    def decide(word: int) -> None:
        if len(costs.order.arcs):
            sets.done[word] |= costs.order.ancestors[network.job, word]
        sets.decided[word] |= sets.done[word]

    team.map(decide, range(words))
    return sets


def _closed_jobs(costs: NetworkCosts, network: ArcTimeIndexedNetwork) -> Ints:
    """A row for each time, with the set of the jobs that cannot start from then on."""
    jobs, last = np.arange(len(costs.r)), network.last_starts()
    closing = np.zeros((len(costs.may_idle) + 1, costs.order.words), np.int64)
    np.bitwise_or.at(closing, (last[jobs] + 1, jobs >> 6), 1 << (jobs & 63))
    closed: Ints = np.bitwise_or.accumulate(closing)
    return closed


@inner_kernel
def _link_copies(
    network: ArcTimeIndexedNetwork, closed: Ints, sets: JobSets, firsts: Ints, first: int, stop: int
) -> None:
    """The first node of each job and start gets its sets. `firsts` is room for one of each job."""
    job, start, idle = network.job, network.start, network.job[0]
    for v in range(max(signed(network.first_node[first]), 1), signed(network.first_node[stop])):
        j, u = job[v], firsts[job[v]]
        if u and start[u] == start[v]:
            sets.is_copy[v], sets.next_copy[v], sets.next_copy[u] = True, sets.next_copy[u], v
            for word in range(len(sets.done)):
                sets.previous[word, u] |= sets.previous[word, v]
        else:
            firsts[j] = v
            for word in range(len(sets.done)):
                sets.done[word, v] = closed[start[v], word]
            sets.decided[j >> 6, v] = signed(j != idle) << (j & 63)


@inner_kernel
def _fill(
    network: ArcTimeIndexedNetwork,
    all_jobs: Ints,
    rows: Ints,
    first_row: int,
    stop_row: int,
    first_group: int,
    stop_group: int,
) -> None:
    """The `rows` have the jobs that no path from a node on runs, and then those that all run."""
    job, _, _, first_node, first_bundle, head, tails, _, _ = network
    words = len(all_jobs)
    for group in range(stop_group - 1, first_group - 1, -1):
        first, stop = signed(first_node[group]), signed(first_node[group + 1])
        for k in range(first_row, stop_row):
            row, shared = rows[k], spread(all_jobs[k if k < words else k - words])
            for bundle in range(first_bundle[group], first_bundle[group + 1]):
                shared = shared & select(tails[bundle], row[head[bundle]], -1)
            store(row, first, select((1 << (stop - first)) - 1, shared, load(row, first)))
        for u in range(first, stop):
            word, bit = job[u] >> 6, 1 << (job[u] & 63)
            if first_row <= word < stop_row:
                rows[word, u] &= ~bit
            if first_row <= words + word < stop_row:
                rows[words + word, u] |= bit


@inner_kernel
def _note_previous(network: ArcTimeIndexedNetwork, previous: Ints, first: int, stop: int) -> None:
    job, _, _, first_node, first_bundle, head, tails, _, _ = network
    for group in range(first, stop):
        for u in range(first_node[group], first_node[group + 1]):
            row, bit, lane = previous[job[u] >> 6], job[u] & 63, u - first_node[group]
            for bundle in range(first_bundle[group], first_bundle[group + 1]):
                row[head[bundle]] |= signed(tails[bundle] >> lane & 1) << bit
