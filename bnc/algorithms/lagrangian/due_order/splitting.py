"""Letting the rows of some stages remember whether one job has run, so that it cannot again."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from bnc.algorithms.lagrangian.due_order.network import (
    JOB,
    SOURCE,
    TARGET,
    RibbonNetwork,
    assembled,
)
from bnc.algorithms.lagrangian.due_order.stages import Stages
from bnc.support.arrays import Ints

NOBODY = -1
# Paths would dodge by repeating the job just outside, so it is remembered this much longer.
MARGIN = 3
# A stretch of stages scores its repeats over its share of the nodes, with this much added.
ADDED_SHARE = 0.02
# Of the best score. Below it, a stretch would add nodes for little.
LEAST_SCORE = 0.1


def most_repeated(
    stages: Stages, paths: Iterable[tuple[Ints, Ints]], network: RibbonNetwork
) -> Ints:
    """For each stage a job to remember. Those go first that repeat most for the nodes they add."""
    repeats: defaultdict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
    for jobs, ends in paths:
        order = np.argsort(jobs, kind="stable")
        jobs, stage = jobs[order], stages.stage_of(jobs, ends)[order]
        for k in np.flatnonzero(jobs[1:] == jobs[:-1]).tolist():
            repeats[int(jobs[k])][int(stage[k]), int(stage[k + 1])] += 1
    stage_count, choices = len(stages.p) + 2, []
    nodes_before = network.first_node[np.searchsorted(network.stage, np.arange(stage_count + 1))]
    for job, counts in repeats.items():
        firsts, lasts = np.array(list(counts)).T
        for first in set(firsts.tolist()):
            for last in set(lasts[lasts >= first].tolist()):
                count = np.dot(list(counts.values()), (firsts >= first) & (lasts <= last))
                begin = max(first - MARGIN, job + 1)
                stop = min(last + MARGIN, len(stages.p)) + 1
                share = (nodes_before[stop] - nodes_before[begin]) / nodes_before[-1]
                choices.append((count / (share + ADDED_SHARE), job, begin, stop))
    watched = np.full(stage_count, NOBODY)
    choices.sort(reverse=True)
    for score, job, begin, stop in choices:
        if score >= LEAST_SCORE * choices[0][0] and (watched[begin:stop] == NOBODY).all():
            watched[begin:stop] = job
    return watched


def split(network: RibbonNetwork, watched: Ints) -> RibbonNetwork:
    """Each row whose stage has a `watched` job gets a twin, in which that job has run."""
    job, sizes = watched[network.stage], np.diff(network.first_node)
    twins = np.stack((sizes, sizes * (job != NOBODY)), axis=1).ravel()
    moves = (twins.cumsum() - twins).reshape(-1, 2) - network.first_node[:-1, None]
    source, target = (network.rows_of(network.ribbons[:, end]) for end in (SOURCE, TARGET))
    runs, parts = network.ribbons[:, JOB] == job[target], []
    for has_run in (0, 1):
        remembers = (job[source] == job[target]) & bool(has_run)
        exists = (twins[2 * source + has_run] > 0) & ~(remembers & runs)
        ribbons = network.ribbons[exists]
        ribbons[:, SOURCE] += moves[source, has_run][exists]
        ribbons[:, TARGET] += moves[target, (remembers | runs).astype(np.int64)][exists]
        parts.append(ribbons)
    return assembled(twins, network.stage.repeat(2), np.concatenate(parts))
