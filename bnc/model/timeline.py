"""A feasible schedule, with each job's lateness, set-up and pauses."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from bnc.model.breaks import Span, TimeOff
from bnc.model.constraints.setups import setup_costs, successions
from bnc.model.constraints.time_off import time_off
from bnc.model.problem import Problem, as_given
from bnc.model.solution import Solution
from bnc.model.units import Exact


class Timeline:
    """Times are exact, and in the user's unit. Lists are by the index of the job."""

    # Timelines that were pickled by earlier releases lack this.
    _known_costs: Mapping[int, Exact] = {}

    def __init__(
        self,
        problem: Problem,
        solution: Solution,
        since: int = 0,
        known_setups: dict[int, Exact] | None = None,
        known_costs: dict[int, Exact] | None = None,
    ) -> None:
        """A new plan can begin before time 0, and follow jobs that the problem lacks."""
        self.problem, self.solution, self._known_setups = problem, solution, known_setups or {}
        self.spans, self._known_costs = solution.spans, known_costs or {}
        self.order: list[int] = solution.order.tolist()
        self.end = max((end for _, end in self.spans.values()), default=0)
        self.calendar = time_off(problem, max(self.end, 0), since)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A replanned result that the first release has pickled holds a list of spans."""
        vars(self).update(state)
        if "solution" not in state:
            self.solution = Solution.of_spans(state["spans"])
            self.spans, self.order = self.solution.spans, self.solution.order.tolist()
            self.calendar = TimeOff(self.calendar.breaks)

    @cached_property
    def lateness(self) -> list[Exact | None]:
        """End less due date: negative for a job that is early, and None for one left out."""
        dues, spans = as_given(self.problem, "due") or [None] * len(self.problem), self.spans
        return [
            None if due is None or j not in spans else spans[j][1] - due
            for j, due in enumerate(dues)
        ]

    @cached_property
    def skipped(self) -> dict[int, Exact]:
        """The jobs that are left out, in the order of the file, each with what that costs."""
        costs = as_given(self.problem, "skip_cost")
        return {j: costs[j] for j in self.solution.skipped}

    @property
    def listed(self) -> list[int]:
        """All jobs, as a table has them: in order of time, and then those left out."""
        return [*self.order, *self.skipped]

    @cached_property
    def late(self) -> dict[int, Exact]:
        """The late jobs, the latest first."""
        late = {j: by for j, by in enumerate(self.lateness) if by is not None and by > 0}
        return dict(sorted(late.items(), key=lambda item: -item[1]))

    @cached_property
    def setups(self) -> dict[int, Exact]:
        """Only those that take time."""
        if not (self.problem.setups or self.problem.initial_setups or self.problem.setup):
            return {}
        setups = {j: setup for _, j, setup in successions(self.problem, self.solution)}
        return {j: setup for j, setup in (setups | self._known_setups).items() if setup}

    @cached_property
    def setup_costs(self) -> dict[int, Exact]:
        """Only those above 0, by the job that the change leads to."""
        if not (self.problem.setup_costs or self.problem.initial_setup_costs):
            return {}
        cost = setup_costs(self.problem)
        costs = {j: cost(i, j) for i, j, _ in successions(self.problem, self.solution)}
        return {j: each for j, each in {**costs, **self._known_costs}.items() if each}

    @cached_property
    def pauses(self) -> dict[int, Exact]:
        """For each job that meets a break, the time off between its start and its end."""
        if not self.calendar.breaks:
            return {}
        p = as_given(self.problem, "p")
        return {j: b - a - p[j] for j, (a, b) in self.spans.items() if b - a > p[j]}

    @cached_property
    def start(self) -> Exact:
        """Of the first job, or of its set-up."""
        if not self.order:
            return self.end
        first = next(iter(self.setups), None)
        start = self.spans[self.order[0]][0]
        return start if first is None else min(start, self.setup_span(first)[0])

    @cached_property
    def idle_time(self) -> Exact:
        """Working time with neither a job nor a set-up, from the first release to the last end."""
        p, r, worked = (
            as_given(self.problem, "p"),
            as_given(self.problem, "r"),
            self.calendar.worked,
        )
        first = min([self.start, *map(r.__getitem__, self.order)])
        busy: Exact = sum(map(p.__getitem__, self.order)) + sum(self.setups.values())
        return max(worked(self.end) - worked(first) - busy, 0)

    def setup_span(self, job: int) -> Span:
        """A set-up is shown as late as it can run."""
        done = self.calendar.worked(self.spans[job][0])
        return self.calendar.start_at(done - self.setups[job]), self.calendar.end_at(done)

    def pieces(self, span: Span) -> list[Span]:
        """The working time within the span of a job or a set-up."""
        breaks = self.calendar.breaks
        first, stop = (bisect_left(breaks, (time,)) for time in span)
        edges = [span[0], *(time for each in breaks[first:stop] for time in each), span[1]]
        return list(zip(edges[::2], edges[1::2], strict=True))

    def time_off(self, margin: Exact = 0) -> Iterator[Span]:
        """From the start to the end, and `margin` further each way."""
        first, last = self.start - margin, self.end + margin
        for start, end in time_off(self.problem, last).breaks:
            if start < last and end > first:
                yield max(start, first), min(end, last)
