"""Making the labels of one layer from its extensions: one for each set, unless it is dominated."""

from typing import NamedTuple

from bnc.algorithms.lagrangian.labels.pool import (
    BASE,
    COST,
    ESTIMATE,
    FIRST,
    HEAD,
    JOBS,
    LABEL,
    LABELS,
    NONE,
    PARENT,
    STOP,
    TIE,
    VALUE,
    LabelPool,
    Pruning,
)
from bnc.algorithms.lagrangian.labels.waiting_jobs import Arrivals, leaves_job_waiting
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, NetworkCosts, unsigned
from bnc.algorithms.lagrangian.network.dominance import DEPTH, JOB, START, has_better_order
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal, hash_slot
from bnc.support.jit.compilation import kernel_part
from bnc.support.jit.simd import Masks, Shorts

BISECTIONS = 12
UNCHECKED, KEPT, DOMINATED = range(3)


class Workspace(NamedTuple):
    """Where one thread makes the labels of one layer."""

    extensions: Ints
    """A column for each label to be. It takes a LABEL on to the node HEAD, and no schedule that
    does so is worth less than its ESTIMATE."""
    fresh: Ints
    """A row for each set of jobs among them, like a column of the live labels."""
    verdicts: Masks
    """Whether each of those is UNCHECKED, KEPT or DOMINATED."""
    table: Shorts
    """A hash table of the fresh labels, by their sets of jobs."""
    batch: Ints
    """The fresh labels that are being checked."""
    recent: Shorts
    """For each of those, the rows of the tree for its last few jobs."""
    waiting: Ints
    """Room for a list of jobs."""


@kernel_part
def merge(
    costs: NetworkCosts,
    pruning: Pruning,
    pool: LabelPool,
    workspace: Workspace,
    count: int,
    pending: int,
    slots: int,
) -> int:
    """Add the extensions to the `count` fresh labels, one for each set. Return their new count."""
    live, fresh, network, idle = pool.live, workspace.fresh, pruning.network, len(costs.r)
    base = pool.counters[BASE]
    for extension in range(pending):
        v, label = workspace.extensions[HEAD, extension], workspace.extensions[LABEL, extension]
        new, j, start = fresh[count], network.job[v], network.start[v]
        for row in range(len(new)):
            new[row] = live[row, unsigned(label - base)]
        new[JOB], new[START], new[PARENT] = j, start, new[PARENT] if new[JOB] == idle else label
        if j != idle:
            new[VALUE] += network.cost[v] - pruning.multipliers[j]
            new[COST] += costs.cost[j, start]
            new[TIE] += costs.urgency[j] * costs.p[j] * start
            new[JOBS + (j >> 6)] |= 1 << (j & 63)
        _place_milestones(costs, new)

        slot = _find_slot(fresh, count, workspace.table, slots)
        rival = workspace.table[slot]
        if rival == NONE:
            workspace.table[slot], workspace.verdicts[count] = count, UNCHECKED
            count += 1
        elif (new[COST], new[TIE]) < (fresh[rival, COST], fresh[rival, TIE]):
            workspace.verdicts[rival] = UNCHECKED
            for row in range(JOBS):
                fresh[rival, row] = new[row]
    return count


@kernel_part
def _place_milestones(costs: NetworkCosts, label: Ints) -> None:
    """The nearest-start rule: add the milestones that come before the label's end."""
    j, start, order = label[JOB], label[START], costs.order
    for k, cheapest in enumerate(costs.milestones.cheapest):
        milestone, end = len(costs.p) + k, start + costs.p[j]
        row, bit = JOBS + (milestone >> 6), 1 << (milestone & 63)
        awaited = 0
        for word in range(len(label) - JOBS):
            awaited |= order.ancestors[milestone, word] & ~label[JOBS + word]
        if awaited or label[row] & bit:
            continue
        if order.precedes[milestone, j]:
            time = start
        elif end >= cheapest:
            time = end if order.precedes[j, milestone] else cheapest
        else:
            continue
        label[COST] += costs.milestones.cost[k, time]
        label[row] |= bit


