"""A label search that can be paused, and go on in a smaller network with other multipliers."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnc.memory import Budget, TooLargeError
from bnc.network import labels
from bnc.network.costs import PATH_LIMIT, UNREACHABLE, Costs
from bnc.network.job_sets import job_sets
from bnc.network.labels import BASE, FIRST, LABELS, NEXT_NODE, NONE, NOW, STOP, WAITING
from bnc.network.lanes import WIDTH
from bnc.network.level_two import LevelTwo
from bnc.network.reordering import DEPTH, JOB, START
from bnc.problem import Ints

UNLIMITED = 2**40
FIRST_CAPACITY = 3000
# The kernel returns after this many labels, so that the search can be stopped.
LABELS_PER_CALL = 200_000
LABELS_PER_BATCH = 64
MOST_LABELS = 2**31 - 1


class LabelSearch:
    """Seeks the best schedule within a threshold. It keeps about `width` labels for each time."""

    def __init__(self, costs: Costs, budget: Budget, width: int) -> None:
        self._costs, self._budget, self._width = costs, budget, min(width, UNLIMITED)
        self._multipliers = np.zeros(len(costs.p), np.int64)
        self._store = store = labels.Store(
            live=np.empty((labels.JOBS + len(costs.r) // 64 + 1, FIRST_CAPACITY), np.int64),
            trail=np.empty((FIRST_CAPACITY, 3), np.int32),
            extensions=np.empty((3, FIRST_CAPACITY), np.int64),
            table=np.empty(4 * FIRST_CAPACITY, np.int32),
            ending_at=np.zeros((len(costs.may_idle) + 1, 2), np.int64),
            counters=np.array([1, 1, 1, 0, 0, UNREACHABLE], np.int64),
            recent=np.empty((LABELS_PER_BATCH, DEPTH + 1, 3), np.int32),
        )
        store.live[:, 0] = 0
        store.live[:3, 0] = store.trail[0] = len(costs.r), -1, NONE
        store.ending_at[0, STOP] = 1

    @property
    def least_dropped(self) -> int:
        """No schedule that the limit on width has cut off is worth less."""
        return int(self._store.counters[labels.DROPPED])

    @property
    def labels(self) -> int:
        return int(self._store.counters[LABELS])

    @property
    def now(self) -> int:
        """All labels that end earlier are made."""
        return int(self._store.counters[NOW])

    @property
    def live_labels(self) -> int:
        return self.labels - self._oldest_live()

    @property
    def bytes(self) -> int:
        return sum(array.nbytes for array in self._store)

    def aim(self, network: LevelTwo, multipliers: Ints, threshold: int) -> None:
        """Say where to search from now on. The threshold must not rise."""
        store, costs = self._store, self._costs
        network.sweep(multipliers)
        sets = job_sets(costs, network, self._budget.less(self.bytes + network.bytes))
        self._guide = labels.Guide(network, multipliers, threshold, self._width, sets)
        count = int(store.counters[LABELS] - store.counters[BASE])
        labels.revalue(store.live, count, multipliers - self._multipliers)
        self._multipliers = multipliers
        ends = (network.start + costs.p[network.job])[1 : network.nodes]
        store.counters[NEXT_NODE] = 1 + ends.searchsorted(self.now)

    def advance(self, count: int, check_limits: Callable[[], None]) -> bool:
        """Make about `count` more labels, and say whether the search is over."""
        stop = self.labels + count
        while not labels.advance(
            self._costs, self._guide, self._store, min(stop, self.labels + LABELS_PER_CALL)
        ):
            check_limits()
            if self.labels >= stop:
                return False
            self._make_room()
        return True

    def schedule(self) -> tuple[Ints, Ints]:
        """The jobs and starts of the best schedule, once the search is over. Empty if none."""
        trail, path = self._store.trail, []
        first, stop = self._store.ending_at[-1].tolist()
        label = int(trail[first, labels.PARENT]) if first < stop else NONE
        while label != NONE:
            path.append(label)
            label = int(trail[label, labels.PARENT])
        return trail[path, JOB].astype(np.int64), trail[path, START].astype(np.int64)

    def narrowed(self) -> LevelTwo:
        """The network of a paused search, without the past nodes that no open label has taken."""
        network, used = self._guide.network, np.zeros(self._costs.cost.shape, np.bool_)
        labels.mark_used(self._guide, self._store, np.zeros(self.labels, np.bool_), used)
        # The trail skips idle time.
        used[-1] = True
        stays = used[network.job, network.start] | (network.start >= self.now)
        blocked = network._replace(cost=np.where(stays, network.cost, 2 * PATH_LIMIT))
        return blocked.pruned(self._multipliers, self._guide.threshold)

    def _oldest_live(self) -> int:
        recent = self._store.ending_at[max(self.now - self._costs.p.max(), 0) :]
        return int(recent[:, FIRST].min(where=recent[:, STOP] > 0, initial=self.labels))

    def _make_room(self) -> None:
        live, trail, extensions, table, _, counters, _ = self._store
        count, base, waiting = self.labels, int(counters[BASE]), int(counters[WAITING])
        if count + waiting > MOST_LABELS:
            raise TooLargeError(f"the label search needs more than {MOST_LABELS:,} labels")
        if waiting >= extensions.shape[1]:
            extensions = self._new(extensions, 3, 2 * waiting + 1)
            table = self._new(table, 8 * waiting)
        if count + waiting >= len(trail):
            trail = self._new(trail, 2 * (count + waiting), 3)
            trail[:count] = self._store.trail[:count]
        if count - base + waiting + WIDTH > live.shape[1]:
            counters[BASE] = self._oldest_live()
            kept = live[:, counters[BASE] - base : count - base]
            size = kept.shape[1] + waiting + WIDTH
            if 3 * size > 2 * live.shape[1]:
                # Rows of odd length do not compete for the same lines of the cache.
                live = self._new(live, len(live), 2 * size + 1)
            for row, values in zip(live, kept, strict=True):
                row[: len(values)] = values
        self._store = self._store._replace(
            live=live, trail=trail, extensions=extensions, table=table
        )

    def _new(self, like: NDArray[Any], *shape: int) -> NDArray[Any]:
        held = self.bytes + self._guide.network.bytes + 3 * self._guide.sets.done.nbytes
        self._budget.require("the label search", held + like.itemsize * math.prod(shape))
        return np.empty(shape, like.dtype)
