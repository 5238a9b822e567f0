"""The jobs that have started, which stay where they are, and what that leaves to the others."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from bnc.checking.rules import violations
from bnc.engine.infeasibility.clashes import Clash
from bnc.formats.cells.notes import MOST_LISTED
from bnc.model.problem import as_given, with_source
from bnc.model.problem.clock import written_time
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.planning.forecast import Forecast
from bnc.planning.old_plan import needs_whole_times
from bnc.planning.part import columns, part_of
from bnc.support.errors import warn


class Past:
    """Times are exact, from today's time 0.

    Attributes:
        spans: Those of today's jobs that have started, by index.
        solution: The same, with the other jobs skipped.
        waiting: The other jobs.
        ready: For each of those, the time before which it cannot start.
        last: The name of the job that last took the machine, even if it has left the file.
        last_end: When the machine has done with it. Without one, time 0.
        is_all_in_file: Whether every job that has started is one of today's.
        faults: What the past has missed of today's file, such as a deadline.
    """

    def __init__(self, forecast: Forecast) -> None:
        problem, started = forecast.problem, forecast.started
        self.problem, self.old, self.forecast = problem, forecast.old, forecast
        self.index, self.calendar, self.last = forecast.index, forecast.calendar, forecast.last
        self.last_end: Exact = 0 if self.last is None else started[self.last][1]
        if needs_whole_times(problem):
            self.last_end = math.ceil(self.last_end)
        in_order = sorted(started.keys() & self.index, key=lambda x: (started[x], self.index[x]))
        self.spans = {self.index[name]: started[name] for name in in_order}
        self.solution = Solution.of_spans(list(map(self.spans.get, range(len(problem)))))
        self.waiting = [j for j in range(len(problem)) if j not in self.spans]
        self.ready = self._ready_times()
        self.is_all_in_file = len(self.spans) == len(started)
        self.faults = list(self._faults())

    def mention_faults(self) -> None:
        for fault in self.faults[:MOST_LISTED]:
            warn(f"what has started stays as it is, though {fault}")
        if (more := len(self.faults) - MOST_LISTED) > 0:
            warn(f"what has started breaks {more:,} more rules of today's file")

    def clashes(self) -> Iterator[Clash]:
        """The fixed starts and deadlines that the past has put out of reach."""
        problem, at, now = self.problem, partial(written_time, self.problem), self.old.now
        p, r, deadlines, pins = columns(problem, "p", "r", "deadline", "fixed_start")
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
        for before, name in pairwise(self.forecast.sequence):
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

    def _faults(self) -> Iterator[str]:
        problem, jobs = self.problem, list(self.spans)
        if not jobs:
            return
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
