"""The kernels for the labels that end at one time. Their jobs and loads follow from their paths."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.engine.primal.repair.loads import Loads, charge, fits
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel, kernel_part

# Columns of a label. It runs JOB from START, after the path to the node PARENT of the tree, whose
# rows are these three. VALUE is its COST with multipliers and prices, and ESTIMATE adds the rest.
PARENT, JOB, START, END, COST, VALUE, ESTIMATE = range(7)
NONE = -1
# Columns of the inequalities: a unit of slack, shifted down by SHIFT, is worth PRICE.
RHS, SHIFT, PRICE = range(3)
# Room for the open loads of a label, in the mean. One that finds none dominates no other.
LOADS_PER_LABEL = 16


class Tables(NamedTuple):
    p: Ints
    cost: Ints
    value: Ints
    """Both by start and job. The cost is UNREACHABLE where the network has no column."""
    may_wait: Flags
    """Likewise, whether that start can be better than the one before. Idle time ends only there."""
    idle_until: Ints
    to_go: Ints
    predecessors: Ints
    """For each job, as words of bits."""
    inequalities: Ints
    loads: Loads


@kernel
def sift(tables: Tables, tree: Ints, labels: Ints, may_add: Ints, threshold: int) -> None:
    """Renew each estimate. That of a dominated label, which must come later, is UNREACHABLE.

    `may_add` has for each inequality the jobs that can still count in it.
    """
    count, slack, rows = len(labels), tables.loads.slack, tables.inequalities
    sets = np.zeros((count, tables.predecessors.shape[1]), np.int64)
    heads, earlier = np.full(2 * count + 1, NONE), np.full(count, NONE)
    open_slack = np.empty((LOADS_PER_LABEL * count + len(rows), 2), np.int64)
    first = np.zeros(count + 1, np.int64)
    for k in range(count):
        label, done, stop, key = labels[k], sets[k], first[k], 0
        _follow(tables.loads, tree, label, done, 1)
        estimate = label[VALUE] + tables.to_go[label[END]]
        for r in range(len(rows)):
            if slack[r] == rows[r, RHS] and not rows[r, PRICE]:
                continue
            if _is_within(may_add[r], done):
                estimate += rows[r, PRICE] * max(slack[r] >> rows[r, SHIFT], 0)
            elif slack[r] < rows[r, RHS]:
                open_slack[stop, 0], open_slack[stop, 1] = r, slack[r]
                stop += 1
        for word in done:
            key = (key ^ word ^ word >> 29) * 6364136223846793005
        slot = (key >> 24) % len(heads)
        other = heads[slot] if estimate <= threshold else NONE
        while other != NONE:
            dominates = _is_within(done, sets[other]) and _is_within(sets[other], done)
            for entry in range(first[other], first[other + 1] if dominates else 0):
                dominates &= open_slack[entry, 1] >= slack[open_slack[entry, 0]]
            if dominates:
                estimate = UNREACHABLE
                break
            other = earlier[other]
        label[ESTIMATE], first[k + 1] = estimate, first[k]
        if estimate <= threshold and stop + len(rows) <= len(open_slack):
            earlier[k], heads[slot], first[k + 1] = heads[slot], k, stop
        _follow(tables.loads, tree, label, done, -1)


@inner_kernel
def extend(
    tables: Tables, tree: Ints, labels: Ints, done: Ints, threshold: int, extensions: Ints
) -> int:
    """By each job that fits, and by idle time. A whole schedule gets the END of NONE instead.

    The labels' own jobs must be in the tree by now. Return the number of extensions.
    """
    count, n = 0, len(tables.p)
    for label in labels:
        done[:] = 0
        is_whole = _follow(tables.loads, tree, label, done, 1) == n
        now = label[END]
        last = label[PARENT]
        has_waited = now > (0 if last == NONE else tree[last, START] + tables.p[tree[last, JOB]])
        past = label[ESTIMATE] - tables.to_go[now]
        for j in range(NONE, n):
            end, cost, value = now if is_whole else tables.idle_until[now], 0, 0
            if j != NONE:
                if done[j >> 6] >> (j & 63) & 1 or tables.cost[now, j] == UNREACHABLE:
                    continue
                if has_waited and not tables.may_wait[now, j]:
                    continue
                end, cost, value = now + tables.p[j], tables.cost[now, j], tables.value[now, j]
            estimate = past + value + tables.to_go[end]
            if not is_whole and (estimate > threshold or end >= len(tables.cost)):
                continue
            if j == NONE or (
                _is_within(tables.predecessors[j], done) and fits(tables.loads, j, now)
            ):
                new = extensions[count]
                new[PARENT], new[JOB], new[START] = label[PARENT], j, now
                new[END], new[ESTIMATE] = NONE if is_whole else end, estimate
                new[COST], new[VALUE] = label[COST] + cost, label[VALUE] + value
                count += 1
        _follow(tables.loads, tree, label, done, -1)
    return count


@kernel_part
def _follow(loads: Loads, tree: Ints, label: Ints, done: Ints, sign: int) -> int:
    """Charge the label's jobs, or take them away again. Note them as `done`, and count them."""
    node, job, start, count = label[PARENT], label[JOB], label[START], 0
    while True:
        if job != NONE:
            charge(loads, job, start, sign)
            done[job >> 6] |= 1 << (job & 63)
            count += 1
        if node == NONE:
            return count
        node, job, start = tree[node, PARENT], tree[node, JOB], tree[node, START]


@kernel_part
def _is_within(some: Ints, others: Ints) -> bool:
    outside = 0
    for word in range(len(some)):
        outside |= some[word] & ~others[word]
    return outside == 0
