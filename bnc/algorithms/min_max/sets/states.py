"""The states of the search over sets. A layer holds those with the same number of jobs done.

Of the states with the same jobs left and the same last group, only the earliest is kept.

Jobs are sorted by due date. The first that is left of a group is its *leader*, and a job is
*urgent* if none that is left is due sooner. A group is *batched* if `families` allows its jobs to
move between its batches. Of all orders that are on time, take the one in which the first job stands
as early as it can, then the second, and so on. That order obeys two rules:

- A job never goes ahead of its *twin*, an earlier one that is alike but for a window that is no
  later. The two could swap.
- In a batched group, a job does not go ahead of its leader, if it could move to just after it. The
  jobs that it passes then start sooner, so they must all be released, and none may wait for it.

Three more rules choose the next job. An urgent one can always move ahead, since those that it
passes still end before it did. They cannot go round in a circle: with each, the next job starts
sooner, is longer or is a leader.

- In a batched group, an urgent leader goes ahead of the others, and joins a batch that is running.
- In another group, an urgent job swaps with a shorter one.
- No job starts so late that the leader that can end first would fit in ahead of it.

A search that `keeps_order` is a heuristic: there a job passes its leader only to start sooner.
"""

from typing import NamedTuple

from bnc.algorithms.min_max.sets.guide import lack
from bnc.algorithms.min_max.sets.paths import next_fit
from bnc.algorithms.min_max.sets.tables import Tables
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal, hash_slot
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import lowest_bit

NEVER = 2**62
# Columns of a state. The machine is FREE then, and a low RANK is promising. GROUP is that of its
# last JOB. The set of the jobs that are left fills the columns from LEFT on.
FREE, RANK, JOB, PARENT, GROUP, LEFT = range(6)
SIZE, WORST_RANK, WORK = range(3)
# A rank is the time that a state lacks for all jobs left, plus this share of what it lacks for the
# tightest prefix of them by due date. It counts in so many steps to a unit of time.
TIGHTNESS, RANK_STEPS = 0.25, 4
# A guide sees the due dates itself.
GUIDED_TIGHTNESS = 0.05


class StateLayer(NamedTuple):
    states: Ints
    slots: Ints
    """A hash table of the states, counted from 1."""
    counters: Ints


class Prefixes(NamedTuple):
    """Of one state: the jobs left, and when the first k of them must begin to be on time."""

    left: Ints
    latest: Ints
    latest_before: Ints
    """The least of `latest[:k]`."""
    latest_from: Ints
    """The least of `latest[k:]`."""
    first: Ints
    """For each group, the place of its first job in `left`."""
    longest: Ints
    """For each group, the length of its longest job that is urgent, is ready and may swap."""
    groups: Ints
    """For each *stretch*, up to the next leader: the set of the groups in it and before it."""
    stretch_end: Ints
    stretch_latest: Ints
    """The least of its `latest`, if there were no set-ups."""


@inner_kernel
def extend(
    jobs: TimedJobs,
    tables: Tables,
    parents: Ints,
    first: int,
    layer: StateLayer,
    prefixes: Prefixes,
    pause_at: int,
) -> int:
    """Add the children of `parents[first:]`, until the layer is full or so much work is done.

    Return the next parent.
    """
    while first < len(parents) and layer.counters[WORK] < pause_at:
        if layer.counters[SIZE] + len(jobs.p) > len(layer.states):
            break
        _extend(jobs, tables, parents[first], first, layer, prefixes)
        first += 1
    return first


@inner_kernel
def reindex(layer: StateLayer, size: int) -> None:
    """After the states have been replaced by `size` of them."""
    for slot in range(len(layer.slots)):
        layer.slots[slot] = 0
    layer.counters[SIZE] = 0
    for _ in range(size):
        _admit(layer)


