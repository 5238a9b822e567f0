"""Dynamic programming over sets of jobs. It keeps only so many states, and is exact if they fit."""

from collections import defaultdict

import numpy as np

from bnc.algorithms.min_max.layers import (
    FREE,
    GROUP,
    JOB,
    LEFT,
    NEVER,
    NONE,
    PARENT,
    RANK,
    SIZE,
    WORK,
    WORST_RANK,
    Guides,
    Layer,
    Prefixes,
    extend,
    reindex,
)
from bnc.algorithms.min_max.targets import Answer, NoOrder
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.engine.run import Run
from bnc.support.arrays import Ints

# Extending a state takes this long for each job of the problem.
SECONDS_PER_JOB = 1.2e-8
WORK_PER_CALL = 3_000_000
# A layer holds this many times its width before the worst states are dropped.
OVERFILL = 3


def width_for(run: Run, n: int, seconds: float) -> int:
    """The most states of a layer, within these seconds and the memory limit."""
    row_bytes = 8 * (LEFT + n // 64 + 1)
    state_bytes = (OVERFILL + 3) * row_bytes + 48 * OVERFILL + 8 * n
    return int(min(seconds / (n * n * SECONDS_PER_JOB), run.budget.spare / state_bytes))


def search_sets(run: Run, jobs: TimedJobs, width: int, may_drop: bool = True) -> Answer:
    jobs = jobs.taken(np.lexsort((jobs.release, jobs.due))).with_tight_ends()
    n, guides = len(jobs.p), _guides(jobs)
    root = np.append(np.full(LEFT, NONE), _words((1 << n) - 1, n))
    root[[FREE, GROUP]] = jobs.start, OUTSIDE
    parents, trail, is_exact = root[None], list[Ints](), True
    prefixes = Prefixes(*np.zeros((5, n + 1), np.int64))
    states = np.empty((OVERFILL * width + 2 * n, len(root)), np.int64)
    slots = np.empty(2 << len(states).bit_length(), np.int64)
    for _ in range(n):
        room = min(len(states), (len(parents) + 1) * n)
        layer = Layer(states[:room], slots[: 2 << room.bit_length()], np.array([0, NEVER, 0]))
        reindex(layer, 0)
        done = 0
        while done < len(parents):
            run.check_limits()
            pause_at = int(layer.counters[WORK]) + WORK_PER_CALL
            done = extend(jobs, guides, parents, done, layer, prefixes, pause_at)
            size = int(layer.counters[SIZE])
            if size > width and (done == len(parents) or size + n > room):
                if not may_drop:
                    return NoOrder.UNDECIDED
                is_exact = False
                _keep_best(layer, width)
        parents = states[: layer.counters[SIZE]].copy()
        if not len(parents):
            return NoOrder.IMPOSSIBLE if is_exact else NoOrder.UNDECIDED
        trail.append(parents[:, [JOB, PARENT]].astype(np.int32))
    return jobs.job[_order(trail, int(parents[:, FREE].argmin()))]


def _keep_best(layer: Layer, width: int) -> None:
    states = layer.states[: layer.counters[SIZE]]
    states[:width] = states[np.argpartition(states[:, RANK], width - 1)[:width]]
    layer.counters[WORST_RANK] = states[width - 1, RANK]
    reindex(layer, width)


def _order(trail: list[Ints], state: int) -> list[int]:
    backwards = []
    for layer in reversed(trail):
        job, state = layer[state].tolist()
        backwards.append(job)
    return backwards[::-1]


def _guides(jobs: TimedJobs) -> Guides:
    n = len(jobs.p)
    ahead: defaultdict[int, int] = defaultdict(int)
    for i, j in jobs.arcs.tolist():
        ahead[j] |= 1 << i if i < n else ahead[i]
    for j, twin in _twins(jobs):
        ahead[j] = 1 << twin
    predecessors = np.zeros((n, n // 64 + 1 if ahead else 0), np.int64)
    for j in ahead.keys() & range(n):
        predecessors[j] = _words(ahead[j], n)
    may_move_back = ~np.isin(np.arange(n), jobs.arcs[:, 0]) & (len(jobs.stops) == 0)
    inner = jobs.between[:-1, :-1]
    entry = inner.min(axis=0, where=~np.eye(len(inner), dtype=np.bool_), initial=inner.max())
    return Guides(predecessors, may_move_back.astype(np.int64), entry)


def _twins(jobs: TimedJobs) -> list[tuple[int, int]]:
    """Each job with the last before it that is alike and is released no later."""
    kinds = np.column_stack((jobs.group, jobs.p, jobs.lead, jobs.unbroken)).tolist()
    release, twins = jobs.release.tolist(), []
    stacks: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for j in np.setdiff1d(np.arange(len(kinds)), jobs.arcs).tolist():
        stack = stacks[tuple(kinds[j])]
        while stack and release[stack[-1]] > release[j]:
            stack.pop()
        if stack:
            twins.append((j, stack[-1]))
        stack.append(j)
    return twins


def _words(members: int, n: int) -> Ints:
    return np.frombuffer(members.to_bytes(8 * (n // 64 + 1), "little"), "<i8")
