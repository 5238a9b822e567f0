"""The jobs that have not started, as a problem of their own.

Its time 0 is where they can begin, so the past adds nothing to a grid. What the machine still
needs before a job can be its first becomes that job's initial set-up.
"""

import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from bnc.model.breaks import Span
from bnc.model.constraints.setups import setup_rows
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import written_time
from bnc.model.solution import Solution
from bnc.model.units import Exact, Time
from bnc.planning.changeover import Changeover, changeovers
from bnc.planning.old_plan import needs_whole_times
from bnc.planning.part import columns, job_costs, part_of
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
        old_starts: For each job of `problem` that the old plan has, in that order, its start there.
        changeovers: By today's index, the set-up that each job needs if it comes next.
        offset: What its objective lacks of today's.
    """

    def __init__(self, past: Past, keeps_past: bool) -> None:
        """A constraint class judges whole schedules, so for one the past stays, as fixed starts."""
        if keeps_past and any(start < 0 for start, _ in past.spans.values()):
            raise InputError(
                "with constraints no job may have started before time 0; give an earlier --start"
            )
        self.past, today = past, past.problem
        self.changeovers = changeovers(past)
        self.jobs = list(range(len(today))) if keeps_past else past.waiting
        self.origin = 0 if keeps_past else self._origin()
        r = as_given(today, "r")
        changes = {"r": [past.ready.get(j, r[j]) for j in self.jobs]}
        changes |= self._pinned_past() if keeps_past else {}
        changes |= self._objective() | self._setups()
        self.problem = part_of(today, self.jobs, self.origin, **changes)

        index = {name: k for k, name in enumerate(self.problem.names)}
        self.old_starts = {
            index[name]: start - self.origin
            for name, (start, _) in (past.old.spans | past.forecast.started).items()
            if name in index
        }
        self.offset, self._floor = self._costs_outside({} if keeps_past else past.spans)

    def joined(self, own: Solution) -> Solution:
        """Today's plan: the past, and this schedule of the rest."""
        origin = self.origin
        spans = {self.jobs[k]: (a + origin, b + origin) for k, (a, b) in own.spans.items()}
        spans |= self.past.spans
        return Solution.of_spans(list(map(spans.get, range(len(self.past.problem)))))

    def value(self, own: Exact) -> Exact:
        """Today's objective value, or a bound on it, given the rest's."""
        if self._floor is None:
            return own + self.offset
        return max(own + self.offset, self._floor) if self._is_min_max else self._floor

    def allowance(self, own: Exact) -> Exact:
        """The most that the rest can cost with the same value for today."""
        return self.value(own) - self.offset if self._is_min_max else own

    def written_time(self, own: Exact) -> Time:
        return written_time(self.past.problem, own + self.origin)

    @property
    def _is_min_max(self) -> bool:
        """Not if the rest has no due date, and so no say in today's largest lateness."""
        return objective_of(self.problem).is_min_max

    def _pinned_past(self) -> dict[str, Any]:
        """As arguments of `Problem`. A deadline that it has missed cannot be helped."""
        pins, deadlines = map(list, columns(self.past.problem, "fixed_start", "deadline"))
        for j, (start, end) in self.past.spans.items():
            pins[j], deadlines[j] = start, None if deadlines[j] is None else max(deadlines[j], end)
        return {"fixed_start": pins, "deadline": deadlines}

    def _costs_outside(self, left_out: dict[int, Span]) -> tuple[Exact, Exact | None]:
        """The offset. And under a min-max objective, the cost of the dearest job left out."""
        today = self.past.problem
        objective, cost, (r, w) = objective_of(today), job_costs(today), columns(today, "r", "w")
        costs = [each for j, span in left_out.items() if (each := cost(j, span)) is not None]
        offset = self.origin * objective.rise_with_origin(sum(w[j] for j in self.jobs))
        if objective.is_min_max:
            return offset, max(costs, default=None)
        if objective.counts_from_releases:
            offset += sum(w[j] * (time - r[j]) for j, time in self.past.ready.items())
        return offset + sum(costs), None

    def _origin(self) -> Exact:
        """It leaves the first job time for its own set-up, which `Problem` adds to the initial."""
        past, calendar = self.past, self.past.calendar
        origin, idle_from = min(past.ready.values()), calendar.worked(past.last_end)
        starts = [
            max(idle_from + each.length, calendar.worked(past.ready[j])) - each.own
            for j, each in self.changeovers.items()
        ]
        if starts and min(starts) < calendar.worked(origin):
            origin = calendar.start_at(min(starts))
        is_allowed = not needs_whole_times(past.problem) and _has_exact_date(past.problem, origin)
        return origin if is_allowed else math.floor(origin)

    def _objective(self) -> dict[str, Any]:
        """As arguments of `Problem`."""
        today, jobs, origin = self.past.problem, self.jobs, int(self.origin)
        objective = objective_of(today)
        if objective.function is not None:
            rising_from = None if today.rising_from is None else max(today.rising_from - origin, 0)
            return {
                "objective": RemainderCost(objective.function, jobs, origin),
                "rising_from": rising_from,
            }
        if objective.has_listed_costs:
            rows, before = as_given(today, "start_costs"), [None] * -origin
            return {"start_costs": [[*before, *rows[j][max(origin, 0) :]] or [None] for j in jobs]}
        if objective.needs_due_dates and all((today.due or ())[j] is None for j in jobs):
            # Such an objective is refused without a due date, and the rest costs nothing.
            return {"objective": "completion", "w": [0] * len(jobs)}
        return {}

    def _setups(self) -> dict[str, Any]:
        """As arguments of `Problem`. Jobs that need the same set-ups stay one family, which the
        methods can exploit."""
        past, needs = self.past, self.changeovers
        if not needs:
            return {"setup": None}
        between, rows = as_given(past.problem, "setups"), setup_rows(past.problem)
        p, kept = as_given(past.problem, "p"), set(self.jobs)
        # Where the past stays, the first waiting job follows this one, and not time 0.
        last = next((j for j in reversed(past.spans) if j in kept and p[j]), None)
        since = past.calendar.worked(self.origin if last is None else past.spans[last][1])
        first_setups = {j: self._first_setup(each, since) for j, each in needs.items()}

        def time(i: int | None, j: int) -> Exact:
            """Between two of today's jobs, or from time 0."""
            if j not in needs or i == last:
                return first_setups.get(j, 0)
            if i not in needs or not between or (a := rows[i]) is None or (b := rows[j]) is None:
                return 0
            listed: Exact = between[a][b]
            return listed

        own = {"setup": [needs[j].own if j in needs else 0 for j in self.jobs]}
        if between is None and last is None:
            return own | {"initial_setups": [time(None, j) for j in self.jobs]}
        # Each family is named after its first job.
        first_of: dict[Hashable, int] = {}
        kinds = ((rows[j], first_setups[j]) if j in needs else j == last for j in self.jobs)
        family = [first_of.setdefault(kind, j) for kind, j in zip(kinds, self.jobs, strict=True)]
        families = list(first_of.values())
        matrix = [[time(i, j) for j in families] for i in (None, *families)]
        if len(families) == len(self.jobs):
            return own | {"initial_setups": matrix[0], "setups": matrix[1:]}
        initial, *others = (dict(zip(families, row, strict=True)) for row in matrix)
        setups = dict(zip(families, others, strict=True))
        return own | {"family": family, "initial_setups": initial, "setups": setups}

    def _first_setup(self, changeover: Changeover, since: Exact) -> Exact:
        """What is left of it at this working time, if it began when the machine became free."""
        left = max(self.past.calendar.worked(self.past.last_end) + changeover.between - since, 0)
        return math.ceil(left) if needs_whole_times(self.past.problem) else left


def _has_exact_date(problem: Problem, time: Exact) -> bool:
    """A date holds whole microseconds. Without dates, any time will do."""
    units = problem.units
    return units.start is None or units.exact_time(units.shown_time(time)) == time  # type: ignore[arg-type]
