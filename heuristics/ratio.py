"""Dispatching rules: whenever the machine is free, start the most urgent job that is ready."""

import heapq
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc
from bnc.relaxations import ratio_ranks

from .features import ORDER_FEATURES


class RatioRule:
    """Whenever the machine is free, start the released job with the smallest p/w."""

    name = "ratio"
    supported_features = ORDER_FEATURES
    when = "start"

    def propose(self, point: bnc.Point) -> Iterator[list[int]]:
        yield _dispatch(point, ratio_ranks(point.problem))


class DueDateRule:
    """Whenever the machine is free, start the released job that is due first."""

    name = "due-date"
    supported_features = ORDER_FEATURES
    when = "start"

    def propose(self, point: bnc.Point) -> Iterator[list[int]]:
        deadline = point.latest + point.p
        if point.problem.due is not None:
            has_due = [due is not None for due in point.problem.due]
            yield _dispatch(
                point, np.where(has_due, point.costs.pivot, deadline).clip(max=deadline)
            )
        if deadline.min() < deadline.max():
            yield _dispatch(point, deadline)


def _dispatch(point: bnc.Point, priority: NDArray[np.int64]) -> list[int]:
    p, ready, key = point.p.tolist(), point.earliest.tolist(), priority.tolist()
    order = np.flatnonzero(point.p == 0).tolist()
    arrivals = [j for j in np.argsort(-point.earliest, kind="stable").tolist() if p[j] > 0]
    released: list[tuple[int, int]] = []
    now = 0
    while arrivals or released:
        if not released:
            now = max(now, ready[arrivals[-1]])
        while arrivals and ready[arrivals[-1]] <= now:
            j = arrivals.pop()
            heapq.heappush(released, (key[j], j))
        _, j = heapq.heappop(released)
        order.append(j)
        now += p[j]
    return list(order)
