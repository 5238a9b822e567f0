"""The set-up that each waiting job needs if it comes next. It may run from the last end on."""

from functools import partial
from typing import NamedTuple

from bnc.model.constraints.setups import successions
from bnc.model.problem import as_given
from bnc.model.problem.clock import written_time
from bnc.model.solution import Solution
from bnc.model.units import Exact, shown
from bnc.planning.forecast import Upcoming
from bnc.planning.past import Past
from bnc.support.errors import warn


class Changeover(NamedTuple):
    between: Exact
    """The part that depends on the job before."""
    own: Exact

    @property
    def length(self) -> Exact:
        return self.between + self.own


def changeovers(past: Past) -> dict[int, Changeover]:
    """For each waiting job that takes the machine. Empty if there are no set-ups."""
    problem = past.problem
    if not (problem.setups or problem.initial_setups or problem.setup):
        return {}
    if past.last is None and problem.setups and (past.old.now > 0 or problem.units.start):
        warn(
            "no job of the old plan has started, so the initial set-ups hold; if the machine "
            "is still set up for an earlier job, add that job's row to the old plan"
        )
    p, setups = as_given(problem, "p"), past.forecast.setups
    needs = {
        j: Changeover(setups.between(past.last, j), setups.own[j]) for j in past.waiting if p[j]
    }
    if not setups.is_known(past.last) and any(each.between for each in needs.values()):
        warn(
            f"job {past.last!r} ran last, but its set-ups are not known, so the next job gets its "
            "longest; keep that job in the file, or replan from a --report that has its family"
        )
        # The old plan left enough time for the change to its next job.
        if (upcoming := past.forecast.upcoming) is not None:
            alike, own = _planned_change(past, upcoming, needs)
            room = max(upcoming.room - own, 0)
            needs |= {j: needs[j]._replace(between=min(needs[j].between, room)) for j in alike}
    return needs


def mention_if_begun(past: Past, needs: dict[int, Changeover], job: int, start: Exact) -> None:
    """Say so if the next job counts on more set-up before now than the old plan has done."""
    calendar, need, name = past.calendar, needs[job], past.problem.names[job]
    begins, now = calendar.worked(start) - need.length, calendar.worked(past.old.now)
    if (upcoming := past.forecast.upcoming) is not None:
        alike, own = _planned_change(past, upcoming, needs)
        # The change of family comes first, and serves every job of that family.
        is_shared = job in alike and (name == upcoming.name or now - begins <= need.between)
        # A set-up is taken to run as late as it can.
        if is_shared and calendar.worked(upcoming.start) - own - need.between <= begins:
            return
    if begins < now:
        at = partial(written_time, past.problem)
        warn(
            f"the set-up for job {name!r} must have begun by {at(calendar.start_at(begins))}, "
            f"which the old plan did not ask for; if it has not, replan with --breaks that "
            f"has the idle time from {at(past.last_end)} to {at(past.old.now)}"
        )


def mention_if_check_differs(past: Past, plan: Solution) -> None:
    """The check takes a set-up from the job before in the file, and not from one that has left."""
    worked, spans = past.calendar.worked, plan.spans
    for before, job, setup in () if past.is_all_in_file else successions(past.problem, plan):
        if 0 <= worked(spans[job][0]) - worked(0 if before is None else spans[before][1]) < setup:
            warn(
                f"job {past.problem.names[job]!r} is set up from a job that has left the file, so "
                f"bnc check will miss a set-up of {shown(setup)} before it; else keep that job"
            )
            return


def _planned_change(
    past: Past, upcoming: Upcoming, needs: dict[int, Changeover]
) -> tuple[list[int], Exact]:
    """The jobs that the old plan's next change of family serves, and the own set-up after it."""
    setups, job = past.forecast.setups, past.index.get(upcoming.name)
    row = setups.planned_row(upcoming.name)
    return [j for j in needs if setups.rows[j] == row], 0 if job is None else setups.own[job]
