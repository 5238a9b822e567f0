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
    def _rows(self) -> list[Ints]:
        frame = self._frame
        return [
            frame.cost(j, np.arange(frame.earliest[j], frame.latest[j] + 1))
            for j in range(len(frame.p))
        ]

    def _best(self, order: Ints, fallback: Ints) -> Ints:
        """The cheapest starts in this order, by dynamic programming over time.

        A job of no length keeps its place in the order only if precedence ties it.
        """
        frame, p = self._frame, self._frame.p
        in_line = p > 0
        in_line[frame.tied_timeless] = True
        line = order[in_line[order]].tolist()
        # done_by[t] is the least cost of the jobs so far, if they must end by time t.
        done_by = np.zeros(frame.horizon + 1, np.int64)
        totals = []
        for j in line:
            first, stop, row = frame.earliest[j], frame.latest[j] + 1, self._rows[j]
            before = done_by[first:stop]
            totals.append(np.where(np.maximum(before, row) < FORBIDDEN, before + row, FORBIDDEN))
            done_by = np.full(frame.horizon + 1, FORBIDDEN)
            done_by[first + p[j] : stop + p[j]] = totals[-1]
            np.minimum.accumulate(done_by, out=done_by)
        if done_by[-1] >= FORBIDDEN:
            return fallback
        starts, end = frame.cheapest_starts(), frame.horizon
        for j, total in zip(reversed(line), reversed(totals), strict=True):
            first = frame.earliest[j]
            end = starts[j] = first + total[: end - p[j] - first + 1].argmin()
        return starts
