"""One replanning: from today's problem to the rest, and from its solve back to today's result."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from bnc.checking.costs import objective_value
from bnc.checking.rules import checked_value
from bnc.engine.clashes import clashes, refuted
from bnc.engine.run import Run
from bnc.model.breaks import Span
from bnc.model.problem import Problem
from bnc.model.result import Changes, Progress, Result, Solved, Unstarted, stats_without_search
from bnc.model.schedule import Slot
from bnc.model.solution import Solution
from bnc.model.timeline import Timeline
from bnc.model.units import Exact, shown
from bnc.planning.changeover import mention_if_begun
from bnc.planning.old_order import NEW, OldOrder
from bnc.planning.old_plan import needs_whole_times, old_plan
from bnc.planning.old_starts import OldStarts
from bnc.planning.past import Past
from bnc.planning.remainder import Remainder
from bnc.support.errors import InputError, ScheduleError

STAGE = "old-plan"
# For fitting new jobs into the old order, and again for restoring it.
OLD_ORDER_SECONDS, OLD_ORDER_SHARE = (0.02, 1.0), 0.05


class Replan:
    """Unless the result is `settled` at once, a run solves `rest.problem`."""

    def __init__(self, problem: Problem, schedule: Any, now: Any, solved: Solved) -> None:
        """`problem` has the horizon in its deadlines, and the one that is `solved` does not."""
        self._solved, has_constraints = solved, solved.has_constraints
        self._problem, self._old = problem, old_plan(problem, schedule, now)
        self._past = past = Past(problem, self._old)
        self.settled: Result | None = None
        if found := list(past.clashes()):
            self.settled = refuted(found)
            return
        if past.waiting or has_constraints:
            self.rest = Remainder(past, keeps_past=has_constraints)
            if found := clashes(self.rest.problem, self.rest.written_time):
                self.settled = refuted(found)
        else:
            spans = [past.spans[j] for j in range(len(problem))]
            value = shown(objective_value(problem, Solution.of_spans(spans)))
            self.settled = Result(
                status="optimal",
                objective=value,
                bound=value,
                seconds=0.0,
                schedule=self._slots(spans),
                stats=stats_without_search(STAGE),
                _solved=self._with_timeline(spans),
                changes=self._changes(spans),
            )
        past.mention_faults()

    def reporting_to(self, listener: Callable[[Progress], None]) -> Callable[[Progress], None]:
        """A listener to the run, which tells this one of today's whole problem."""

        def relay(state: Progress) -> None:
            run, rest, value = self._run, self.rest, None
            if run.solution is not None:
                value = shown(rest.value(run.translation.objective(run.solution, run.objective)))
            bound = None if state.bound is None else shown(self._bound())
            slots = partial(self._slots_at, run.solution)
            listener(dataclasses.replace(state, objective=value, bound=bound, _make_schedule=slots))

        return relay

    def begin(self, run: Run, time_limit: float | None) -> None:
        """Start from the old order."""
        least, most = OLD_ORDER_SECONDS
        seconds = most if time_limit is None else min(least + OLD_ORDER_SHARE * time_limit, most)
        self._run, rest = run, self.rest
        run.translation.count_in_gap(rest.offset)
        places = {name: place for place, name in enumerate(self._old.spans)}
        ranks = np.array([places.get(name, NEW) for name in rest.problem.names])
        starts = [self._old.spans.get(name, (0,))[0] - rest.origin for name in rest.problem.names]
        starts = [0 if rank == NEW else start for rank, start in zip(ranks, starts, strict=True)]
        # A job cannot have back a start that it may not take.
        self._old_starts = {
            j: start
            for j, start in enumerate(starts)
            if ranks[j] != NEW
            and start >= 0
            and not (needs_whole_times(rest.problem) and start % 1)
        }
        steps = run.translation.nearest_steps(max(start, 0) for start in starts)
        self._order = OldOrder(run, steps, ranks, seconds)
        if not run.proved and (ranks != NEW).any():
            self._order.offer()

    def finish(self, result: Result) -> Result:
        """The run's result, for today's whole problem."""
        if result.status == "infeasible":
            return result
        run, rest, bound = self._run, self.rest, self._bound()
        best = min(self._feasible_choices(), key=lambda choice: choice[0], default=None)
        if best is None and run.starts is not None:
            raise RuntimeError("restoring the old plan has left no feasible schedule")
        if best is None:
            return dataclasses.replace(result, bound=shown(bound))
        value, spans = best[0], self._today(best[1])
        # It cannot know of jobs that have left the file, nor excuse the past.
        can_check = self._past.is_all_in_file and not self._past.faults
        if value != (checked_value if can_check else objective_value)(
            self._problem, Solution.of_spans(spans)
        ):
            raise RuntimeError(f"the new plan does not cost {value}")
        if (first := self._next_job(spans)) is not None:
            mention_if_begun(self._past, rest.changeovers, first, spans[first][0])
        is_proof = value <= bound and not rest.problem.units.is_rounded
        stats = result.stats
        if is_proof and stats.stopped_by != "interrupt":
            stats = dataclasses.replace(stats, stopped_by=None)
        return dataclasses.replace(
            result,
            status="optimal" if is_proof else "feasible",
            objective=shown(value),
            bound=shown(min(bound, value)),
            seconds=run.clock.seconds(),
            schedule=self._slots(spans),
            stats=stats,
            _solved=self._with_timeline(spans),
            note=None if is_proof else result.note,
            changes=self._changes(spans),
        )

    def _bound(self) -> Exact:
        return self.rest.value(self._run.translation.bound(self._run.bound))

    def _feasible_choices(self) -> Iterator[tuple[Exact, list[Span]]]:
        """Each with today's value for it."""
        run, rest = self._run, self.rest
        for spans in self._choices():
            try:
                value = checked_value(rest.problem, solution := Solution.of_spans(spans))
                if run.constraints:
                    run.require_accepted(run.translation.given(solution.slots(rest.problem)))
            except (ScheduleError, InputError):
                continue
            yield rest.value(value), spans

    def _choices(self) -> Iterator[list[Span]]:
        """Schedules of the rest, the nearest to the old plan first."""
        run, rest, translation = self._run, self.rest, self._run.translation
        if run.solution is None:
            if len(self._old_starts) == len(rest.jobs):
                yield OldStarts(
                    rest.problem, [(0, 0)] * len(rest.jobs), self._old_starts
                ).all_at_once()
            return
        most = rest.allowance(translation.objective(run.solution, run.objective))
        steps = math.floor((most - translation.cost_offset) // translation.cost_unit)
        starts = self._order.restored(
            run.solution.starts, run.objective if translation.is_rounded else steps
        )
        timing = OldStarts(
            rest.problem, spans := self._spans(run.timing.at(starts)), self._old_starts
        )
        yield timing.all_at_once()
        yield timing.one_by_one(most)
        # Only a constraint class, or rounding, can make these two the better.
        if run.constraints or translation.is_rounded:
            yield spans
            yield self._spans(run.solution)

    def _today(self, spans: list[Span]) -> list[Span]:
        origin = self.rest.origin
        moved = ((start + origin, end + origin) for start, end in spans)
        by_job = dict(zip(self.rest.jobs, moved, strict=True)) | self._past.spans
        return [by_job[j] for j in range(len(by_job))]

    def _spans(self, in_steps: Solution) -> list[Span]:
        return list(self._run.translation.exact(in_steps).spans.values())

    def _slots_at(self, in_steps: Solution | None) -> tuple[Slot, ...]:
        return () if in_steps is None else self._slots(self._today(self._spans(in_steps)))

    def _slots(self, spans: list[Span]) -> tuple[Slot, ...]:
        return Solution.of_spans(spans).slots(self._problem)

    def _next_job(self, spans: list[Span]) -> int | None:
        """That which takes the machine next. None without set-ups."""
        return min(self.rest.changeovers, key=spans.__getitem__, default=None)

    def _with_timeline(self, spans: list[Span]) -> Solved:
        """A set-up in the past is left out if the job before it is not known."""
        past = self._past
        setups: dict[int, Exact] = dict.fromkeys(past.after_gaps(), 0)
        if past.waiting and (first := self._next_job(spans)) is not None:
            setups[first] = self.rest.changeovers[first].length
        timeline = Timeline(self._solved.problem, Solution.of_spans(spans), past.since, setups)
        unstarted = None
        if past.waiting:
            unstarted = Unstarted(self.rest.problem, self.rest.jobs, self.rest.origin)
        return self._solved._replace(replanned=timeline, unstarted=unstarted)

    def _changes(self, spans: list[Span]) -> Changes:
        names, at, old = self._problem.names, self._problem.units.shown_time, self._old
        starts = {names[j]: spans[j][0] for j in sorted(self._past.waiting, key=spans.__getitem__)}
        old_starts = {name: start for name, (start, _) in old.spans.items() if start >= old.now}
        return Changes(
            now=at(old.now),
            started=tuple(names[j] for j in self._past.spans),
            moved={
                name: at(old_starts[name])
                for name, start in starts.items()
                if old_starts.get(name, start) != start
            },
            added=tuple(name for name in starts if name not in old_starts),
            dropped=tuple(name for name in old_starts if name not in starts),
        )
