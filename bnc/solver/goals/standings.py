"""The best schedule by goals in order, and how far each of them is proved."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

from bnc.checking.costs import objective_value
from bnc.checking.rules import checked_value
from bnc.engine.run import Run
from bnc.model.objective import goals_of
from bnc.model.problem import as_given
from bnc.model.result import Level, Progress, Result, StopReason
from bnc.model.schedule import Slot
from bnc.model.solution import Solution
from bnc.model.units import Exact, shown
from bnc.solver.goals.narrowing import NO_LATENESS, Value, of_nothing
from bnc.solver.goals.posing import Posing


class Obstacle(NamedTuple):
    """What has ended the search on a goal before its proof."""

    reason: StopReason | None = None
    note: str | None = None

    @classmethod
    def of(cls, run: Run, stopped_by: StopReason | None) -> Self:
        return cls() if run.proved else cls(stopped_by, run.note)


class Standings:
    """All is in the user's units. The first goal's run is kept up to date, and has the statistics.

    Attributes:
        values: Those of the best schedule, but no less than each goal's floor. Else infinite.
        bounds: No schedule that is as good by each earlier goal costs less.
    """

    def __init__(self, run: Run, floors: Sequence[Exact | None]) -> None:
        self.run, self.problem = run, run.translation.stated
        self.goals = goals_of(self.problem)
        self.posing = Posing(run, self.goals)
        self._floors: list[Value] = [-math.inf] * len(self.goals)
        self._floors[: len(floors)] = (-math.inf if each is None else each for each in floors)
        self._least = list(map(max, self.posing.least, self._floors))
        self.solution: Solution | None = None
        self.values: list[Value] = [math.inf] * len(self.goals)
        self.bounds = list(self._least)
        self.obstacles = [Obstacle()] * len(self.goals)
        self._history: list[tuple[float, list[Value]]] = []
        self._on_progress = run.on_progress

    def __enter__(self) -> Self:
        """It begins with the run's schedules, and reports the progress in its place."""
        self.run.on_progress = None
        for solution in self.run.exact_schedules():
            self.offer(solution)
        return self

    def __exit__(self, *_: object) -> None:
        self.run.on_progress = self._on_progress

    def is_proved(self, k: int) -> bool:
        return self.values[k] <= self.bounds[k]

    def is_close(self, k: int) -> bool:
        """Proved, or within the limit on the gap."""
        value, bound = self.values[k], self.bounds[k]
        if math.isinf(value) or math.isinf(bound):
            return self.is_proved(k)
        return value - bound <= self.run.gap_limit * (abs(float(value)) or 1)

    def offer(self, solution: Solution) -> None:
        """A feasible schedule."""
        before = self.values
        values = [max(self._value(k, solution), floor) for k, floor in enumerate(self._floors)]
        if values >= before:
            return
        self.solution, self.values = solution, values
        self._history.append((self.run.clock.seconds(), values))
        # A gain by one goal can cost another, which lets more schedules compete after that.
        if risen := [k for k, value in enumerate(values) if value > before[k]]:
            self.bounds[risen[0] + 1 :] = self._least[risen[0] + 1 :]
        if values[0] < before[0]:
            self.run.offer_exact(solution)

    def raise_bound(self, k: int, bound: Value, earlier: Sequence[Value]) -> None:
        """It holds for the schedules that cost no more than `earlier` by the goals before."""
        if any(now > then for now, then in zip(self.values, earlier, strict=False)):
            return
        self.bounds[k] = max(self.bounds[k], min(bound, self.values[k]))

    def gain_since(self, k: int, seconds: float) -> Exact:
        """On the best schedule of this time, or on the first."""
        earlier = (values for at, values in reversed(self._history) if at <= seconds)
        return max(_finite(next(earlier, self._history[0][1])[k]) - _finite(self.values[k]), 0)

    def exact_bounds(self) -> tuple[Exact, ...]:
        bounds = list(self.bounds)
        for k, goal in enumerate(self.goals):
            if bounds[k] == NO_LATENESS < self.values[k] and goal.is_min_max:
                bounds[k] = min(0, *self.posing.narrowing.least_of_each(goal).values())
        return tuple(map(_finite, bounds))

    def report(self) -> None:
        if self._on_progress is not None:
            first, *later = self._levels()
            self._on_progress(
                Progress(
                    stage=self.run.stage,
                    objective=first.objective,
                    bound=first.bound,
                    then=tuple(later),
                    seconds=self.run.clock.seconds(),
                    _make_schedule=partial(self._schedule, self.solution),
                )
            )

    def obstacle(self) -> tuple[int | None, StopReason | None, str | None]:
        """The first goal that is not proved, why not, and a note on that."""
        is_rounded = self.run.translation.is_rounded
        for k in range(len(self.goals)):
            if is_rounded or not self.is_proved(k):
                # What had stopped an earlier goal can be why this one was not tried in full.
                reason, note = next((x for x in self.obstacles[k::-1] if x.reason), Obstacle())
                return k, reason or ("resolution" if is_rounded else None), note
        return None, None, None

    def result(self, with_schedule: bool) -> Result:
        unproved, reason, note = self.obstacle()
        result, solution = self.run.result(reason, with_schedule=False), self.solution
        first, *later = self._levels()
        if solution is None:
            return dataclasses.replace(result, then=tuple(later), note=result.note or note)
        reason = "interrupt" if self.run.interrupted.is_set() else reason
        skipped = tuple(self.problem.names[j] for j in solution.skipped)
        return dataclasses.replace(
            result,
            status="optimal" if unproved is None else "feasible",
            objective=first.objective,
            bound=first.bound,
            then=tuple(later),
            schedule=self._schedule(solution) if with_schedule else (),
            skipped=skipped if with_schedule else (),
            note=note,
            stats=dataclasses.replace(result.stats, stopped_by=reason),
        )

    def _value(self, k: int, solution: Solution) -> Value:
        goal = self.goals[k]
        if goal.is_min_max and goal.needs_due_dates:
            due = as_given(self.problem, "due")
            if all(due[j] is None for j in solution.spans):
                return of_nothing(goal)
        return objective_value(self.problem, solution, goal)

    def _levels(self) -> list[Level]:
        names, bounds = ("", *self.problem.then), self.exact_bounds()
        if self.solution is None:
            return [Level("", None, shown(bounds[0])), *(Level(x, None, None) for x in names[1:])]
        rows = zip(names, map(_finite, self.values), bounds, strict=True)
        return [Level(name, shown(value), shown(bound)) for name, value, bound in rows]

    def _schedule(self, solution: Solution | None) -> tuple[Slot, ...]:
        """After the independent check."""
        if solution is None:
            return ()
        checked_value(self.problem, solution)
        return solution.slots(self.problem)


def _finite(value: Value) -> Exact:
    return 0 if isinstance(value, float) else value