@kernel_part
def rehash(workspace: Workspace, count: int, capacity: int) -> int:
    """Make the hash table hold the `count` fresh labels, with room for more. Return its slots."""
    slots = 2
    while slots < 2 * capacity:
        slots *= 2
    for slot in range(slots):
        workspace.table[slot] = NONE
    for label in range(count):
        workspace.table[_find_slot(workspace.fresh, label, workspace.table, slots)] = label
    return slots


@kernel_part
def _find_slot(fresh: Ints, label: int, table: Shorts, slots: int) -> int:
    """The slot of the hash table that holds a label with the same jobs, or else a free one."""
    slot = hash_slot(fresh[label, JOBS:], slots)
    while table[slot] != NONE and not are_equal(fresh[label, JOBS:], fresh[table[slot], JOBS:]):
        slot = (slot + 1) & (slots - 1)
    return slot


@kernel_part
def check_dominance(
    costs: NetworkCosts, arrivals: Arrivals, tree: Shorts, workspace: Workspace, count: int
) -> None:
    """Apply the dominance rules to the unchecked labels."""
    fresh, batch, recent = workspace.fresh, workspace.batch, workspace.recent
    label = 0
    while label < count and (costs.has_reordering_rule or costs.has_waiting_rule):
        size = 0
        while label < count and size < len(batch):
            if workspace.verdicts[label] == UNCHECKED:
                for row in range(PARENT + 1):
                    recent[size, 0, row] = fresh[label, row]
                batch[size], size = label, size + 1
            label += 1
        # Many paths are traced in step, so that their waits for memory overlap.
        for age in range(DEPTH):
            for k in range(size):
                earlier = unsigned(max(recent[k, age, PARENT], 0))
                for row in range(PARENT + 1):
                    recent[k, age + 1, row] = tree[earlier, row]
        for k in range(size):
            is_dominated = costs.has_reordering_rule and has_better_order(costs, recent[k])
            is_dominated = is_dominated or leaves_job_waiting(
                costs, arrivals, fresh[batch[k], JOBS:], recent[k], workspace.waiting
            )
            workspace.verdicts[batch[k]] = DOMINATED if is_dominated else KEPT


@kernel_part
def add_to_pool(workspace: Workspace, count: int, pool: LabelPool, end: int) -> None:
    first = stop = pool.counters[LABELS]
    base = pool.counters[BASE]
    for label in range(count):
        if workspace.verdicts[label] != DOMINATED:
            for row in range(len(pool.live)):
                pool.live[row, unsigned(stop - base)] = workspace.fresh[label, row]
            for row in range(PARENT + 1):
                pool.tree[stop, row] = workspace.fresh[label, row]
            stop += 1
    pool.ending_at[end, FIRST], pool.ending_at[end, STOP], pool.counters[LABELS] = first, stop, stop


@kernel_part
def keep_best(extensions: Ints, pending: int, width: int, high: int) -> tuple[int, int, int]:
    """Keep the extensions with the best estimates up to `high`: about `width`, at most twice that.

    Return their number, their highest estimate, and the least of the others.
    """
    estimates, low = extensions[ESTIMATE], high
    for place in range(pending):
        low = min(low, estimates[place])
    for _ in range(BISECTIONS):
        middle, within = (low + high) >> 1, 0
        for place in range(pending):
            within += estimates[place] <= middle
        low, high = (low, middle) if within >= width else (middle, high)
    kept, dropped = 0, UNREACHABLE
    for place in range(pending):
        if estimates[place] <= high and kept < 2 * width:
            for row in range(len(extensions)):
                extensions[row, kept] = extensions[row, place]
            kept += 1
        else:
            dropped = min(dropped, estimates[place])
    return kept, high, dropped
