"""CP-SAT on its interval model, with one worker or with one for each core."""

import math
from typing import Any

from ortools.sat.python import cp_model

from bnc.lab.metrics import Outcome
from bnc.lab.peers import cores, standing
from bnc.model.problem import Problem
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows


def solve(problem: Problem, settings: dict[str, Any]) -> Outcome:
    windows, p = TimeWindows(problem), problem.p.tolist()
    if windows.has_empty_window:
        return standing(None, math.inf, 0.0)
    model: Any = cp_model.CpModel()
    spans = zip(windows.earliest.tolist(), windows.latest.tolist(), strict=True)
    starts = [model.new_int_var(first, last, "") for first, last in spans]
    model.add_no_overlap(
        model.new_fixed_size_interval_var(start, length, "")
        for start, length in zip(starts, p, strict=True)
        if length
    )
    for i, j in windows.precedence.arcs.tolist():
        model.add(starts[i] + p[i] <= starts[j])
    model.minimize(sum(_cost(model, windows, j, start) for j, start in enumerate(starts)))

    solver: Any = cp_model.CpSolver()
    _tune(solver.parameters, cores(settings))
    solver.parameters.max_time_in_seconds = settings["time_limit"]
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return standing(None, math.inf, solver.wall_time)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return standing(None, None, solver.wall_time)
    values = round(solver.objective_value), round(solver.best_objective_bound)
    return standing(*values, solver.wall_time)


def _tune(parameters: Any, workers: int) -> None:
    """Only the second level of its LP has the cuts on completion times, without which it proves
    next to nothing. Of its searches, the one with quick restarts then proves the most.
    """
    parameters.num_workers = workers
    parameters.linearization_level = 2
    parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
    if workers > 1:
        # Each worker sets its own level, and a small portfolio would have none at the second.
        parameters.extra_subsolvers.extend(["quick_restart_max_lp", "max_lp"])
    if workers == 2:
        # Else one of the two only seeks schedules.
        parameters.num_full_subsolvers = 2


def _cost(model: Any, windows: TimeWindows, j: int, start: Any) -> Any:
    if windows.costs.table.size:
        pairs = [pair for pair in enumerate(windows.costs.table[j].tolist()) if pair[1] < FORBIDDEN]
        cost = model.new_int_var(min(c for _, c in pairs), max(c for _, c in pairs), "")
        model.add_allowed_assignments([start, cost], pairs)
        return cost
    pivot, early, late, penalty = (int(column[j]) for column in windows.costs[:4])
    lateness = start + int(windows.p[j]) - pivot
    if windows.is_linear:
        return late * lateness
    tardiness = model.new_int_var(0, windows.horizon + abs(pivot), "")
    model.add_max_equality(tardiness, [lateness, 0])
    cost = late * tardiness + early * (tardiness - lateness)
    if penalty:
        is_late = model.new_bool_var("")
        model.add(lateness <= 0).only_enforce_if(~is_late)
        cost += penalty * is_late
    return cost
