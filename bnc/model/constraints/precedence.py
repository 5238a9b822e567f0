"""The precedence constraints as a graph on job indices."""

import heapq
from functools import cached_property

import numpy as np

from bnc.model.problem import Problem
from bnc.support.arrays import Flags, Ints


class Precedence:
    """`arcs` has a row (i, j) for each job i that job j is declared to come after."""

    def __init__(self, problem: Problem) -> None:
        self._n = len(problem)
        pairs = []
        if problem.after is not None:
            index = {name: j for j, name in enumerate(problem.names)}
            pairs = [(index[name], j) for j, names in enumerate(problem.after) for name in names]
        self.arcs: Ints = np.array(pairs, np.int64).reshape(-1, 2)

    def __bool__(self) -> bool:
        return len(self.arcs) > 0

    @cached_property
    def sorted_arcs(self) -> list[tuple[int, int]]:
        """Every arc into a job comes before every arc out of it."""
        place = np.argsort(self.repaired(np.arange(self._n)))
        return [(i, j) for i, j in self.arcs[np.argsort(place[self.arcs[:, 0]])].tolist()]

    @cached_property
    def closure(self) -> Flags:
        """`closure[i, j]` says whether job i must precede job j, directly or not."""
        closure = np.zeros((self._n, self._n), np.bool_)
        for i, j in reversed(self.sorted_arcs):
            closure[i] |= closure[j]
            closure[i, j] = True
        return closure

    def repaired(self, order: Ints) -> Ints:
        """`order`, with each job put off until its predecessors are placed."""
        if not self:
            return order
        place = np.argsort(order)
        tails, heads = place[self.arcs].T
        if (tails < heads).all():
            return order
        followers: list[list[int]] = [[] for _ in range(self._n)]
        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            followers[tail].append(head)
        awaited = np.bincount(heads, minlength=self._n).tolist()
        free = [k for k in range(self._n) if not awaited[k]]
        places = []
        while free:
            places.append(heapq.heappop(free))
            for head in followers[places[-1]]:
                awaited[head] -= 1
                if not awaited[head]:
                    heapq.heappush(free, head)
        return order[places]

    def tighten(self, p: Ints, earliest: Ints, latest: Ints) -> tuple[Ints, Ints]:
        """Window propagation: a job starts after its predecessors, and before its successors."""
        if not self:
            return earliest, latest
        length, first, last = p.tolist(), earliest.tolist(), latest.tolist()
        for i, j in self.sorted_arcs:
            first[j] = max(first[j], first[i] + length[i])
        for i, j in reversed(self.sorted_arcs):
            last[i] = min(last[i], last[j] - length[i])
        return np.array(first, np.int64), np.array(last, np.int64)
