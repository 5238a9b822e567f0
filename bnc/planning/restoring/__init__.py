"""Of the schedules that are as good as the search's by every goal, one near to the old plan.

old_order     the steps below, but for the last
first_orders  the old plan, as the orders from which the search starts
kept_order    the best of those that keep the old order
few_moves     that order, mended until it is as good as the search's
undoing       undoing changes of order and of optional jobs, and with `old_machines` of machine
places/       what a job would cost in each other place
trials        timing orders, after `merging` the machines', for as long as the `effort` allows
old_starts    and then giving jobs their old starts back
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from bnc.checking.costs import objective_value
from bnc.checking.rules import checked_value
from bnc.engine.run import Run
from bnc.engine.translation.whole_steps import GivenSchedule
from bnc.model.objective import goals_of
from bnc.model.problem.optional_jobs import skippable
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.planning.offsets import Offset
from bnc.planning.part import solution_of
from bnc.planning.remainder import Remainder
from bnc.planning.restoring.old_order import OldOrder
from bnc.planning.restoring.old_starts import OldStarts
from bnc.solver.goals import Searched
from bnc.support.errors import InputError, ScheduleError

# Jobs get their old starts back for so long, even past the time limit or after Ctrl-C.
LEAST_SECONDS = 0.2
# With tens of thousands of jobs a run can be so far past its limit, and then none does.
MOST_OVERDUE_SECONDS = 1.0


class Choice(NamedTuple):
    solution: Solution
    """Of the rest, and checked."""
    values: list[Exact]
    """Of today's whole plan, by each goal."""
    kept_value: Exact | None = None
    """That of the old order by the first goal, if it is feasible."""


def restored(searched: Searched, rest: Remainder, old_order: OldOrder) -> Choice | None:
    """None if neither the search nor the old plan has a feasible schedule."""
    run, found = searched.holding_run(), searched.solution
    if found is None:
        old_plan = _old_plan(rest)
        return None if old_plan is None else _checked(run, rest, old_plan)
    kept = None if (retimed := old_order.kept()) is None else _checked(run, rest, retimed)
    candidates = _candidates(run, rest, old_order.within(run), found, kept)
    choices = filter(None, (_checked(run, rest, each) for each in candidates))
    if (best := min(choices, key=lambda choice: choice.values, default=None)) is None:
        raise RuntimeError("restoring the old plan has left no feasible schedule")
    if kept is not None and rest.old.is_kept_in(best.solution):
        return best._replace(kept_value=best.values[0])
    return best._replace(kept_value=kept.values[0]) if kept else best


def _old_plan(rest: Remainder) -> Solution | None:
    """None if it lacks a job that must run."""
    problem, old = rest.problem, rest.old
    if problem.machines and len(old.machines) < len(old.starts):
        return None
    unplaced = solution_of(problem, dict.fromkeys(old.starts, (0, 0)), old.machines)
    old_starts = OldStarts(problem, unplaced, old)
    is_whole = old_starts.has_every_job and skippable(rest.problem)[unplaced.skipped].all()
    return old_starts.all_at_once() if is_whole else None


def _candidates(
    run: Run, rest: Remainder, old_order: OldOrder, found: Solution, kept: Choice | None
) -> Iterator[Solution]:
    """The nearest to the old plan come first, and so win a tie."""
    translation, reordered = run.translation, found
    most = _allowances(rest, found)
    if run.solution is not None:
        most_in_steps = run.objective
        if len(most) == 1 and not translation.is_rounded:
            most_in_steps = math.floor((most[0] - translation.cost_offset) // translation.cost_unit)
        reordered = translation.exact(old_order.restored(run.solution, most_in_steps))
    # The run cannot hold an old order that passes its horizon, nor judge one between its steps.
    # But a plan without a lateness beats any other, though it is valued at 0.
    if kept and not (found.skipped and any(x.is_min_max for x in goals_of(rest.problem))):
        own = _allowances(rest, kept.solution)
        if own < most or (own == most and not rest.old.is_kept_in(reordered)):
            reordered, most = kept.solution, own
    # Otherwise restoring can cost something, or break a rule, that this run does not see.
    is_exact = not (run.constraints or translation.is_rounded or rest.problem.then)
    if run.seconds_to_stop < -MOST_OVERDUE_SECONDS and is_exact:
        yield reordered
        return
    old_starts = OldStarts(rest.problem, reordered, rest.old)
    # Across machines, timing the old order need not find the best starts.
    if rest.problem.machines and (old_plan := _old_plan(rest)) is not None:
        yield old_plan
    yield old_starts.all_at_once()
    until = run.clock.seconds() + LEAST_SECONDS
    yield old_starts.one_by_one(most, lambda: run.clock.seconds() < until or not _is_over(run))
    if not is_exact:
        yield reordered
        yield found


def _is_over(run: Run) -> bool:
    return run.stop_reason() in ("interrupt", "time-limit")


def _allowances(rest: Remainder, solution: Solution) -> list[Exact]:
    return list(map(Offset.allowance, rest.offsets, _values(rest, solution)))


def _values(rest: Remainder, solution: Solution) -> list[Exact]:
    return [objective_value(rest.problem, solution, goal) for goal in goals_of(rest.problem)]


def _checked(run: Run, rest: Remainder, solution: Solution) -> Choice | None:
    try:
        value = checked_value(rest.problem, solution)
        if run.constraints:
            run.require_accepted(GivenSchedule(solution, value, *run.translation.nearest(solution)))
    except (ScheduleError, InputError):
        return None
    values = _values(rest, solution) if rest.problem.then else [value]
    return Choice(solution, list(map(Offset.value, rest.offsets, values)))
