"""The label search: paths through level two that remember which jobs they have run.

Labels are made in order of their end time. Of those with the same end and the same jobs, only the
best goes on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.compilation import inner_kernel
from bnc.memory import Budget
from bnc.network.costs import UNREACHABLE, Costs
from bnc.network.level_two import BEST, NEIGHBOUR, SECOND, LevelTwo
from bnc.network.reordering import DEPTH, JOB, START, has_better_order
from bnc.problem import Ints

NONE = -1
NO_LIMIT = 2**40
FIRST_CAPACITY = 1024
# The search returns to Python after this many labels, so that it can be stopped.
LABELS_PER_CALL = 100_000
BISECTIONS = 12
MIXER = 0x2545F4914F6CDD1D

# Columns of a label. PARENT is the label of the job before, VALUE the path's Lagrangian value,
# ESTIMATE adds the bound on the rest, and the set of jobs fills the columns from JOBS on.
NODE, PARENT, VALUE, ESTIMATE, COST, TIE, JOBS = range(7)
# Columns of an extension, a label to be. LINK chains those that end at the same time.
LABEL, HEAD, LINK = range(3)
# Columns of a queue of extensions.
NEWEST, LENGTH = range(2)
# Places of the counters. FREE chains used extensions; DROPPED is the least estimate that the
# limit on width has cut off.
TIME, LABELS, EXTENDED, EXTENSIONS, FREE, DROPPED = range(6)


class Store(NamedTuple):
    labels: Ints
    extensions: NDArray[np.int32]
    queues: Ints
    table: NDArray[np.int32]
    counters: Ints
    recent: Ints


class Guide(NamedTuple):
    """What prunes labels."""

    multipliers: Ints
    threshold: int
    width: int
    due: Ints
    """For each node, the jobs that must be done: they precede it, or no later node has them."""


class Outcome(NamedTuple):
    jobs: Ints
    starts: Ints
    """The best schedule found. Empty if there was none."""
    bound: int
    """No other schedule's path is worth less."""
    labels: int


def search(
    costs: Costs,
    network: LevelTwo,
    multipliers: Ints,
    threshold: int,
    width: int,
    most_labels: int,
    budget: Budget,
    check_limits: Callable[[], None],
) -> Outcome | None:
    """Seek the best schedule worth at most `threshold`, keeping about `width` labels a time.

    Gives up, with None, after `most_labels`.
    """
    n, times = costs.cost.shape
    words = (n + 63) // 64
    network.sweep(multipliers)
    guide = Guide(multipliers, threshold, width, np.zeros((len(network.job), words), np.int64))
    _find_due_jobs(network, n, guide.due)
    if costs.precedes.any():
        ancestors = np.zeros((n + 1, 64 * words), np.bool_)
        ancestors[:n, :n] = costs.precedes.T
        guide.due[:] |= np.packbits(ancestors, axis=1, bitorder="little").view("<i8")[network.job]
    store = Store(
        labels=np.zeros((FIRST_CAPACITY, JOBS + words), np.int64),
        extensions=np.empty((FIRST_CAPACITY + n, 3), np.int32),
        queues=np.zeros((times + 1, 2), np.int64),
        table=np.empty(FIRST_CAPACITY, np.int32),
        counters=np.array([0, 1, 0, 0, NONE, UNREACHABLE]),
        recent=np.empty((2, DEPTH + 1), np.int64),
    )
    store.labels[0, [PARENT, VALUE]] = NONE, multipliers.sum()
    while not _advance(costs, network, guide, store):
        check_limits()
        if store.counters[LABELS] > most_labels:
            return None
        store = _with_room(store, n, budget.less(network.bytes + guide.due.nbytes))

    labels, count = store.labels, int(store.counters[LABELS])
    nodes = []
    if labels[count - 1, NODE] == len(network.job) - 1:
        label = labels[count - 1, PARENT]
        while label != NONE:
            nodes.append(labels[label, NODE])
            label = labels[label, PARENT]
    path = np.array(nodes, np.int64)
    jobs, starts = network.job[path].astype(np.int64), network.start[path].astype(np.int64)
    return Outcome(jobs, starts, min(threshold + 1, int(store.counters[DROPPED])), count)


