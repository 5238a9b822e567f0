"""Dispatching by the apparent tardiness cost with set-ups, of Lee, Bhaskaran and Pinedo (1997).

A job's cost is w/p · exp(−slack / look_ahead − set-up / patience). With a small patience, a family
keeps the machine until it has no job left that is worth it.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

import bnc

# Patiences, in mean set-ups, and look-aheads, as powers of the number of jobs. The likeliest to do
# well come first, and with many jobs the rest are left out.
SETTINGS = [(0.3, 0.8), (1, 0.55), (0.1, 0.55), (0.4, 0.55), (0.7, 0.8), (2, 0.8), (0.04, 0.3)]
MOST_DISPATCHED_JOBS, FEWEST_SETTINGS = 30_000, 2


def dispatch_with_setups(point: bnc.Point) -> Iterator[list[int]]:
    assert point.setups is not None
    n, setup = len(point.p), point.setups.between.mean()
    for patience, exponent in SETTINGS[: max(MOST_DISPATCHED_JOBS // n, FEWEST_SETTINGS)]:
        look_ahead = (point.p.mean() + 1) * n**exponent
        yield _Dispatcher(point, look_ahead, patience * setup + 1e-9).order()


class _Dispatcher:
    """Scores are logarithms times the look-ahead, so those of jobs with slack rise as time does.

    Each group of jobs with the same set-ups has a heap of those, and one of the jobs without slack.
    """

    def __init__(self, point: bnc.Point, look_ahead: float, patience: float) -> None:
        setups, costs = point.setups, point.costs
        assert setups is not None
        self._point, self._between, self._group = point, setups.between, setups.group.tolist()
        self._setup_weight, length = look_ahead / patience, point.p + setups.own
        weight, last_start = costs.late + costs.penalty, costs.pivot - point.p
        if point.problem.objective in ("makespan", "max-lateness"):
            # Then only the dates count, however far they are past.
            weight, last_start = np.maximum(length, 1), last_start + point.latest.max()
        ratio = np.maximum(weight, 1e-9) / np.maximum(length, 1)
        self._lead = (look_ahead * np.log(ratio)).tolist()
        self._last_start = np.minimum(last_start, point.latest).tolist()
        self._is_lost_if_late = (
            (costs.penalty > 0) & (point.latest == point.latest.max())
        ).tolist()
        self._length, self._lost = length.tolist(), list[int]()
        groups = setups.between.shape[1]
        self._with_slack = [[(math.inf, -1)] for _ in range(groups)]
        self._tardy = [[(math.inf, -1)] for _ in range(groups)]
        # For each group, the two tops, and so a bound on its best score at any time.
        self._tops = np.full((2, groups), math.inf)

    def order(self) -> list[int]:
        point = self._point
        order: list[int] = np.flatnonzero(point.p == 0).tolist()
        ready, busy = point.earliest.tolist(), np.flatnonzero(point.p)
        arrivals = busy[np.argsort(-point.earliest[busy], kind="stable")].tolist()
        now, waiting, group = 0, 0, self._group[-1]
        while arrivals or waiting:
            if not waiting:
                now = max(now, ready[arrivals[-1]])
            while arrivals and ready[arrivals[-1]] <= now:
                self._release(arrivals.pop())
                waiting += 1
            j, waiting = self._take(group, now), waiting - 1
            if self._is_lost_if_late[j] and now > self._last_start[j]:
                self._lost.append(j)
                continue
            order.append(j)
            now += self._length[j] + int(self._between[group, self._group[j]])
            group = self._group[j]
        return order + self._lost

    def _release(self, j: int) -> None:
        heap = self._with_slack[self._group[j]]
        heapq.heappush(heap, (self._last_start[j] - self._lead[j], j))
        self._tops[0, self._group[j]] = heap[0][0]

    def _take(self, previous: int, now: int) -> int:
        """A job that has run out of slack is overrated, and changes heaps if it comes out best."""
        while True:
            scores = np.minimum(self._tops[0] - now, self._tops[1])
            group = (scores + self._setup_weight * self._between[previous]).argmin()
            with_slack, tardy = self._with_slack[group], self._tardy[group]
            is_overrated = False
            while len(with_slack) > 1 and self._last_start[with_slack[0][1]] < now:
                j, is_overrated = heapq.heappop(with_slack)[1], True
                heapq.heappush(tardy, (-self._lead[j], j))
            if not is_overrated:
                j = heapq.heappop(with_slack if with_slack[0][0] - now < tardy[0][0] else tardy)[1]
            self._tops[0, group], self._tops[1, group] = with_slack[0][0], tardy[0][0]
            if not is_overrated:
                return int(j)
