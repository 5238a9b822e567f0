"""PyJobShop on CP-SAT, with one worker or with one for each core."""

import math
from typing import Any

import numpy as np
import pyjobshop

from bnc.checker import check
from bnc.lab.metrics import Outcome
from bnc.lab.peers import UnsupportedError, cores, standing
from bnc.model.constraints.setups import START, Setups, setups_of
from bnc.model.constraints.time_off import sufficient_horizon, with_shifts_as_breaks
from bnc.model.objective import Objective, objective_of
from bnc.model.problem import Problem
from bnc.model.solution import Solution

# Its term for each shape of a job's cost.
SUMS = {
    "linear": "total_flow_time",
    "tardy": "total_tardiness",
    "early": "total_earliness",
    "step": "tardy_jobs",
}


def solve(problem: Problem, settings: dict[str, Any]) -> Outcome:
    problem = with_shifts_as_breaks(problem, has_side_constraints=False)
    setups = setups_of(problem)
    horizon = sufficient_horizon(problem, setups, has_side_constraints=False)
    _require_same_meaning(problem, setups, horizon)
    deadlines = problem.deadline or [None] * len(problem)
    ends = [horizon if end is None else min(end, horizon) for end in deadlines]
    if (problem.r + problem.p > ends).any():
        return standing(None, math.inf, 0.0)
    # It knows only tardiness, which is lateness once every job is late.
    objective, shift = objective_of(problem), 0
    if objective.is_min_max and objective.needs_due_dates:
        shift = max(due or 0 for due in problem.due or ())
    model = _model(problem, setups, ends, shift)
    workers = cores(settings)
    result = model.solve(
        time_limit=settings["time_limit"],
        display=False,
        num_workers=workers,
        # Else a single worker runs one search, with no neighbourhoods, and ends far behind.
        interleave_search=workers == 1,
    )
    if result.status == pyjobshop.SolveStatus.INFEASIBLE:
        return standing(None, math.inf, result.runtime)
    if not math.isfinite(result.objective):
        return standing(None, None, result.runtime)
    # Short of a proof, the objective that it reports can be far above what its schedule costs.
    step, tasks = problem.units.time, result.best.tasks[: len(problem)]
    solution = Solution.of_spans([(task.start * step, task.end * step) for task in tasks])
    value = int(check(problem, solution.slots(problem)))
    return standing(value, round(result.lower_bound) - shift, result.runtime)


def _require_same_meaning(problem: Problem, setups: Setups | None, horizon: int) -> None:
    if setups is not None and problem.breaks:
        raise UnsupportedError("its set-ups go on during a break")
    if objective_of(problem).has_earliness and (problem.earliness_weight != problem.w).any():
        raise UnsupportedError("it has one weight for earliness and tardiness")
    latest = max(horizon, *(abs(due or 0) for due in problem.due or (0,)))
    if 4 * latest > pyjobshop.MAX_VALUE or int(problem.w.sum()) * pyjobshop.MAX_VALUE >= 2**61:
        raise UnsupportedError("the numbers are too large for it")


def _model(problem: Problem, setups: Setups | None, ends: list[int], shift: int) -> Any:
    model, objective, tasks = pyjobshop.Model(), objective_of(problem), []
    machine = model.add_machine(breaks=list(problem.breaks or ()))
    for j, (p, r, w) in enumerate(np.column_stack((problem.p, problem.r, problem.w)).tolist()):
        due, job = problem.due[j] if problem.due else None, None
        if due is not None or not objective.needs_due_dates:
            job = model.add_job(
                weight=1 if objective.is_min_max else w,
                # Its flow time counts from here.
                release_date=0 if objective.is_weighted_completion else r,
                deadline=ends[j],
                due_date=None if due is None else due - shift,
            )
        may_pause = bool(problem.breaks) and (problem.pausable is None or problem.pausable[j])
        tasks.append(model.add_task(job, r, latest_end=ends[j], allow_breaks=may_pause))
        model.add_mode(tasks[j], machine, p)
    task_of = dict(zip(problem.names, tasks, strict=True))
    for task, earlier in zip(tasks, problem.after or (), strict=False):
        for name in earlier:
            model.add_end_before_start(task_of[name], task)
    if setups is not None:
        _add_setups(model, machine, tasks, setups)
    model.set_objective(**{f"weight_{term}": 1 for term in _terms(objective)})
    return model


def _terms(objective: Objective) -> list[str]:
    if objective.is_min_max:
        return ["makespan" if objective.is_makespan else "max_tardiness"]
    return [SUMS[shape] for shape in objective.term.shapes]


def _add_setups(model: Any, machine: Any, tasks: list[Any], setups: Setups) -> None:
    jobs, before = np.arange(len(tasks)), dict(enumerate(tasks))
    if setups.time(START, jobs).any():
        # It has no set-up before a first task, so one that takes no time goes first.
        before[START] = model.add_task(latest_start=0)
        model.add_mode(before[START], machine, 0)
    for i, previous in before.items():
        for j, time in enumerate(setups.time(i, jobs).tolist()):
            if time and i != j:
                model.add_setup_time(machine, previous, tasks[j], time)
