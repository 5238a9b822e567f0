"""The past and a schedule of the rest, as one answer to today's problem."""

import dataclasses
import operator
from collections.abc import Mapping, Sequence
from typing import Any

from bnc.checking.rules import checked_value
from bnc.engine.run import Run
from bnc.model.differences import lateness_changes
from bnc.model.objective import goals_of
from bnc.model.result import (
    Changes,
    Level,
    Progress,
    Result,
    Solved,
    Unstarted,
    stats_without_search,
)
from bnc.model.schedule import Slot
from bnc.model.solution import Solution
from bnc.model.timeline import Timeline
from bnc.model.units import Exact, Number, exact_number, shown, simplified
from bnc.planning.changeover import Changeover, mention_if_begun, mention_if_check_differs
from bnc.planning.offsets import Offset
from bnc.planning.part import columns
from bnc.planning.past import Past
from bnc.planning.remainder import Remainder
from bnc.planning.restoring import Choice
from bnc.report.values import goal_value
from bnc.solver.goals import Searched


def past_alone(past: Past, solved: Solved) -> Result:
    """Every job has started, so there is only one plan."""
    timeline, values = _priced(past, past.solution, {}, solved)
    return Result(
        status="optimal",
        seconds=0.0,
        stats=stats_without_search("old-plan"),
        **_answer(past, timeline, values, values, solved),
    )


def joined_result(
    searched: Searched, run: Run, rest: Remainder, choice: Choice | None, solved: Solved
) -> Result:
    """`choice` takes the place of the search's schedule."""
    past, result, first = rest.past, searched.result, rest.offsets[0]
    if choice is None:
        return dataclasses.replace(result, bound=shown(first.value(searched.bounds[0])))
    plan, next_change = rest.joined(choice.solution), {}
    for k, (machine, needs) in enumerate(zip(past.machines, rest.changeovers, strict=True)):
        if running := needs and needs.keys() & plan.on(k).spans.keys():
            job = min(running, key=plan.spans.__getitem__)
            mention_if_begun(past, machine, needs, job, plan.spans[job][0])
            next_change[job] = needs[job]
    timeline, values = _priced(past, plan, next_change, solved)
    goals = goals_of(past.problem)
    for goal, value, expected in zip(goals, values, choice.values, strict=True):
        # A milestone may count in a largest cost of the rest, and a rest without jobs counts as 0.
        if value != expected and not (goal.is_min_max and (plan.skipped or value < expected)):
            raise RuntimeError(f"the new plan costs {value}, not {expected}")
    # The check cannot know of jobs that have left the file, nor excuse the past.
    is_checkable = (
        past.is_all_in_file and not past.faults and not (past.old.record and past.old.since)
    )
    if is_checkable and checked_value(past.problem, plan) != values[0]:
        raise RuntimeError(f"the new plan does not cost {values[0]}")

    bounds = [offset.value(x) for offset, x in zip(rest.offsets, searched.bounds, strict=True)]
    # The old plan can meet bounds that the search had no time to reach.
    is_proof = all(map(operator.le, values, bounds)) and not rest.problem.units.is_rounded
    stats = result.stats
    if is_proof and stats.stopped_by != "interrupt":
        stats = dataclasses.replace(stats, stopped_by=None)
    added = None if goals[0].is_min_max else first.added
    solved = solved._replace(unstarted=Unstarted(rest.unkept, rest.jobs, rest.origin, added))
    return dataclasses.replace(
        result,
        status="optimal" if is_proof else "feasible",
        seconds=run.clock.seconds(),
        stats=stats,
        note=None if is_proof else result.note,
        **_answer(past, timeline, values, bounds, solved, choice.kept_value),
    )