@kernel_part
def _extend(
    jobs: TimedJobs, tables: Tables, state: Ints, parent: int, layer: StateLayer, prefixes: Prefixes
) -> None:
    left, latest, latest_before, latest_from, first, longest, _, _, _ = prefixes
    p, between, now, last = jobs.p, jobs.between, state[FREE], state[GROUP]
    count, next_release = _measure(jobs, tables, state, prefixes)
    stretches = _measure_stretches(jobs, prefixes, count) if len(tables.tours) else 0
    work, multipliers_left, value_left, low, high = 0, 0.0, 0.0, 0, count
    # The filler is the leader that can end first, and so may fit into idle time.
    filler_end, filler_group = NEVER, 0
    for k in range(count):
        j = left[k]
        work, multipliers_left = work + p[j], multipliers_left + tables.multipliers[j]
        if tables.guide.patience:
            value_left += tables.guide.value[j]
        group = jobs.group[j]
        if first[group] != k:
            continue
        if group == last and _can_move_ahead(jobs, tables, state, j, left[0], now):
            low, high = k, k + 1
        if tables.is_removable[j] and next_release < NEVER:
            end = next_fit(jobs, j, max(now + between[last, group], jobs.release[j])) + p[j]
            if end < filler_end and not _must_wait(tables.predecessors[j], state):
                filler_end, filler_group = end, group
    layer.counters[WORK] += count
    for k in range(low, high):
        j = left[k]
        group = jobs.group[j]
        leader, ready = left[first[group]], now + between[last, group]
        if j != leader and tables.may_move_back[j] and next_release >= jobs.due[leader]:
            continue
        start = next_fit(jobs, j, max(ready, jobs.release[j]))
        if j != leader and _can_move_ahead(jobs, tables, state, leader, left[0], start):
            continue
        if (
            tables.keeps_order
            and j != leader
            and next_fit(jobs, leader, max(ready, jobs.release[leader])) <= start
            and not _must_wait(tables.predecessors[leader], state)
        ):
            continue
        if filler_end + between[filler_group, group] <= start:
            continue
        if tables.may_swap[j] and p[j] < longest[group]:
            continue
        # The job must end by then, for the sake of all the others, and of each prefix of them.
        for_all = min(latest[count - 1] + tables.entry[group], jobs.finish - work) + p[j]
        if stretches:
            tour = tables.closed_tours[prefixes.groups[stretches - 1] & ~(1 << group), group]
            for_all = min(for_all, jobs.finish - work + p[j] - tour)
        limit = min(latest_before[k], latest_from[k] + p[j]) + tables.entry[group]
        limit, end = min(limit, latest_before[first[group]], for_all), start + p[j]
        for stretch in range(stretches if end <= limit else 0):
            tour = tables.tours[prefixes.groups[stretch] & ~(1 << group), group]
            done = p[j] if k < prefixes.stretch_end[stretch] else 0
            limit = min(limit, prefixes.stretch_latest[stretch] + done - tour)
        if end > limit or (count == 1 and end + between[group, OUTSIDE] > jobs.finish):
            continue
        rank = (end - for_all) * 1.0
        if len(tables.onward):
            cell, rest = divmod(end - jobs.start, tables.step)
            rank = tables.onward[cell, j] + rest + multipliers_left - tables.multipliers[j]
            if rank > 0:
                continue
        tightness = TIGHTNESS
        if tables.guide.patience:
            rank, tightness = lack(jobs, tables.guide, j, end, value_left, count), GUIDED_TIGHTNESS
        rank = RANK_STEPS * (rank + tightness * (end - limit))
        if rank >= layer.counters[WORST_RANK] or _must_wait(tables.predecessors[j], state):
            continue
        new = layer.states[layer.counters[SIZE]]
        for column in range(LEFT, len(new)):
            new[column] = state[column]
        new[LEFT + (j >> 6)] ^= 1 << (j & 63)
        new[FREE], new[RANK], new[JOB], new[PARENT], new[GROUP] = end, int(rank), j, parent, group
        layer.counters[WORK] += len(new)
        _admit(layer)


@kernel_part
def _measure(jobs: TimedJobs, tables: Tables, state: Ints, prefixes: Prefixes) -> tuple[int, int]:
    """Fill the prefixes. Return the number of jobs left, and the next release."""
    left, latest, latest_before, latest_from, first, longest, _, _, _ = prefixes
    count = work = 0
    next_release = latest_before[0] = NEVER
    for word in range(len(state) - LEFT):
        bits = state[LEFT + word]
        while bits:
            j = left[count] = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            group = jobs.group[j]
            # What an earlier state has left in `first` does not pass this test.
            if first[group] >= count or jobs.group[left[first[group]]] != group:
                first[group], longest[group] = count, 0
                work += tables.entry[group]
            is_ready = jobs.release[j] <= state[FREE] + jobs.between[state[GROUP], group]
            if tables.may_swap[j] and is_ready and jobs.due[j] == jobs.due[left[0]]:
                longest[group] = max(longest[group], jobs.p[j])
            work += jobs.p[j]
            latest[count] = jobs.due[j] - work
            latest_before[count + 1] = min(latest_before[count], latest[count])
            if jobs.release[j] > state[FREE]:
                next_release = min(next_release, jobs.release[j])
            count += 1
    latest_from[count] = NEVER
    for k in range(count - 1, -1, -1):
        latest_from[k] = min(latest_from[k + 1], latest[k])
    return count, next_release


@kernel_part
def _measure_stretches(jobs: TimedJobs, prefixes: Prefixes, count: int) -> int:
    """Return their number."""
    stretch, groups, work = -1, 0, 0
    for k in range(count):
        j = prefixes.left[k]
        if prefixes.first[jobs.group[j]] == k:
            stretch, groups = stretch + 1, groups | 1 << jobs.group[j]
            prefixes.groups[stretch], prefixes.stretch_latest[stretch] = groups, NEVER
        work += jobs.p[j]
        prefixes.stretch_latest[stretch] = min(prefixes.stretch_latest[stretch], jobs.due[j] - work)
        prefixes.stretch_end[stretch] = k + 1
    return stretch + 1


@kernel_part
def _can_move_ahead(
    jobs: TimedJobs, tables: Tables, state: Ints, leader: int, most_urgent: int, start: int
) -> bool:
    if not tables.is_batched[jobs.group[leader]] or jobs.due[leader] > jobs.due[most_urgent]:
        return False
    return jobs.release[leader] <= start and not _must_wait(tables.predecessors[leader], state)


@kernel_part
def _must_wait(predecessors: Ints, state: Ints) -> bool:
    awaited = 0
    for word in range(len(predecessors)):
        awaited |= predecessors[word] & state[LEFT + word]
    return awaited != 0


@kernel_part
def _admit(layer: StateLayer) -> None:
    """Add the state just past the last, or let it replace a later one."""
    states, slots, counters = layer
    new = states[counters[SIZE]]
    slot = hash_slot(new[GROUP:], len(slots))
    while slots[slot]:
        rival = states[slots[slot] - 1]
        if are_equal(rival[GROUP:], new[GROUP:]):
            for column in range(GROUP if new[FREE] < rival[FREE] else 0):
                rival[column] = new[column]
            return
        slot = (slot + 1) & (len(slots) - 1)
    counters[SIZE] += 1
    slots[slot] = counters[SIZE]
