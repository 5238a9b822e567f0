"""States, each a partial schedule, are extended by one job in order of their bounds.

Each rule keeps, for every number of jobs, some state that leads to an optimum.
"""

from typing import NamedTuple

from bnc.relaxations.remaining_bound import RankedJobs, Scratch, remaining_bound
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal, hash_slot, least_member
from bnc.support.heap import pop, push
from bnc.support.jit.compilation import inner_kernel, kernel_part

NONE = 0
ROOT = 1
# Columns of a state. The next job can start at FREE. RIVAL is the state before it in its chain.
# The set of the jobs that are left fills the columns from LEFT on.
FREE, COST, BOUND, JOB, PARENT, RIVAL, IS_BEATEN, LEFT = range(8)
STATES, QUEUED = range(2)


class Rules(NamedTuple):
    """Which rules of `engine.dominance` apply."""

    earlier_completion: bool
    best_ratio_first: bool
    cost_of_delay: bool


class StatePool(NamedTuple):
    states: Ints
    chains: Ints
    """For each hash of a set, its latest state. Chains, because a set can have many states."""
    heap: Ints
    counters: Ints


@inner_kernel
def advance(
    jobs: RankedJobs, rules: Rules, pool: StatePool, scratch: Scratch, cutoff: int, pause_at: int
) -> int:
    """Extend states until the next one is whole, none is below `cutoff`, or there are `pause_at`.

    Return that next state, or NONE.
    """
    states, _, heap, counters = pool
    while counters[QUEUED] and states[heap[0], BOUND] < cutoff:
        state, count, weight = heap[0], 0, 0
        for j in jobs.by_release:
            is_left = states[state, LEFT + (j >> 6)] >> (j & 63) & 1
            scratch.left[count] = j
            count, weight = count + is_left, weight + is_left * jobs.w[j]
        if count == 0 or counters[STATES] >= pause_at:
            return int(state)
        counters[QUEUED] -= 1
        pop(heap, counters[QUEUED], _is_ahead, states)
        if not states[state, IS_BEATEN]:
            _extend(jobs, rules, pool, scratch, state, count, weight, cutoff)
    return NONE


@kernel_part
def _extend(
    jobs: RankedJobs,
    rules: Rules,
    pool: StatePool,
    scratch: Scratch,
    state: int,
    count: int,
    weight: int,
    cutoff: int,
) -> None:
    (p, r, w, due, _), states, left = jobs, pool.states, scratch.left
    now, best = states[state, FREE], least_member(states[state, LEFT:])
    too_late = max(now, r[best]) + p[best]
    for j in left[:count]:
        too_late = min(too_late, max(now, r[j]) + p[j])
    for j in left[:count]:
        start = max(now, r[j])
        if rules.earlier_completion and start >= too_late:
            break
        if rules.best_ratio_first and j != best and r[best] <= start:
            continue
        new, end = states[pool.counters[STATES]], start + p[j]
        for column in range(LEFT, len(new)):
            new[column] = states[state, column]
        new[LEFT + (j >> 6)] ^= 1 << (j & 63)
        new[JOB], new[PARENT], new[IS_BEATEN] = j, state, False
        new[FREE] = max(end, r[left[int(j == left[0])]]) if count > 1 else 0
        new[COST] = states[state, COST] + w[j] * (end - due[j])
        if not rules.cost_of_delay or _survives_rivals(pool, new, weight - w[j]):
            new[BOUND] = new[COST] + remaining_bound(jobs, scratch, count, j, end)
            if new[BOUND] < cutoff:
                push(pool.heap, pool.counters[QUEUED], pool.counters[STATES], _is_ahead, states)
                pool.counters[QUEUED] += 1
            pool.counters[STATES] += 1


@kernel_part
def _survives_rivals(pool: StatePool, new: Ints, weight: int) -> bool:
    """Compare with the states that have the same jobs left, and join their chain unless beaten.

    Being free one unit later costs those jobs at most their `weight`.
    """
    states, chains = pool.states, pool.chains
    slot = hash_slot(new[LEFT:], len(chains))
    state = new[RIVAL] = chains[slot]
    while state != NONE:
        rival = states[state]
        if are_equal(rival[LEFT:], new[LEFT:]):
            delay = new[FREE] - rival[FREE]
            if rival[COST] + max(-delay, 0) * weight <= new[COST]:
                return False
            rival[IS_BEATEN] |= new[COST] + max(delay, 0) * weight <= rival[COST]
        state = rival[RIVAL]
    chains[slot] = pool.counters[STATES]
    return True


@kernel_part
def _is_ahead(states: Ints, state: int, other: int) -> bool:
    """Among equal bounds the newest goes first, so that ties lead down to a schedule."""
    return (states[state, BOUND], other) < (states[other, BOUND], state)
