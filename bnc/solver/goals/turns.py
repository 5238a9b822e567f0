"""Each goal gets its turn, with a share of the time that is left."""

import math
from collections.abc import Sequence

from bnc import routes
from bnc.engine.options import Plan
from bnc.engine.run import Run
from bnc.model.units import Exact
from bnc.solver.goals.level import LevelSearch, Shares
from bnc.solver.goals.narrowing import NO_LATENESS
from bnc.solver.goals.standings import Obstacle, Standings
from bnc.solver.goals.targets import needs_targets, search_largest
from bnc.solver.steps import attempted
from bnc.support.errors import InputError


def take_turns(run: Run, plan: Plan, floors: Sequence[Exact | None] = ()) -> Standings:
    """The run is that of the first goal."""
    shares, is_direct = run.tuning[Shares], not needs_targets(run)
    stopped_by = None
    if is_direct:
        with run.within(shares.goal):
            stopped_by = attempted(run, plan, routes.follow)
    with Standings(run, floors) as standings:
        # Where no job with a due date need run, a run and the standings count that differently.
        if is_direct or (run.proved and run.solution and standings.bounds[0] > NO_LATENESS):
            standings.raise_bound(0, run.translation.bound(run.bound), ())
            standings.obstacles[0] = Obstacle.of(run, stopped_by)
        for k in (places := range(len(standings.goals))):
            if k > 0 and not standings.is_proved(k - 1):
                # So that no clock decides, only a proof leaves its estimated seconds to the next.
                run.patience *= 1 - shares.goal
            if k > 0 or not is_direct:
                _take_turn(LevelSearch(standings, plan, k), shares.goal)
        lacked_time = [k for k in places if standings.obstacles[k].reason == "time-limit"]
        if lacked_time and math.isfinite(run.seconds_left):
            for k in places[lacked_time[0] :]:
                _take_turn(LevelSearch(standings, plan, k), shares.second_turn)
    return standings


def _take_turn(level: LevelSearch, share: float) -> None:
    standings, k = level.standings, level.k
    # Even the shortest limit allows for a first schedule.
    if level.is_over() if standings.solution is not None else k > 0 or level.run.proved:
        return
    try:
        with level.run.within(share if k + 1 < len(standings.goals) else 1):
            if standings.goals[k].is_min_max:
                search_largest(level)
            else:
                level.search_sum()
    except InputError as error:
        if k == 0:
            raise
        level.give_up(error)
