"""States, each a partial schedule, are extended by one job in order of their bounds.

Each rule keeps, for every number of jobs, some state that leads to an optimum.
"""

from typing import NamedTuple

from bnc.best_first.bound import Jobs, Scratch, first_job, preemptive_bound
from bnc.compilation import inner_kernel, kernel_part
from bnc.problem import Ints

NONE = 0
ROOT = 1
MIXER = 0x2545F4914F6CDD1D
# Columns of a state. The next job can start at FREE. RIVAL is the state before it in its chain.
# The set of the jobs that are left fills the columns from LEFT on.
FREE, COST, BOUND, JOB, PARENT, RIVAL, IS_BEATEN, LEFT = range(8)
STATES, QUEUED = range(2)


class Store(NamedTuple):
    states: Ints
    chains: Ints
    """For each hash of a set, its latest state. The length is a power of two."""
    heap: Ints
    counters: Ints


@inner_kernel
def advance(jobs: Jobs, store: Store, scratch: Scratch, cutoff: int, pause_at: int) -> int:
    """Extend states until the next one is whole, none is below `cutoff`, or there are `pause_at`.

    Return that next state, or NONE.
    """
    states, _, heap, counters = store
    while counters[QUEUED] and states[heap[0], BOUND] < cutoff:
        state, count, weight = heap[0], 0, 0
        for j in jobs.by_release:
            is_left = states[state, LEFT + (j >> 6)] >> (j & 63) & 1
            scratch.left[count] = j
            count, weight = count + is_left, weight + is_left * jobs.w[j]
        if count == 0 or counters[STATES] >= pause_at:
            return int(state)
        _pop(store)
        if not states[state, IS_BEATEN]:
            _extend(jobs, store, scratch, state, count, weight, cutoff)
    return NONE


@kernel_part
def _extend(
    jobs: Jobs, store: Store, scratch: Scratch, state: int, count: int, weight: int, cutoff: int
) -> None:
    (p, r, w, pivot, _), states, left = jobs, store.states, scratch.left
    now, best = states[state, FREE], first_job(states[state, LEFT:])
    too_late = max(now, r[best]) + p[best]
    for j in left[:count]:
        too_late = min(too_late, max(now, r[j]) + p[j])
    for j in left[:count]:
        start = max(now, r[j])
        # A job is not next if another could be completed before it starts.
        if start >= too_late:
            break
        # Nor if the job with the best ratio could start by then: moving that ahead cannot lose.
        if j != best and r[best] <= start:
            continue
        new, end = states[store.counters[STATES]], start + p[j]
        for column in range(LEFT, len(new)):
            new[column] = states[state, column]
        new[LEFT + (j >> 6)] ^= 1 << (j & 63)
        new[JOB], new[PARENT], new[IS_BEATEN] = j, state, False
        new[FREE] = max(end, r[left[int(j == left[0])]]) if count > 1 else 0
        new[COST] = states[state, COST] + w[j] * (end - pivot[j])
        if _survives_rivals(store, new, weight - w[j]):
            new[BOUND] = new[COST] + preemptive_bound(jobs, scratch, count, j, end)
            if new[BOUND] < cutoff:
                _push(store, store.counters[STATES])
            store.counters[STATES] += 1


@kernel_part
def _survives_rivals(store: Store, new: Ints, weight: int) -> bool:
    """Compare with the states that have the same jobs left, and join their chain unless beaten.

    Being free one unit later costs those jobs at most their `weight`.
    """
    states, chains, code = store.states, store.chains, 0
    for word in new[LEFT:]:
        code = (code ^ word) * MIXER
        code ^= code >> 32
    slot = (code * MIXER >> 32) & (len(chains) - 1)
    state = new[RIVAL] = chains[slot]
    while state != NONE:
        rival, difference = states[state], 0
        for column in range(LEFT, len(new)):
            difference |= rival[column] ^ new[column]
        if difference == 0:
            delay = new[FREE] - rival[FREE]
            if rival[COST] + max(-delay, 0) * weight <= new[COST]:
                return False
            rival[IS_BEATEN] |= new[COST] + max(delay, 0) * weight <= rival[COST]
        state = rival[RIVAL]
    chains[slot] = store.counters[STATES]
    return True


@kernel_part
def _is_ahead(states: Ints, state: int, other: int) -> bool:
    """Among equal bounds the newest goes first, so that ties lead down to a schedule."""
    return (states[state, BOUND], other) < (states[other, BOUND], state)


@kernel_part
def _push(store: Store, state: int) -> None:
    heap, place = store.heap, store.counters[QUEUED]
    store.counters[QUEUED] += 1
    while place and _is_ahead(store.states, state, heap[(place - 1) // 2]):
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = state


@kernel_part
def _pop(store: Store) -> None:
    states, _, heap, counters = store
    size = counters[QUEUED] = counters[QUEUED] - 1
    place, child, last = 0, 1, heap[size]
    while child < size:
        child += child + 1 < size and _is_ahead(states, heap[child + 1], heap[child])
        if _is_ahead(states, last, heap[child]):
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
