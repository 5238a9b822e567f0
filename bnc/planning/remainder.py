"""The jobs that have not started, as a problem of their own.

Its time 0 is where they can begin, so the past adds nothing to a grid. What the machine still
needs before a job can be its first becomes that job's initial set-up.
"""

import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from bnc.model.constraints.setups import setup_rows
from bnc.model.problem import DUE_OBJECTIVES, MIN_MAX_OBJECTIVES, as_given
from bnc.model.problem.clock import written_time
from bnc.model.units import Exact, Time
from bnc.planning.changeover import Changeover, changeovers
from bnc.planning.job_costs import job_costs
from bnc.planning.old_plan import needs_whole_times
from bnc.planning.part import origin_by, part_of
from bnc.planning.past import Past
from bnc.support.errors import InputError


class RemainderCost(NamedTuple):
    """The user's cost function, for the rest's indices and times."""

    function: Callable[[int, int], int]
    jobs: list[int]
    origin: int

    def __call__(self, job: int, end: int) -> int:
        return self.function(self.jobs[job], end + self.origin)


class Remainder:
    """`problem`, and the way back from it.

    Attributes:
        jobs: For each job of `problem`, its index in today's.
        origin: Today's time at its time 0.
        offset: What its objective lacks of today's.
        floor: Under a min-max objective, the dearest job outside it.
    """

    def __init__(self, past: Past, keeps_past: bool) -> None:
        """A constraint class judges whole schedules, so for one the past stays, as fixed starts."""
        if keeps_past and past.faults:
            raise InputError(
                f"with constraints the past must keep every rule, but {past.faults[0]}"
            )
        self._past, today = past, past.problem
        self.changeovers, ready = changeovers(past), past.ready_times()
        self.jobs = list(range(len(today))) if keeps_past else past.waiting
        self.origin = 0 if keeps_past else self._origin(ready)
        r, w = as_given(today, "r"), as_given(today, "w")
        changes = (
            {"r": [ready.get(j, r[j]) for j in self.jobs]} | self._objective() | self._setups()
        )
        if keeps_past:
            pins = as_given(today, "fixed_start") or [None] * len(today)
            changes["fixed_start"] = [past.spans.get(j, (pins[j],))[0] for j in self.jobs]
        self.problem = part_of(today, self.jobs, self.origin, **changes)

        cost = job_costs(today)
        costs = [] if keeps_past else [cost(j, span) for j, span in past.spans.items()]
        known = [each for each in costs if each is not None]
        self.floor: Exact | None = None
        self.offset: Exact = sum(known)
        if today.objective in MIN_MAX_OBJECTIVES:
            self.floor = max(known, default=None)
            self.offset = self.origin if today.objective == "makespan" else 0
        elif today.objective == "completion":
            self.offset += self.origin * sum(w[j] for j in self.jobs)
        elif today.objective == "flow":
            self.offset += sum(w[j] * (time - r[j]) for j, time in ready.items())

    def value(self, own: Exact) -> Exact:
        """Today's objective value, or a bound on it, given the rest's."""
        if self.floor is None:
            return own + self.offset
        has_say = self.problem.objective in MIN_MAX_OBJECTIVES
        return max(own + self.offset, self.floor) if has_say else self.floor

    def written_time(self, own: Exact) -> Time:
        return written_time(self._past.problem, own + self.origin)

    def allowance(self, own: Exact) -> Exact:
        """The most that the rest can cost with the same value for today."""
        has_say = self.problem.objective in MIN_MAX_OBJECTIVES
        return self.value(own) - self.offset if has_say else own

    def _origin(self, ready: dict[int, Exact]) -> Exact:
        """It leaves the first job time for its own set-up, which `Problem` adds to the initial."""
        calendar, origin = self._past.calendar, min(ready.values())
        idle_from = calendar.worked(self._past.last_end)
        starts = (
            max(idle_from + each.length, calendar.worked(ready[j])) - each.own
            for j, each in self.changeovers.items()
        )
        if (first := min(starts, default=math.inf)) < calendar.worked(origin):
            origin = calendar.start_at(first)  # type: ignore[arg-type]
        today = self._past.problem
        return math.floor(origin) if needs_whole_times(today) else origin_by(today, origin)

    def _objective(self) -> dict[str, Any]:
        today, jobs, origin = self._past.problem, self.jobs, int(self.origin)
        if callable(today.objective):
            rising_from = None if today.rising_from is None else max(today.rising_from - origin, 0)
            return {
                "objective": RemainderCost(today.objective, jobs, origin),
                "rising_from": rising_from,
            }
        if today.objective == "costs":
            rows, before = as_given(today, "start_costs"), [None] * -origin
            return {"start_costs": [[*before, *rows[j][max(origin, 0) :]] or [None] for j in jobs]}
        if today.objective in DUE_OBJECTIVES and all((today.due or ())[j] is None for j in jobs):
            return {"objective": "completion", "w": [0] * len(jobs)}
        return {}

    def _setups(self) -> dict[str, Any]:
        """Jobs that need the same set-ups stay one family, which the methods can exploit."""
        past, needs = self._past, self.changeovers
        if not needs:
            return {"setup": None}
        between, rows = as_given(past.problem, "setups"), setup_rows(past.problem)
        p, kept = as_given(past.problem, "p"), set(self.jobs)
        anchor = next((j for j in reversed(past.spans) if j in kept and p[j]), None)
        since = past.calendar.worked(self.origin if anchor is None else past.spans[anchor][1])
        leads = {j: self._lead(each, since) for j, each in needs.items()}

        def time(i: int | None, j: int) -> Exact:
            if j not in needs or i == anchor:
                return leads.get(j, 0)
            if i not in needs or not between or (a := rows[i]) is None or (b := rows[j]) is None:
                return 0
            listed: Exact = between[a][b]
            return listed

        own = {"setup": [needs[j].own if j in needs else 0 for j in self.jobs]}
        if between is None and anchor is None:
            return own | {"initial_setups": [time(None, j) for j in self.jobs]}
        firsts: dict[Hashable, int] = {}
        kinds = ((rows[j], leads[j]) if j in needs else j == anchor for j in self.jobs)
        family = [firsts.setdefault(kind, j) for kind, j in zip(kinds, self.jobs, strict=True)]
        heads = list(firsts.values())
        matrix = [[time(i, j) for j in heads] for i in (None, *heads)]
        if len(heads) == len(self.jobs):
            return own | {"initial_setups": matrix[0], "setups": matrix[1:]}
        initial, *others = (dict(zip(heads, row, strict=True)) for row in matrix)
        setups = dict(zip(heads, others, strict=True))
        return own | {"family": family, "initial_setups": initial, "setups": setups}

    def _lead(self, changeover: Changeover, since: Exact) -> Exact:
        lead = max(self._past.calendar.worked(self._past.last_end) + changeover.between - since, 0)
        return math.ceil(lead) if needs_whole_times(self._past.problem) else lead
