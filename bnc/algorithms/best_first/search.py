"""The memory and the limits of the best-first search."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.best_first.states import (
    BOUND,
    COST,
    JOB,
    LEFT,
    NONE,
    PARENT,
    ROOT,
    STATES,
    Rules,
    StatePool,
    advance,
)
from bnc.engine import dominance
from bnc.engine.run import Run
from bnc.relaxations.remaining_bound import RankedJobs, Scratch, ranked_jobs
from bnc.support.arrays import Ints
from bnc.support.jit.interpreting import interpreted, may_interpret

# A state takes this long for each job of the problem.
SECONDS_PER_JOB = 1.5e-8
# The kernel returns after this long, so that the search can be stopped.
SECONDS_PER_CALL = 0.05
# So few jobs need about a hundred states, and each takes this long uncompiled.
FEW_JOBS, INTERPRETED_SECONDS, INTERPRETED_STATES_PER_CALL = 15, 6e-5, 25


class PoolSizes(NamedTuple):
    """A search that outgrows its pool of states starts again in a larger one."""

    first: int = 100_000
    """In states."""
    growth: int = 30
    """Each pool is so many times as large as the one before."""


def search(run: Run, seconds: float) -> None:
    run.enter("best-first")
    n, sizes = len(run.problem), run.tuning[PoolSizes]
    # A state has its row, a place in the heap, and at most one of the chains.
    state_bytes = 8 * (LEFT + n // 64 + 3)
    most, capacity = int(min(seconds / (n * SECONDS_PER_JOB), run.budget.spare / state_bytes)), 0
    while capacity < most and not run.proved:
        capacity = min(most, max(sizes.growth * capacity, sizes.first))
        _search_within(run, capacity)


def _search_within(run: Run, capacity: int) -> None:
    p, r, costs = run.windows.p, run.windows.earliest, run.windows.costs
    busy, jobs = ranked_jobs(run.windows)
    zero_length = np.flatnonzero(p == 0)
    fixed_cost = int(costs.late[zero_length] @ (r - costs.pivot)[zero_length])
    pool = _rooted_pool(len(busy), capacity, fixed_cost)
    rules = Rules(
        earlier_completion=run.may_use(dominance.EARLIER_COMPLETION),
        best_ratio_first=run.may_use(dominance.BEST_RATIO_FIRST),
        cost_of_delay=run.may_use(dominance.COST_OF_DELAY),
    )
    scratch, pause_at = Scratch(*np.zeros((4, len(p) + 1), np.int64)), 0
    while pause_at < capacity and not run.proved:
        run.check_limits()
        count = SECONDS_PER_CALL / (len(p) * SECONDS_PER_JOB)
        pause_at = min(capacity, int(pool.counters[STATES] + count))
        state = _advance(jobs, rules, pool, scratch, run.objective, pause_at)
        bound = run.objective if state == NONE else int(pool.states[state, BOUND])
        if state != NONE and not pool.states[state, LEFT:].any():
            order = np.concatenate((zero_length, busy[_order(pool, state)]))
            if run.offer(order) != bound:
                raise RuntimeError("the best-first search has costed a schedule wrongly")
        run.raise_bound(bound)


def _advance(
    jobs: RankedJobs, rules: Rules, pool: StatePool, scratch: Scratch, cutoff: int, pause_at: int
) -> int:
    """`advance`, which begins uncompiled if that may spare the process the import of Numba."""
    seconds = INTERPRETED_STATES_PER_CALL * INTERPRETED_SECONDS
    while len(jobs.p) <= FEW_JOBS and may_interpret(seconds):
        stop = min(pause_at, pool.counters[STATES] + INTERPRETED_STATES_PER_CALL)
        state = interpreted(advance, jobs, rules, pool, scratch, cutoff, stop)
        if state == NONE or stop == pause_at or not pool.states[state, LEFT:].any():
            return state
    return advance(jobs, rules, pool, scratch, cutoff, pause_at)


def _rooted_pool(n: int, capacity: int, cost: int) -> StatePool:
    size = capacity + n + ROOT + 1
    states, heap = np.empty((size, LEFT + n // 64 + 1), np.int64), np.empty(size, np.int64)
    root = [0] * LEFT + [-1] * (n // 64) + [2 ** (n % 64) - 1]
    root[COST] = root[BOUND] = cost
    states[ROOT], heap[0] = root, ROOT
    chains = np.zeros(1 << (capacity // 4).bit_length(), np.int64)
    return StatePool(states, chains, heap, counters=np.array([ROOT + 1, 1], np.int64))


def _order(pool: StatePool, state: int) -> Ints:
    backwards = []
    while state != ROOT:
        backwards.append(pool.states[state, JOB])
        state = pool.states[state, PARENT]
    return np.array(backwards[::-1], np.int64)
