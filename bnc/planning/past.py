"""The jobs that have started. They stay where they are, whatever today's file says of them."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from bnc.checking.rules import forbidden_starts, violations
from bnc.engine.clashes import Clash
from bnc.model.breaks import Span, TimeOff
from bnc.model.constraints.time_off import time_off
from bnc.model.problem import Problem, as_given, with_source
from bnc.model.problem.clock import written_time
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.planning.old_plan import OldPlan, needs_whole_times
from bnc.planning.part import columns, part_of
from bnc.support.errors import InputError, warn

MOST_FAULTS_SHOWN = 5


class Past:
    """Times are exact, from today's time 0.

    Attributes:
        spans: Those of today's jobs that have started, by index.
        solution: The same, with the other jobs skipped.
        waiting: The other jobs.
        ready: For each of those, the time before which it cannot start.
        last: The name of the job that last took the machine, even if it has left the file.
        last_end: When the machine has done with it. Without one, time 0.
        upcoming: The name of the job that the old plan gives the machine next.
        is_all_in_file: Whether every job that has started is one of today's.
        since: A whole time, at most 0, before which nothing has started.
        faults: The rules of today's file that the past breaks.
    """

    def __init__(self, problem: Problem, old: OldPlan) -> None:
        self.problem, self.old = problem, old
        self.index = {name: j for j, name in enumerate(problem.names)}
        started = {name: span for name, span in old.spans.items() if span[0] < old.now}
        busy = [name for name, (start, end) in started.items() if end > start]
        self.last = busy[-1] if busy else None
        self.since = math.floor(min([0, *(start for start, _ in started.values())]))
        self.calendar = self._calendar()
        if self.last is not None:
            started[self.last] = self._as_it_runs(self.last)
        self.last_end: Exact = max((started[name][1] for name in busy), default=0)
        if needs_whole_times(problem):
            self.last_end = math.ceil(self.last_end)
        self.upcoming = next((x for x, (a, b) in old.spans.items() if b > a >= old.now), None)
        self.spans = {self.index[name]: x for name, x in started.items() if name in self.index}
        self.solution = Solution.of_spans(list(map(self.spans.get, range(len(problem)))))
        self.waiting = [j for j in range(len(problem)) if j not in self.spans]
        self.ready = self._ready_times()
        self.is_all_in_file = len(self.spans) == len(started)
        self.faults = list(self._faults())

    def mention_faults(self) -> None:
        for fault in self.faults[:MOST_FAULTS_SHOWN]:
            warn(f"what has started stays as it is, though {fault}")
        if (more := len(self.faults) - MOST_FAULTS_SHOWN) > 0:
            warn(f"what has started breaks {more:,} more rules of today's file")

    def clashes(self) -> Iterator[Clash]:
        """The fixed starts and deadlines that the past has put out of reach."""
        problem, at, now = self.problem, partial(written_time, self.problem), self.old.now
        p, r, deadlines, pins = columns(problem, "p", "r", "deadline", "fixed_start")
        for j, (start, _) in self.spans.items():
            if pins[j] not in (None, start):
                name, began = problem.names[j], f"by the old plan it started at {at(start)}"
                yield Clash((name,), f"job {name!r} is fixed at {at(pins[j])}, but {began}")
        for j, ready in self.ready.items():
            name = problem.names[j]
            if pins[j] is not None and pins[j] < ready:
                rule = f"is fixed at {at(pins[j])}"
            elif deadlines[j] is not None and deadlines[j] < ready + p[j]:
                rule = f"must end by {at(deadlines[j])}"
            else:
                continue
            if ready in (now, r[j]):
                why = "it has not started by now," if ready == now else "it is released at"
                yield Clash((name,), f"job {name!r} {rule}, but {why} {at(ready)}")
            else:
                runs = f"{self.last!r} runs to {at(ready)}"
                yield Clash((str(self.last), name), f"job {name!r} {rule}, but {runs}")

    def after_gaps(self) -> Iterator[int]:
        """Today's jobs that started right after one that has left the file."""
        busy = [name for name, (a, b) in self.old.spans.items() if a < min(b, self.old.now)]
        for before, name in pairwise(busy):
            if name in self.index and before not in self.index:
                yield self.index[name]

    def _ready_times(self) -> dict[int, Exact]:
        p, r = as_given(self.problem, "p"), as_given(self.problem, "r")
        ready = {j: max(r[j], self.old.now, self.last_end if p[j] else 0) for j in self.waiting}
        for j in self.waiting if self.problem.after else ():
            earlier = map(self.index.__getitem__, (self.problem.after or ())[j])
            ready[j] = max([ready[j], *(self.spans[i][1] for i in earlier if i in self.spans)])
        if needs_whole_times(self.problem):
            return {j: math.ceil(time) for j, time in ready.items()}
        return ready

    def _calendar(self) -> TimeOff:
        """Until the last job and the next job's set-up must be done."""
        problem, spans = self.problem, self.old.spans.values()
        p = as_given(problem, "p")
        work = p[self.index[self.last]] if self.last in self.index else 0
        until = max(self.old.now, 1, *as_given(problem, "r"), *(end for _, end in spans))
        while True:
            calendar = time_off(problem, until, self.since)
            if (end := calendar.end_after(self.old.now, work)) <= until:
                return calendar
            until = 2 * end

    def _as_it_runs(self, name: str) -> Span:
        """Unless the job is over by any account, today's length and breaks say when it ends."""
        (start, old_end), at = self.old.spans[name], partial(written_time, self.problem)
        if name not in self.index:
            if old_end > self.old.now:
                warn(
                    f"job {name!r} is not in the file, but by the old plan it keeps the machine "
                    f"until {at(old_end)}; if it has stopped, give it that end in the old plan"
                )
            return start, old_end
        end = self.calendar.end_after(start, as_given(self.problem, "p")[self.index[name]])
        if end == old_end or max(end, old_end) <= self.old.now:
            return start, old_end
        warn(f"job {name!r} keeps its start, but now ends at {at(end)}, not at {at(old_end)}")
        return start, end

    def _faults(self) -> Iterator[str]:
        problem, jobs = self.problem, list(self.spans)
        if not jobs:
            return
        for fault in forbidden_starts(problem, self.solution):
            raise InputError(f"{fault}, where the old plan has it, so its cost is not known")
        origin = min(math.floor(self.spans[jobs[0]][0]), 0)
        if self.is_all_in_file and origin == 0:
            yield from violations(problem, self.solution)
        else:
            # What came between two jobs is not known, and so neither is their set-up.
            plain = {"objective": "completion", "w": [0] * len(jobs), "resolution": None}
            part = part_of(problem, jobs, origin, setup=None, **plain)
            if problem._source is not None:
                part = with_source(part, problem._source._replace(columns=()))
            spans = [(a - origin, b - origin) for a, b in self.spans.values()]
            yield from violations(part, Solution.of_spans(spans))
        for j in jobs if problem.after else ():
            for earlier in (problem.after or ())[j]:
                if self.index[earlier] not in self.spans:
                    yield f"job {problem.names[j]!r} starts before {earlier!r} is complete"
