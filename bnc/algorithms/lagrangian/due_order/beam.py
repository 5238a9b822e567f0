"""A beam search for a path that runs each job once, stage by stage.

A label's estimate is its value with the best path from its node on. That path may never run the
jobs that the label has skipped, so each of them adds what its cheapest arc still to come loses.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.network import (
    JOB,
    LENGTH,
    SOURCE,
    TARGET,
    RibbonNetwork,
    arc_value,
)
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import lowest_bit

# Columns of the labels. KEY stands for the skipped jobs, and PLACE is the label's in the trail.
NODE, VALUE, KEY, PLACE, LAST_JOB, ESTIMATE, PARENT = COLUMNS = range(7)
# An extension by a tardy job stays within its stage.
WITHIN, ONWARD = range(2)
EXTENSIONS_PER_LABEL = 8
SECONDS_PER_STAGE, SECONDS_PER_LABEL = 2e-4, 7e-7
LEAST_WIDTH, MOST_WIDTH = 100, 2000


class Outlook(NamedTuple):
    network: RibbonNetwork
    multipliers: Ints
    to_go: Ints
    keys: Ints
    threshold: int


def width_for(jobs: int, seconds: float) -> int:
    return min(max(int(seconds / jobs / SECONDS_PER_LABEL), LEAST_WIDTH), MOST_WIDTH)


def seconds_for(jobs: int, width: int) -> float:
    return jobs * (SECONDS_PER_STAGE + width * SECONDS_PER_LABEL)


def search(
    paths: BestPaths, threshold: int, width: int, check_limits: Callable[[], None]
) -> Ints | None:
    """The order of the best schedule that it finds with a value of at most `threshold`."""
    n, losses, trail = len(paths.multipliers) - 1, _losses(paths, threshold), _Trail()
    keys = np.random.default_rng(0).integers(2**62, size=n + 1)
    outlook = Outlook(paths.network, paths.multipliers, paths.to_go, keys, threshold)
    labels, skipped = np.zeros((1, len(COLUMNS)), np.int64), np.zeros((1, n // 64 + 1), np.int64)
    labels[0, VALUE] = paths.multipliers.sum()
    new = np.empty((2, EXTENSIONS_PER_LABEL * width, len(COLUMNS)), np.int64)
    for stage in range(n + 1):
        check_limits()
        leaving: list[Ints] = []
        parents: list[Ints] = []
        while len(labels):
            within, onward = _extend(
                outlook, stage, losses[stage : stage + 2], labels, skipped, new
            )
            new[ONWARD, :onward, PARENT] += sum(map(len, parents))
            leaving.append(new[ONWARD, :onward].copy())
            parents.append(skipped)
            labels = trail.add(_best(new[WITHIN, :within], width))
            skipped, jobs = skipped[labels[:, PARENT]], labels[:, LAST_JOB]
            skipped[np.arange(len(jobs)), jobs >> 6] ^= 1 << (jobs & 63)
        labels = trail.add(_best(np.concatenate(leaving), width))
        if not len(labels):
            return None
        skipped = np.concatenate(parents)[labels[:, PARENT]]
        skipped[:, stage >> 6] |= (labels[:, LAST_JOB] == n).astype(np.int64) << (stage & 63)
    order = trail.jobs_up_to(labels[0, PLACE])
    return order[order < n]


class _Trail:
    """For each label that was kept, its parent's place and its last job. Place 0 is the start."""

    def __init__(self) -> None:
        self._steps, self._length = [np.zeros((1, 2), np.int64)], 1

    def add(self, labels: Ints) -> Ints:
        """They come with their parents' places, and get their own."""
        self._steps.append(labels[:, [PLACE, LAST_JOB]])
        labels[:, PLACE] = self._length + np.arange(len(labels))
        self._length += len(labels)
        return labels

    def jobs_up_to(self, place: int) -> Ints:
        steps, backwards = np.concatenate(self._steps), []
        while place:
            place, job = steps[place]
            backwards.append(job)
        return np.array(backwards[::-1])


def _losses(paths: BestPaths, threshold: int) -> Ints:
    """For each stage and job, how much worse the best path is that runs it there or later."""
    network, n = paths.network, len(paths.multipliers) - 1
    losses = np.full((n + 2, n + 1), threshold + 1 - paths.value)
    stage = network.stage[network.rows_of(network.ribbons[:, SOURCE])]
    np.minimum.at(losses, (stage, network.ribbons[:, JOB]), paths.through_ribbons() - paths.value)
    losses[:, n] = 0
    return np.minimum.accumulate(losses[::-1])[::-1].copy()


def _best(labels: Ints, width: int) -> Ints:
    """In order of their estimates, and one for each set of skipped jobs."""
    order = labels[:, ESTIMATE].argsort()[: 2 * width]
    _, firsts = np.unique(labels[order, KEY], return_index=True)
    return labels[order[np.sort(firsts)[:width]]]


@inner_kernel
def _extend(
    outlook: Outlook, stage: int, losses: Ints, labels: Ints, skipped: Ints, new: Ints
) -> tuple[int, int]:
    """Write both kinds of extension as far as they fit, and return their numbers.

    `losses` has the rows of this stage and the next.
    """
    (first_node, _, first_ribbon, ribbons), multipliers, to_go, keys, threshold = outlook
    within = onward = 0
    for k in range(len(labels)):
        node, row = labels[k, NODE], _row_of(first_node, labels[k, NODE])
        loss, next_loss = _total(losses[0], skipped[k]), _total(losses[1], skipped[k])
        for ribbon in ribbons[first_ribbon[3 * row] : first_ribbon[3 * row + 3]]:
            lane, j = node - ribbon[SOURCE], ribbon[JOB]
            is_tardy, is_skip = j < stage, j == len(keys) - 1
            has_run = is_tardy and not skipped[k, j >> 6] >> (j & 63) & 1
            if has_run or not 0 <= lane < ribbon[LENGTH]:
                continue
            value = labels[k, VALUE] + arc_value(ribbon, multipliers, lane)
            target, count = ribbon[TARGET] + lane, within if is_tardy else onward
            if value + to_go[target] > threshold or count == new.shape[1]:
                continue
            label = new[WITHIN if is_tardy else ONWARD, count]
            label[NODE], label[VALUE], label[ESTIMATE] = target, value, value + to_go[target]
            label[PLACE], label[LAST_JOB], label[PARENT] = labels[k, PLACE], j, k
            if is_tardy:
                label[KEY], within = labels[k, KEY] ^ keys[j], within + 1
                label[ESTIMATE] += loss - losses[0, j]
            else:
                label[KEY], onward = labels[k, KEY] ^ is_skip * keys[stage], onward + 1
                label[ESTIMATE] += next_loss + is_skip * losses[1, stage]
    return within, onward


@kernel_part
def _row_of(first_node: Ints, node: int) -> int:
    row, stop = 0, len(first_node)
    while stop - row > 1:
        middle = (row + stop) // 2
        row, stop = (middle, stop) if first_node[middle] <= node else (row, middle)
    return row


@kernel_part
def _total(losses: Ints, jobs: Ints) -> int:
    total = 0
    for word in range(len(jobs)):
        bits = jobs[word]
        while bits:
            total, bits = total + losses[64 * word + lowest_bit(bits)], bits & (bits - 1)
    return total
