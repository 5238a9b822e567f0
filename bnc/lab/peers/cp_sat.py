"""CP-SAT on its interval model, with one worker."""

import math
from typing import Any

from ortools.sat.python import cp_model

from bnc.frame import Frame
from bnc.lab.metrics import Outcome
from bnc.lab.peers import standing
from bnc.objectives import FORBIDDEN
from bnc.problem import Problem


def solve(problem: Problem, settings: dict[str, Any]) -> Outcome:
    frame, p = Frame(problem), problem.p.tolist()
    if frame.has_empty_window:
        return standing(None, math.inf, 0.0)
    model: Any = cp_model.CpModel()
    windows = zip(frame.earliest.tolist(), frame.latest.tolist(), strict=True)
    starts = [model.new_int_var(first, last, "") for first, last in windows]
    model.add_no_overlap(
        model.new_fixed_size_interval_var(start, length, "")
        for start, length in zip(starts, p, strict=True)
        if length
    )
    for i, j in frame.precedence.arcs.tolist():
        model.add(starts[i] + p[i] <= starts[j])
    model.minimize(sum(_cost(model, frame, j, start) for j, start in enumerate(starts)))

    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = settings["time_limit"]
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return standing(None, math.inf, solver.wall_time)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return standing(None, None, solver.wall_time)
    values = round(solver.objective_value), round(solver.best_objective_bound)
    return standing(*values, solver.wall_time)


def _cost(model: Any, frame: Frame, j: int, start: Any) -> Any:
    if frame.costs.table.size:
        pairs = [pair for pair in enumerate(frame.costs.table[j].tolist()) if pair[1] < FORBIDDEN]
        cost = model.new_int_var(min(c for _, c in pairs), max(c for _, c in pairs), "")
        model.add_allowed_assignments([start, cost], pairs)
        return cost
    pivot, early, late, penalty = (int(column[j]) for column in frame.costs[:4])
    lateness = start + int(frame.p[j]) - pivot
    if frame.is_linear:
        return late * lateness
    tardiness = model.new_int_var(0, frame.horizon + abs(pivot), "")
    model.add_max_equality(tardiness, [lateness, 0])
    cost = late * tardiness + early * (tardiness - lateness)
    if penalty:
        is_late = model.new_bool_var("")
        model.add(lateness <= 0).only_enforce_if(~is_late)
        cost += penalty * is_late
    return cost
