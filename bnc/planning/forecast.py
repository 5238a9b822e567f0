"""The old plan as a forecast: how far it can have come by now, if today's file is true.

Its jobs run on their old machines and in their old order, each as soon as it can and none earlier
than planned. If there is a record, that says what has started.
"""

from collections.abc import Iterator
from datetime import datetime
from functools import partial

import numpy as np

from bnc.formats.cells.notes import MOST_LISTED, some_of
from bnc.model.breaks import Span, TimeOff
from bnc.model.constraints.precedence import Precedence
from bnc.model.constraints.time_off import calendars
from bnc.model.dates import in_zone, instant
from bnc.model.problem import Problem, as_given, on_each_machine
from bnc.model.problem.clock import written_time
from bnc.model.units import Exact, native
from bnc.planning.machine_past import MachinePast, Shared, Upcoming
from bnc.planning.old_plan import OldPlan
from bnc.planning.part import columns
from bnc.planning.record import require_no_overlap
from bnc.support.errors import warn


class Forecast:
    """Times are exact, from today's time 0.

    Attributes:
        started: The span of each job that starts before now, whether or not it is in the file.
        places: For each job of the old plan, its index in `machines`, if it is on one of them.
    """

    def __init__(self, problem: Problem, old: OldPlan) -> None:
        self.problem, self.old, self.places = problem, old, old.places(problem)
        self.index = {name: j for j, name in enumerate(problem.names)}
        self._releases, [self._pins] = _own_releases(problem), columns(problem, "fixed_start")
        self.started: dict[str, Span] = {}
        shared = Shared(old, self.index, self._releases, self.started)
        each = enumerate(self._calendars())
        self.machines = [MachinePast(problem, k, calendar, shared) for k, calendar in each]
        self._causes: dict[str, str] = {}
        self._overdue: list[str] = []
        if old.record:
            self._take_record()
        else:
            self._follow()

    def mention_changes(self) -> None:
        if self._overdue:
            warn(
                "still running after their whole length, and so taken to end at --now: "
                f"{some_of([*map(repr, self._overdue)])}; if they need more, give a longer duration"
            )
        if self.old.record:
            return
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
        due = [name for name in self.old.due if name in self.index]
        if pushed := [name for name in due if starts.get(name) != planned[name][0]]:
            self._mention_pushed(pushed)
        for machine in self.machines:
            last = machine.last
            if last is not None and last not in self.index and (end := self.started[last][1]) > now:
                warn(
                    f"job {last!r} is not in the file, but by the old plan it keeps "
                    f"{machine.title} until {at(end)}; if it has stopped, give it that end in the "
                    "old plan"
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

    def _take_record(self) -> None:
        """A job that is running takes its whole length, and ends no sooner than now."""
        spans, now = dict[str, Span](), self.old.now
        for name, (start, end) in self.old.record.items():
            if end is None:
                end = self.machines[self.places[name] or 0].end_of_running(name, start)
                self._overdue += [name] * (end < now)
                end = max(end, now)
            spans[name] = start, end
        for name in sorted(spans, key=spans.__getitem__):
            self.started[name], machine = spans[name], self.machines[self.places[name] or 0]
            machine.sequence += [name] * bool(machine.p[self.index[name]])
        for machine in self.machines:
            require_no_overlap(self.problem, {x: spans[x] for x in machine.sequence}, machine.name)
        self._find_upcoming()

    def _find_upcoming(self) -> None:
        """Where the record has followed the old plan, that shows which set-up is under way."""
        for k, machine in enumerate(self.machines):
            own = [x for x in self.old.spans if self.places[x] == k and machine.is_taken_by(x)]
            for before, name in zip([None, *own], own, strict=False):
                if before == machine.last and name not in self.started:
                    machine.upcoming = Upcoming(name, self.old.spans[name][0], machine.room(name))

    def _follow(self) -> None:
        """A job that cannot start by now is held up, and so is all that the old plan has behind it,
        on its machine or by precedence. One that awaits any other job is passed over, and holds up
        none."""
        held, stopped, previous = set[str](), set[int](), dict[int, str]()
        for name in self._old_order():
            if (k := self.places[name]) is None:
                if name in self.index or self.old.spans[name][0] >= self.old.now:
                    self._hold(name, held, "its machine is not listed")
                else:
                    self.started[name] = self.old.spans[name]
                continue
            machine, job = self.machines[k], self.index.get(name)
            is_busy = machine.is_taken_by(name)
            awaited = [x for x in self._predecessors(job) if x not in self.started]
            if is_busy and k in stopped:
                self._hold(name, held, "the job before it has not started")
            elif job is not None and not machine.can_run[job]:
                self._hold(name, held, f"it cannot run on {machine.title}")
            elif not held.isdisjoint(awaited):
                self._hold(name, held, "it comes after a job that has not started")
            elif not awaited and (start := self._start(machine, name, is_busy)) < self.old.now:
                self.started[name] = start, machine.end(name, start)
                machine.sequence += [name] * is_busy
            elif not awaited and is_busy:
                held.add(name)
                if previous.get(k) == machine.last:
                    machine.upcoming = Upcoming(name, start, machine.room(name))
            if is_busy:
                previous[k] = name
                stopped.update([k] * (name in held))

    def _hold(self, name: str, held: set[str], cause: str) -> None:
        held.add(name)
        self._causes[name] = cause

    def _old_order(self) -> list[str]:
        """Among jobs of zero length at one time, a predecessor comes first."""
        spans, names = self.old.spans, self.problem.names
        if not self.problem.after:
            return list(spans)
        order = Precedence(self.problem).repaired(np.arange(len(names))).tolist()
        ranks = {names[j]: rank for rank, j in enumerate(order)}
        return sorted(spans, key=lambda name: (spans[name], ranks.get(name, 0)))

    def _predecessors(self, job: int | None) -> tuple[str, ...]:
        return self.problem.after[job] if self.problem.after and job is not None else ()

    def _start(self, machine: MachinePast, name: str, is_busy: bool) -> Exact:
        start, job, last = self.old.spans[name][0], self.index.get(name), machine.last
        for time, cause in () if job is None else self._limits(job):
            if time is not None and time > start:
                start, self._causes[name] = time, cause
        if is_busy and (ready := machine.after_setup(name, start)) > start:
            is_running = last is not None and self.started[last][1] > start
            cause = f"{last!r} is not complete" if is_running else "its set-up is not done"
            start, self._causes[name] = ready, cause
        while job is not None and (obstacle := machine.obstacle(job, start)):
            start, cause = obstacle
            self._causes.setdefault(name, cause)
        return start

    def _limits(self, job: int) -> Iterator[tuple[Exact | None, str]]:
        yield self._releases[job], "it is released later"
        yield self._pins[job], "its fixed start is later"
        for name in self._predecessors(job):
            yield self.started[name][1], f"{name!r} is not complete"

    def _calendars(self) -> list[TimeOff]:
        """They hold until any job that starts before now has ended."""
        problem, old, lengths = self.problem, self.old, []
        p = [as_given(alone, "p") for alone in on_each_machine(problem)]
        for name, (start, end) in old.spans.items():
            k, job = self.places[name], self.index.get(name)
            lengths.append(end - start if k is None or job is None else p[k][job])
        lengths += [each[self.index[name]] for name in old.record for each in p]
        longest = max(lengths, default=0)
        until = max(old.now, old.end, 1, *as_given(problem, "r"))
        while True:
            found = calendars(problem, until, old.since)
            if (end := max(each.end_after(old.now, longest) for each in found)) <= until:
                return found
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
