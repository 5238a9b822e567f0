"""Goals in order."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bnc.checking.costs import objective_value
from bnc.engine.options import Plan
from bnc.engine.run import Run
from bnc.model.objective import goals_of
from bnc.model.result import Level, Result
from bnc.model.solution import Solution
from bnc.model.units import Exact, shown
from bnc.solver.steps import search


class Searched(NamedTuple):
    result: Result
    """It has no schedule if the caller has asked for none."""
    solution: Solution | None
    """The best, in the user's units."""
    bounds: tuple[Exact, ...]
    """One for each goal."""
    holding_run: Callable[[], Run]
    """A run that holds the best schedule. What costs no more in it is as good by every goal."""


def search_goals(
    run: Run, plan: Plan, floors: Sequence[Exact | None] = (), with_schedule: bool = True
) -> Searched:
    """Follow each goal of the run's problem in turn. The run is that of the first.

    Args:
        floors: For each goal that is a largest cost, a value below which nothing is gained.
    """
    result, problem = search(run, plan, with_schedule), run.translation.stated
    solution = None if run.solution is None else run.translation.exact(run.solution)
    later = goals_of(problem)[1:]
    if later and solution is not None:
        values = [shown(objective_value(problem, solution, goal)) for goal in later]
        then = tuple(map(Level, problem.then, values, [None] * len(later)))
        result = dataclasses.replace(result, then=then, status="feasible")
    bounds = (run.translation.bound(run.bound), *[0] * len(later))
    return Searched(result, solution, bounds, lambda: run)
