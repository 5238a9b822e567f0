"""Dynamic programming over sets of jobs. It keeps only so many states, and is exact if they fit."""

import numpy as np

from bnc.algorithms.min_max.sets.states import (
    FREE,
    GROUP,
    JOB,
    LEFT,
    NEVER,
    PARENT,
    RANK,
    SIZE,
    WORK,
    WORST_RANK,
    Prefixes,
    StateLayer,
    extend,
    reindex,
)
from bnc.algorithms.min_max.sets.tables import Guides, words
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
    # The jobs' predecessors, and the children of one state, take rows too.
    spare = max(run.budget.spare - 3 * n * row_bytes, 0)
    return int(min(seconds / (n * n * SECONDS_PER_JOB), spare / state_bytes))


def search_sets(run: Run, jobs: TimedJobs, guides: Guides, width: int, may_drop: bool) -> Answer:
    """The jobs are sorted by due date."""
    n = len(jobs.p)
    root = np.append(np.zeros(LEFT, np.int64), words((1 << n) - 1, n))
    root[[FREE, GROUP]] = jobs.start, OUTSIDE
    parents, trail, is_exact = root[None], list[Ints](), True
    prefixes = Prefixes(*np.zeros((len(Prefixes._fields), n + 1), np.int64))
    states = np.empty((OVERFILL * width + 2 * n, len(root)), np.int64)
    slots = np.empty(2 << len(states).bit_length(), np.int64)
    for _ in range(n):
        room = min(len(states), (len(parents) + 1) * n)
        layer = StateLayer(states[:room], slots[: 2 << room.bit_length()], np.array([0, NEVER, 0]))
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


def _keep_best(layer: StateLayer, width: int) -> None:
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
