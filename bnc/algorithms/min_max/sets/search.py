"""Dynamic programming over sets of jobs. It keeps only so many states, and is exact if they fit."""

import math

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
from bnc.algorithms.min_max.sets.tables import Tables, words
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.targets import Answer, NoOrder
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.engine.layers import LayeredSearch, Links
from bnc.engine.run import Run
from bnc.support.arrays import Ints

WORK_PER_CALL = 3_000_000
# A layer holds this many times its width before the worst states are dropped.
OVERFILL = 3
# The set-ups as folded, mirrored and normalised, and as the tables take them.
SETUP_COPIES = 4


def width_for(run: Run, n: int, seconds: float, held: int = 0) -> int:
    """The most states of a layer, within these seconds and the memory beside the bytes `held`."""
    row_bytes = 8 * (LEFT + n // 64 + 1)
    state_bytes = (OVERFILL + 3) * row_bytes + 48 * OVERFILL + 8 * n
    # The jobs' predecessors, and the children of one state, take rows too.
    held += 3 * n * row_bytes + SETUP_COPIES * run.windows.setup_bytes
    spare = max(run.budget.spare - held, 0)
    state_seconds = n * n * run.tuning[SetSearchEffort].seconds_per_job
    return int(min(seconds / state_seconds, spare / state_bytes))


def search_sets(run: Run, jobs: TimedJobs, tables: Tables, width: int, may_drop: bool) -> Answer:
    """The jobs are sorted by due date."""
    n = len(jobs.p)
    root = np.append(np.zeros(LEFT, np.int64), words((1 << n) - 1, n))
    root[[FREE, GROUP]] = jobs.start, OUTSIDE
    search = _Pass(run, jobs, tables, width, may_drop)
    if (last := search.last_layer(root[None], n)) is None:
        is_exact = search.is_exact and not tables.keeps_order
        return NoOrder.IMPOSSIBLE if is_exact else NoOrder.UNDECIDED
    return jobs.job[search.steps_to(int(last[:, FREE].argmin())).ravel()]


class _Pass(LayeredSearch[Ints]):
    """Where a layer outgrows the width, it gives up unless it `may_drop` states."""

    def __init__(
        self, run: Run, jobs: TimedJobs, tables: Tables, width: int, may_drop: bool
    ) -> None:
        super().__init__()
        self._run, self._jobs, self._tables = run, jobs, tables
        self._width, self._may_drop, n = width, may_drop, len(jobs.p)
        self._prefixes = Prefixes(*np.zeros((len(Prefixes._fields), n + 1), np.int64))
        self._states = np.empty((OVERFILL * width + 2 * n, LEFT + n // 64 + 1), np.int64)
        self._slots = np.empty(2 << len(self._states).bit_length(), np.int64)

    def links(self, layer: Ints) -> Links:
        return layer[:, PARENT].astype(np.int32), layer[:, JOB].astype(np.int32)

    def next_layer(self, layer: Ints, depth: int) -> Ints | None:
        n, done = len(self._jobs.p), 0
        room = min(len(self._states), (len(layer) + 1) * n)
        slots = self._slots[: 2 << room.bit_length()]
        children = StateLayer(self._states[:room], slots, np.array([0, NEVER, 0]))
        reindex(children, 0)
        while done < len(layer):
            self._run.check_limits()
            pause_at = int(children.counters[WORK]) + WORK_PER_CALL
            done = extend(self._jobs, self._tables, layer, done, children, self._prefixes, pause_at)
            size = int(children.counters[SIZE])
            if size > self._width and (done == len(layer) or size + n > room):
                if not self._may_drop:
                    return None
                self._keep_best(children)
        return self._states[: children.counters[SIZE]].copy()

    def _keep_best(self, layer: StateLayer) -> None:
        """A rank is no bound, so unlike `trim` this learns nothing about what it drops."""
        states, width = layer.states[: layer.counters[SIZE]], self._width
        states[:width] = states[np.argpartition(states[:, RANK], width - 1)[:width]]
        layer.counters[WORST_RANK], self.least_dropped = states[width - 1, RANK], -math.inf
        reindex(layer, width)
