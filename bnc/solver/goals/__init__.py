"""Goals in order. Each later one is a solve of a narrower problem, from the best schedule so far.

turns          the goals in turn
standings      the best schedule, and each goal's value and bound
narrowing      what the value of a goal asks of each job
posing         a later goal as one weighted sum
level          the search on one goal, and how the time is shared
targets        that on a largest cost
spare_setups   the brief search for less set-up time, where no goal asks for it
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from bnc import routes
from bnc.engine.options import Plan
from bnc.engine.run import Run
from bnc.model.features import stated_features
from bnc.model.problem import unchecked_copy
from bnc.model.result import Result, StopReason
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.plugins.discovery import CONSTRAINT
from bnc.plugins.scopes import supporting
from bnc.solver.goals import spare_setups
from bnc.solver.goals.standings import Standings
from bnc.solver.goals.targets import needs_targets
from bnc.solver.goals.turns import take_turns
from bnc.solver.notes import mention_uncalled
from bnc.solver.patience import with_note_on_time
from bnc.solver.steps import attempted
from bnc.support.errors import InputError


class Searched(NamedTuple):
    result: Result
    """It has no schedule if the caller has asked for none."""
    solution: Solution | None
    """The best, in the user's units."""
    bounds: tuple[Exact, ...]
    """One for each goal."""
    holding_run: Callable[[], Run]
    """A run that holds the best schedule. What costs no more in it is as good by every goal."""


def search_one_goal(run: Run, plan: Plan, with_schedule: bool, saves_setups: bool) -> Result:
    """For a problem without later goals."""
    saves_setups = saves_setups and spare_setups.applies(run, plan)
    with run.leaving(spare_setups.reserve(run) if saves_setups else 0):
        if needs_targets(run):
            stopped_by = _search_by_targets(run, plan)
        else:
            stopped_by = attempted(run, plan, routes.follow)
    if saves_setups:
        spare_setups.remove(run, plan)
    result = run.result(stopped_by, with_schedule)
    mention_uncalled(run, plan)
    return result


def search_goals(
    run: Run, plan: Plan, floors: Sequence[Exact | None] = (), with_schedule: bool = True
) -> Searched:
    """Follow each goal of the run's problem in turn. The run is that of the first.

    Args:
        floors: For each goal that is a largest cost, a value below which nothing is gained.
    """
    if not run.translation.stated.then:
        result = search_one_goal(run, plan, with_schedule, saves_setups=False)
        solution = None if run.solution is None else run.translation.exact(run.solution)
        return Searched(result, solution, (run.translation.bound(run.bound),), lambda: run)
    _require_support(run, plan)
    standings = take_turns(run, plan, floors)
    result = standings.result(with_schedule)
    mention_uncalled(run, plan)
    if (k := standings.obstacle()[0]) and standings.solution is not None:
        level, gain_since = result.then[k - 1], partial(standings.gain_since, k)
        result = with_note_on_time(result, run, standings.problem, gain_since, level)
    holding_run = partial(_holding_run, standings)
    return Searched(result, standings.solution, standings.exact_bounds(), holding_run)


def _search_by_targets(run: Run, plan: Plan) -> StopReason | None:
    standings = take_turns(run, plan)
    translation, bound = run.translation, standings.exact_bounds()[0]
    if not translation.is_rounded:
        run.raise_bound(math.ceil((bound - translation.cost_offset) / translation.cost_unit))
    _, stopped_by, run.note = standings.obstacle()
    return stopped_by


def _require_support(run: Run, plan: Plan) -> None:
    """A plug-in that a later goal is beyond is refused before any time is spent."""
    problem = run.translation.stated
    for name in problem.then:
        alone = stated_features(unchecked_copy(problem, objective=name))
        features = run.windows.plugin_features | (
            alone & {"nonlinear-costs", "setups", "setup-costs"}
        )
        plan.for_features(features)
        supporting(CONSTRAINT, run.constraints.classes, features, are_required=True)


def _holding_run(standings: Standings) -> Run:
    """The first goal's run has to do where the weighted sum would be too large."""
    posing, values = standings.posing, standings.values
    if standings.solution is None:
        return standings.run
    problem, summed = posing.narrowed(values)
    try:
        problem = posing.with_sum(problem, posing.weights(summed, values))
        holding = standings.run.for_other_goal(problem)
    except InputError:
        return standings.run
    holding.offer_exact(standings.solution)
    return standings.run if holding.solution is None else holding
