"""The set-up that each waiting job needs if it comes next. It may run from the last end on."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from bnc.model.constraints.setups import setup_rows
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import written_time
from bnc.model.units import Exact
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
    p, own = as_given(problem, "p"), as_given(problem, "setup") or [0] * len(problem)
    rows = setup_rows(problem)
    times, is_known = _times_from_last(past, rows)
    needs = {
        j: Changeover(0 if (row := rows[j]) is None or not times else times[row], own[j])
        for j in past.waiting
        if p[j]
    }
    if not is_known and any(each.between for each in needs.values()):
        warn(
            f"job {past.last!r} ran last, but its set-ups are not known, so the next job gets its "
            "longest; keep that job in the file, or replan from a --report that has its family"
        )
        # The old plan left enough time for the change to its next job.
        alike, ends = _planned_change(past, needs)
        room = max(ends - past.calendar.worked(past.last_end), 0)
        needs |= {j: Changeover(min(needs[j].between, room), own[j]) for j in alike}
    return needs


def mention_if_begun(past: Past, needs: dict[int, Changeover], job: int, start: Exact) -> None:
    """Say so if the next job counts on more set-up before now than the old plan has done."""
    calendar, need, name = past.calendar, needs[job], past.problem.names[job]
    begins, now = calendar.worked(start) - need.length, calendar.worked(past.old.now)
    alike, ends = _planned_change(past, needs)
    # The change of family comes first, and serves every job of that family.
    is_shared = job in alike and (name == past.upcoming or now - begins <= need.between)
    if begins < now and not (is_shared and ends - need.between <= begins):
        at = partial(written_time, past.problem)
        warn(
            f"the set-up for job {name!r} must have begun by {at(calendar.start_at(begins))}, "
            f"which the old plan did not ask for; if it has not, replan with --breaks that "
            f"has the idle time from {at(past.last_end)} to {at(past.old.now)}"
        )


def _times_from_last(past: Past, rows: list[int | None]) -> tuple[list[Exact] | None, bool]:
    """A row of set-up times, and whether it is the true one and not the worst case."""
    problem, between = past.problem, as_given(past.problem, "setups")
    if past.last is None:
        if between and (past.old.now > 0 or problem.units.start is not None):
            warn(
                "no job of the old plan has started, so the initial set-ups hold; if the machine "
                "is still set up for an earlier job, add that job's row to the old plan"
            )
        return as_given(problem, "initial_setups"), True
    if between is None:
        return None, True
    if past.last in past.index:
        return None if (row := rows[past.index[past.last]]) is None else between[row], True
    listed = dict(zip(problem._setup_keys or (), between, strict=False))
    listed |= problem._source.spare_setups if problem._source else {}
    if (key := _old_key(past, past.last, listed)) is not None:
        return listed[key], True
    return list(map(max, zip(*between, *listed.values(), strict=True))), False


def _goes_by_family(problem: Problem) -> bool:
    return not set(problem._setup_keys or ()).isdisjoint(problem.family or ())


def _old_key(past: Past, name: str, keys: Collection[str]) -> str | None:
    """That under which a job of the old plan has its set-ups, if the plan shows it."""
    families, label = past.old.families, name
    if _goes_by_family(past.problem):
        # Its name could be that of a family which is not its own.
        if name not in families:
            return None
        label = families[name] or name
    elif name not in keys:
        label = families.get(name) or name
    # A spreadsheet may spell a family in another case than its matrix does.
    alike = (key for key in keys if key.casefold() == label.casefold() and label != name)
    return label if label in keys else next(alike, None)


def _planned_change(past: Past, needs: dict[int, Changeover]) -> tuple[list[int], Exact]:
    """The jobs that the old plan's next change of family serves, and the working time of its end.

    A set-up is taken to run as late as it can.
    """
    if (name := past.upcoming) is None:
        return [], 0
    job, keys, rows = past.index.get(name), past.problem._setup_keys or (), setup_rows(past.problem)
    row = None if job is None else rows[job]
    if job is None or (_goes_by_family(past.problem) and name in past.old.families):
        row = None if (key := _old_key(past, name, keys)) is None else keys.index(key)
    own = needs[job].own if job in needs else 0
    return [j for j in needs if rows[j] == row], past.calendar.worked(past.old.spans[name][0]) - own
