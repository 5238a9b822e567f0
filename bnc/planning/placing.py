"""Which of today's machines each job of the old plan was on.

A job that has started stays on its machine, even if today's problem no longer allows it there.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from bnc.formats.cells.notes import some_of
from bnc.model.breaks import Span
from bnc.model.constraints.time_off import time_off
from bnc.model.machines import can_run_on
from bnc.model.names import respelled
from bnc.model.problem import Problem, arguments_of, machine_count, on_machine, unchecked_copy
from bnc.model.problem.stated_machines import listed_machines
from bnc.planning.forecast import Forecast
from bnc.planning.old_plan import OldPlan
from bnc.planning.record import recorded_machines
from bnc.support.errors import InputError, warn, without_notes

NAME_THEM = "give the old plan a column 'machine'"


def forecast_of(problem: Problem, old: OldPlan) -> tuple[Forecast, list[str]]:
    """With the started jobs that may no longer run where they are. It has room for them."""
    old = old._replace(machines=_machines(problem, old))
    old = old._replace(machines={**old.machines, **recorded_machines(problem, old)})
    barred = _barred(problem, old, old.due)
    forecast = Forecast(with_room_for(problem, old, barred), old)
    if (started := [name for name in barred if name in forecast.started]) != barred:
        forecast = Forecast(with_room_for(problem, old, started), old)
    if started:
        jobs = some_of([f"{name!r} on {old.machines[name]!r}" for name in started])
        warn(
            f"what has started stays on its machine, though today's file does not allow it there, "
            f"and bnc check will say so: {jobs}"
            + ". To do a job again, delete it from the old plan"
            * (not old.record)
        )
    return forecast, started


def with_room_for(problem: Problem, old: OldPlan, jobs: Sequence[str]) -> Problem:
    """These jobs may run on their old machines too. One that is not listed takes no others."""
    if not jobs:
        return problem
    arguments, listed = arguments_of(problem), problem.machines or (str(problem._only_machine),)
    removed = [x for x in dict.fromkeys(map(old.machines.__getitem__, jobs)) if x not in listed]
    eligible = [each or listed for each in problem.eligible or [None] * len(problem)]
    p, index = list(arguments["p"]), {name: j for j, name in enumerate(problem.names)}
    for name in jobs:
        j, machine = index[name], old.machines[name]
        start, end = old.record.get(name) or old.spans[name]
        end = old.now if end is None else end
        eligible[j] = (*eligible[j], machine)
        times = p[j] if isinstance(p[j], dict) else dict.fromkeys(listed, p[j])
        if machine not in times:
            own = on_machine(problem, listed.index(machine)) if machine in listed else problem
            worked = time_off(own, max(end, 1), old.since).worked
            p[j] = times | {machine: worked(end) - worked(start)}
    # Nothing is known of them but the old plan, which their set-ups must not push.
    unlisted: list[Any] = [{"name": x, "setups": {}, "initial_setups": {}} for x in removed]
    machines = [*(arguments["machines"] or listed), *unlisted]
    with without_notes("^the set-ups name"):
        wider = problem.replace(machines=machines, eligible=eligible, p=p)
    return unchecked_copy(wider, _source=problem._source)


def _barred(problem: Problem, old: OldPlan, names: Iterable[str]) -> list[str]:
    """Those of today's jobs that may not run on their old machines."""
    places, index = old.places(problem), {name: j for j, name in enumerate(problem.names)}
    return [
        name
        for name in names
        if name in index
        and ((k := places[name]) is None or not can_run_on(problem, k)[index[name]])
    ]


def _machines(problem: Problem, old: OldPlan) -> dict[str, str]:
    """By job, under today's names. Every job that may have started has one, or else none has."""
    named = list(dict.fromkeys(old.machines.values()))
    listed = problem.machines or (problem._only_machine,) * (problem._only_machine is not None)
    if not listed:
        if len(named) > 1 and _overlap(old.spans.values()):
            raise InputError(
                f"the old plan has the machines {listed_machines(named)}, and today there is one; "
                f"name those that are left, as in --machines {named[0]}"
            )
        return {}
    if names := respelled(named, list(map(str, listed))):
        pairs = some_of([f"{was!r} as {now!r}" for was, now in names.items()])
        warn(f"taking the old plan's machine {pairs}")
    if named and not names and set(named).isdisjoint(listed):
        raise InputError(
            f"the old plan has the machines {listed_machines(named)}, and today's are "
            f"{listed_machines(map(str, listed))}; give each the same name in both"
        )
    given = {job: names.get(machine, machine) for job, machine in old.machines.items()}
    if problem.machines is None:
        return dict.fromkeys(old.spans, str(problem._only_machine)) | given
    return _inferred(problem, old) | given


def _inferred(problem: Problem, old: OldPlan) -> dict[str, str]:
    """For the jobs whose machine the old plan does not name."""
    machines, index = problem.machines or (), {name: j for j, name in enumerate(problem.names)}
    unnamed = [name for name in old.spans if name not in old.machines]
    places = defaultdict[str, list[str]](list)
    for k in range(machine_count(problem)):
        can_run = can_run_on(problem, k).tolist()
        for name in (name for name in unnamed if name not in index or can_run[index[name]]):
            places[name].append(machines[k])
    found = {name: each[0] for name, each in places.items() if len(each) == 1}
    if len(found) < len(unnamed) and not (old.machines or _overlap(old.spans.values())):
        for machine in (x for x in machines if all(x in each for each in places.values())):
            warn(f"taking the old plan as that of machine {machine!r} alone; else {NAME_THEM}")
            return dict.fromkeys(unnamed, machine)
    for name in (x for x in old.due if not (old.record or x in found or x in old.machines)):
        raise InputError(f"the old plan has started job {name!r}, but not said where; {NAME_THEM}")
    return found


def _overlap(spans: Iterable[Span]) -> bool:
    """They are in order of time."""
    return any(b[0] < a[1] for a, b in pairwise(span for span in spans if span[1] > span[0]))
