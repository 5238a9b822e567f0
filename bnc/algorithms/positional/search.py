"""Layers of partial schedules, each layer one job longer than the one before."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.positional.rest import Rest
from bnc.engine import dominance
from bnc.engine.layers import LayeredSearch, Links
from bnc.engine.run import Run
from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import in_words

# A step is one job that is left, in one partial schedule. A batch of them shares Python's part.
SECONDS_PER_STEP, SECONDS_PER_CALLED_STEP, SECONDS_PER_BATCH = 4e-7, 3e-6, 3e-4
BATCH_SECONDS = 0.02
# With the copies that sorting makes.
BYTES_PER_STATE, BYTES_PER_WORD = 130, 24


class PartialSchedules(NamedTuple):
    """A row for each partial schedule."""

    done: Ints
    """The set of its jobs, in 64-bit words."""
    end: Ints
    cost: Ints
    last: Ints
    parent: Ints
    """Its row in the layer before."""

    def only(self, rows: Ints | Flags | slice) -> "PartialSchedules":
        return PartialSchedules(*(column[rows] for column in self))


class PositionalSearch(LayeredSearch[PartialSchedules]):
    """Each job starts as soon as it can, and one of zero length is in no set.

    It trims no layer, but gives up once the `seconds` or the memory are spent.
    """

    def __init__(self, run: Run, seconds: float) -> None:
        super().__init__()
        self._run, self._windows, self._rest = run, run.windows, Rest(run.windows)
        windows, features = run.windows, run.windows.features_at_first_fit
        self._compares_same_jobs = run.may_use(dominance.SAME_JOBS, features - {"setups"})
        self._prefers_earlier = run.may_use(dominance.EARLIER_COMPLETION, features)
        self._bits = in_words(np.eye(len(windows.p), dtype=np.bool_))
        self._needs = in_words(windows.precedence.closure.T & (windows.p > 0))
        is_called = not (windows.is_shaped or windows.costs.table.size)
        self._step_seconds = SECONDS_PER_CALLED_STEP if is_called else SECONDS_PER_STEP
        self._seconds_left = seconds

    def search(self) -> None:
        run = self._run
        run.enter("positional-search")
        if last := self.last_layer(self._root(), len(self._rest.by_release)):
            order = self.steps_to(int(last.cost.argmin())).ravel()
            if run.offer(np.append(np.flatnonzero(self._windows.p == 0), order)) != last.cost.min():
                raise RuntimeError("the positional search has costed a schedule wrongly")
        if self.is_exact:
            run.raise_bound(run.objective)

    def links(self, layer: PartialSchedules) -> Links:
        return layer.parent, layer.last

    def next_layer(self, layer: PartialSchedules, depth: int) -> PartialSchedules | None:
        run, left = self._run, len(self._rest.by_release) - depth
        self._seconds_left -= SECONDS_PER_BATCH + len(layer.end) * left * self._step_seconds
        if self._seconds_left < 0:
            return None
        size = 1 + int(BATCH_SECONDS / (left * self._step_seconds))
        state_bytes = BYTES_PER_STATE + BYTES_PER_WORD * self._bits.shape[1]
        batches, least, states = [], run.objective, len(layer.end)
        for first in range(0, len(layer.end), size):
            run.check_limits()
            batch, bound = self._extend(layer.only(slice(first, first + size)), first)
            batches.append(batch)
            least, states = min(least, bound), states + len(batch.end)
            if not run.budget.fits(self.held + states * state_bytes):
                return None
        run.raise_bound(least)
        return self._undominated(PartialSchedules(*map(np.concatenate, zip(*batches, strict=True))))

    def _root(self) -> PartialSchedules:
        """It has the cost of each job of zero length at its earliest. Delays are added later."""
        jobs, zero = np.flatnonzero(self._windows.p == 0), np.zeros(1, np.int64)
        cost = self._windows.cost(jobs, self._windows.earliest[jobs]).sum(keepdims=True)
        return PartialSchedules(0 * self._bits[:1], zero, cost, zero + START, zero)

    def _undominated(self, layer: PartialSchedules) -> PartialSchedules:
        if not self._compares_same_jobs or not len(layer.end):
            return layer
        keys, setups = layer.done, self._windows.setups
        if setups is not None:
            keys = np.column_stack((keys, setups.group[layer.last]))
        by_cost = np.lexsort((layer.end, layer.cost))
        ranks = np.lexsort((layer.end[by_cost], *keys[by_cost].T))
        rows = by_cost[ranks]
        # The rows are sorted by set and end, and `ranks` holds their ranks by cost. A state
        # stays if it is cheaper than all before it in its set. Each set's ranks are shifted below
        # those of the sets before, so that one running minimum serves them all.
        ranks[1:] -= len(rows) * np.diff(keys[rows], axis=0).any(axis=1).cumsum()
        return layer.only(rows[ranks == np.minimum.accumulate(ranks)])

    def _extend(self, layer: PartialSchedules, first_row: int) -> tuple[PartialSchedules, int]:
        """The children of the states that could beat the best schedule, and their least bound."""
        windows, objective = self._windows, self._run.objective
        jobs = self._rest.left(layer.done)
        bounds, starts = self._rest.bounds(jobs, layer.end, layer.cost, objective)
        may_follow = np.repeat(bounds[:, None] < objective, jobs.shape[1], axis=1)
        if windows.setups is not None:
            ready = layer.end[:, None] + windows.setups.time(layer.last[:, None], jobs)
            starts = self._rest.first_fit(jobs, ready)
            may_follow &= starts <= windows.latest[jobs]
        if windows.precedence:
            may_follow &= ~(self._needs[jobs] & ~layer.done[:, None]).any(axis=2)
        ends = starts + windows.p[jobs]
        if self._prefers_earlier:
            may_follow &= starts < ends.min(axis=1, where=may_follow, initial=ends.max())[:, None]
        rows, last = may_follow.nonzero()[0], jobs[may_follow]
        cost = layer.cost[rows] + windows.cost(last, starts[may_follow])
        done = layer.done[rows] | self._bits[last]
        children = PartialSchedules(done, ends[may_follow], cost, last, first_row + rows)
        return self._with_milestones(children), int(bounds.min())

    def _with_milestones(self, layer: PartialSchedules) -> PartialSchedules:
        """Cost the delay of each job of zero length whose last predecessor has just ended."""
        windows, is_in_time = self._windows, np.ones(len(layer.end), np.bool_)
        for j in np.flatnonzero(windows.zero_length_with_precedence).tolist():
            is_freed = windows.precedence.closure[layer.last, j]
            is_freed &= ~(self._needs[j] & ~layer.done).any(axis=1)
            starts = layer.end[is_freed].clip(windows.earliest[j], windows.latest[j])
            is_in_time[is_freed] &= layer.end[is_freed] <= starts
            at_earliest = windows.cost(j, windows.earliest[j : j + 1])
            layer.cost[is_freed] += windows.cost(j, starts) - at_earliest
        return layer.only(is_in_time)
