"""An exact search that needs no time grid, for costs that never fall with time.

It fixes one position after another. Of the partial schedules with the same jobs it remembers only
those that no other beats in both time and cost. All arithmetic is on Python's integers.
"""

import heapq
from typing import NamedTuple

import numpy as np

from bnc.problem import Ints
from bnc.relaxations.preemptive import ratio_order
from bnc.run import Run

BYTES_PER_STATE = 400
FRACTION_BITS = 16


class State(NamedTuple):
    end: int
    cost: int
    job: int
    parent: "State | None"


class PositionalSearch:
    """Jobs that need the machine are numbered by falling w/p, and sets of them are bit masks."""

    def __init__(self, run: Run) -> None:
        self._run, self._frame = run, run.frame
        frame, by_ratio = run.frame, ratio_order(run.problem)
        self._jobs = by_ratio[frame.p[by_ratio] > 0]
        self._p, self._w = frame.p[self._jobs].tolist(), run.problem.w[self._jobs].tolist()
        self._earliest = frame.earliest[self._jobs].tolist()
        self._latest = frame.latest[self._jobs].tolist()
        self._pivot = frame.costs.pivot[self._jobs].tolist()
        self._by_release = np.argsort(frame.earliest[self._jobs], kind="stable").tolist()
        needs = [
            sum(1 << k for k in np.flatnonzero(column).tolist())
            for column in frame.precedence.closure[self._jobs].T
        ]
        self._needs = [needs[j] for j in self._jobs]
        self._timeless = [(j, needs[j]) for j in np.flatnonzero(frame.p == 0).tolist()]

    def search(self, most_work: float) -> None:
        """Prove the optimum, unless that takes more than `most_work` steps or too much memory."""
        run, n = self._run, len(self._p)
        run.enter("positional-search")
        jobs = np.flatnonzero(self._frame.p == 0)
        # Jobs of no length start out charged at their earliest, and later for their delay.
        root = State(0, int(self._frame.cost(jobs, self._frame.earliest[jobs]).sum()), -1, None)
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
        # A job is not next if another could be completed before it starts.
        too_late = min(start + self._p[k] for k, start in starts.items())
        nexts = [(k, start) for k, start in starts.items() if start < too_late]
        for k, start in nexts:
            end, now_done = start + self._p[k], done | 1 << k
            cost = state.cost + self._cost(int(self._jobs[k]), start)
            freed = [j for j, needs in self._timeless if needs >> k & 1 and not needs & ~now_done]
            if all(end <= self._frame.latest[j] for j in freed):
                for j in freed:
                    earliest = int(self._frame.earliest[j])
                    cost += self._cost(j, max(end, earliest)) - self._cost(j, earliest)
                layer.setdefault(now_done, []).append(State(end, cost, k, state))
        return len(nexts)

    def _cost(self, j: int, start: int) -> int:
        frame = self._frame
        if frame.is_linear:
            return int(frame.costs.late[j] * (start + frame.p[j] - frame.costs.pivot[j]))
        return int(frame.cost(j, np.array([start]))[0])

    def _bound(self, state: State, left: list[int]) -> int:
        if self._frame.has_deadlines and any(state.end > self._latest[k] for k in left):
            return self._run.objective
        if self._frame.is_linear:
            return state.cost + self._preemptive(state.end, left)
        jobs = self._jobs[left]
        starts = np.maximum(self._frame.earliest[jobs], state.end)
        return state.cost + int(self._frame.cost(jobs, starts).sum())

    def _preemptive(self, now: int, left: list[int]) -> int:
        """Z_R of the jobs that are left, rounded down term by term and then up to a whole."""
        p, w, earliest = self._p, self._w, self._earliest
        work_left, total = p.copy(), 0
        released: list[int] = []
        for newcomer in [*left, -1]:
            release = earliest[newcomer] if newcomer >= 0 else now + sum(work_left)
            while released and now < release:
                k = released[0]
                work = min(work_left[k], release - now)
                twice_mean = 2 * (now - self._pivot[k]) + work + p[k]
                total += (w[k] * work * twice_mean << FRACTION_BITS) // (2 * p[k])
                now += work
                work_left[k] -= work
                if not work_left[k]:
                    heapq.heappop(released)
            now = max(now, earliest[newcomer])
            heapq.heappush(released, newcomer)
        return int(-(-total >> FRACTION_BITS))

    def _order(self, state: State) -> Ints:
        backwards = []
        while state.parent is not None:
            backwards.append(state.job)
            state = state.parent
        timeless = np.flatnonzero(self._frame.p == 0)
        return np.concatenate((timeless, self._jobs[backwards[::-1]]))
