"""Dispatching rules: whenever the machine is free, start the most urgent job that is ready."""

import heapq
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc
from bnc.relaxations import ratio_ranks

from .features import ORDER_FEATURES, can_be_early
from .setup_rule import dispatch_with_setups

# With more jobs than this, local search is slow to make up for a start that ignores the weights.
MANY_JOBS = 300


class RatioRule:
    """Whenever the machine is free, start the released job with the smallest p/w."""

    name = "ratio"
    supported_features = ORDER_FEATURES
    when = "start"

    def propose(self, point: bnc.Point) -> Iterator[list[int]]:
        yield _dispatch(point, ratio_ranks(point.problem))


class DueDateRule:
    """Whenever the machine is free, start the released job that is due first.

    Of many jobs, or with set-ups, also try the one with the largest apparent tardiness cost.
    """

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
        if point.setups is not None:
            yield from dispatch_with_setups(point)
        elif len(point.p) > MANY_JOBS and can_be_early(point):
            for exponent in (0.25, 0.55, 0.7):
                yield _dispatch_by_apparent_cost(point, point.p.mean() * len(point.p) ** exponent)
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


def _dispatch_by_apparent_cost(point: bnc.Point, look_ahead: float) -> list[int]:
    """A job's apparent tardiness cost is w/p · exp(−slack / look_ahead), with slack at least 0.

    The logarithms of those with slack all rise alike, so one heap keeps their order. A job that
    has run out of slack is overrated there, and changes heaps when it comes to the top.
    """
    costs, p, ready = point.costs, point.p.tolist(), point.earliest.tolist()
    ratio = np.maximum(costs.late + costs.penalty, 1e-9) / np.maximum(point.p, 1)
    lead = (look_ahead * np.log(ratio)).tolist()
    last_start = np.minimum(costs.pivot - point.p, point.latest).tolist()
    order = np.flatnonzero(point.p == 0).tolist()
    arrivals = [j for j in np.argsort(-point.earliest, kind="stable").tolist() if p[j] > 0]
    # Each heap ends in a sentinel, so that it always has a top.
    with_slack, tardy = [(math.inf, -1)], [(math.inf, -1)]
    now = 0
    while len(order) < len(p):
        if len(with_slack) == len(tardy) == 1:
            now = max(now, ready[arrivals[-1]])
        while arrivals and ready[arrivals[-1]] <= now:
            j = arrivals.pop()
            heapq.heappush(with_slack, (last_start[j] - lead[j], j))
        while len(with_slack) > 1 and last_start[with_slack[0][1]] <= now:
            _, j = heapq.heappop(with_slack)
            heapq.heappush(tardy, (-lead[j], j))
        _, j = heapq.heappop(with_slack if with_slack[0][0] - now < tardy[0][0] else tardy)
        order.append(j)
        now += p[j]
    return list(order)
