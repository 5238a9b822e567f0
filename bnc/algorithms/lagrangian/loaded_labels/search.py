"""One search, from time 0 to the horizon, that keeps up to so many labels at each time."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from bnc.algorithms.lagrangian.loaded_labels.layer import (
    COST,
    END,
    ESTIMATE,
    JOB,
    NONE,
    PARENT,
    START,
    Tables,
    extend,
    sift,
)
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.pricing.inequalities import shift_of
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.engine.inequalities import Inequality
from bnc.engine.primal.repair.loads import READ, no_loads, with_inequality
from bnc.support.arrays import Flags, Ints

# So many times the width are sifted at each time.
SIFTED = 6
# Labels are extended so many at a time.
BATCH = 2000
SECONDS_PER_LAYER, SECONDS_PER_ENTRY = 2e-4, 3e-9


class LoadedSearch:
    """Jobs are numbered as in the network, and values are in its fixed point.

    Attributes:
        least_dropped: No schedule that a narrow search has missed is worth less.
        seconds: Estimated.
    """

    def __init__(
        self,
        network: TimeIndexedNetwork,
        multipliers: Ints,
        plain_costs: Ints,
        precedes: Flags,
        inequalities: Sequence[Inequality],
        unit_prices: Ints,
    ) -> None:
        network.sweep(multipliers)
        n, prices = len(precedes), network.prices
        (jobs, starts), times = network.columns(), int(prices.last[n]) + 1
        cost, value = np.full((2, times, n), UNREACHABLE)
        cost[starts, jobs] = network.cost[network.cost < UNREACHABLE]
        value[starts, jobs] = cost[starts, jobs] - multipliers[jobs]
        if prices.size:
            value[starts, jobs] += prices.table[jobs, starts]
        loads, self._stops = no_loads(n, times), np.zeros((len(inequalities), n), np.int64)
        for inequality, stops in zip(inequalities, self._stops, strict=True):
            loads = with_inequality(loads, inequality)
            np.maximum.at(stops, inequality.job, inequality.stop)
        shifts = np.array([shift_of(each) for each in inequalities], np.int64)
        rows, p = np.column_stack([loads.slack, shifts, unit_prices]), prices.p[:n].copy()
        waits, words = _waits(plain_costs[:n], inequalities), _as_words(precedes.T)
        self._tables = Tables(p, cost, value, *waits, network.to_go, words, rows, loads)
        self._base = prices.update(multipliers)
        self._tree, self._nodes = np.empty((BATCH, 3), np.int64), 0
        self._waiting: defaultdict[int, list[Ints]] = defaultdict(list)
        self.least_dropped, self.seconds = UNREACHABLE, 0.0

    def run(self, width: int, threshold: int, check_limits: Callable[[], None]) -> Ints:
        """The labels of the whole schedules worth at most `threshold`, the cheapest first."""
        tables, waiting = self._tables, self._waiting
        waiting[0].append(np.array([[NONE, NONE, 0, 0, 0, self._base, self._base]]))
        waiting[NONE].append(np.empty((0, ESTIMATE + 1), np.int64))
        for now in range(len(tables.cost)):
            if now not in waiting:
                continue
            labels = self._best(np.concatenate(waiting.pop(now)), SIFTED * width)
            labels = labels[labels[:, COST].argsort(kind="stable")]
            sift(tables, self._tree, labels, _as_words(self._stops > now), threshold)
            steps = len(labels) * (len(tables.inequalities) + 4 * len(tables.p))
            self.seconds += SECONDS_PER_LAYER + SECONDS_PER_ENTRY * steps
            labels = self._best(labels[labels[:, ESTIMATE] <= threshold], width)
            self._plant(labels)
            for first in range(0, len(labels), BATCH):
                check_limits()
                self._extend(labels[first : first + BATCH], width, threshold)
        self.seconds += SECONDS_PER_ENTRY * int(tables.loads.counters[READ])
        whole = np.concatenate(waiting.pop(NONE))
        whole = whole[whole[:, COST] <= threshold]
        return whole[whole[:, COST].argsort(kind="stable")]

    def path(self, label: Ints) -> tuple[Ints, Ints]:
        """Its jobs and starts."""
        nodes = [label[PARENT]]
        while (parent := self._tree[nodes[-1], PARENT]) != NONE:
            nodes.append(parent)
        return self._tree[nodes, JOB], self._tree[nodes, START]

    def _best(self, labels: Ints, count: int) -> Ints:
        if len(labels) <= count:
            return labels
        ranking = labels[:, ESTIMATE].argsort(kind="stable")
        self.least_dropped = min(self.least_dropped, int(labels[ranking[count], ESTIMATE]))
        return labels[ranking[:count]]

    def _plant(self, labels: Ints) -> None:
        """Move their own jobs into the tree."""
        busy = np.flatnonzero(labels[:, JOB] != NONE)
        first, self._nodes = self._nodes, self._nodes + len(busy)
        if self._nodes > len(self._tree):
            self._tree = np.pad(self._tree, ((0, self._nodes), (0, 0)))
        self._tree[first : self._nodes] = labels[busy, :END]
        labels[busy, PARENT], labels[busy, JOB] = np.arange(first, self._nodes), NONE

    def _extend(self, labels: Ints, width: int, threshold: int) -> None:
        tables = self._tables
        new = np.empty((len(labels) * (len(tables.p) + 1), ESTIMATE + 1), np.int64)
        done = np.zeros_like(tables.predecessors[0])
        new = new[: extend(tables, self._tree, labels, done, threshold, new)]
        ranking = new[:, END].argsort(kind="stable")
        ends, firsts = np.unique(new[ranking, END], return_index=True)
        for end, part in zip(ends.tolist(), np.split(ranking, firsts)[1:], strict=True):
            parts = self._waiting[end]
            parts.append(new[part])
            if sum(map(len, parts)) > 2 * SIFTED * width:
                parts[:] = [self._best(np.concatenate(parts), SIFTED * width)]


def _waits(costs: Ints, inequalities: Sequence[Inequality]) -> tuple[Flags, Ints]:
    """Where a job's cost or a coefficient can fall, and for each time the next such one.

    Anywhere else, a job that follows idle time could start a step earlier.
    """
    times = costs.shape[1]
    may_wait = np.zeros((times + 1, len(costs)), np.bool_)
    may_wait[1:times], may_wait[times] = (np.diff(costs) < 0).T, True
    for inequality in inequalities:
        may_wait[inequality.stop, inequality.job] = True
    chances = np.flatnonzero(may_wait.any(axis=1))
    return may_wait, chances[np.searchsorted(chances, np.arange(times), "right")]


def _as_words(flags: Flags) -> Ints:
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")
