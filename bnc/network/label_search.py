"""A label search that can be paused, and go on in a smaller network with other multipliers."""

from collections.abc import Callable

import numpy as np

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
# Its column, and four slots of the hash table.
BYTES_PER_EXTENSION = 40
# An array doubles while that takes at most this share of the spare memory. Then it grows by less.
EXTRA_SHARE, LEAST_GROWTH = 0.08, 1.2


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

    @property
    def budget(self) -> Budget:
        """What the labels leave."""
        return self._budget.less(self.bytes)

    def aim(self, network: LevelTwo, multipliers: Ints, threshold: int) -> None:
        """Say where to search from now on. The threshold must not rise."""
        store, costs = self._store, self._costs
        network.sweep(multipliers)
        sets = job_sets(costs, network, self.budget.less(network.bytes))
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

    def pause(self) -> LevelTwo:
        """Hand back the network, without the past nodes that no open label has taken.

        The search lets go of it and its job sets, and must be aimed before it goes on.
        """
        network, threshold = self._guide.network, self._guide.threshold
        used = np.zeros(self._costs.cost.shape, np.bool_)
        labels.mark_used(self._guide, self._store, np.zeros(self.labels, np.bool_), used)
        del self._guide
        self.budget.require("the label search", network.bytes_to_prune)
        # The trail skips idle time.
        used[-1] = True
        stays = used[network.job, network.start] | (network.start >= self.now)
        blocked = network._replace(cost=np.where(stays, network.cost, 2 * PATH_LIMIT))
        return blocked.pruned(self._multipliers, threshold)

    def _oldest_live(self) -> int:
        recent = self._store.ending_at[max(self.now - self._costs.p.max(), 0) :]
        return int(recent[:, FIRST].min(where=recent[:, STOP] > 0, initial=self.labels))

    def _make_room(self) -> None:
        counters = self._store.counters
        count, waiting = self.labels, int(counters[WAITING])
        if count + waiting > MOST_LABELS:
            raise TooLargeError(f"the label search needs more than {MOST_LABELS:,} labels")
        if waiting >= self._store.extensions.shape[1]:
            size = self._capacity(waiting + 1, BYTES_PER_EXTENSION)
            extensions, table = np.empty((3, size), np.int64), np.empty(4 * size, np.int32)
            self._store = self._store._replace(extensions=extensions, table=table)
        if count + waiting >= len(self._store.trail):
            size = self._capacity(count + waiting + 1, self._store.trail[0].nbytes)
            trail = np.empty((size, 3), np.int32)
            trail[:count] = self._store.trail[:count]
            self._store = self._store._replace(trail=trail)
        if count - counters[BASE] + waiting + WIDTH > self._store.live.shape[1]:
            self._forget_old_labels(room=waiting + WIDTH)

    def _forget_old_labels(self, room: int) -> None:
        """Move the live labels to the front, of a new array if theirs is too full."""
        live, counters = self._store.live, self._store.counters
        base, counters[BASE] = int(counters[BASE]), self._oldest_live()
        kept = live[:, counters[BASE] - base : self.labels - base]
        least, label_bytes = kept.shape[1] + room, live[:, 0].nbytes
        if (least + self._roomy(least, label_bytes)) / 2 > live.shape[1]:
            # Rows of odd length do not compete for the same lines of the cache.
            live = np.empty((len(live), self._capacity(least, label_bytes) | 1), np.int64)
        for row, values in zip(live, kept, strict=True):
            row[: len(values)] = values
        self._store = self._store._replace(live=live)

    def _capacity(self, least: int, bytes_each: int) -> int:
        """How many items a new array gets, which must fit beside the old one."""
        self._unused.require("the label search", least * bytes_each)
        return int(min(self._roomy(least, bytes_each), self._unused.spare / bytes_each))

    def _roomy(self, least: int, bytes_each: int) -> float:
        extra = min(least, EXTRA_SHARE * self._unused.spare / bytes_each)
        return max(least + extra, LEAST_GROWTH * least)

    @property
    def _unused(self) -> Budget:
        guide = self._guide
        return self.budget.less(guide.network.bytes + sum(rows.nbytes for rows in guide.sets))
