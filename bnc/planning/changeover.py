"""The set-up that each waiting job needs if it comes next. It may be under way."""

import math
from typing import NamedTuple

from bnc.checking.costs import objective_value
from bnc.formats.cells.notes import some_of
from bnc.model.constraints.setups import successions
from bnc.model.fields import SETUP_TABLES
from bnc.model.objective import goals_of
from bnc.model.problem import as_given
from bnc.model.problem.clock import written_time
from bnc.model.solution import Solution
from bnc.model.units import Exact, shown
from bnc.planning.machine_past import MachinePast, Upcoming
from bnc.planning.old_plan import needs_whole_times
from bnc.planning.past import Past
from bnc.support.errors import warn


class Changeover(NamedTuple):
    between: Exact
    """The part that depends on the job before."""
    own: Exact
    cost: Exact
    is_forbidden: bool
    begins: Exact
    """The earliest time for it."""

    @property
    def length(self) -> Exact:
        return self.between + self.own


def changeovers(past: Past) -> list[dict[int, Changeover]]:
    """By machine, for each waiting job that would take it. Empty if it has no set-ups."""
    unused = [x for x in past.machines if x.last is None]
    unused = [x for x in unused if x.problem.setups or x.problem.setup_costs]
    if unused and (past.old.now > 0 or past.problem.units.start):
        where = f" on {some_of([repr(x.name) for x in unused])}" * bool(past.problem.machines)
        history = "the record" if past.old.record or not past.old.spans else "the old plan"
        warn(
            f"no job of {history} has started{where}, so the initial set-ups hold; if the "
            f"machine is still set up for an earlier job, add that job's row to {history}"
        )
    return [_on_machine(past, machine) for machine in past.machines]


def _on_machine(past: Past, machine: MachinePast) -> dict[int, Changeover]:
    problem, p, setups, last = machine.problem, machine.p, machine.setups, machine.last
    if not (problem.setup or any(getattr(problem, table) for table in SETUP_TABLES)):
        return {}

    # Jobs with the same row share one, which spares much work on many machines.
    known: dict[tuple[int | None, Exact], Changeover] = {}

    def need(j: int) -> Changeover:
        between, own = setups.between(last, j), setups.own[j]
        cost, is_forbidden = setups.cost(last, j), setups.is_forbidden(last, j)
        return Changeover(between, own, cost, is_forbidden, machine.free)

    keys = ((j, (setups.rows[j], setups.own[j])) for j in past.waiting if p[j])
    needs = {j: known.get(key) or known.setdefault(key, need(j)) for j, key in keys}
    if needs and not setups.is_known(last):
        _mention_unknown(machine, needs)
        # The old plan left enough time for the change to its next job.
        if (upcoming := machine.upcoming) is not None:
            alike, own = _planned_change(past, machine, upcoming, needs)
            room = max(upcoming.room - own, 0)
            needs |= {j: needs[j]._replace(between=min(needs[j].between, room)) for j in alike}
    if needs_whole_times(problem):
        needs = {j: need._replace(between=math.ceil(need.between)) for j, need in needs.items()}
    if past.old.may_use_idle_time:
        return needs
    begun, now = _under_way(past, machine, needs), past.old.now
    if any(goal.factor("setup-time") for goal in goals_of(past.problem)):
        # The rest can only state a later beginning as a longer set-up, and that would count.
        begun = dict.fromkeys(needs, min(begun.values(), default=now))
    return {j: x._replace(begins=max(x.begins, begun.get(j, now))) for j, x in needs.items()}


def _under_way(past: Past, machine: MachinePast, needs: dict[int, Changeover]) -> dict[int, Exact]:
    """The jobs whose set-up the old plan has begun by now, and when. It runs as late as it can."""
    if (upcoming := machine.upcoming) is None or upcoming.start < past.old.now:
        return {}
    calendar, begun = machine.calendar, {}
    alike, own = _planned_change(past, machine, upcoming, needs)
    now, change_ends = calendar.worked(past.old.now), calendar.worked(upcoming.start) - own
    for j in alike:
        # The change of family comes first, and serves every job of that family.
        ends = change_ends if past.problem.names[j] == upcoming.name else max(change_ends, now)
        if (begins := ends - needs[j].between) < now:
            begun[j] = calendar.start_at(begins)
    return begun


def _mention_unknown(machine: MachinePast, needs: dict[int, Changeover]) -> None:
    guesses = {
        "gets its longest": any(need.between for need in needs.values()),
        "pays for its dearest": any(need.cost for need in needs.values()),
        "may be one that is forbidden after it": machine.setups.forbids_any,
    }
    if taken := " and ".join(guess for guess, applies in guesses.items() if applies):
        warn(
            f"job {machine.last!r} ran last, but its set-ups are not known, so the next job "
            f"{taken}; keep that job in the file, or replan from a --report that has its family"
        )


def mention_if_begun(
    past: Past, machine: MachinePast, needs: dict[int, Changeover], job: int, start: Exact
) -> None:
    """Say so if the next job counts on more set-up before now than the old plan has done."""
    calendar, name = machine.calendar, past.problem.names[job]
    begins = calendar.worked(start) - needs[job].length
    if begins < calendar.worked(_under_way(past, machine, needs).get(job, past.old.now)):
        time = written_time(past.problem, calendar.start_at(begins))
        where = f" on {machine.title}" * (machine.name is not None)
        remedy = "that time as a break"
        if past.old.may_use_idle_time:
            remedy = "--freeze too, with the time of --now or a later one"
        warn(
            f"the set-up for job {name!r} must have begun by {time}{where}, which the old plan "
            f"did not ask for; if it has not, give {remedy}"
        )


def mention_if_check_differs(past: Past, plan: Solution, values: list[Exact]) -> None:
    """The check takes a set-up from the job before in the file, and not from one that has left."""
    if past.is_all_in_file:
        return
    problem, spans = past.problem, plan.spans
    waits_for = as_given(problem, "r") if problem.setup_after_release else [0] * len(problem)
    happened = {(before, name) for _, before, name in past.changes()}
    for before, job, setup in successions(problem, plan):
        machine = past.machines[0 if plan.machines is None else plan.machines[job]]
        worked = machine.calendar.worked
        free = worked(0 if before is None else spans[before][1])
        room = worked(spans[job][0]) - max(free, worked(waits_for[job]))
        name, previous = problem.names[job], None if before is None else problem.names[before]
        is_forbidden = machine.setups.is_forbidden(previous, job)
        if (is_forbidden and (previous, name) not in happened) or 0 <= room < setup:
            fault = (
                "find a forbidden change" if is_forbidden else f"miss a set-up of {shown(setup)}"
            )
            warn(
                f"job {name!r} is set up from a job that has left the file, so "
                f"bnc check will {fault} before it; else keep that job"
            )
            return
    if values != [objective_value(problem, plan, goal) for goal in goals_of(problem)]:
        warn(
            "a set-up from a job that has left the file counts here, so bnc check will find "
            "another value; else keep that job"
        )


def _planned_change(
    past: Past, machine: MachinePast, upcoming: Upcoming, needs: dict[int, Changeover]
) -> tuple[list[int], Exact]:
    """The jobs that the old plan's next change of family serves, and the own set-up after it."""
    setups, job = machine.setups, past.index.get(upcoming.name)
    row = setups.planned_row(upcoming.name)
    return [j for j in needs if setups.rows[j] == row], 0 if job is None else setups.own[job]
