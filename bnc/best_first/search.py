"""The memory and the limits of the best-first search."""

import numpy as np

from bnc.best_first.bound import Jobs, Scratch
from bnc.best_first.states import (
    BOUND,
    COST,
    JOB,
    LEFT,
    NONE,
    PARENT,
    ROOT,
    STATES,
    Store,
    advance,
)
from bnc.problem import Ints
from bnc.relaxations.preemptive import ratio_order
from bnc.run import Run

# A state takes this long for each job of the problem.
SECONDS_PER_JOB = 1.5e-8
# The kernel returns after this long, so that the search can be stopped.
SECONDS_PER_CALL = 0.05
# A search that outgrows its room starts again in a larger one.
FIRST_ROOM, GROWTH = 100_000, 30


def search(run: Run, seconds: float) -> None:
    """Prove the optimum, unless that takes more than about `seconds` or too much memory."""
    run.enter("best-first")
    n = len(run.problem)
    # A state has its row, a place in the heap, and at most one of the chains.
    state_bytes = 8 * (LEFT + n // 64 + 3)
    most, room = int(min(seconds / (n * SECONDS_PER_JOB), run.budget.spare / state_bytes)), 0
    while room < most and not run.proved:
        room = min(most, max(GROWTH * room, FIRST_ROOM))
        _search_within(run, room)


def _search_within(run: Run, room: int) -> None:
    p, r, costs = run.frame.p, run.frame.earliest, run.frame.costs
    by_ratio = ratio_order(run.problem)
    busy, timeless = by_ratio[p[by_ratio] > 0], by_ratio[p[by_ratio] == 0]
    jobs = Jobs(
        p[busy], r[busy], costs.late[busy], costs.pivot[busy], r[busy].argsort(kind="stable")
    )
    store = _rooted_store(len(busy), room, int(costs.late[timeless] @ (r - costs.pivot)[timeless]))
    scratch, pause_at = Scratch(*np.zeros((4, len(p) + 1), np.int64)), 0
    while pause_at < room and not run.proved:
        run.check_limits()
        count = SECONDS_PER_CALL / (len(p) * SECONDS_PER_JOB)
        pause_at = min(room, int(store.counters[STATES] + count))
        state = advance(jobs, store, scratch, run.objective, pause_at)
        bound = run.objective if state == NONE else int(store.states[state, BOUND])
        if state != NONE and not store.states[state, LEFT:].any():
            order = np.concatenate((timeless, busy[_order(store, state)]))
            if run.offer(order) != bound:
                raise RuntimeError("the best-first search has costed a schedule wrongly")
        run.raise_bound(bound)


def _rooted_store(n: int, room: int, cost: int) -> Store:
    size = room + n + ROOT + 1
    states, heap = np.empty((size, LEFT + n // 64 + 1), np.int64), np.empty(size, np.int64)
    root = [0] * LEFT + [-1] * (n // 64) + [2 ** (n % 64) - 1]
    root[COST] = root[BOUND] = cost
    states[ROOT], heap[0] = root, ROOT
    chains = np.zeros(1 << (room // 4).bit_length(), np.int64)
    return Store(states, chains, heap, counters=np.array([ROOT + 1, 1], np.int64))


def _order(store: Store, state: int) -> Ints:
    backwards = []
    while state != ROOT:
        backwards.append(store.states[state, JOB])
        state = store.states[state, PARENT]
    return np.array(backwards[::-1], np.int64)
