"""The jobs that have not started, as a problem of their own.

Its time 0 is where they can begin, so the past adds nothing to a grid. What a machine still needs
before a job can be its first becomes that job's initial set-up there, or a break. Each goal then
lacks only a constant, or a floor, of today's.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from bnc.checking.rules import violations
from bnc.engine.translation.recorded import with_recorded_lengths
from bnc.model.objective import goals_of
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import written_time
from bnc.model.solution import Solution
from bnc.model.units import Exact, Time
from bnc.planning.changeover import Changeover, changeovers
from bnc.planning.machine_past import MachinePast
from bnc.planning.milestones import Milestone, with_milestones
from bnc.planning.offsets import offset_of
from bnc.planning.old_places import old_places
from bnc.planning.old_plan import needs_whole_times
from bnc.planning.part import columns, counted_from, part_arguments, solution_of
from bnc.planning.past import Past
from bnc.planning.remaining_machines import RemainingMachines
from bnc.support.errors import InputError, warn


class RemainderCost(NamedTuple):
    """The user's cost function, for the rest's indices and times."""

    function: Callable[[int, int], int]
    jobs: list[int]
    origin: int

    def __call__(self, job: int, end: int) -> int:
        return self.function(self.jobs[job], end + self.origin) if job < len(self.jobs) else 0


class Remainder:
    """`problem`, and the way back from it.

    Attributes:
        jobs: For each job of `problem`, its index in today's. Any further jobs are milestones.
        unkept: `problem` before anything of the old plan is imposed on it.
        origin: Today's time at its time 0.
        old: The old plan, for the jobs of `problem`.
        changeovers: By machine and today's index, the set-up that each job needs if it comes next.
        offsets: One for each goal.
    """

    def __init__(self, past: Past, keeps_past: bool) -> None:
        """A constraint class judges whole schedules, so for one the past stays, as fixed starts."""
        self.past, today = past, past.problem
        self._goals, self.changeovers = goals_of(today), changeovers(past)
        self.jobs = list(range(len(today))) if keeps_past else past.waiting
        r, w = columns(today, "r", "w")
        # What such a job costs must stay as it is, for no constant can make up for a change.
        self._weighty = [j for j in past.optional if w[j]]
        self._flowing = {j for j in self._weighty if r[j] < past.ready[j] and self._counts("flow")}
        self._held = self._flowing | self._set_up_ahead()
        if keeps_past:
            self._require_room_for_past()
        self._has_whole_setups = self._counts("setup-time", "changeovers") or bool(today.machines)
        self._has_whole_setups |= today.setup_after_release or self._latest_origin() < math.inf
        self.origin = 0 if keeps_past else self._origin()

        releases = {j: self._release(j, r[j]) for j in self.jobs}
        self.offsets = [offset_of(goal, past, releases, self.origin) for goal in self._goals]
        milestones = self._milestones()
        stated = with_recorded_lengths(today, past.solution) if keeps_past else today
        arguments = part_arguments(stated, self.jobs) | {"r": list(releases.values())}
        arguments |= self._pinned_past() if keeps_past else self._out_of_reach(arguments)
        arguments |= self._objective()
        machines = RemainingMachines(past, self.changeovers, self.origin, self._has_whole_setups)
        arguments |= machines.arguments(arguments, self.jobs, may_list=not milestones)
        if milestones:
            arguments = with_milestones(arguments, milestones, self.origin)
        self.problem = self.unkept = counted_from(self.origin, today, arguments)
        if keeps_past and past.old.record:
            self._require_lawful_record()
        self.old = old_places(past, self.jobs, [each.time for each in milestones], self.origin)

    def joined(self, own: Solution) -> Solution:
        """Today's plan: the past, and this schedule of the rest."""
        origin, jobs, past = self.origin, self.jobs, self.past
        spans = {
            jobs[k]: (a + origin, b + origin) for k, (a, b) in own.spans.items() if k < len(jobs)
        }
        machines = () if own.machines is None else own.machines.tolist()
        places = dict(zip(jobs, machines, strict=False))
        return solution_of(past.problem, spans | past.spans, places | past.places)

    def written_time(self, own: Exact) -> Time:
        return written_time(self.past.problem, own + self.origin)

    def _counts(self, *terms: str) -> bool:
        return any(goal.factor(term) for goal in self._goals for term in terms)

    def _require_room_for_past(self) -> None:
        if any(start < 0 for start, _ in self.past.spans.values()):
            raise InputError(
                "with constraints no job may have started before time 0; give an earlier --start"
            )
        if self._held - self._flowing:
            raise InputError(
                "with constraints, a replanning on several machines cannot have set-ups wait for "
                "releases; leave out --setup-after-release"
            )
        if self._flowing:
            # The constraint classes would see the milestones.
            raise InputError(
                "with constraints, a replanning cannot count the flow time of optional jobs that "
                "are released before --now; use the term completion"
            )

    def _require_lawful_record(self) -> None:
        record = solution_of(self.problem, self.past.spans, self.past.places)
        if fault := next(violations(self.problem, record), None):
            raise InputError(
                f"constraints judge whole plans, so the record must keep every rule, but {fault}; "
                "correct the record or the rule"
            )

    def _latest_origin(self) -> Exact | float:
        """Completion and flow times must not shrink, nor the makespan of no job at all grow."""
        past, r = self.past, as_given(self.past.problem, "r")
        may_be_empty = len(past.optional) == len(past.waiting)
        if (self._weighty and self._counts("completion")) or (
            may_be_empty and self._counts("makespan")
        ):
            return 0
        return min((r[j] for j in self._flowing), default=math.inf)

    def _origin(self) -> Exact:
        past = self.past
        times = (*past.ready.values(), *self._setup_starts())
        origin: Exact = min(self._latest_origin(), *times)  # type: ignore[assignment]
        if origin < 0 and self._weighty and self._counts("completion"):
            warn(
                f"no set-up is planned before {written_time(past.problem, 0)}, from which the "
                "completion times count; else give an earlier --start"
            )
            return 0
        is_allowed = not needs_whole_times(past.problem) and _has_exact_date(past.problem, origin)
        return origin if is_allowed else math.floor(origin)

    def _setup_starts(self) -> Iterator[Exact]:
        for machine, needs in zip(self.past.machines, self.changeovers, strict=True):
            # Many jobs are alike in both.
            cases = {(need, self.past.ready[j]) for j, need in needs.items()}
            yield from (self._setup_start(machine, need, ready) for need, ready in cases)

    def _setup_start(self, machine: MachinePast, need: Changeover, ready: Exact) -> Exact:
        """If a job comes next, and as soon as it can: when the rest's part of its set-up begins.

        That is at least the job's own set-up, which `Problem` adds to the initial.
        """
        calendar, part = machine.calendar, need.length if self._has_whole_setups else need.own
        start = max(calendar.worked(need.begins) + need.length, calendar.worked(ready))
        return calendar.start_at(start - part)

    def _set_up_ahead(self) -> set[int]:
        """The jobs whose set-ups wait for the release, and may begin before the job is ready.

        By how much depends on the machine, so with several no later release can stand for that.
        """
        past, r = self.past, as_given(self.past.problem, "r")
        if not (past.problem.machines and past.problem.setup_after_release):
            return set()
        return {j for needs in self.changeovers for j in needs if r[j] < past.ready[j]}

    def _release(self, job: int, own: Exact) -> Exact:
        past = self.past
        if job in self._flowing or job not in past.ready:
            return own
        if job in self._held:
            return max(own, self.origin)
        need = self.changeovers[0].get(job)
        waits = past.problem.setup_after_release and past.problem.machines is None
        if waits and need is not None and need.length:
            # Its set-up may be under way. As the first job, it still starts no earlier than now.
            return max(own, self._setup_start(past.machines[0], need, past.ready[job]))
        return past.ready[job]

    def _milestones(self) -> list[Milestone]:
        """A job that keeps its release waits for one. And a goal may need some due date: then one
        is just as late as the past."""
        past, waiting = self.past, dict[Exact, list[int]]()
        for k, j in enumerate(self.jobs):
            if j in self._held:
                waiting.setdefault(past.ready[j], []).append(k)
        milestones = [Milestone(time, places) for time, places in waiting.items()]
        needs_dates = any(goal.needs_due_dates for goal in self._goals)
        if needs_dates and all((past.problem.due or ())[j] is None for j in self.jobs):
            goals = zip(self._goals, self.offsets, strict=True)
            floor = next((x.floor for goal, x in goals if goal.factor("max-lateness")), None)
            milestones.append(Milestone(self.origin, due=self.origin - (floor or 0)))
        return milestones

    def _pinned_past(self) -> dict[str, Any]:
        """As arguments of `Problem`. A deadline that it has missed cannot be helped."""
        fields = ("fixed_start", "deadline", "skip_cost", "eligible")
        machines = self.past.problem.machines
        pins, deadlines, skip_costs, eligible = map(list, columns(self.past.problem, *fields))
        for j, (start, end) in self.past.spans.items():
            pins[j], deadlines[j] = start, None if deadlines[j] is None else max(deadlines[j], end)
            skip_costs[j] = None
            eligible[j] = machines and [machines[self.past.places[j]]]
        return dict(zip(fields, (pins, deadlines, skip_costs, eligible), strict=True))

    def _out_of_reach(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """A deadline before time 0 cannot be stated, so its optional job gets an empty window."""
        r, deadlines = list(arguments["r"]), list(arguments["deadline"] or ())
        for k, deadline in enumerate(deadlines):
            if deadline is not None and deadline < self.origin:
                r[k], deadlines[k] = self.origin + 1, self.origin
        return {"r": r, "deadline": deadlines or None}

    def _objective(self) -> dict[str, Any]:
        """As arguments of `Problem`."""
        today, jobs, origin = self.past.problem, self.jobs, int(self.origin)
        if (function := self._goals[0].function) is not None:
            rising_from = None if today.rising_from is None else max(today.rising_from - origin, 0)
            return {"objective": RemainderCost(function, jobs, origin), "rising_from": rising_from}
        if self._goals[0].has_listed_costs:
            rows, before = as_given(today, "start_costs"), [None] * -origin
            return {"start_costs": [[*before, *rows[j][max(origin, 0) :]] or [None] for j in jobs]}
        return {}


def _has_exact_date(problem: Problem, time: Exact) -> bool:
    """A date holds whole microseconds. Without dates, any time will do."""
    units = problem.units
    return units.start is None or units.exact_time(units.shown_time(time)) == time  # type: ignore[arg-type]
