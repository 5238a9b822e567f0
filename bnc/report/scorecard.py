"""The figures by which a planner judges a schedule."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnc.checking.costs import objective_value
from bnc.checking.rules import violations
from bnc.engine.translation.exact_timing import ANY, earliest_solution
from bnc.model.constraints.dated_shifts import depends_on_dates
from bnc.model.constraints.horizon import exact_horizon
from bnc.model.machines import can_run_on
from bnc.model.objective import goals_of, objective_of
from bnc.model.problem import Problem, as_given, machine_count, on_each_machine
from bnc.model.problem.record import has_record
from bnc.model.problem.shifts import misfits
from bnc.model.result import Solved, Unstarted
from bnc.model.solution import SKIPPED, Solution
from bnc.model.timeline import Load, Timeline
from bnc.model.units import Exact, shown
from bnc.report.goal_names import goal_naming, term_naming
from bnc.report.values import term_value
from bnc.support.arrays import Ints


class Baseline(NamedTuple):
    """What a simple order of the jobs would cost. None if it breaks a rule."""

    objective: Exact | None
    late_jobs: int


class Scorecard:
    def __init__(
        self, timeline: Timeline, solved: Solved, most_compared_jobs: int = 50_000
    ) -> None:
        """Past `most_compared_jobs`, timing two more orders would add seconds to a solve. A job
        counts once for each machine, since it is tried on all."""
        self.timeline, self._problem, self._solved = timeline, timeline.problem, solved
        self._is_small = len(self._problem) * machine_count(self._problem) <= most_compared_jobs
        self.goals = goals_of(self._problem)
        terms = dict.fromkeys(term for goal in self.goals for term in goal.terms)
        self.terms = {term: term_value(timeline, term) for term in terms}
        self.values = [sum(x * self.terms[y] for y, x in goal.terms.items()) for goal in self.goals]
        self.objective = self.values[0]
        self.objective_name, self.objective_unit = goal_naming(self._problem, self.goals[0])

    @cached_property
    def baselines(self) -> dict[str, Baseline]:
        """Every job runs in them. After a replanning, they order those that have not started."""
        solved, free = self._solved, self._solved.unstarted
        # Without the time now, a simple order cannot be set after a record.
        if solved.replanned is None and not has_record(self._problem):
            free = Unstarted(self._problem, list(range(len(self._problem))), 0)
        # A simple order could not be held to constraint classes without calling them again.
        if free is None or solved.has_constraints or not self._is_small:
            return {}
        if misfits(free.problem, on_each_machine(free.problem)):
            return {}
        orders = {"file_order": list(range(len(free.jobs)))}
        if listed := as_given(self._problem, "due"):
            dues = [listed[j] for j in free.jobs]
            orders["due_date_order"] = sorted(
                orders["file_order"], key=lambda k: (dues[k] is None, dues[k])
            )
        return {name: self._baseline(free, order) for name, order in orders.items()}

    @property
    def max_lateness(self) -> Exact | None:
        return max((by for by in self.timeline.lateness if by is not None), default=None)

    def as_dict(self) -> dict[str, Any]:
        timeline, problem, largest = self.timeline, self._problem, self.max_lateness
        figures = {
            "objective": shown(self.objective),
            "objective_name": self.objective_name,
            "objective_unit": self.objective_unit,
            "time_unit": problem.units.name,
            "late_jobs": len(timeline.late),
            "total_lateness": shown(sum(timeline.late.values())),
            "max_lateness": None if largest is None else shown(largest),
            "makespan": shown(timeline.end),
            "idle_time": shown(timeline.idle_time),
            "setup_time": shown(sum(timeline.setups.values())),
            "terms": {
                term.name: {"value": shown(value), "unit": term_naming(problem, term).unit}
                for term, value in self.terms.items()
            },
            "skip_costs": {problem.names[j]: shown(x) for j, x in timeline.skipped.items()},
        } | {name: self._comparison(name) for name in ("file_order", "due_date_order")}
        if problem.machines is None:
            return figures
        loads = zip(problem.machines, timeline.loads, strict=True)
        return figures | {"machines": {name: self._load(load) for name, load in loads}}

    def _load(self, load: Load) -> dict[str, Any]:
        return {
            "jobs": len(load.jobs),
            "work": shown(load.work),
            "setup_time": shown(load.setup_time),
            "idle_time": shown(load.idle_time),
            "load": float(load.share),
            "end": None if load.end is None else shown(load.end),
        }

    def _comparison(self, name: str) -> dict[str, Any] | None:
        if name not in self.baselines:
            return None
        objective, late_jobs = self.baselines[name]
        return {
            "feasible": objective is not None,
            "objective": None if objective is None else shown(objective),
            "gain": None if objective is None else shown(objective - self.objective),
            "late_jobs": late_jobs,
        }

    def _machines_to_try(self, free: Unstarted) -> Ints | None:
        """A pinned job keeps that of the plan, where it is known to fit."""
        if self._problem.machines is None:
            return None
        machines = np.full(len(free.problem), ANY)
        for k, (j, pin) in enumerate(zip(free.jobs, free.problem.fixed_start or (), strict=False)):
            if pin is not None:
                planned = self.timeline.machine_of[j]
                machines[k] = planned if planned != SKIPPED else _first_machine(free.problem, k)
        return machines

    def _baseline(self, free: Unstarted, order: list[int]) -> Baseline:
        problem, horizon = self._problem, self._solved.horizon
        ready, fixed_starts = as_given(free.problem, "r"), as_given(free.problem, "fixed_start")
        # Any further jobs of that problem are milestones, for which the others wait.
        count = len(order)
        order = [*range(count, len(free.problem)), *order]
        places = self._machines_to_try(free)
        packed = earliest_solution(free.problem, order, ready, fixed_starts, machines=places)
        starts, ends = self.timeline.solution.starts.copy(), self.timeline.solution.ends.copy()
        starts[free.jobs] = packed.starts[:count] + free.origin
        ends[free.jobs] = packed.ends[:count] + free.origin
        dues = as_given(problem, "due") or ()
        late = sum(due is not None and end > due for end, due in zip(ends, dues, strict=False))
        may_fail = _may_forbid(free.problem) or depends_on_dates(free.problem)
        is_too_long = horizon is not None and ends.max() > exact_horizon(problem, horizon)
        if is_too_long or (may_fail and any(violations(free.problem, packed))):
            return Baseline(None, late)
        if free.offset is not None:
            return Baseline(objective_value(free.problem, packed) + free.offset, late)
        machines = None
        if packed.machines is not None:
            machines = np.array(self.timeline.machine_of)
            machines[free.jobs] = packed.machines[:count]
        return Baseline(objective_value(problem, Solution(starts, ends, machines)), late)


def _first_machine(problem: Problem, job: int) -> int:
    return next(k for k in range(machine_count(problem)) if can_run_on(problem, k)[job])


def _may_forbid(problem: Problem) -> bool:
    """Whether an order can break a rule. Any other rule only makes a job wait."""
    rules = problem.deadline, problem.fixed_start, *(x._forbidden for x in on_each_machine(problem))
    return any(rules) or objective_of(problem).is_arbitrary
