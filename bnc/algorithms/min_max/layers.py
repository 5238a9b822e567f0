"""The states of the search over sets. A layer holds those with the same number of jobs done.

Of the states with the same jobs left and the same last group, only the earliest is kept.

Jobs are sorted by due date. Of all orders that are on time, take the one in which job 0 has the
first place that it can, then job 1, and so on. Two rules drop only other orders:

- A job never goes ahead of its *twin*, an earlier one that is alike but for a window that is no
  later. The two could swap.
- A job goes ahead of the first of its group only as a *bridge*: if the set-ups into and out of it
  are shorter than the one that they replace. Otherwise it could move to just after that one, and
  the jobs that it passes could start sooner. So no release, break or successor may be in the way.

Neither rule applies more often to an earlier state, so what is left of that order always survives.
"""

from typing import NamedTuple

from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal, hash_slot
from bnc.support.compilation import inner_kernel, kernel_part
from bnc.support.simd import lowest_bit

NONE = -2
NEVER = 2**62
# Columns of a state. The machine is FREE then, and a low RANK is promising. If its last job is a
# bridge, BRIDGED is the group before. The set of the jobs that are left fills those from LEFT on.
FREE, RANK, JOB, PARENT, GROUP, BRIDGED, LEFT = range(7)
SIZE, WORST_RANK, WORK = range(3)


class Guides(NamedTuple):
    predecessors: Ints
    """For each job, the set of those that go first, its twin included."""
    may_move_back: Ints
    """For each job, whether the rule on bridges holds."""
    entry: Ints
    """For each group, the least set-up into it from another."""


class Layer(NamedTuple):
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


@inner_kernel
def extend(
    jobs: TimedJobs,
    guides: Guides,
    parents: Ints,
    first: int,
    layer: Layer,
    prefixes: Prefixes,
    pause_at: int,
) -> int:
    """Add the children of `parents[first:]`, until the layer is full or so much work is done.

    Return the next parent.
    """
    while first < len(parents) and layer.counters[WORK] < pause_at:
        if layer.counters[SIZE] + len(jobs.p) > len(layer.states):
            break
        _extend(jobs, guides, parents[first], first, layer, prefixes)
        first += 1
    return first


@inner_kernel
def reindex(layer: Layer, size: int) -> None:
    """After the states have been replaced by `size` of them."""
    for slot in range(len(layer.slots)):
        layer.slots[slot] = 0
    layer.counters[SIZE] = 0
    for _ in range(size):
        _admit(layer)


@kernel_part
def _extend(
    jobs: TimedJobs, guides: Guides, state: Ints, parent: int, layer: Layer, prefixes: Prefixes
) -> None:
    p, between, (left, latest, latest_before, latest_from, first) = jobs.p, jobs.between, prefixes
    now, last, bridged = state[FREE], state[GROUP], state[BRIDGED]
    count, next_release = _measure(jobs, guides, state, prefixes)
    layer.counters[WORK] += count
    for k in range(count):
        j = left[k]
        group = jobs.group[j]
        end = _next_fit(jobs, j, max(now + between[last, group], jobs.release[j])) + p[j]
        # The set-up into its group is behind it, and so is its own work.
        saved = guides.entry[group]
        limit = min(latest_before[k], latest_from[k] + p[j]) + saved
        limit = min(limit, latest_before[first[group]])
        if count == 1:
            limit = min(limit, jobs.finish - between[group, OUTSIDE])
        if end > limit or (bridged != NONE and not _is_bridge(between, bridged, last, group)):
            continue
        rank = end - (latest[count - 1] + p[j] + saved) + end - limit
        if rank >= layer.counters[WORST_RANK] or _must_wait(guides.predecessors[j], state):
            continue
        leader = left[first[group]]
        is_ahead = j != leader and guides.may_move_back[j] and next_release >= jobs.due[leader]
        if is_ahead and not _can_bridge(between, last, group):
            continue
        new = layer.states[layer.counters[SIZE]]
        for column in range(LEFT, len(new)):
            new[column] = state[column]
        new[LEFT + (j >> 6)] ^= 1 << (j & 63)
        new[FREE], new[RANK], new[JOB], new[PARENT] = end, rank, j, parent
        new[GROUP], new[BRIDGED] = group, last if is_ahead else NONE
        layer.counters[WORK] += len(new)
        _admit(layer)


@kernel_part
def _measure(jobs: TimedJobs, guides: Guides, state: Ints, prefixes: Prefixes) -> tuple[int, int]:
    """Fill the prefixes. Return the number of jobs left, and the next release."""
    left, latest, latest_before, latest_from, first = prefixes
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
                first[group] = count
                work += guides.entry[group]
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
def _next_fit(jobs: TimedJobs, j: int, start: int) -> int:
    stops, begin = jobs.stops, start + jobs.lead[j]
    if not jobs.unbroken[j]:
        return start
    low, high = 0, len(stops)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if stops[middle] <= begin else (low, middle)
    while low < len(stops) and stops[low] < begin + jobs.unbroken[j]:
        begin, low = stops[low], low + 1
    return int(begin - jobs.lead[j])


@kernel_part
def _must_wait(predecessors: Ints, state: Ints) -> bool:
    awaited = 0
    for word in range(len(predecessors)):
        awaited |= predecessors[word] & state[LEFT + word]
    return awaited != 0


@kernel_part
def _is_bridge(between: Ints, before: int, group: int, after: int) -> bool:
    detour = between[before, group] + between[group, after]
    return bool(detour < between[before, after] + between[group, group])


@kernel_part
def _can_bridge(between: Ints, before: int, group: int) -> bool:
    after = len(between) - 2
    while after >= 0 and not _is_bridge(between, before, group, after):
        after -= 1
    return after >= 0


@kernel_part
def _admit(layer: Layer) -> None:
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