def _with_room(store: Store, n: int, budget: Budget) -> Store:
    waiting = int(store.queues[store.counters[TIME], LENGTH])
    needs = {
        "labels": int(store.counters[LABELS]) + waiting,
        "extensions": int(store.counters[EXTENSIONS]) + n + 1,
        "table": 4 * waiting,
    }
    for name, rows in needs.items():
        old = getattr(store, name)
        if rows > len(old):
            size = sum(array.nbytes for array in store) + 2 * rows * old[:1].nbytes
            budget.require("the label search", size)
            new = np.empty((2 * rows, *old.shape[1:]), old.dtype)
            new[: len(old)] = old
            store = store._replace(**{name: new})
    return store


@inner_kernel
def _find_due_jobs(network: LevelTwo, n: int, due: Ints) -> None:
    job, first, head, sink = network.job, network.first, network.head, len(due) - 1
    for j in range(n):
        due[sink, j >> 6] |= 1 << (j & 63)
    for u in range(sink - 1, -1, -1):
        for word in range(due.shape[1]):
            missing = due[sink, word]
            for arc in range(first[u], first[u + 1]):
                missing &= due[head[arc], word]
            due[u, word] = missing
        if job[u] < n:
            due[u, job[u] >> 6] &= ~(1 << (job[u] & 63))


@inner_kernel
def _advance(costs: Costs, network: LevelTwo, guide: Guide, store: Store) -> bool:
    """Go on until the search is over, which gives True, or needs room, or has done its share."""
    counters = store.counters
    pause_at = counters[LABELS] + LABELS_PER_CALL
    while counters[TIME] < len(store.queues):
        if counters[LABELS] >= pause_at:
            return False
        while counters[EXTENDED] < counters[LABELS]:
            if counters[EXTENSIONS] + len(costs.p) > len(store.extensions):
                return False
            _extend(costs, network, guide, store, counters[EXTENDED])
            counters[EXTENDED] += 1
        first, waiting = counters[LABELS], store.queues[counters[TIME], LENGTH]
        if first + waiting > len(store.labels) or 4 * waiting > len(store.table):
            return False
        if waiting:
            stop = _settle(costs, network, guide, store)
            stop = _drop_dominated(costs, network, store, first, stop)
            if stop - first > guide.width:
                stop = _narrow(guide, store, first, stop)
            counters[LABELS] = stop
        counters[TIME] += 1
    return True


@inner_kernel
def _has_run(labels: Ints, label: int, j: int) -> bool:
    is_set: bool = labels[label, JOBS + (j >> 6)] >> (j & 63) & 1 != 0
    return is_set


@inner_kernel
def _estimate(labels: Ints, label: int, to_go: Ints, v: int) -> int:
    """A bound on every schedule that goes from `label` on to node v."""
    repeats = to_go[v, NEIGHBOUR] >= 0 and _has_run(labels, label, to_go[v, NEIGHBOUR])
    estimate: int = labels[label, VALUE] + to_go[v, SECOND if repeats else BEST]
    return estimate


@inner_kernel
def _extend(costs: Costs, network: LevelTwo, guide: Guide, store: Store, label: int) -> None:
    """Queue the label's extensions that can still lead to a schedule within the threshold."""
    labels, extensions, queues, _, counters, _ = store
    idle, u = len(costs.p) - 1, labels[label, NODE]
    for arc in range(network.first[u], network.first[u + 1]):
        v = network.head[arc]
        j = network.job[v]
        if j != idle and _has_run(labels, label, j):
            continue
        if _estimate(labels, label, network.to_go, v) > guide.threshold:
            continue
        overdue = 0
        for word in range(guide.due.shape[1]):
            overdue |= guide.due[v, word] & ~labels[label, JOBS + word]
        if overdue:
            continue
        new = counters[FREE]
        if new == NONE:
            new = counters[EXTENSIONS]
            counters[EXTENSIONS] += 1
        else:
            counters[FREE] = extensions[new, LINK]
        end = network.start[v] + costs.p[j]
        extensions[new, LABEL], extensions[new, HEAD] = label, v
        extensions[new, LINK], queues[end, NEWEST] = queues[end, NEWEST], new
        queues[end, LENGTH] += 1


