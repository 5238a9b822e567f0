"""A label search that can be paused, and go on in a smaller network with other multipliers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial

import numpy as np

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.labels import extension as labels
from bnc.algorithms.lagrangian.labels.job_sets import job_sets
from bnc.algorithms.lagrangian.labels.overdue_jobs import OverdueJobs
from bnc.algorithms.lagrangian.labels.pool import (
    BASE,
    DROPPED,
    FIRST,
    JOBS,
    LABELS,
    NANOSECONDS_PER_EXTENSION,
    NEXT_LAYER,
    NONE,
    PARENT,
    PENDING,
    STOP,
    LabelPool,
    Pruning,
)
from bnc.algorithms.lagrangian.labels.tuning import LabelTuning
from bnc.algorithms.lagrangian.labels.waiting_jobs import Arrivals
from bnc.algorithms.lagrangian.labels.workspace import Workspace
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, FixedPoint, NetworkCosts
from bnc.algorithms.lagrangian.network.dominance import DEPTH, JOB, START
from bnc.engine.tuning import DEFAULT_TUNING, Tuning
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.simd import WIDTH
from bnc.support.memory import MemoryBudget, TooLargeError
from bnc.support.threads.team import ALONE, Team

UNLIMITED = 2**40
LABELS_PER_BATCH = 64
MOST_LABELS = 2**31 - 1
# In a workspace: its column, its verdict and four slots of the hash table, besides its label.
BYTES_PER_EXTENSION = 41
# To move a live label, or to revalue it.
NANOSECONDS_PER_LIVE_LABEL = 20
# An array doubles while that takes at most this share of the spare memory. Then it grows by less.
EXTRA_SHARE, LEAST_GROWTH = 0.08, 1.2


class LabelSearch:
    """Seeks the best schedule within a threshold. It keeps about `width` labels for each time."""

    def __init__(
        self,
        costs: NetworkCosts,
        arrivals: Arrivals,
        scale: FixedPoint,
        budget: MemoryBudget,
        width: int,
        team: Team = ALONE,
        tuning: Tuning = DEFAULT_TUNING,
    ) -> None:
        self._costs, self._budget, self._width = costs, budget, min(width, UNLIMITED)
        self._scale, self._arrivals, self._team = scale, arrivals, team
        self._tuning, self._arc_tuning = tuning[LabelTuning], tuning[ArcTuning]
        capacity = self._tuning.first_capacity
        self._pool = pool = LabelPool(
            live=np.empty((JOBS + costs.order.words, capacity), np.int64),
            tree=np.empty((capacity, 3), np.int32),
            ending_at=np.zeros((len(costs.may_idle) + 1, 2), np.int64),
            counters=np.array([0, 1, 0, 0, UNREACHABLE], np.int64),
            rewards=np.empty(len(costs.order.p), np.int64),
        )
        self._workspaces = [self._workspace(capacity)]
        self.now = 1
        """All labels that end earlier are made."""
        pool.live[:, 0] = 0
        pool.live[:3, 0] = pool.tree[0] = len(costs.r), -1, NONE
        pool.ending_at[0, STOP] = 1

    @property
    def least_dropped(self) -> int:
        """No schedule that the limit on width has cut off is worth less."""
        return int(self._pool.counters[DROPPED])

    @property
    def labels(self) -> int:
        return int(self._pool.counters[LABELS])

    @property
    def live_labels(self) -> int:
        return self.labels - self._oldest_live()

    @property
    def bytes(self) -> int:
        arrays = [*self._pool, *(array for workspace in self._workspaces for array in workspace)]
        return sum(array.nbytes for array in arrays) + self._arrivals.peak.nbytes

    @property
    def budget(self) -> MemoryBudget:
        """What the labels leave."""
        return self._budget.less(self.bytes)

    def aim(
        self,
        network: ArcTimeIndexedNetwork,
        multipliers: Ints,
        threshold: int,
        follows_paths: bool,
    ) -> None:
        """Say where to search from now on. The threshold must not rise."""
        pool, costs = self._pool, self._costs

        def sweep() -> None:
            self._room = max(threshold - network.sweep(multipliers), 0)

        budget = self.budget.less(network.bytes)
        sets = job_sets(costs, network, budget, self._team, self._arc_tuning, sweep, follows_paths)
        firsts, ends = network.layers()
        first_nodes = np.append(firsts, network.nodes)
        self._pruning = Pruning(
            network,
            multipliers,
            self._scale,
            threshold,
            self._width,
            sets,
            self._arrivals,
            first_nodes,
            ends,
        )
        self._multipliers = multipliers
        self._overdue: OverdueJobs | None = None
        pool.counters[NEXT_LAYER] = ends.searchsorted(self.now)
        self._raise_overdue_multipliers()

    def narrow(self, width: int) -> None:
        """Go on as a beam search."""
        self._width = width
        self._pruning = self._pruning._replace(width=width)

    def lower(self, threshold: int) -> None:
        self._pruning = self._pruning._replace(threshold=threshold)

    @contextmanager
    def branched(self, width: int) -> Iterator["LabelSearch"]:
        """A beam search that goes on from here. This one must rest meanwhile.

        They share the tree, to which each only adds, and the network, which is swept again after.
        """
        pool, beam = self._pool, copy(self)
        beam._pool = pool._replace(ending_at=pool.ending_at.copy(), counters=pool.counters.copy())
        beam._workspaces, beam._overdue = list(self._workspaces), copy(self._overdue)
        beam._forget_old_labels(WIDTH + 1, is_shared=True)
        beam._budget = self._budget.less(pool.live.nbytes)
        beam.narrow(width)
        try:
            yield beam
        finally:
            self._pruning.network.sweep(self._pruning.multipliers)

    def advance(self, count: int, check_limits: Callable[[], None]) -> bool:
        """Make about `count` more labels, and say whether the search is over."""
        stop = self.labels + count
        while True:
            pause_at = min(stop, self._next_raise, self.labels + self._tuning.labels_per_call)
            if self._advance_to(pause_at):
                return True
            check_limits()
            if self.labels >= stop:
                return False
            if self.labels >= self._next_raise:
                self._raise_overdue_multipliers()
            self._make_room()

    def schedule(self) -> tuple[Ints, Ints]:
        """The jobs and starts of the best schedule, once the search is over. Empty if none."""
        tree, path = self._pool.tree, []
        first, stop = self._pool.ending_at[-1].tolist()
        label = int(tree[first, PARENT]) if first < stop else NONE
        while label != NONE:
            path.append(label)
            label = int(tree[label, PARENT])
        return tree[path, JOB].astype(np.int64), tree[path, START].astype(np.int64)

    def pause(self) -> ArcTimeIndexedNetwork:
        """Hand back the network, without the past nodes that no open label has taken.

        The search lets go of it and its job sets, and must be aimed before it goes on.
        """
        network, threshold = self._pruning.network, self._pruning.threshold
        used = self._used_columns()
        del self._pruning, self._overdue
        self.budget.require("the label search", network.bytes_to_prune)
        # Idle time is in no label's path, so all of it stays.
        used[-1] = True
        stays = used[network.job, network.start] | (network.start >= self.now)
        return network.keeping(stays).pruned(
            self._multipliers, threshold, self._team, self._arc_tuning
        )

    def _used_columns(self) -> Flags:
        pruning, pool = self._pruning, self._pool
        used, seen = np.zeros(self._costs.cost.shape, np.bool_), np.zeros(self.labels, np.bool_)
        most = int(np.diff(pool.ending_at).max())

        def mark(nodes: tuple[int, int]) -> None:
            labels.mark_used(pruning, pool, np.empty((3, most + 1), np.int64), seen, used, *nodes)

        beyond = pruning.ends.searchsorted(self.now + self._costs.p.max(), "right")
        first, stop = pruning.first_nodes[[pool.counters[NEXT_LAYER], beyond]].tolist()
        team = self._team.for_work(self.live_labels * NANOSECONDS_PER_EXTENSION)
        team.map(mark, team.spans(first, stop, team.parts))
        return used

    def _advance_to(self, pause_at: int) -> bool:
        pruning, counters = self._pruning, self._pool.counters
        work = pruning.network.work + self.live_labels * NANOSECONDS_PER_EXTENSION
        team = self._team.for_work(work).for_wavefront(self._costs.p.mean())
        while len(self._workspaces) < team.size:
            self._unused.require(
                "the label search", sum(each.nbytes for each in self._workspaces[0])
            )
            self._workspaces.append(self._workspace(len(self._workspaces[0].fresh)))
        advance = partial(labels.advance, self._costs, pruning, self._pool, pause_at, team.size)
        counters[PENDING] = 0
        team.advance(advance, self._workspaces, range(counters[NEXT_LAYER], len(pruning.ends)))
        if counters[NEXT_LAYER] == len(pruning.ends):
            return True
        self.now = int(pruning.ends[counters[NEXT_LAYER]])
        return False

    def _workspace(self, capacity: int) -> Workspace:
        return Workspace(
            extensions=np.empty((3, capacity), np.int64),
            fresh=np.empty((capacity, len(self._pool.live)), np.int64),
            verdicts=np.empty(capacity, np.uint8),
            table=np.empty(4 * capacity, np.int32),
            batch=np.empty(LABELS_PER_BATCH, np.int64),
            recent=np.empty((LABELS_PER_BATCH, DEPTH + 1, 3), np.int32),
            waiting=np.empty(len(self._costs.r), np.int64),
        )

    def _raise_overdue_multipliers(self) -> None:
        if self._overdue is None:
            network, limit = self._pruning.network, self._scale.multiplier_limit
            self._overdue = OverdueJobs(network, self._multipliers, self._room, limit)
        first = int(self._pruning.first_nodes[self._pool.counters[NEXT_LAYER]])
        raised, sweep = self._overdue.raised(first, self._tuning.share_of_regret)
        self._pruning = self._pruning._replace(multipliers=raised)
        self._revalue(sweep)
        tuning = self._tuning
        cost = self._pruning.network.work // tuning.work_per_label
        cost += self.live_labels // tuning.live_per_label
        self._next_raise = self.labels + tuning.labels_per_raise + cost

    def _revalue(self, beside: Callable[[], None]) -> None:
        """Value the live labels at the new multipliers, while one thread does the work `beside`."""
        first_end = max(self.now - int(self._costs.p.max()), 0)
        team = self._team.for_work(self.live_labels * NANOSECONDS_PER_LIVE_LABEL)

        def revalue(*ends: int) -> None:
            pool = self._pool._replace(rewards=np.empty_like(self._pool.rewards))
            labels.revalue(self._pruning, pool, *ends)

        spans = team.spans(first_end, self.now + 1, team.parts)
        team.run(beside, *(partial(revalue, *span) for span in spans))

    def _oldest_live(self) -> int:
        recent = self._pool.ending_at[max(self.now - self._costs.p.max(), 0) :]
        return int(recent[:, FIRST].min(where=recent[:, STOP] > 0, initial=self.labels))

    def _make_room(self) -> None:
        counters = self._pool.counters
        count, pending = self.labels, int(counters[PENDING])
        if count + pending > MOST_LABELS:
            raise TooLargeError(f"the label search needs more than {MOST_LABELS:,} labels")
        if pending >= len(self._workspaces[0].fresh):
            each, threads = (
                BYTES_PER_EXTENSION + self._pool.live[:, 0].nbytes,
                len(self._workspaces),
            )
            self._workspaces = []
            size = self._capacity(pending + 1, threads * each)
            self._workspaces = [self._workspace(size) for _ in range(threads)]
        if count + pending >= len(self._pool.tree):
            size = self._capacity(count + pending + 1, self._pool.tree[0].nbytes)
            tree = np.empty((size, 3), np.int32)
            tree[:count] = self._pool.tree[:count]
            self._pool = self._pool._replace(tree=tree)
        if count - counters[BASE] + pending + WIDTH >= self._pool.live.shape[1]:
            self._forget_old_labels(room=pending + WIDTH + 1)

    def _forget_old_labels(self, room: int, is_shared: bool = False) -> None:
        """Move the live labels to the front, of a new array if theirs is shared or too full."""
        live, counters = self._pool.live, self._pool.counters
        base, counters[BASE] = int(counters[BASE]), self._oldest_live()
        kept = live[:, counters[BASE] - base : self.labels - base]
        least, label_bytes = kept.shape[1] + room, live[:, 0].nbytes
        if is_shared or (least + self._roomy(least, label_bytes)) / 2 > live.shape[1]:
            # Rows of odd length do not compete for the same lines of the cache.
            live = np.empty((len(live), self._capacity(least, label_bytes) | 1), np.int64)
        team = self._team.for_work(kept.shape[1] * NANOSECONDS_PER_LIVE_LABEL)
        team.map(lambda row: np.copyto(live[row, : kept.shape[1]], kept[row]), range(len(live)))
        self._pool = self._pool._replace(live=live)

    def _capacity(self, least: int, bytes_each: int) -> int:
        """How many items a new array gets, which must fit beside the old one."""
        self._unused.require("the label search", least * bytes_each)
        return int(min(self._roomy(least, bytes_each), self._unused.spare / bytes_each))

    def _roomy(self, least: int, bytes_each: int) -> float:
        extra = min(least, EXTRA_SHARE * self._unused.spare / bytes_each)
        return max(least + extra, LEAST_GROWTH * least)

    @property
    def _unused(self) -> MemoryBudget:
        pruning = self._pruning
        return self.budget.less(pruning.network.bytes + sum(rows.nbytes for rows in pruning.sets))
