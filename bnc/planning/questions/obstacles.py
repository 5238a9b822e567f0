"""What keeps a job from being on time in any plan."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from bnc.model.problem import Problem
from bnc.model.result import Result
from bnc.model.units import Exact
from bnc.planning.part import columns
from bnc.report.change_lines import exact_moment
from bnc.report.sentences import length_words, names_text
from bnc.report.wording import time_text


class Obstacle(NamedTuple):
    kind: str
    jobs: tuple[str, ...]
    """The other jobs that are in the way."""
    text: str


OLD_PLAN = Obstacle("old-plan", (), "Only plans that keep --freeze and --keep-order were tried.")


class Obstacles:
    """They are read from a plan in which the job ends as early as it can.

    `conflict` names jobs that cannot all fit if it is on time.
    """

    def __init__(self, problem: Problem, job: int, plan: Result, conflict: Sequence[str]) -> None:
        self._problem, self._job, self._timeline = problem, job, plan._planned()[1]
        self._at = partial(time_text, problem)
        self._index = {name: j for j, name in enumerate(problem.names)}
        self._conflict = [x for x in conflict if self._index.get(x, job) != job]
        self._started = plan.changes.started if plan.changes else ()
        self._now = exact_moment(problem, plan.changes.now) if plan.changes else 0
        self._r, self._due, self._pins = columns(problem, "r", "due", "fixed_start")
        self._ready = max(self._r[job], self._now, self._pins[job] or 0)

    def __iter__(self) -> Iterator[Obstacle]:
        job, (start, end) = self._job, self._timeline.spans[self._job]
        if self._problem.names[job] in self._started:
            text = f"It started at {self._at(start)}, and so ends at {self._at(end)}."
            yield Obstacle("started", (), text)
            return
        yield from self._of_its_own()
        # If it is late with the shop to itself, the rest does not matter.
        if self._ready + self._timeline.lengths[job] <= self._due[job]:
            yield from self._of_its_machine()
            yield from self._of_other_jobs()

    def _of_its_own(self) -> Iterator[Obstacle]:
        job, ready = self._job, self._at(self._ready)
        if self._pins[job] is not None:
            yield Obstacle("fixed-start", (), f"Its start is fixed at {ready}.")
        elif self._ready and self._ready == self._r[job]:
            yield Obstacle("release", (), f"It is not released until {ready}.")
        elif self._ready:
            is_past = ", and its due date has passed" * (self._due[job] < self._ready)
            yield Obstacle("now", (), f"It has not started by now, {ready}{is_past}.")
        machines = self._problem.machines
        where = f" on {names_text([machines[self._timeline.machine_of[job]]])}" if machines else ""
        length = length_words(self._problem, self._timeline.lengths[job])
        yield Obstacle("length", (), f"It takes {length}{where}.")

    def _of_its_machine(self) -> Iterator[Obstacle]:
        problem, job, timeline = self._problem, self._job, self._timeline
        worked = timeline.calendars[timeline.machine_of[job]].worked
        (start, end), ready = timeline.spans[job], self._ready
        if job in timeline.setups and worked(start) > worked(ready):
            setup = length_words(problem, timeline.setups[job])
            yield Obstacle("setup", (), f"It needs a set-up of {setup}.")
        if off := end - ready - (worked(end) - worked(ready)):
            whole = ", and it may not pause" * bool(problem.pausable and not problem.pausable[job])
            text = f"The machine is off for {length_words(problem, off)} before it can end{whole}."
            yield Obstacle("time-off", (), text)
        for name in self._started:
            is_here = timeline.machine_of[self._index[name]] == timeline.machine_of[job]
            if is_here and ready < (free := self._end_of(name)) <= start:
                text = f"{names_text([name])} has started, and runs until {self._at(free)}."
                yield Obstacle("running", (name,), text)

    def _of_other_jobs(self) -> Iterator[Obstacle]:
        problem, others = self._problem, []
        earlier = problem.after[self._job] if problem.after else ()
        for name in (name for name in earlier if self._end_of(name) > self._ready):
            text = f"It comes after {names_text([name])}, which ends at"
            yield Obstacle("predecessor", (name,), f"{text} {self._at(self._end_of(name))}.")
        [deadlines] = columns(problem, "deadline")
        for name in self._conflict:
            j, shown = self._index[name], names_text([name])
            if self._pins[j] is not None:
                text = f"{shown} has its start fixed at {self._at(self._pins[j])}."
                yield Obstacle("fixed-start", (name,), text)
            elif deadlines[j] is not None:
                yield Obstacle(
                    "deadline", (name,), f"{shown} must end by {self._at(deadlines[j])}."
                )
            elif name not in (*earlier, *self._started):
                others.append(name)
        if others:
            yield Obstacle("other-jobs", tuple(others), f"{names_text(others)} must also run.")

    def _end_of(self, name: str) -> Exact:
        return self._timeline.spans[self._index[name]][1]
