"""The set-up that each waiting job needs if it comes next, and how much of that is done."""

from collections.abc import Collection
from typing import NamedTuple

from bnc.model.problem import Problem, as_given
from bnc.model.setups import setup_rows
from bnc.model.units import Exact
from bnc.replanning.past import Past
from bnc.support.errors import warn


class Changeover(NamedTuple):
    begins: Exact
    """In working time. It lies before now only if the set-up is under way."""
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
    rows, free = setup_rows(problem), past.calendar.worked(past.free_from)
    times, is_known = _times_from_last(past, rows)
    needs = {
        j: Changeover(free, 0 if (row := rows[j]) is None or not times else times[row], own[j])
        for j in past.waiting
        if p[j]
    }
    if not is_known and any(each.between for each in needs.values()):
        warn(
            f"job {past.last!r} ran last, but its set-ups are not known, so the next job gets its "
            "longest; keep that job in the file, or replan from a --report that has its family"
        )
    return needs | _as_planned(past, needs, rows, times, is_known)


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


def _as_planned(
    past: Past,
    needs: dict[int, Changeover],
    rows: list[int | None],
    times: list[Exact] | None,
    is_known: bool,
) -> dict[int, Changeover]:
    """What the old plan tells of the set-up for its next job, which ran as late as it could.

    The change of family comes first, and serves every job of that family.
    """
    coming = ((name, a) for name, (a, b) in past.old.spans.items() if b > a >= past.old.now)
    if (upcoming := next(coming, None)) is None:
        return {}
    job, worked = past.index.get(upcoming[0]), past.calendar.worked
    keys, row = past.problem._setup_keys or (), None if job is None else rows[job]
    if job is None or (_goes_by_family(past.problem) and upcoming[0] in past.old.families):
        key = _old_key(past, upcoming[0], keys)
        row = None if key is None else keys.index(key)
    between = 0 if row is None or not times else times[row]
    own = needs[job].own if job in needs else 0
    idle_from, ends, free = map(worked, (past.last_end, upcoming[1], past.free_from))
    if not is_known:
        between = min(between, max(ends - idle_from - own, 0))
    begins = min(max(ends - between - own, idle_from), free)
    alike = [j for j in needs if rows[j] == row]
    return {
        j: Changeover(begins if j == job else max(begins, free - between), between, needs[j].own)
        for j in alike
    }
