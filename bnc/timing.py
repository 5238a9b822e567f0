"""From an order of the jobs to their start times."""

from functools import cached_property

import numpy as np

from bnc.frame import Frame
from bnc.objectives import FORBIDDEN
from bnc.problem import Ints

# Past this many columns, timing an order by dynamic programming is too slow.
MOST_COLUMNS = 20_000_000


class Timing:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._jobs = np.arange(len(frame.p))
        self._latest = frame.latest

    def permit_waiting(self) -> None:
        """Accept schedules past the horizon. An on-line one can take up to twice as long."""
        frame = self._frame
        if not frame.costs.table.size:
            deadlines = frame.problem.deadline or [None] * len(frame.p)
            ends = [2 * frame.horizon if end is None else end for end in deadlines]
            self._latest = np.minimum(ends, 2 * frame.horizon) - frame.p

    def starts(self, order: Ints) -> Ints:
        """Good starts for the jobs in `order`, as precedence allows. They may miss a deadline."""
        frame = self._frame
        order = frame.precedence.repaired(order)
        soonest = self._packed(order, frame.earliest)
        if frame.is_regular or (soonest > frame.latest).any():
            return soonest
        if frame.costs.table.size or len(order) * frame.horizon <= MOST_COLUMNS:
            return self._best(order, soonest)
        patient = self._packed(order, frame.cheapest_starts())
        costs = self.cost(patient), self.cost(soonest)
        return patient if costs[0] is not None and costs[0] < (costs[1] or 0) else soonest

    def cost(self, starts: Ints) -> int | None:
        """The cost of a schedule, or None if it is not feasible or leaves the windows."""
        frame = self._frame
        if ((starts < frame.earliest) | (starts > self._latest)).any():
            return None
        ends, busy, (before, after) = starts + frame.p, frame.p > 0, frame.precedence.arcs.T
        overlap = np.sort(ends[busy])[:-1] > np.sort(starts[busy])[1:]
        if overlap.any() or (ends[before] > starts[after]).any():
            return None
        costs = frame.cost(self._jobs, starts)
        return None if frame.costs.table.size and costs.max() >= FORBIDDEN else int(costs.sum())

    def _packed(self, order: Ints, ready: Ints) -> Ints:
        """Each job as soon as the machine is free, but not before it is `ready`."""
        frame, p = self._frame, self._frame.p
        busy = order[p[order] > 0]
        work_before = np.cumsum(p[busy]) - p[busy]
        starts = ready.copy()
        starts[busy] = work_before + np.maximum.accumulate(ready[busy] - work_before)
        if len(busy) < len(order):
            starts, _ = frame.precedence.tighten(p, starts, frame.latest)
        return starts

    @cached_property
    def _table(self) -> Ints:
        frame = self._frame
        if frame.costs.table.size:
            return frame.costs.table
        table = np.full((len(frame.p), frame.horizon + 1), FORBIDDEN)
        for j, (first, last) in enumerate(zip(frame.earliest, frame.latest, strict=True)):
            table[j, first : last + 1] = frame.cost(j, np.arange(first, last + 1))
        return table

    def _best(self, order: Ints, fallback: Ints) -> Ints:
        """A job of no length keeps its place in the order only if precedence ties it."""
        from bnc.waiting import time_in_order

        frame, starts = self._frame, self._frame.cheapest_starts()
        line = order[((frame.p > 0) | frame.tied_timeless)[order]]
        if not len(line):
            return starts
        totals = np.empty((len(line), frame.horizon - frame.p.sum() + 1), np.int64)
        return starts if time_in_order(line, frame.p, self._table, totals, starts) else fallback
