"""Letting the rows of some layers remember whether one job has run, so that it cannot again."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from bnc.algorithms.lagrangian.due_order.layers import Layers
from bnc.algorithms.lagrangian.due_order.network import (
    JOB,
    SOURCE,
    TARGET,
    RangeNetwork,
    assembled,
    rows_of,
)
from bnc.support.arrays import Ints

NOBODY = -1
# A stretch of layers scores the repeats within it, divided by its share of the nodes plus this.
ADDED_SHARE = 0.02
# Of the best score. Below it, a stretch would add nodes for little.
LEAST_SCORE = 0.1


def most_repeated(
    layers: Layers, paths: Iterable[tuple[Ints, Ints]], network: RangeNetwork, margin: int
) -> Ints:
    """For each layer a job to remember. Those go first that repeat most for the nodes they add."""
    repeats: defaultdict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
    for jobs, ends in paths:
        order = np.argsort(jobs, kind="stable")
        jobs, layer = jobs[order], layers.layer_of(jobs, ends)[order]
        for k in np.flatnonzero(jobs[1:] == jobs[:-1]).tolist():
            repeats[int(jobs[k])][int(layer[k]), int(layer[k + 1])] += 1
    layer_count, choices = len(layers.p) + 2, []
    nodes_before = network.first_node[np.searchsorted(network.layer, np.arange(layer_count + 1))]
    for job, counts in repeats.items():
        firsts, lasts = np.array(list(counts)).T
        for first in set(firsts.tolist()):
            for last in set(lasts[lasts >= first].tolist()):
                count = np.dot(list(counts.values()), (firsts >= first) & (lasts <= last))
                begin = max(first - margin, job + 1)
                stop = min(last + margin, len(layers.p)) + 1
                share = (nodes_before[stop] - nodes_before[begin]) / nodes_before[-1]
                choices.append((count / (share + ADDED_SHARE), job, begin, stop))
    watched = np.full(layer_count, NOBODY)
    choices.sort(reverse=True)
    for score, job, begin, stop in choices:
        if score >= LEAST_SCORE * choices[0][0] and (watched[begin:stop] == NOBODY).all():
            watched[begin:stop] = job
    return watched


def split(network: RangeNetwork, watched: Ints) -> RangeNetwork:
    """Each row whose layer has a `watched` job gets a twin, in which that job has run."""
    job, sizes = watched[network.layer], np.diff(network.first_node)
    twins = np.stack((sizes, sizes * (job != NOBODY)), axis=1).ravel()
    moves = (twins.cumsum() - twins).reshape(-1, 2) - network.first_node[:-1, None]
    source, target = rows_of(network.first_node, network.ranges[:, [SOURCE, TARGET]].T)
    runs, parts = network.ranges[:, JOB] == job[target], []
    for has_run in (0, 1):
        remembers = (job[source] == job[target]) & bool(has_run)
        exists = (twins[2 * source + has_run] > 0) & ~(remembers & runs)
        ranges = network.ranges[exists]
        ranges[:, SOURCE] += moves[source, has_run][exists]
        ranges[:, TARGET] += moves[target, (remembers | runs).astype(np.int64)][exists]
        parts.append(ranges)
    return assembled(twins, network.layer.repeat(2), np.concatenate(parts))