@inner_kernel
def _settle(costs: Costs, network: LevelTwo, guide: Guide, store: Store) -> int:
    """Turn the extensions that end now into labels, one for each set of jobs. Return their end."""
    labels, extensions, queues, table, counters, _ = store
    idle, new = len(costs.p) - 1, counters[LABELS]
    extension, waiting = queues[counters[TIME], NEWEST], queues[counters[TIME], LENGTH]
    slots = 2
    while slots < 2 * waiting:
        slots *= 2
    for slot in range(slots):
        table[slot] = NONE
    for _ in range(waiting):
        label, v = extensions[extension, LABEL], extensions[extension, HEAD]
        following = extensions[extension, LINK]
        extensions[extension, LINK], counters[FREE] = counters[FREE], extension
        extension = following

        _copy(labels, label, new)
        labels[new, NODE], labels[new, ESTIMATE] = v, _estimate(labels, label, network.to_go, v)
        if network.job[labels[label, NODE]] != idle:
            labels[new, PARENT] = label
        j, start = network.job[v], network.start[v]
        if j != idle:
            labels[new, VALUE] += network.cost[v] - guide.multipliers[j]
            labels[new, COST] += costs.cost[j, start]
            labels[new, TIE] += costs.tie_weight[j] * start
            labels[new, JOBS + (j >> 6)] |= 1 << (j & 63)

        slot = _find_slot(labels, new, table, slots)
        twin = table[slot]
        if twin == NONE:
            table[slot] = new
            new += 1
        elif (labels[new, COST], labels[new, TIE]) < (labels[twin, COST], labels[twin, TIE]):
            _copy(labels, new, twin)
    stop: int = new
    return stop


@inner_kernel
def _find_slot(labels: Ints, label: int, table: NDArray[np.int32], slots: int) -> int:
    """The slot of the hash table that holds a label with the same jobs, or else a free one."""
    code = 0
    for column in range(JOBS, labels.shape[1]):
        code = (code ^ labels[label, column]) * MIXER
        code ^= code >> 32
    slot = (code * MIXER >> 32) & (slots - 1)
    while table[slot] != NONE:
        difference = 0
        for column in range(JOBS, labels.shape[1]):
            difference |= labels[label, column] ^ labels[table[slot], column]
        if difference == 0:
            break
        slot = (slot + 1) & (slots - 1)
    return slot


@inner_kernel
def _drop_dominated(costs: Costs, network: LevelTwo, store: Store, first: int, stop: int) -> int:
    labels, recent, idle = store.labels, store.recent, len(costs.p) - 1
    kept = first
    for label in range(first, stop):
        count, earlier = 0, label
        while earlier != NONE and count <= DEPTH and network.job[labels[label, NODE]] != idle:
            node = labels[earlier, NODE]
            recent[JOB, count], recent[START, count] = network.job[node], network.start[node]
            count, earlier = count + 1, labels[earlier, PARENT]
        if not has_better_order(costs, recent, count, earlier == NONE):
            _copy(labels, label, kept)
            kept += 1
    return kept


@inner_kernel
def _narrow(guide: Guide, store: Store, first: int, stop: int) -> int:
    """Keep the labels with the best estimates: about `guide.width`, and at most twice that."""
    labels, counters = store.labels, store.counters
    low = high = guide.threshold
    for label in range(first, stop):
        low = min(low, labels[label, ESTIMATE])
    for _ in range(BISECTIONS):
        middle, within = (low + high) >> 1, 0
        for label in range(first, stop):
            within += labels[label, ESTIMATE] <= middle
        low, high = (low, middle) if within >= guide.width else (middle, high)
    kept = first
    for label in range(first, stop):
        if labels[label, ESTIMATE] <= high and kept - first < 2 * guide.width:
            _copy(labels, label, kept)
            kept += 1
        else:
            counters[DROPPED] = min(counters[DROPPED], labels[label, ESTIMATE])
    return kept


@inner_kernel
def _copy(labels: Ints, source: int, target: int) -> None:
    for column in range(labels.shape[1]):
        labels[target, column] = labels[source, column]
