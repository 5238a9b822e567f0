"""Dispatching by the apparent tardiness cost, w/p · exp(−slack / look_ahead), with slack ≥ 0.

With set-ups it is that of Lee, Bhaskaran and Pinedo (1997), with a further factor of
exp(−set-up / patience). With a small patience, a family keeps the machine until it has no job left
that is worth it.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bnc

from .changes import allowed_setups
from .dispatching import dispatch, last_useful_starts
from .objectives import objective_of

# Look-aheads, in mean lengths, as powers of the number of jobs.
EXPONENTS = (0.25, 0.55, 0.7)
# With set-ups: patiences, in mean set-ups, and such powers. The likeliest to do well come first,
# and with many jobs the rest are left out.
SETTINGS = [(0.3, 0.8), (1, 0.55), (0.1, 0.55), (0.4, 0.55), (0.7, 0.8), (2, 0.8), (0.04, 0.3)]
MOST_DISPATCHED_JOBS, FEWEST_SETTINGS = 30_000, 2


def orders_without_setups(point: bnc.Point) -> Iterator[list[int]]:
    for exponent in EXPONENTS:
        yield dispatch(point, _Rule(point, point.p.mean() * len(point.p) ** exponent))


def orders_with_setups(point: bnc.Point) -> Iterator[list[int]]:
    assert point.setups is not None
    n, setup = len(point.p), allowed_setups(point).mean()
    for patience, exponent in SETTINGS[: max(MOST_DISPATCHED_JOBS // n, FEWEST_SETTINGS)]:
        rule = _RuleWithSetups(point, (point.p.mean() + 1) * n**exponent, patience * setup + 1e-9)
        order = dispatch(point, rule)
        # The sort is stable, so it only moves these to the end.
        yield sorted(order, key=rule.given_up.__contains__)


class _Candidates:
    """Released jobs by score: −look_ahead · log(apparent cost), so that the least is best.

    The scores of jobs with slack all fall as time rises, so one heap keeps their order. Those of
    tardy jobs stay, in another. A job changes heaps when it comes to the top without slack.
    """

    def __init__(self, tardy_score: list[float], last_start: list[int]) -> None:
        self._tardy_score, self._last_start = tardy_score, last_start
        # Each heap ends in a sentinel, so that it always has a top. The first has scores at time 0.
        self.with_slack, self.tardy = [(math.inf, -1)], [(math.inf, -1)]

    def add(self, j: int) -> None:
        heapq.heappush(self.with_slack, (self._last_start[j] + self._tardy_score[j], j))

    def expire(self, before: int) -> bool:
        """Move the top jobs that should have started before then, and say if there were any."""
        with_slack, has_moved = self.with_slack, False
        while len(with_slack) > 1 and self._last_start[with_slack[0][1]] < before:
            j, has_moved = heapq.heappop(with_slack)[1], True
            heapq.heappush(self.tardy, (self._tardy_score[j], j))
        return has_moved

    def pop(self, now: int) -> int:
        with_slack, tardy = self.with_slack, self.tardy
        return heapq.heappop(with_slack if with_slack[0][0] - now < tardy[0][0] else tardy)[1]


def _scores_and_last_starts(
    point: bnc.Point, length: NDArray[np.int64], look_ahead: float, by_dates: bool = False
) -> tuple[list[float], list[int]]:
    """Each job's score once it is tardy, and the start at which its slack runs out."""
    costs = point.costs
    weight = (costs.late + costs.penalty).astype(np.float64)
    last_start = np.where(weight > 0, costs.pivot - point.p, point.latest)
    if (is_optional := point.is_optional).any():
        # Such a job loses no more than its skip cost, and all of that once its window closes.
        loss = point.skip_costs / (point.p.mean() + 1)
        is_bounded = (weight > 0) & (point.latest == point.latest.max())
        weight = np.where(is_optional, np.where(is_bounded, np.minimum(weight, loss), loss), weight)
    if by_dates:
        # Only the dates count, however far they are past.
        weight, last_start = np.maximum(length, 1), last_start + point.latest.max()
    ratio = np.maximum(weight, 1e-9) / np.maximum(length, 1)
    return (-look_ahead * np.log(ratio)).tolist(), np.minimum(last_start, point.latest).tolist()


class _Rule:
    def __init__(self, point: bnc.Point, look_ahead: float) -> None:
        self._p, self._last_useful = point.p.tolist(), last_useful_starts(point)
        self._candidates = _Candidates(*_scores_and_last_starts(point, point.p, look_ahead))

    def release(self, j: int) -> None:
        self._candidates.add(j)

    def pick(self, now: int) -> tuple[int, int]:
        self._candidates.expire(now + 1)
        j = self._candidates.pop(now)
        return j, self._p[j] * (now <= self._last_useful[j])


class _RuleWithSetups:
    """Each group of jobs with the same set-ups has its own candidates.

    Attributes:
        given_up: Jobs that were picked too late, and are optional or cost all or nothing.
    """

    def __init__(self, point: bnc.Point, look_ahead: float, patience: float) -> None:
        setups = point.setups
        assert setups is not None
        length, is_min_max = point.p + setups.own, objective_of(point.problem).is_min_max
        scores, self._last_start = _scores_and_last_starts(point, length, look_ahead, is_min_max)
        self._length, self._group = length.tolist(), setups.group.tolist()
        self._between, self._setup_weight = setups.between, look_ahead / patience
        self._times = allowed_setups(point)
        self._previous_group, groups = self._group[-1], setups.between.shape[1]
        self._candidates = [_Candidates(scores, self._last_start) for _ in range(groups)]
        # For each group, the tops of its two heaps, and so a bound on its best score at any time.
        self._tops = np.full((2, groups), math.inf)
        costs, has_no_deadline = point.costs, point.latest == point.latest.max()
        may_give_up = (costs.penalty > 0) & (costs.late == 0) & has_no_deadline
        useful = last_useful_starts(point)
        self._last_useful = np.where(may_give_up, self._last_start, useful).tolist()
        self.given_up: set[int] = set()

    def release(self, j: int) -> None:
        candidates = self._candidates[group := self._group[j]]
        candidates.add(j)
        self._tops[0, group] = candidates.with_slack[0][0]

    def pick(self, now: int) -> tuple[int, int]:
        j = self._pop_best(now)
        if now > self._last_useful[j]:
            self.given_up.add(j)
            return j, 0
        previous, self._previous_group = self._previous_group, self._group[j]
        return j, self._length[j] + int(self._times[previous, self._group[j]])

    def _pop_best(self, now: int) -> int:
        """A group whose top job has run out of slack was overrated, so the choice is made again."""
        tops = self._tops
        for_setups = self._setup_weight * self._between[self._previous_group]
        j: int | None = None
        while j is None:
            group = (np.minimum(tops[0] - now, tops[1]) + for_setups).argmin()
            candidates = self._candidates[int(group)]
            j = None if candidates.expire(now) else candidates.pop(now)
            tops[0, group], tops[1, group] = candidates.with_slack[0][0], candidates.tardy[0][0]
        return j
