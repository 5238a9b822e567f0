"""Layers of partial schedules, each layer one job longer than the one before."""

import math
from typing import NamedTuple

import numpy as np

from bnc.engine import dominance
from bnc.engine.run import Run
from bnc.relaxations.remaining_bound import Scratch, ranked_jobs, remaining_bound
from bnc.support.arrays import Ints
from bnc.support.compilation import inner_kernel

BYTES_PER_STATE = 400
# A step is one job that is left, in one partial schedule.
SECONDS_PER_LINEAR_STEP, SECONDS_PER_STEP = 1.5e-6, 1e-5

_remaining_bound = inner_kernel(remaining_bound)


class State(NamedTuple):
    end: int
    cost: int
    job: int
    parent: "State | None"


class PositionalSearch:
    """Jobs that need the machine are numbered by falling w/p, and sets of them are bit masks."""

    def __init__(self, run: Run) -> None:
        self._run, self._windows = run, run.windows
        windows = run.windows
        self._jobs, self._ranked = ranked_jobs(windows)
        self._scratch = Scratch(*np.zeros((4, len(windows.p) + 1), np.int64))
        self._p, self._earliest = self._ranked.p.tolist(), self._ranked.r.tolist()
        self._latest = windows.latest[self._jobs].tolist()
        self._by_release = self._ranked.by_release.tolist()
        self._has_deadlines = "deadlines" in run.features
        self._compares_same_jobs = dominance.SAME_JOBS.covers(run.features)
        self._prefers_earlier = dominance.EARLIER_COMPLETION.covers(run.features)
        needs = [
            sum(1 << k for k in np.flatnonzero(column).tolist())
            for column in windows.precedence.closure[self._jobs].T
        ]
        self._needs = [needs[j] for j in self._jobs]
        self._zero_length = [(j, needs[j]) for j in np.flatnonzero(windows.p == 0).tolist()]

    def search(self, seconds: float) -> None:
        run, n = self._run, len(self._p)
        most_work = seconds / (
            SECONDS_PER_LINEAR_STEP if run.windows.is_linear else SECONDS_PER_STEP
        )
        run.enter("positional-search")
        jobs = np.flatnonzero(self._windows.p == 0)
        # Jobs of zero length start out charged at their earliest, and later for their delay.
        root = State(0, int(self._windows.cost(jobs, self._windows.earliest[jobs]).sum()), -1, None)
        layer, work, states = {0: [root]}, 0, 0
        for _ in range(n):
            following: dict[int, list[State]] = {}
            least = run.objective
            for done, rivals in layer.items():
                run.check_limits()
                left = [k for k in self._by_release if not done >> k & 1]
                for state in self._undominated(rivals):
                    work += len(left)
                    if (bound := self._bound(state, left)) < run.objective:
                        least = min(least, bound)
                        states += self._extend(state, done, left, following)
                if work > most_work or not run.budget.fits(states * BYTES_PER_STATE):
                    return
            run.raise_bound(least)
            layer = following
        for rivals in layer.values():
            best = min(rivals, key=lambda state: state.cost)
            if run.offer(self._order(best)) != best.cost:
                raise RuntimeError("the positional search has costed a schedule wrongly")
        run.raise_bound(run.objective)

    def _undominated(self, rivals: list[State]) -> list[State]:
        if not self._compares_same_jobs:
            return rivals
        rivals.sort(key=lambda state: state[:2])
        kept: list[State] = []
        for state in rivals:
            if not kept or state.cost < kept[-1].cost:
                kept.append(state)
        return kept

    def _extend(
        self, state: State, done: int, left: list[int], layer: dict[int, list[State]]
    ) -> int:
        starts = {k: max(state.end, self._earliest[k]) for k in left if not self._needs[k] & ~done}
        ends = (start + self._p[k] for k, start in starts.items())
        too_late = min(ends) if self._prefers_earlier else math.inf
        nexts = [(k, start) for k, start in starts.items() if start < too_late]
        for k, start in nexts:
            end, now_done = start + self._p[k], done | 1 << k
            cost = state.cost + self._cost(int(self._jobs[k]), start)
            freed = [
                j for j, needs in self._zero_length if needs >> k & 1 and not needs & ~now_done
            ]
            if all(end <= self._windows.latest[j] for j in freed):
                for j in freed:
                    earliest = int(self._windows.earliest[j])
                    cost += self._cost(j, max(end, earliest)) - self._cost(j, earliest)
                layer.setdefault(now_done, []).append(State(end, cost, k, state))
        return len(nexts)

    def _cost(self, j: int, start: int) -> int:
        windows = self._windows
        if windows.is_linear:
            return int(windows.costs.late[j] * (start + windows.p[j] - windows.costs.pivot[j]))
        return int(windows.cost(j, np.array([start]))[0])

    def _bound(self, state: State, left: list[int]) -> int:
        if self._has_deadlines and any(state.end > self._latest[k] for k in left):
            return self._run.objective
        if self._windows.is_linear:
            self._scratch.left[: len(left)] = left
            rest = _remaining_bound(self._ranked, self._scratch, len(left), -1, state.end)
            return state.cost + rest
        jobs = self._jobs[left]
        starts = np.maximum(self._windows.earliest[jobs], state.end)
        return state.cost + int(self._windows.cost(jobs, starts).sum())

    def _order(self, state: State) -> Ints:
        backwards = []
        while state.parent is not None:
            backwards.append(state.job)
            state = state.parent
        zero_length = np.flatnonzero(self._windows.p == 0)
        return np.concatenate((zero_length, self._jobs[backwards[::-1]]))