def joined_progress(progress: Progress, rest: Remainder) -> Progress:
    def joined(offset: Offset, own: Number | None) -> Number | None:
        return None if own is None else shown(offset.value(simplified(exact_number(own))))

    def slots() -> tuple[Slot, ...]:
        if progress.objective is None:
            return ()
        own = Solution.of_slots(rest.problem, progress.schedule)
        return rest.joined(own).slots(rest.past.problem)

    first, *later = rest.offsets
    then = (
        Level(name, joined(offset, value), joined(offset, bound))
        for offset, (name, value, bound) in zip(later, progress.then, strict=False)
    )
    return dataclasses.replace(
        progress,
        objective=joined(first, progress.objective),
        bound=joined(first, progress.bound),
        then=tuple(then),
        _make_schedule=slots,
    )


def _priced(
    past: Past, plan: Solution, next_change: Mapping[int, Changeover], solved: Solved
) -> tuple[Timeline, list[Exact]]:
    """With the value of each goal."""
    known = {job: (change.length, change.cost) for job, change in next_change.items()}
    timeline = past.timeline_of(plan, known, solved.problem)
    values = [goal_value(timeline, goal) for goal in goals_of(past.problem)]
    mention_if_check_differs(past, plan, values)
    return timeline, values


def _answer(
    past: Past,
    timeline: Timeline,
    values: Sequence[Exact],
    bounds: Sequence[Exact],
    solved: Solved,
    kept_value: Exact | None = None,
) -> dict[str, Any]:
    """The fields of `Result` that follow from the plan."""
    problem, plan = past.problem, timeline.solution
    least = [shown(min(pair)) for pair in zip(values, bounds, strict=True)]
    return {
        "objective": shown(values[0]),
        "bound": least[0],
        "then": tuple(map(Level, problem.then, map(shown, values[1:]), least[1:])),
        "schedule": plan.slots(problem),
        "skipped": tuple(problem.names[j] for j in plan.skipped),
        "changes": _changes(past, timeline, values[0], kept_value),
        "_solved": solved._replace(replanned=timeline),
    }


def _changes(past: Past, timeline: Timeline, value: Exact, kept_value: Exact | None) -> Changes:
    """What the record has was not the new plan's choice, so it is neither moved nor added."""
    names, at, old = past.problem.names, past.problem.units.shown_time, past.old
    plan, begun = timeline.solution, tuple(names[j] for j in past.spans)
    if not (old.spans or old.skipped):
        return Changes(
            now=at(old.now), started=begun, moved={}, added=(), dropped=(), has_old_plan=False
        )
    old_ends = {name: end for name, (_, end) in old.spans.items()}
    started, [skip_costs] = past.forecast.started, columns(past.problem, "skip_cost")
    starts = {names[j]: plan.spans[j][0] for j in plan.order.tolist() if names[j] not in old.record}
    old_starts = {name: start for name, (start, _) in old.spans.items()}
    reassigned = _reassigned(past, plan)
    added = tuple(name for name in starts if name not in old_starts)
    return Changes(
        now=at(old.now),
        started=begun,
        moved={
            name: at(old_starts[name])
            for name, start in starts.items()
            if old_starts.get(name, start) != start or name in reassigned
        },
        added=added,
        dropped=tuple(name for name in old.spans if name not in past.index and name not in started),
        left_out={
            names[j]: shown(skip_costs[j]) for j in plan.skipped if names[j] not in old.skipped
        },
        taken_back={x: shown(skip_costs[past.index[x]] or 0) for x in added if x in old.skipped},
        reassigned=reassigned,
        **lateness_changes(past.problem, old_ends, timeline.ends)._asdict(),
        old_order_objective=None if kept_value is None else shown(kept_value),
        gain=None if kept_value is None else shown(kept_value - value),
    )


def _reassigned(past: Past, plan: Solution) -> dict[str, str]:
    names, old, places = past.problem.names, past.old.machines, past.forecast.places
    order = plan.order.tolist() if old else []
    machines = [0] * len(names) if plan.machines is None else plan.machines.tolist()
    return {x: old[x] for j in order if (x := names[j]) in old and places[x] != machines[j]}
