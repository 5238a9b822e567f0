"""The old plan as a forecast: how far it can have come by now, if today's file is true.

Its jobs run in their old order, each as soon as it can and none earlier than planned.
"""

import math
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from bnc.formats.cells.notes import MOST_LISTED, some_of
from bnc.model.breaks import Span, TimeOff, next_fit
from bnc.model.constraints.precedence import Precedence
from bnc.model.constraints.time_off import time_off
from bnc.model.dates import in_zone, instant
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given
from bnc.model.problem.clock import written_time
from bnc.model.units import Exact, native
from bnc.planning.old_plan import OldPlan, needs_whole_times
from bnc.planning.old_setups import OldSetups
from bnc.planning.part import columns
from bnc.support.errors import warn


class Upcoming(NamedTuple):
    """The job that follows the last one to start, on the machine."""

    name: str
    start: Exact
    room: Exact
    """The most time that the old plan can have left for its set-up."""


class Forecast:
    """Times are exact, from today's time 0.

    Attributes:
        started: The span of each job that starts before now, whether or not it is in the file.
        sequence: Those of them that take the machine, in order.
        upcoming: None if the old plan does not show it.
    """

    def __init__(self, problem: Problem, old: OldPlan) -> None:
        self.problem, self.old = problem, old
        self.index = {name: j for j, name in enumerate(problem.names)}
        self.setups = OldSetups(problem, old.families)
        self._p, self._pins = columns(problem, "p", "fixed_start")
        self._releases, self._is_whole = _own_releases(problem), needs_whole_times(problem)
        self._costs = problem.start_costs if objective_of(problem).has_listed_costs else None
        self.calendar = self._calendar()
        self.started: dict[str, Span] = {}
        self.sequence: list[str] = []
        self.upcoming: Upcoming | None = None
        self._causes: dict[str, str] = {}
        self._follow()

    @property
    def last(self) -> str | None:
        return self.sequence[-1] if self.sequence else None

    def mention_changes(self) -> None:
        at, planned, now = partial(written_time, self.problem), self.old.spans, self.old.now
        starts = {name: start for name, (start, _) in self.started.items()}
        ends = [
            f"job {name!r} keeps its start, but now ends at {at(end)}, not at {at(was[1])}"
            for name, (start, end) in self.started.items()
            if (was := planned[name])[0] == start and was[1] != end
        ]
        for message in ends[:MOST_LISTED]:
            warn(message)
        if (more := len(ends) - MOST_LISTED) > 0:
            warn(f"{more:,} more jobs keep their starts, but end at another time")
        due = [name for name, (start, _) in planned.items() if start < now and name in self.index]
        if pushed := [name for name in due if starts.get(name) != planned[name][0]]:
            self._mention_pushed(pushed)
        last = self.last
        if last is not None and last not in self.index and (end := self.started[last][1]) > now:
            warn(
                f"job {last!r} is not in the file, but by the old plan it keeps the machine "
                f"until {at(end)}; if it has stopped, give it that end in the old plan"
            )

    def _mention_pushed(self, pushed: list[str]) -> None:
        at, first = partial(written_time, self.problem), pushed[0]
        cause = self._causes.get(first, "it comes after a job that has not started")
        parts = [f"job {first!r} cannot start at {at(self.old.spans[first][0])}, for {cause}"]
        if late := [f"{x!r} at {at(self.started[x][0])}" for x in pushed if x in self.started]:
            parts.append(f"Pushed later, and taken as started: {some_of(late)}")
        if waiting := [repr(name) for name in pushed if name not in self.started]:
            parts.append(f"Pushed past --now, and so planned again: {some_of(waiting)}")
        warn(". ".join([*parts, "If the shop ran otherwise, correct the old plan or the file"]))

    def _follow(self) -> None:
        """A job whose predecessor has not started is passed over, and holds up no other."""
        previous, is_stopped = None, False
        for name in self._old_order():
            if (is_busy := self._takes_machine(name)) and is_stopped:
                continue
            job = self.index.get(name)
            if job is None or all(each in self.started for each in self._predecessors(job)):
                start = self._start(name, is_busy)
                if start < self.old.now:
                    self.started[name] = start, self._end(name, start)
                    self.sequence += [name] * is_busy
                elif is_busy:
                    is_stopped = True
                    if previous == self.last:
                        self.upcoming = Upcoming(name, start, self._room(name))
            previous = name if is_busy else previous

    def _old_order(self) -> list[str]:
        """Among jobs of zero length at one time, a predecessor comes first."""
        spans, names = self.old.spans, self.problem.names
        if not self.problem.after:
            return list(spans)
        order = Precedence(self.problem).repaired(np.arange(len(names))).tolist()
        ranks = {names[j]: rank for rank, j in enumerate(order)}
        return sorted(spans, key=lambda name: (spans[name], ranks.get(name, 0)))

    def _takes_machine(self, name: str) -> bool:
        start, end = self.old.spans[name]
        return bool(self._p[self.index[name]]) if name in self.index else end > start

    def _predecessors(self, job: int) -> tuple[str, ...]:
        return self.problem.after[job] if self.problem.after else ()

    def _start(self, name: str, is_busy: bool) -> Exact:
        start, job = self.old.spans[name][0], self.index.get(name)
        for time, cause in () if job is None else self._limits(job):
            if time is not None and time > start:
                start, self._causes[name] = time, cause
        if is_busy and (ready := self._after_setup(name, start)) > start:
            is_running = self.last is not None and self.started[self.last][1] > start
            cause = f"{self.last!r} is not complete" if is_running else "its set-up is not done"
            start, self._causes[name] = ready, cause
        while job is not None and (obstacle := self._obstacle(job, start)):
            start, cause = obstacle
            self._causes.setdefault(name, cause)
        return start

    def _limits(self, job: int) -> Iterator[tuple[Exact | None, str]]:
        yield self._releases[job], "it is released later"
        yield self._pins[job], "its fixed start is later"
        for name in self._predecessors(job):
            yield self.started[name][1], f"{name!r} is not complete"

    def _after_setup(self, name: str, start: Exact) -> Exact:
        """The first time from `start` on at which the machine is free, and set up."""
        if self.last is None and start < 0:
            # The initial set-up counts from time 0.
            return start
        calendar, free = self.calendar, 0 if self.last is None else self.started[self.last][1]
        begun, job = calendar.worked(free), self.index.get(name)
        if self.problem.setup_after_release and job is not None:
            release = self._releases[job]
            begun = begun if release is None else max(begun, calendar.worked(release))
        done = begun + self._setup(name)
        is_ready = start >= free and calendar.worked(start) >= done
        return start if is_ready else calendar.start_at(done)

    def _setup(self, name: str) -> Exact:
        """One that is not known takes no longer than the old plan left for it."""
        setups, job = self.setups, self.index.get(name)
        if job is None:
            return min(setups.longest, self._room(name))
        between, own = setups.between(self.last, job), setups.own[job]
        if not setups.is_known(self.last):
            between = min(between, max(self._room(name) - own, 0))
        return between + own

    def _room(self, name: str) -> Exact:
        """The working time that the old plan had between the last job and this one."""
        if self.last is None:
            return 0
        calendar, start, end = self.calendar, self.old.spans[name][0], self.old.spans[self.last][1]
        if name in self.index and calendar.is_off(start):
            # This time off is newer than the plan, which counted on it as working time.
            return max(start - end, 0)
        return max(calendar.worked(start) - calendar.worked(end), 0)

    def _obstacle(self, job: int, start: Exact) -> tuple[Exact, str] | None:
        """What keeps the job from starting just then, after the next time to try."""
        calendar, length, pausable = self.calendar, self._p[job], self.problem.pausable
        if length and calendar.is_off(start):
            return calendar.start_at(calendar.worked(start)), "the machine is off"
        if length and pausable and not pausable[job]:
            fit = calendar.start_at(next_fit(calendar.stops, calendar.worked(start), length))
            if fit > start:
                return fit, "it may not pause"
        if self._is_whole and start % 1:
            return math.ceil(start), "its costs are for whole times"
        if self._costs is not None and start < self.old.now:
            row = self._costs[job]
            listed = (t for t in range(max(int(start), 0), len(row)) if row[t] is not None)
            if (time := next(listed, self.old.now)) > start:
                return time, "its costs forbid that"
        return None

    def _end(self, name: str, start: Exact) -> Exact:
        """A job that has left the file takes the working time that its old slot holds."""
        calendar, (old_start, old_end) = self.calendar, self.old.spans[name]
        if name in self.index:
            return calendar.end_after(start, self._p[self.index[name]])
        work = calendar.worked(old_end) - calendar.worked(old_start)
        return old_end if start == old_start else calendar.end_after(start, work)

    def _calendar(self) -> TimeOff:
        """It holds until any job that starts before now has ended."""
        problem, old = self.problem, self.old
        lengths = (
            self._p[self.index[name]] if name in self.index else end - start
            for name, (start, end) in old.spans.items()
        )
        longest = max(lengths, default=0)
        until = max(old.now, old.end, 1, *as_given(problem, "r"))
        while True:
            calendar = time_off(problem, until, old.since)
            if (end := calendar.end_after(old.now, longest)) <= until:
                return calendar
            until = 2 * end


def _own_releases(problem: Problem) -> list[Exact | None]:
    """A table's time 0 moves from day to day, and holds back only a job whose release it is."""
    r, source = as_given(problem, "r"), problem._source
    if source is None or problem.units.start is None:
        return list(r)
    column = next((each for each in source.columns if each.field == "r"), None)
    cells = map(native, source.values_of(column)) if column else [None] * len(r)
    zone, first = problem.units.start.tzinfo, instant(problem.units.start)
    is_own = (isinstance(x, datetime) and instant(in_zone(x, zone)) >= first for x in cells)
    return [time if own or time else None for time, own in zip(r, is_own, strict=True)]
