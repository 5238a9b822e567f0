"""Goals in order. Each later one is a solve of a narrower problem, from the best schedule so far.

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
from bnc.solver.goals.level import LevelSearch, Shares
from bnc.solver.goals.standings import Obstacle, Standings
from bnc.solver.goals.targets import needs_targets, search_largest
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
    standings = _searched(run, plan, floors)
    result = standings.result(with_schedule)
    mention_uncalled(run, plan)
    if (k := standings.obstacle()[0]) and standings.solution is not None:
        level, gain_since = result.then[k - 1], partial(standings.gain_since, k)
        result = with_note_on_time(result, run, standings.problem, gain_since, level)
    holding_run = partial(_holding_run, standings)
    return Searched(result, standings.solution, standings.exact_bounds(), holding_run)


def _search_by_targets(run: Run, plan: Plan) -> StopReason | None:
    standings = _searched(run, plan, ())
    translation, bound = run.translation, standings.exact_bounds()[0]
    if not translation.is_rounded:
        run.raise_bound(math.ceil((bound - translation.cost_offset) / translation.cost_unit))
    _, stopped_by, run.note = standings.obstacle()
    return stopped_by


def _searched(run: Run, plan: Plan, floors: Sequence[Exact | None]) -> Standings:
    shares, count = run.tuning[Shares], 1 + len(run.translation.stated.then)
    stopped_by, is_direct = None, not needs_targets(run)
    if is_direct:
        with run.within(shares.goal):
            stopped_by = attempted(run, plan, routes.follow)
    standings = Standings(run, floors)
    standings.on_progress, run.on_progress = run.on_progress, None
    for solution in run.exact_schedules():
        standings.offer(solution)
    if is_direct:
        standings.raise_bound(0, run.translation.bound(run.bound), ())
        standings.obstacles[0] = Obstacle() if run.proved else Obstacle(stopped_by, run.note)

    def take_turn(k: int, share: float) -> None:
        has_no_start = standings.solution is None and (k > 0 or run.proved)
        if not has_no_start:
            with run.within(share if k < count - 1 else 1):
                _search_level(LevelSearch(standings, plan, k))
            # So that no clock decides, only a proof leaves estimated seconds to the next.
            run.patience *= 1 if standings.is_proved(k) or k == count - 1 else 1 - share

    run.patience *= 1 - shares.goal if is_direct and not run.proved else 1
    for k in range(is_direct, count):
        take_turn(k, shares.goal)
    lacked_time = [k for k, each in enumerate(standings.obstacles) if each.reason == "time-limit"]
    if lacked_time and math.isfinite(run.seconds_left):
        for k in range(min(lacked_time), count):
            take_turn(k, shares.second_turn)
    run.on_progress = standings.on_progress
    return standings


def _search_level(level: LevelSearch) -> None:
    standings = level.standings
    # Even the shortest limit allows a first schedule.
    if standings.solution is not None and level.is_over:
        return
    try:
        if standings.goals[level.k].is_min_max:
            search_largest(level)
        else:
            level.search_sum()
    except InputError as error:
        if level.k == 0:
            raise
        level.give_up(error)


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
