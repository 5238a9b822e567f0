"""One machine as the forecast runs the old plan on it: what it has started, and what fits next."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnc.model.breaks import Span, TimeOff, next_fit
from bnc.model.machines import can_run_on
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given, on_machine, with_source
from bnc.model.units import Exact, in_whole_seconds
from bnc.planning.old_plan import OldPlan, needs_whole_times
from bnc.planning.old_setups import OldSetups


class Upcoming(NamedTuple):
    """The job that follows the last one to start, on the machine."""

    name: str
    start: Exact
    room: Exact
    """The most time that the old plan can have left for its set-up."""


class Shared(NamedTuple):
    """What the forecast knows for all machines."""

    old: OldPlan
    jobs: Mapping[str, int]
    """Today's, by name."""
    releases: Sequence[Exact | None]
    started: Mapping[str, Span]
    """It grows as the forecast goes on."""


class MachinePast:
    """Times are exact, from today's time 0.

    Attributes:
        name: None if it is the only one.
        problem: Today's, as it is on this machine.
        sequence: The jobs that have taken it, in order, whether or not they are in the file.
        upcoming: None if the old plan does not show it.
    """

    def __init__(self, shop: Problem, machine: int, calendar: TimeOff, shared: Shared) -> None:
        self.name = shop.machines[machine] if shop.machines else None
        problem = on_machine(shop, machine)
        if self.name is not None and problem._source is not None:
            problem = with_source(problem, problem._source.on_machine(self.name))
        self.problem, self.calendar, self.can_run = problem, calendar, can_run_on(shop, machine)
        self._old, self._index, self._releases, self._started = shared
        self.p: list[Exact] = as_given(problem, "p")
        self.setups = OldSetups(problem, shared.old.families)
        self._is_whole = needs_whole_times(problem)
        self._costs = problem.start_costs if objective_of(problem).has_listed_costs else None
        self.sequence: list[str] = []
        self.upcoming: Upcoming | None = None

    @property
    def last(self) -> str | None:
        return self.sequence[-1] if self.sequence else None

    @property
    def free(self) -> Exact:
        """When it has done with its last job. Without one, time 0."""
        end = 0 if self.last is None else self._started[self.last][1]
        return math.ceil(end) if self._is_whole else end

    @property
    def title(self) -> str:
        return "the machine" if self.name is None else f"machine {self.name!r}"

    def is_taken_by(self, name: str) -> bool:
        """A job that may no longer run here holds up the next, as any does that cannot start."""
        (start, end), job = self._old.spans[name], self._index.get(name)
        return bool(self.p[job]) if job is not None and self.can_run[job] else end > start

    def after_setup(self, name: str, start: Exact) -> Exact:
        """The first time from `start` on at which the machine is free, and set up."""
        if self.last is None and start < 0:
            # The initial set-up counts from time 0.
            return start
        calendar, free = self.calendar, 0 if self.last is None else self._started[self.last][1]
        begun, job = calendar.worked(free), self._index.get(name)
        if self.problem.setup_after_release and job is not None:
            release = self._releases[job]
            begun = begun if release is None else max(begun, calendar.worked(release))
        done = begun + self._setup(name)
        is_ready = start >= free and calendar.worked(start) >= done
        return start if is_ready else calendar.start_at(done)

    def _setup(self, name: str) -> Exact:
        """One that is not known takes no longer than the old plan left for it."""
        setups, job = self.setups, self._index.get(name)
        if job is None:
            return min(setups.longest, self.room(name))
        between, own = setups.between(self.last, job), setups.own[job]
        if not setups.is_known(self.last):
            between = min(between, max(self.room(name) - own, 0))
        return between + own

    def room(self, name: str) -> Exact:
        """The working time that the old plan had between the last job and this one."""
        if self.last is None:
            return 0
        calendar, start, end = (
            self.calendar,
            self._old.spans[name][0],
            self._old.spans[self.last][1],
        )
        if name in self._index and calendar.is_off(start):
            # This time off is newer than the plan, which counted on it as working time.
            return max(start - end, 0)
        return max(calendar.worked(start) - calendar.worked(end), 0)

    def obstacle(self, job: int, start: Exact) -> tuple[Exact, str] | None:
        """What keeps the job from starting just then, after the next time to try."""
        calendar, length, pausable = self.calendar, self.p[job], self.problem.pausable
        if length and calendar.is_off(start):
            return calendar.start_at(calendar.worked(start)), f"{self.title} is off"
        if length and pausable and not pausable[job]:
            fit = calendar.start_at(next_fit(calendar.stops, calendar.worked(start), length))
            if fit > start:
                return fit, "it may not pause"
        if self._is_whole and start % 1:
            return math.ceil(start), "its costs are for whole times"
        if self._costs is not None and start < self._old.now:
            row = self._costs[job]
            listed = (t for t in range(max(int(start), 0), len(row)) if row[t] is not None)
            if (time := next(listed, self._old.now)) > start:
                return time, "its costs forbid that"
        return None

    def end_of_running(self, name: str, start: Exact) -> Exact:
        """After its whole length, and after what the table says is left of it."""
        source, end = self.problem._source, self.end(name, start)
        if source is None or name not in source.shares_left:
            return end
        left = source.shares_left[name] * self.p[self._index[name]]
        if (units := self.problem.units).start is not None:
            left = in_whole_seconds(left, str(units.name))
        return max(end, self.calendar.end_after(self._old.now, left))

    def end(self, name: str, start: Exact) -> Exact:
        """A job that has left the file takes the working time that its old slot holds."""
        if name in self._index:
            return self.calendar.end_after(start, self.p[self._index[name]])
        calendar, (old_start, old_end) = self.calendar, self._old.spans[name]
        work = calendar.worked(old_end) - calendar.worked(old_start)
        return old_end if start == old_start else calendar.end_after(start, work)
