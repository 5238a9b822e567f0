"""The precedence constraints as a graph on job indices."""

import heapq
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from bnc.model.problem import Problem
from bnc.model.problem.optional_jobs import skippable
from bnc.support.arrays import Flags, Ints

Fit = Callable[[int, int], int]
"""From a job and a start to the nearest start that the job may take, in one direction of time."""


def _anywhere(_: int, start: int) -> int:
    return start


class Precedence:
    """`arcs` has a row (i, j) for each job i that job j is declared to come after."""

    def __init__(self, problem: Problem) -> None:
        self._n, self._problem = len(problem), problem
        pairs = []
        if problem.after is not None:
            index = {name: j for j, name in enumerate(problem.names)}
            pairs = [(index[name], j) for j, names in enumerate(problem.after) for name in names]
        self.arcs: Ints = np.array(pairs, np.int64).reshape(-1, 2)

    def __bool__(self) -> bool:
        return len(self.arcs) > 0

    @cached_property
    def followers(self) -> list[tuple[int, ...]]:
        """For each job, those that are declared to come after it."""
        tails, heads = self.arcs[self.arcs[:, 0].argsort(kind="stable")].T
        edges, listed = tails.searchsorted(np.arange(self._n + 1)).tolist(), tuple(heads.tolist())
        return [listed[first:stop] for first, stop in pairwise(edges)]

    def awaited(self) -> list[int]:
        """For each job, the number of arcs into it."""
        counts: list[int] = np.bincount(self.arcs[:, 1], minlength=self._n).tolist()
        return counts

    @cached_property
    def sorted_arcs(self) -> list[tuple[int, int]]:
        """Every arc into a job comes before every arc out of it."""
        place = np.argsort(self.repaired(np.arange(self._n)))
        tails, heads = self.arcs[np.argsort(place[self.arcs[:, 0]])].T.tolist()
        return list(zip(tails, heads, strict=True))

    @cached_property
    def closure(self) -> Flags:
        """`closure[i, j]` says whether job i must precede job j, directly or not."""
        closure = np.zeros((self._n, self._n), np.bool_)
        for i, j in reversed(self.sorted_arcs):
            closure[i] |= closure[j]
            closure[i, j] = True
        return closure

    @cached_property
    def is_optional(self) -> Flags:
        """Which jobs can be left out: all their successors can be, too."""
        is_optional = skippable(self._problem)
        for i, j in reversed(self.sorted_arcs) if self and is_optional.any() else ():
            is_optional[i] &= is_optional[j]
        return is_optional

    def closed(self, runs: Flags) -> Flags:
        """Those of these jobs whose predecessors are all among them."""
        runs = runs.copy()
        for i, j in self.sorted_arcs if self else ():
            runs[j] &= runs[i]
        return runs

    def repaired(self, order: Ints) -> Ints:
        """`order`, with each job put off until its predecessors are placed, or else left out."""
        if not self:
            return order
        if len(order) < self._n:
            runs = np.isin(np.arange(self._n), order)
            order = self.repaired(np.append(order, np.flatnonzero(~runs)))
            return order[self.closed(runs)[order]]
        place = np.argsort(order)
        tails, heads = place[self.arcs].T
        if (tails < heads).all():
            return order
        jobs, places, awaited, placed = order.tolist(), place.tolist(), self.awaited(), []
        for turn, job in enumerate(jobs):
            # Only those whose turn has come wait in the heap, which keeps it small.
            free = [] if awaited[job] else [turn]
            while free:
                placed.append(j := jobs[heapq.heappop(free)])
                for follower in self.followers[j]:
                    awaited[follower] -= 1
                    if not awaited[follower] and places[follower] < turn:
                        heapq.heappush(free, places[follower])
        return np.array(placed, order.dtype)

    def tighten(
        self,
        p: Ints,
        earliest: Ints,
        latest: Ints,
        next_fit: Fit = _anywhere,
        last_fit: Fit = _anywhere,
    ) -> tuple[Ints, Ints]:
        """Window propagation: a job starts after its predecessors, and before its successors.

        A successor that may be left out has no say.
        The end of a window that moves goes on to where its job fits, so one pass is enough.
        """
        if not self:
            return earliest, latest
        length, first, last = p.tolist(), earliest.tolist(), latest.tolist()
        for i, j in self.sorted_arcs:
            if (start := first[i] + length[i]) > first[j]:
                first[j] = next_fit(j, start)
        is_optional = self.is_optional.tolist()
        for i, j in reversed(self.sorted_arcs):
            if (start := last[j] - length[i]) < last[i] and not is_optional[j]:
                last[i] = last_fit(i, start)
        return np.array(first, np.int64), np.array(last, np.int64)
