"""The past and a schedule of the rest, as one answer to today's problem."""

import dataclasses

from bnc.checking.costs import objective_value
from bnc.checking.rules import checked_value
from bnc.engine.run import Run
from bnc.model.result import Changes, Progress, Result, Solved, Unstarted, stats_without_search
from bnc.model.schedule import Slot
from bnc.model.solution import Solution
from bnc.model.timeline import Timeline
from bnc.model.units import Exact, shown
from bnc.planning.changeover import mention_if_begun, mention_if_check_differs
from bnc.planning.past import Past
from bnc.planning.remainder import Remainder
from bnc.planning.restoring import Choice


def past_alone(past: Past, solved: Solved) -> Result:
    """Every job has started, so there is only one plan."""
    plan = past.solution
    mention_if_check_differs(past, plan)
    value = shown(objective_value(past.problem, plan))
    return Result(
        status="optimal",
        objective=value,
        bound=value,
        seconds=0.0,
        schedule=plan.slots(past.problem),
        stats=stats_without_search("old-plan"),
        changes=_changes(past, plan),
        _solved=_with_timeline(solved, past, plan, {}),
    )


def joined_result(
    result: Result, run: Run, rest: Remainder, choice: Choice | None, solved: Solved
) -> Result:
    """`result` is that of the search, and `choice` takes the place of its schedule."""
    past, bound = rest.past, _bound(run, rest)
    if choice is None:
        return dataclasses.replace(result, bound=shown(bound))
    plan, value = rest.joined(choice.solution), choice.value
    # The check cannot know of jobs that have left the file, nor excuse the past.
    value_of = checked_value if past.is_all_in_file and not past.faults else objective_value
    if value_of(past.problem, plan) != value:
        raise RuntimeError(f"the new plan does not cost {value}")

    mention_if_check_differs(past, plan)
    next_setup = {}
    if rest.changeovers:
        job = min(rest.changeovers, key=plan.spans.__getitem__)
        mention_if_begun(past, rest.changeovers, job, plan.spans[job][0])
        next_setup = {job: rest.changeovers[job].length}
    solved = solved._replace(unstarted=Unstarted(rest.problem, rest.jobs, rest.origin))

    # The old plan can meet a bound that the search had no time to reach.
    is_proof, stats = value <= bound and not rest.problem.units.is_rounded, result.stats
    if is_proof and stats.stopped_by != "interrupt":
        stats = dataclasses.replace(stats, stopped_by=None)
    return dataclasses.replace(
        result,
        status="optimal" if is_proof else "feasible",
        objective=shown(value),
        bound=shown(min(bound, value)),
        seconds=run.clock.seconds(),
        schedule=plan.slots(past.problem),
        stats=stats,
        note=None if is_proof else result.note,
        changes=_changes(past, plan),
        _solved=_with_timeline(solved, past, plan, next_setup),
    )


def joined_progress(progress: Progress, run: Run, rest: Remainder) -> Progress:
    """Its own figures may be rounded, so the exact ones come from the run."""
    translation, best, value = run.translation, run.solution, None
    if best is not None:
        value = shown(rest.value(translation.objective(best, run.objective)))
    bound = None if progress.bound is None else shown(_bound(run, rest))

    def slots() -> tuple[Slot, ...]:
        return () if best is None else rest.joined(translation.exact(best)).slots(rest.past.problem)

    return dataclasses.replace(progress, objective=value, bound=bound, _make_schedule=slots)


def _bound(run: Run, rest: Remainder) -> Exact:
    return rest.value(run.translation.bound(run.bound))


def _with_timeline(
    solved: Solved, past: Past, plan: Solution, next_setup: dict[int, Exact]
) -> Solved:
    """A set-up in the past is left out if the job before it is not known."""
    setups = dict.fromkeys(past.after_gaps(), 0) | next_setup
    return solved._replace(replanned=Timeline(solved.problem, plan, past.old.since, setups))


def _changes(past: Past, plan: Solution) -> Changes:
    names, at, old = past.problem.names, past.problem.units.shown_time, past.old
    started = past.forecast.started
    starts = {names[j]: plan.spans[j][0] for j in plan.order.tolist()}
    old_starts = {name: start for name, (start, _) in old.spans.items()}
    return Changes(
        now=at(old.now),
        started=tuple(names[j] for j in past.spans),
        moved={
            name: at(old_starts[name])
            for name, start in starts.items()
            if old_starts.get(name, start) != start
        },
        added=tuple(name for name in starts if name not in old_starts),
        dropped=tuple(name for name in old.spans if name not in starts and name not in started),
    )
