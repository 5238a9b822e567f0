"""The planner's questions as programs ask them: these check the arguments, and add reports."""

import difflib
import os
from collections.abc import Sized
from typing import Any

from bnc.api import GivenPlan, _report_paths, _save_reports, _slots, solve
from bnc.formats.schedules import read_old_plan
from bnc.model.names import respelled
from bnc.model.problem import Problem
from bnc.model.result import Result
from bnc.planning.questions.comparison import Comparison, comparison
from bnc.planning.questions.explanation import Explanation, explanation
from bnc.planning.questions.promise import Promise, promised
from bnc.planning.questions.solves import Solves, Waits
from bnc.support.errors import InputError, require_amount


def explain(
    problem: Problem, job: object, *, time_limit: float | None = None, **options: Any
) -> Explanation:
    """Why is this job late? Either no plan has it on time, or one has, at a price.

    Args:
        job: Its name.
        time_limit: Seconds for all solves together. The default is 50.
        options: Those of `solve`. `report` saves the best plan that has the job on time.
    """
    problem, waits = _posed(problem, options), Waits()
    paths = _report_paths(options.pop("report", None) or (), problem, options.get("replan"))
    solves = _solves(options, time_limit, waits.explanation_seconds)
    found = explanation(problem, _index_of(problem, job), solves, waits)
    if paths and found.on_time.objective is not None:
        _save_reports(found.on_time, paths)
    return found


def promise(
    problem: Problem,
    job: object,
    plan: GivenPlan,
    *,
    time_limit: float | None = None,
    **options: Any,
) -> Promise:
    """The earliest end of a new job at which no other ends after both its due date and its end in
    the old plan. Every job that the old plan runs must still run.

    Args:
        job: Its name.
        plan: The old plan: slots, a result, a file or a data frame.
        time_limit: Seconds. The default is 6.
        options: Those of `solve`, but for `replan` and `initial`. With `now`, what the old plan
            has started stays. `report` saves a plan that keeps the promise.
    """
    problem = _posed(problem, options)
    if any(options.get(name) is not None for name in ("replan", "initial")):
        raise InputError("a promise starts from its plan, so it takes neither replan nor initial")
    paths = _report_paths(options.pop("report", None) or (), problem, plan)
    if not isinstance(old := read_old_plan(plan), Sized | Result):
        old = _slots(old, "the old plan")
    if options.get("freeze") is None:
        # So no promise counts on a set-up that should have begun already.
        options["freeze"] = options.get("now")
    solves = _solves(options | {"replan": old}, time_limit, Waits().promise_seconds)
    found = promised(problem, _index_of(problem, job), old, solves)
    if paths and found.end is not None:
        _save_reports(found.plan, paths)
    return found


def compare(problem: Problem, first: GivenPlan, second: GivenPlan) -> Comparison:
    """Two plans side by side: their summaries, who is newly late or on time, and what moved.

    Each is slots, a result, a file or a data frame. It may lack jobs, have others or break rules.
    """
    problem, plans = _posed(problem, {}), {"plan A": first, "plan B": second}
    labels = [os.fspath(x) if isinstance(x, str | os.PathLike) else key for key, x in plans.items()]
    return comparison(problem, [_slots(x, key) or [] for key, x in plans.items()], labels)


def _posed(problem: Problem, options: dict[str, Any]) -> Problem:
    """The goals move from the options into the problem, from which the variants are made."""
    if not isinstance(problem, Problem):
        raise InputError(f"a question needs a bnc.Problem, not {problem!r}; bnc.read opens a file")
    goals = {name: options.pop(name, None) for name in ("objective", "then")}
    stated = {name: goal for name, goal in goals.items() if goal is not None}
    return problem.replace(**stated) if stated else problem


def _solves(options: dict[str, Any], time_limit: float | None, default: float) -> Solves:
    require_amount("the time limit", seconds := default if time_limit is None else time_limit)
    return Solves(solve, options, seconds)


def _index_of(problem: Problem, job: object) -> int:
    if (name := str(job)) in problem.names:
        return problem.names.index(name)
    if spelled := respelled([name], problem.names):
        return problem.names.index(spelled[name])
    folded = {each.casefold(): each for each in problem.names}
    [nearest] = difflib.get_close_matches(name.casefold(), folded, 1, cutoff=0)
    raise InputError(f"no job is named {name!r}; the nearest name is {folded[nearest]!r}")
