"""A beam search for a path that runs each job once, layer by layer.

A label's estimate is its value with the best path from its node on. But that path may never run
the jobs that the label has skipped. So each of them adds its *loss*: how much worse the best path
is that does run it from this layer on.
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
    RangeNetwork,
    arc_value,
    rows_of,
)
from bnc.algorithms.lagrangian.due_order.tuning import DueOrderEffort
from bnc.engine.layers import LayeredSearch, Links
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import lowest_bit

# Columns of the labels. KEY is a hash of the set of jobs that have been skipped and not yet run.
NODE, VALUE, KEY, LAST_JOB, ESTIMATE, PARENT = COLUMNS = range(6)
# An extension by a tardy job stays within its layer.
WITHIN, ONWARD = range(2)
EXTENSIONS_PER_LABEL = 8
SECONDS_PER_LAYER, SECONDS_PER_LABEL = 2e-4, 7e-7


class Relaxation(NamedTuple):
    network: RangeNetwork
    multipliers: Ints
    to_go: Ints
    threshold: int


def width_for(jobs: int, seconds: float, effort: DueOrderEffort) -> int:
    least, most = effort.beam_widths
    return min(max(int(seconds / jobs / SECONDS_PER_LABEL), least), most)


def seconds_for(jobs: int, width: int) -> float:
    return jobs * (SECONDS_PER_LAYER + width * SECONDS_PER_LABEL)


def search(
    paths: BestPaths, threshold: int, width: int, check_limits: Callable[[], None]
) -> Ints | None:
    """The order of the best schedule that it finds with a value of at most `threshold`."""
    n, beam = len(paths.multipliers) - 1, _Pass(paths, threshold, width, check_limits)
    root, skipped = np.zeros((1, len(COLUMNS)), np.int64), np.zeros((1, n // 64 + 1), np.int64)
    root[0, VALUE] = paths.multipliers.sum()
    if beam.last_layer(Layer(root, skipped), n + 1) is None:
        return None
    order = beam.steps_to(0).ravel()
    return order[order < n]


class Layer(NamedTuple):
    labels: Ints
    skipped: Ints
    """The set of jobs that each has skipped and not yet run."""


class _Pass(LayeredSearch[Layer]):
    """It only seeks a schedule, and gives no bound."""

    def __init__(
        self, paths: BestPaths, threshold: int, width: int, check_limits: Callable[[], None]
    ) -> None:
        super().__init__()
        self._relaxation = Relaxation(paths.network, paths.multipliers, paths.to_go, threshold)
        self._losses, self._skip = _losses(paths, threshold), len(paths.multipliers) - 1
        self._width, self._check_limits = width, check_limits
        self._keys = np.random.default_rng(0).integers(2**62, size=len(paths.multipliers))
        self._new = np.empty((2, EXTENSIONS_PER_LABEL * width, len(COLUMNS)), np.int64)

    def links(self, layer: Layer) -> Links:
        return layer.labels[:, PARENT].copy(), layer.labels[:, LAST_JOB].copy()

    def next_layer(self, layer: Layer, depth: int) -> Layer:
        """Any number of tardy jobs run within the layer, and then its own job or a skip."""
        self._check_limits()
        (labels, skipped), new, first_row = layer, self._new, 0
        given = self._relaxation, self._keys, depth, self._losses[depth : depth + 2]
        leaving, parents_skipped = list[Ints](), list[Ints]()
        while len(labels):
            within, onward = _extend(*given, labels, skipped, new)
            new[ONWARD, :onward, PARENT] += first_row
            leaving.append(new[ONWARD, :onward].copy())
            parents_skipped.append(skipped)
            labels = _best(new[WITHIN, :within], self._width)
            parents, jobs = labels[:, PARENT], labels[:, LAST_JOB].copy()
            self.record((first_row + parents, jobs))
            first_row, skipped = first_row + len(skipped), skipped[parents]
            skipped[np.arange(len(jobs)), jobs >> 6] ^= 1 << (jobs & 63)
        labels = _best(np.concatenate(leaving), self._width)
        skipped = np.concatenate(parents_skipped)[labels[:, PARENT]]
        is_skip = labels[:, LAST_JOB] == self._skip
        skipped[:, depth >> 6] |= is_skip.astype(np.int64) << (depth & 63)
        return Layer(labels, skipped)


def _losses(paths: BestPaths, threshold: int) -> Ints:
    """For each layer and job, how much worse the best path is that runs it there or later."""
    network, n = paths.network, len(paths.multipliers) - 1
    losses = np.full((n + 2, n + 1), threshold + 1 - paths.value)
    layer = network.layer[rows_of(network.first_node, network.ranges[:, SOURCE])]
    np.minimum.at(losses, (layer, network.ranges[:, JOB]), paths.through_ranges() - paths.value)
    losses[:, n] = 0
    return np.minimum.accumulate(losses[::-1])[::-1].copy()


def _best(labels: Ints, width: int) -> Ints:
    """In order of their estimates, and one for each set of skipped jobs."""
    order = labels[:, ESTIMATE].argsort()[: 2 * width]
    _, firsts = np.unique(labels[order, KEY], return_index=True)
    return labels[order[np.sort(firsts)[:width]]]


@inner_kernel
def _extend(
    relaxation: Relaxation,
    keys: Ints,
    layer: int,
    losses: Ints,
    labels: Ints,
    skipped: Ints,
    new: Ints,
) -> tuple[int, int]:
    """Write both kinds of extension as far as they fit, and return their numbers.

    `losses` has the rows of this layer and the next.
    """
    (first_node, _, first_range, ranges), multipliers, to_go, threshold = relaxation
    within = onward = 0
    for k in range(len(labels)):
        node, row = labels[k, NODE], rows_of(first_node, labels[k, NODE])
        loss, next_loss = _total(losses[0], skipped[k]), _total(losses[1], skipped[k])
        for arcs in ranges[first_range[3 * row] : first_range[3 * row + 3]]:
            lane, j = node - arcs[SOURCE], arcs[JOB]
            is_tardy, is_skip = j < layer, j == len(keys) - 1
            has_run = is_tardy and not skipped[k, j >> 6] >> (j & 63) & 1
            if has_run or not 0 <= lane < arcs[LENGTH]:
                continue
            value = labels[k, VALUE] + arc_value(arcs, multipliers, lane)
            target, count = arcs[TARGET] + lane, within if is_tardy else onward
            if value + to_go[target] > threshold or count == new.shape[1]:
                continue
            label = new[WITHIN if is_tardy else ONWARD, count]
            label[NODE], label[VALUE], label[ESTIMATE] = target, value, value + to_go[target]
            label[LAST_JOB], label[PARENT] = j, k
            if is_tardy:
                label[KEY], within = labels[k, KEY] ^ keys[j], within + 1
                label[ESTIMATE] += loss - losses[0, j]
            else:
                label[KEY], onward = labels[k, KEY] ^ is_skip * keys[layer], onward + 1
                label[ESTIMATE] += next_loss + is_skip * losses[1, layer]
    return within, onward


@kernel_part
def _total(losses: Ints, jobs: Ints) -> int:
    total = 0
    for word in range(len(jobs)):
        bits = jobs[word]
        while bits:
            total, bits = total + losses[64 * word + lowest_bit(bits)], bits & (bits - 1)
    return total
