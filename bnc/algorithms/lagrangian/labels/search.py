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
    DROPPED,
    NANOSECONDS_PER_EXTENSION,
    NANOSECONDS_PER_LIVE_LABEL,
    NEXT_LAYER,
    NONE,
    PARENT,
    PENDING,
    LabelPool,
    Pruning,
)
from bnc.algorithms.lagrangian.labels.store import LabelStore
from bnc.algorithms.lagrangian.labels.tuning import LabelTuning
from bnc.algorithms.lagrangian.labels.waiting_jobs import Arrivals
from bnc.algorithms.lagrangian.network.costs import FixedPoint, NetworkCosts
from bnc.algorithms.lagrangian.network.dominance import JOB, START
from bnc.engine.tuning import DEFAULT_TUNING, Tuning
from bnc.support.arrays import Flags, Ints
from bnc.support.memory import MemoryBudget
from bnc.support.threads.team import ALONE, Team

UNLIMITED = 2**40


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
        self._store = LabelStore(costs, self._tuning.first_capacity, team)
        self.now = 1
        """All labels that end earlier are made."""

    @property
    def least_dropped(self) -> int:
        """No schedule that the limit on width has cut off is worth less."""
        return int(self._pool.counters[DROPPED])

    @property
    def labels(self) -> int:
        return self._store.labels

    @property
    def live_labels(self) -> int:
        return self.labels - self._store.oldest_live(self.now)

    @property
    def bytes(self) -> int:
        return self._store.bytes + self._arrivals.peak.nbytes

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

        The beam sweeps their network with other multipliers, so it is swept again after.
        """
        beam = copy(self)
        beam._store = self._store.branch(self.now, self._for_labels)
        beam._budget, beam._overdue = self._budget.less(self._pool.live.nbytes), copy(self._overdue)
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
            self._store.make_room(self.now, self._for_labels)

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
        self._store.provide_for(team.size, self._for_labels)
        advance = partial(labels.advance, self._costs, pruning, self._pool, pause_at, team.size)
        counters[PENDING] = 0
        team.advance(
            advance, self._store.workspaces, range(counters[NEXT_LAYER], len(pruning.ends))
        )
        if counters[NEXT_LAYER] == len(pruning.ends):
            return True
        self.now = int(pruning.ends[counters[NEXT_LAYER]])
        return False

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

    @property
    def _pool(self) -> LabelPool:
        return self._store.pool

    @property
    def _for_labels(self) -> MemoryBudget:
        pruning = self._pruning
        sets = sum(array.nbytes for array in pruning.sets)
        return self._budget.less(pruning.network.bytes + sets + self._arrivals.peak.nbytes)
