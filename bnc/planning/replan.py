"""One replanning: from today's problem to the rest, and from its solve back to today's result."""

from dataclasses import replace
from typing import Any

from bnc.engine.infeasibility.clashes import clashes, refuted
from bnc.model.problem import Problem
from bnc.model.result import Progress, Result
from bnc.planning.keeping import Kept
from bnc.planning.matching import matched
from bnc.planning.new_plan import joined_progress, joined_result, past_alone
from bnc.planning.old_plan import exact_option, exact_plan
from bnc.planning.past import Past
from bnc.planning.placing import forecast_of, with_room_for
from bnc.planning.record import with_record
from bnc.planning.remainder import Remainder
from bnc.planning.restoring import restored
from bnc.planning.restoring.old_order import OldOrder
from bnc.solver.goals import search_goals
from bnc.solver.infeasibility import explained
from bnc.solver.options import Options
from bnc.solver.patience import with_outlook
from bnc.solver.steps import open_run, posed
from bnc.support.clock import Stopwatch
from bnc.support.errors import InputError, warn

# What follows the search takes as long as checking so many schedules.
ENDINGS = 8


def replan(
    problem: Problem,
    old_plan: Any,
    now: Any,
    options: Options,
    freeze: Any = None,
    keep_order: bool = False,
) -> Result:
    """`old_plan` is a result or its slots, and each time a number, a date or a clock time."""
    clock = Stopwatch()
    if problem._source is not None and problem._source.record_fault:
        raise InputError(problem._source.record_fault)
    today, solved = posed(problem, options)
    old = matched(today, exact_plan(today, old_plan, now))
    if freeze is not None and (freeze := exact_option(today, "--freeze", freeze)) < old.now:
        warn("--freeze is the time up to which the old plan holds, and that is before --now")

    today, old = with_record(today, old)
    is_forecast_alone = not (old_plan is None or old.record or keep_order) and freeze is None
    forecast, barred = forecast_of(today, old._replace(may_use_idle_time=is_forecast_alone))
    today = forecast.problem
    solved = solved._replace(problem=with_room_for(problem, forecast.old, barred))
    forecast.mention_changes()
    past = Past(forecast)
    if found := list(past.clashes()):
        return refuted(found)
    if not (past.waiting or options.constraints):
        past.mention_faults()
        return past_alone(past, solved)

    rest = Remainder(past, keeps_past=bool(options.constraints))
    past.mention_faults()
    kept = Kept.of(rest, freeze, keep_order)
    if freeze is not None or keep_order:
        if found := kept.clashes(rest.problem):
            return refuted(found)
        rest.problem = kept.imposed(rest)
    if found := clashes(rest.problem, rest.written_time):
        return refuted(found)

    if (listener := options.on_progress) is not None:

        def relay(progress: Progress) -> None:
            listener(joined_progress(progress, rest))

        options = options._replace(on_progress=relay)
    if options.time_limit is not None:
        options = options._replace(time_limit=max(options.time_limit - clock.seconds(), 0))
    with open_run(rest.problem, options, ENDINGS) as run:
        run.translation.count_in_gap(rest.offsets[0].added)
        old_order = OldOrder(run, rest.old)
        old_order.offer(options.plan, kept.after)
        floors = [offset.own_floor for offset in rest.offsets]
        with run.leaving(old_order.reserve):
            searched = search_goals(run, options.plan, floors, with_schedule=False)
        if searched.result.status == "infeasible":
            result = explained(searched.result, run, rest.written_time)
            # Milestones are no jobs of the user's.
            return replace(result, conflict=tuple(x for x in result.conflict if x in past.index))
        result = joined_result(searched, run, rest, restored(searched, rest, old_order), solved)
        return with_outlook(result, run, today)
