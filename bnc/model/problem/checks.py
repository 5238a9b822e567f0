"""What must hold between the fields of a problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from bnc.model.fields import LARGEST_VALUE
from bnc.model.objective import goals_of, parsed
from bnc.model.problem.magnitude import distant_origin, require_magnitude
from bnc.model.problem.shifts import misfits
from bnc.model.units import shown
from bnc.support.errors import InputError, require_count

if TYPE_CHECKING:
    from bnc.model.problem import Problem


def require_consistent(problem: Problem, machines: Sequence[Problem]) -> None:
    """`machines` has the problem as it is on each."""
    _check_names(problem.names, problem.after)
    _check_function(problem)
    _check_goals(problem)
    _check_options(problem)
    _check_fit_in_shifts(problem, machines)
    origin = min(map(distant_origin, machines))
    for machine in machines:
        require_magnitude(machine, origin=origin)


def _check_names(names: tuple[str, ...], after: tuple[tuple[str, ...], ...] | None) -> None:
    known = set(names)
    if len(known) < len(names):
        raise InputError(f"two jobs are named {Counter(names).most_common(1)[0][0]!r}")
    if after is None:
        return
    graph = dict(zip(names, after, strict=True))
    for name, earlier in graph.items():
        if unknown := [other for other in earlier if other not in known]:
            raise InputError(f"job {name!r} comes after {unknown[0]!r}, but no job has that name")
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " before ".join(map(repr, error.args[1]))
        raise InputError(f"the precedence constraints form a cycle: {cycle}") from None


def _check_function(problem: Problem) -> None:
    stated, units = problem.objective, problem.units
    if (callable(stated) or problem.start_costs) and (units.time != 1 or problem._resolution):
        raise InputError("start costs and cost functions need whole times, and no resolution")
    if callable(stated):
        if problem.rising_from is not None:
            require_count("rising_from", problem.rising_from, least=0, most=LARGEST_VALUE)
        elif problem.deadline is None or None in problem.deadline:
            raise InputError(
                "a cost function could reward waiting for ever: give every job a deadline, or give "
                "rising_from=T, a time after which no cost falls (0 if none ever does)"
            )


def _check_goals(problem: Problem) -> None:
    for stated in (*[problem.objective] * (not callable(problem.objective)), *problem.then):
        if not isinstance(stated, str):
            raise InputError(f"unknown objective {stated!r}; give its name, such as 'tardiness'")
        objective = parsed(stated)
        needs = {
            "due dates, and no job has one": objective.needs_due_dates and problem.due is None,
            "start_costs for each job": objective.has_listed_costs and not problem.start_costs,
        }
        for what in (what for what, is_missing in needs.items() if is_missing):
            raise InputError(f"the objective {stated} needs {what}")
    if any(goal.has_listed_costs for goal in goals_of(problem)[1:]):
        raise InputError("the term costs also forbids starts, so it must be in the first objective")


def _check_options(problem: Problem) -> None:
    if (flag := problem.setup_after_release) not in (True, False):
        raise InputError(f"setup_after_release is {flag!r}, but must be true or false")
    rows = zip(problem.names, problem.fixed_start or (), problem.skip_cost or (), strict=False)
    for name, start, cost in rows:
        if start is not None and cost is not None:
            raise InputError(
                f"job {name!r} has a fixed start, so it must run, and also a skip cost; "
                "remove one of the two"
            )


def _check_fit_in_shifts(problem: Problem, machines: Sequence[Problem]) -> None:
    for j, (length, longest) in misfits(problem, machines).items():
        if _must_run(problem, j):
            raise InputError(
                f"job {problem.names[j]!r} may not pause and takes {shown(length)} "
                f"{problem.units.name}, but the longest shift has {shown(longest):g}; make it "
                "pausable, split it, or give a longer shift"
            )


def _must_run(problem: Problem, job: int) -> bool:
    """It has no skip cost that counts, or comes before a job that has none."""
    if problem.skip_cost is None or not any(x.factor("skip-cost") for x in goals_of(problem)):
        return True
    gone = {problem.names[job]}
    links = list(zip(problem.names, problem.after or (), strict=False))
    while more := {x for x, after in links if x not in gone and not gone.isdisjoint(after)}:
        gone |= more
    rows = zip(problem.names, problem.skip_cost, strict=True)
    return any(cost is None for name, cost in rows if name in gone)
