"""The search on one goal: what its runs have in common, and how it goes if the goal is a sum."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from bnc import routes
from bnc.engine.options import AUTO, Plan
from bnc.engine.run import Run
from bnc.model.problem import Problem
from bnc.model.units import whole
from bnc.solver.goals.posing import Narrowed, Weights
from bnc.solver.goals.standings import Obstacle, Standings
from bnc.solver.steps import attempted
from bnc.support.errors import InputError

Work = Callable[[Plan, Run], None]


class Shares(NamedTuple):
    """Each is of the time that is left. What one search does not use goes to the next."""

    goal: float = 0.6
    """For each goal but the last."""
    second_turn: float = 0.9
    """For a goal that lacked the time, if the later ones have left some."""
    weighted_sum: float = 0.85
    """Of a goal's time. The rest is for a bound that ignores the goals in that sum."""
    relaxation: float = 0.3
    """For a largest cost, as if set-ups did not wait for the releases."""
    trial: float = 0.4
    """For each target for a largest cost, but for that just under the best schedule."""
    brief_seconds_per_job: float = 2e-3
    """For the heuristics, where they do not get a share."""


class LevelSearch:
    """Runs on problems that stand for goal k. Each passes its schedules on to the standings."""

    def __init__(self, standings: Standings, plan: Plan, k: int) -> None:
        self.standings, self.plan, self.k = standings, plan, k
        self.run, self.posing = standings.run, standings.posing
        self.shares = self.run.tuning[Shares]

    @property
    def brief_seconds(self) -> float:
        return self.shares.brief_seconds_per_job * len(self.run.problem)

    def is_over(self) -> bool:
        """Whether there is nothing to do, or no time. It puts any obstacle on record."""
        if self.standings.is_proved(self.k):
            return True
        is_close = self.standings.is_close(self.k)
        reason = "gap-limit" if is_close else self.run.obstacle_to_other_goal()
        if reason is not None:
            self.standings.obstacles[self.k] = Obstacle(reason)
        return reason is not None

    def narrowed(self) -> Narrowed:
        return self.posing.narrowed(self.standings.values[: self.k])

    def opened(self, problem: Problem, watch: Callable[[Run], bool], is_true: bool = True) -> Run:
        """A run that begins with the best schedule.

        Args:
            watch: Called at each change. True ends the run.
            is_true: False for a problem whose schedules need not be feasible.
        """
        standings, seen = self.standings, None

        def on_change(other: Run) -> None:
            nonlocal seen
            if is_true and other.solution is not None and other.solution is not seen:
                standings.offer(other.translation.exact(seen := other.solution))
            if other.stage not in ("start", self.run.stage):
                self.run.enter(other.stage)
            other.is_needless = watch(other) or standings.is_close(self.k)
            standings.report()

        other = self.run.for_other_goal(problem, on_change)
        if standings.solution is not None:
            other.offer_exact(standings.solution)
        on_change(other)
        return other

    def follow(self, other: Run, work: Work = routes.follow) -> None:
        reason = other.stop_reason() if other.is_needless else attempted(other, self.plan, work)
        if other.solution is not None:
            # The check must agree on the cost, or the bound would mean nothing.
            other.translation.schedule(other.solution, other.objective)
        self.run.nodes, self.run.cuts = self.run.nodes + other.nodes, self.run.cuts + other.cuts
        if not self.standings.is_proved(self.k):
            self.standings.obstacles[self.k] = Obstacle.of(other, reason)

    def work_under(self, summed: list[int]) -> Work:
        """A weighted sum is no easier to prove than a goal in it. If one has failed, so will it."""
        standings, is_free = self.standings, self.plan.method == AUTO and not self.run.constraints
        reasons = {standings.obstacles[k].reason for k in summed if not standings.is_proved(k)}
        if not (is_free and reasons - {None}):
            return routes.follow
        seconds = self.brief_seconds if "gap-limit" in reasons else None
        return partial(routes.improve, seconds=seconds)

    def bounding(self, weights: Weights) -> Callable[[Run], bool]:
        """A watch that takes a bound on this sum, less the earlier goals, as one on goal k."""
        standings, k, earlier = self.standings, self.k, self.standings.values[: self.k]

        def watch(other: Run) -> bool:
            if other.solution is not None or not other.proved:
                rest = sum(x * standings.values[i] for i, x in weights.items() if i != k)
                bound = other.translation.bound(other.bound) - rest
                standings.raise_bound(k, whole(Fraction(bound) / weights[k]), earlier)
            return False

        return watch

    def search_sum(self) -> None:
        standings, k = self.standings, self.k
        problem, summed = self.narrowed()
        if not summed:
            self._solve(problem, [])
            return
        try:
            with self.run.within(self.shares.weighted_sum):
                self._solve(problem, summed)
            needs_bound = math.isfinite(self.run.seconds_to_plan_for)
        except InputError as error:
            self.give_up(error)
            needs_bound = True
        obstacle = standings.obstacles[k]
        # Without the earlier goals it is a relaxation, which may have no end without a limit.
        if needs_bound and obstacle.reason != "gap-limit" and not self.is_over():
            self._solve(self.narrowed().problem, [])
            standings.obstacles[k] = obstacle

    def give_up(self, error: InputError) -> None:
        name = (self.standings.problem.objective, *self.standings.problem.then)[self.k]
        note = f"{name} cannot be weighed against the goals before it, since {error}"
        self.standings.obstacles[self.k] = Obstacle("precision-limit", note)

    def _solve(self, problem: Problem, summed: list[int]) -> None:
        weights = self.posing.weights([*summed, self.k], self.standings.values)
        other = self.opened(self.posing.with_sum(problem, weights), self.bounding(weights))
        work = self.work_under(summed)
        if work is routes.follow and not all(map(self.standings.is_proved, summed)):
            # No gap of this goal's own can close.
            other.gap_limit = self.run.gap_limit
        self.follow(other, work)
