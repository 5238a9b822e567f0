"""The arrays of a label search, which grow as it needs and as the memory allows."""

from copy import copy

import numpy as np

from bnc.algorithms.lagrangian.labels.pool import (
    BASE,
    FIRST,
    JOBS,
    LABELS,
    NANOSECONDS_PER_LIVE_LABEL,
    NONE,
    PENDING,
    STOP,
    LabelPool,
)
from bnc.algorithms.lagrangian.labels.workspace import Workspace
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, NetworkCosts
from bnc.algorithms.lagrangian.network.dominance import DEPTH
from bnc.support.jit.simd import WIDTH
from bnc.support.memory import MemoryBudget, TooLargeError
from bnc.support.threads.team import Team

LABELS_PER_BATCH = 64
MOST_LABELS = 2**31 - 1
# In a workspace: its column, its verdict and four slots of the hash table, besides its label.
BYTES_PER_EXTENSION = 41
# An array doubles while that takes at most this share of the spare memory. Then it grows by less.
EXTRA_SHARE, LEAST_GROWTH = 0.08, 1.2


class LabelStore:
    """It begins with the empty label. A `budget` is for all its arrays, the present ones too."""

    def __init__(self, costs: NetworkCosts, capacity: int, team: Team) -> None:
        self._costs, self._team = costs, team
        self.pool = pool = LabelPool(
            live=np.empty((JOBS + costs.order.words, capacity), np.int64),
            tree=np.empty((capacity, 3), np.int32),
            ending_at=np.zeros((len(costs.may_idle) + 1, 2), np.int64),
            counters=np.array([0, 1, 0, 0, UNREACHABLE], np.int64),
            rewards=np.empty(len(costs.order.p), np.int64),
        )
        self.workspaces = [self._workspace(capacity)]
        pool.live[:, 0] = 0
        pool.live[:3, 0] = pool.tree[0] = len(costs.r), -1, NONE
        pool.ending_at[0, STOP] = 1

    @property
    def labels(self) -> int:
        return int(self.pool.counters[LABELS])

    @property
    def bytes(self) -> int:
        arrays = [*self.pool, *(array for workspace in self.workspaces for array in workspace)]
        return sum(array.nbytes for array in arrays)

    def oldest_live(self, now: int) -> int:
        recent = self.pool.ending_at[max(now - self._costs.p.max(), 0) : now + 1]
        return int(recent[:, FIRST].min(where=recent[:, STOP] > 0, initial=self.labels))

    def provide_for(self, threads: int, budget: MemoryBudget) -> None:
        while len(self.workspaces) < threads:
            size = sum(array.nbytes for array in self.workspaces[0])
            budget.less(self.bytes).require("the label search", size)
            self.workspaces.append(self._workspace(len(self.workspaces[0].fresh)))

    def make_room(self, now: int, budget: MemoryBudget) -> None:
        """For the layer at which the kernel has stopped."""
        counters = self.pool.counters
        count, pending = self.labels, int(counters[PENDING])
        if count + pending > MOST_LABELS:
            raise TooLargeError(f"the label search needs more than {MOST_LABELS:,} labels")
        if pending >= len(self.workspaces[0].fresh):
            each, threads = BYTES_PER_EXTENSION + self.pool.live[:, 0].nbytes, len(self.workspaces)
            self.workspaces = []
            size = self._capacity(pending + 1, threads * each, budget)
            self.workspaces = [self._workspace(size) for _ in range(threads)]
        if count + pending >= len(self.pool.tree):
            size = self._capacity(count + pending + 1, self.pool.tree[0].nbytes, budget)
            tree = np.empty((size, 3), np.int32)
            tree[:count] = self.pool.tree[:count]
            self.pool = self.pool._replace(tree=tree)
        if count - counters[BASE] + pending + WIDTH >= self.pool.live.shape[1]:
            self._forget_old_labels(now, pending, budget, is_shared=False)

    def branch(self, now: int, budget: MemoryBudget) -> "LabelStore":
        """A copy that shares the tree, to which it only adds. This one must rest meanwhile."""
        pool, other = self.pool, copy(self)
        other.pool = pool._replace(ending_at=pool.ending_at.copy(), counters=pool.counters.copy())
        other.workspaces = list(self.workspaces)
        other._forget_old_labels(now, 0, budget, is_shared=True)
        return other

    def _workspace(self, capacity: int) -> Workspace:
        return Workspace(
            extensions=np.empty((3, capacity), np.int64),
            fresh=np.empty((capacity, len(self.pool.live)), np.int64),
            verdicts=np.empty(capacity, np.uint8),
            table=np.empty(4 * capacity, np.int32),
            batch=np.empty(LABELS_PER_BATCH, np.int64),
            recent=np.empty((LABELS_PER_BATCH, DEPTH + 1, 3), np.int32),
            waiting=np.empty(len(self._costs.r), np.int64),
        )

    def _forget_old_labels(
        self, now: int, pending: int, budget: MemoryBudget, is_shared: bool
    ) -> None:
        """Move the live labels to the front, of a new array if theirs is shared or too full."""
        live, counters = self.pool.live, self.pool.counters
        base, counters[BASE] = int(counters[BASE]), self.oldest_live(now)
        kept = live[:, counters[BASE] - base : self.labels - base]
        least, label_bytes = kept.shape[1] + pending + WIDTH + 1, live[:, 0].nbytes
        if is_shared or (least + self._roomy(least, label_bytes, budget)) / 2 > live.shape[1]:
            # Rows of odd length do not compete for the same lines of the cache.
            live = np.empty((len(live), self._capacity(least, label_bytes, budget) | 1), np.int64)
        team = self._team.for_work(kept.shape[1] * NANOSECONDS_PER_LIVE_LABEL)
        team.map(lambda row: np.copyto(live[row, : kept.shape[1]], kept[row]), range(len(live)))
        self.pool = self.pool._replace(live=live)

    def _capacity(self, least: int, bytes_each: int, budget: MemoryBudget) -> int:
        """How many items a new array gets, which must fit beside the old one."""
        unused = budget.less(self.bytes)
        unused.require("the label search", least * bytes_each)
        return int(min(self._roomy(least, bytes_each, budget), unused.spare / bytes_each))

    def _roomy(self, least: int, bytes_each: int, budget: MemoryBudget) -> float:
        extra = min(least, EXTRA_SHARE * budget.less(self.bytes).spare / bytes_each)
        return max(least + extra, LEAST_GROWTH * least)
