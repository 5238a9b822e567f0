"""The rules that a schedule must keep, and how each violation is worded."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import compress
from typing import NamedTuple, Self

import numpy as np

from bnc.checking.calendar import Calendar
from bnc.checking.costs import objective_value
from bnc.checking.setups import forbidden_places, sequences, setup_times
from bnc.model.features import Scope
from bnc.model.machines import can_run_on
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given, machine_count, on_machine
from bnc.model.problem.clock import written_time
from bnc.model.problem.optional_jobs import skippable
from bnc.model.solution import Solution
from bnc.model.units import Exact, shown
from bnc.support.errors import ScheduleError

SCOPE = Scope(
    "the check",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
    "fixed-starts setup-costs forbidden-changes setup-after-release optional-jobs weighted-sum "
    "machines",
)


class _Machine(NamedTuple):
    """The problem as it is on one machine, and the part of the schedule that runs there."""

    name: str | None
    problem: Problem
    solution: Solution
    calendar: Calendar

    @classmethod
    def of(cls, problem: Problem, solution: Solution, k: int, until: Exact) -> Self:
        alone, name = on_machine(problem, k), problem.machines[k] if problem.machines else None
        return cls(name, alone, solution.on(k) if name else solution, Calendar(alone, until))

    def named(self, faults: Iterable[str]) -> Iterator[str]:
        return (f"on machine {self.name!r}, {fault}" if self.name else fault for fault in faults)


def checked_value(problem: Problem, solution: Solution) -> Exact:
    """The objective value. Raises ScheduleError with the first violation, if there is one."""
    may_be_left_out = skippable(problem)
    for j in solution.skipped:
        if not may_be_left_out[j]:
            raise ScheduleError(f"job {problem.names[j]!r} is not scheduled")
    for violation in violations(problem, solution):
        raise ScheduleError(violation)
    return objective_value(problem, solution)


def violations(
    problem: Problem, solution: Solution, horizon: Exact | None = None, may_idle: bool = False
) -> Iterator[str]:
    """Those of the jobs that run. One that is where the record has it can only overlap another.

    Args:
        may_idle: A job that may pause for time off may also do so in working time.
    """
    until = max((end for _, end in solution.spans.values()), default=0)
    machines = [_Machine.of(problem, solution, k, until) for k in range(machine_count(problem))]
    for machine in machines:
        yield from machine.named(_of_each_job(machine, may_idle))
    yield from _of_eligibility(problem, solution)
    yield from forbidden_starts(problem, solution)
    yield from _of_precedence(problem, solution)
    for machine, sequence in zip(machines, sequences(problem, solution), strict=False):
        yield from machine.named(
            _in_sequence(machine.problem, solution, machine.calendar, sequence)
        )
    if horizon is not None:
        yield from _past_the_horizon(problem, solution, horizon)


def forbidden_starts(problem: Problem, solution: Solution) -> Iterator[str]:
    """Listed costs and cost functions give a cost only to whole starts, and lists not to all."""
    if not (objective := objective_of(problem)).is_arbitrary:
        return
    rows = problem.start_costs if objective.has_listed_costs else None
    for j, (start, _) in solution.spans.items():
        is_listed = rows is None or (0 <= start < len(rows[j]) and rows[j][int(start)] is not None)
        if start % 1 or not is_listed:
            yield f"job {problem.names[j]!r} may not start at {shown(start)}"


def _recorded(problem: Problem, solution: Solution) -> set[int]:
    """The jobs that start as the record says, and end so if it has their end."""
    if problem.actual_start is None:
        return set()
    starts, ends = as_given(problem, "actual_start"), as_given(problem, "actual_end")
    return {
        j
        for j, (start, end) in solution.spans.items()
        if starts[j] is not None
        and abs(start - starts[j]) <= solution.tolerance
        and (not ends or ends[j] is None or abs(end - ends[j]) <= solution.tolerance)
    }


def _of_each_job(machine: _Machine, may_idle: bool) -> Iterator[str]:
    _, problem, solution, calendar = machine
    at, tolerance, has_time_off = partial(written_time, problem), solution.tolerance, bool(calendar)
    p, r = as_given(problem, "p"), as_given(problem, "r")
    deadlines, fixed = as_given(problem, "deadline"), as_given(problem, "fixed_start")
    recorded, ends = _recorded(problem, solution), problem.actual_end
    for j, (start, end) in solution.spans.items():
        name, heeds_time_off = problem.names[j], has_time_off and p[j] > 0
        work = calendar.work(start, end) if heeds_time_off else end - start
        # A job that is still running may have overrun.
        if j in recorded and ((ends and ends[j] is not None) or work + tolerance >= p[j]):
            continue
        is_idle = (
            may_idle
            and heeds_time_off
            and work > p[j]
            and (not problem.pausable or problem.pausable[j])
        )
        if abs(work - p[j]) > tolerance and not is_idle:
            holds = f", which holds {shown(work)} of work" * (work != end - start)
            yield f"job {name!r} runs from {at(start)} to {at(end)}{holds}, but takes {shown(p[j])}"
        if heeds_time_off and end > start:
            first, last = calendar.next_on(start), calendar.last_on(end)
            if first > start + tolerance:
                yield f"job {name!r} starts at {at(start)}, when the machine is off"
            if last + tolerance < end:
                yield f"job {name!r} ends at {at(end)}, when the machine is off"
            if problem.pausable and not problem.pausable[j] and last - first > work + tolerance:
                yield f"job {name!r} may not pause, but runs from {at(start)} to {at(end)}"
        if start + tolerance < r[j]:
            yield f"job {name!r} starts at {at(start)}, before its release at {at(r[j])}"
        if deadlines and deadlines[j] is not None and end > deadlines[j] + tolerance:
            yield f"job {name!r} ends at {at(end)}, after its deadline of {at(deadlines[j])}"
        if fixed and fixed[j] is not None and abs(start - fixed[j]) > tolerance:
            yield f"job {name!r} starts at {at(start)}, but its start is fixed at {at(fixed[j])}"


def _of_eligibility(problem: Problem, solution: Solution) -> Iterator[str]:
    for k, machine in enumerate(problem.machines or ()):
        for j in np.flatnonzero((solution.machines == k) & ~can_run_on(problem, k)):
            yield f"job {problem.names[j]!r} cannot run on machine {machine!r}"


def _of_precedence(problem: Problem, solution: Solution) -> Iterator[str]:
    if problem.after is None:
        return
    end_of = {problem.names[j]: end for j, (_, end) in solution.spans.items()}
    # Any other job that is missing has been named as such.
    optional = set(compress(problem.names, skippable(problem)))
    recorded = _recorded(problem, solution)
    for j, (start, _) in solution.spans.items():
        for earlier in () if j in recorded else problem.after[j]:
            if earlier not in end_of and earlier in optional:
                yield f"job {problem.names[j]!r} runs without {earlier!r}, which it comes after"
            elif earlier in end_of and end_of[earlier] > start + solution.tolerance:
                yield f"job {problem.names[j]!r} starts before {earlier!r} is complete"


def _in_sequence(
    problem: Problem, solution: Solution, calendar: Calendar, sequence: list[int]
) -> Iterator[str]:
    names, at, tolerance = problem.names, partial(written_time, problem), solution.tolerance
    spans, setups = solution.spans, setup_times(problem, sequence)
    waits_for = as_given(problem, "r") if problem.setup_after_release else None
    recorded = _recorded(problem, solution)
    for place in (x for x in forbidden_places(problem, sequence) if sequence[x] not in recorded):
        role = f"follow {names[sequence[place - 1]]!r}" if place else "be the first"
        yield f"job {names[sequence[place]]!r} may not {role}: that change is forbidden"
    # A long job can overlap more than the next one, so the last to end need not be the previous.
    last_to_end: int | None = None
    free: Exact = 0
    for previous, j, setup in zip([None, *sequence], sequence, setups, strict=False):
        start, end = spans[j]
        ready = min(max(free, waits_for[j]), start) if waits_for else free
        if last_to_end is not None and start + tolerance < free:
            runs = f"{names[last_to_end]!r} runs to {at(free)}"
            yield f"job {names[j]!r} starts at {at(start)}, but {runs}"
        elif (
            setup
            and j not in recorded
            and (room := calendar.work(ready, start)) + tolerance < setup
        ):
            after = "as the first job" if previous is None else f"after {names[previous]!r}"
            needs = f"needs a set-up of {shown(setup)} {after}"
            since = "for it after its release" if ready > free else "for it"
            yield f"job {names[j]!r} {needs}, but has only {shown(room)} {since}"
        if end >= free or j in recorded:
            last_to_end, free = j, end


def _past_the_horizon(problem: Problem, solution: Solution, horizon: Exact) -> Iterator[str]:
    at = partial(written_time, problem)
    for j, (_, end) in solution.spans.items():
        if end > horizon + solution.tolerance:
            yield f"job {problem.names[j]!r} ends at {at(end)}, after the horizon of {at(horizon)}"
