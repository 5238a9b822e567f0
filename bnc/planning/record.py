"""What really happened. A record overrules any plan, and need not keep the rules of one."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from bnc.checking.rules import forbidden_starts
from bnc.formats.cells.notes import MOST_LISTED, some_of
from bnc.model.breaks import Span
from bnc.model.machines import can_run_on
from bnc.model.problem import Problem, machine_count, unchecked_copy
from bnc.model.problem.clock import written_time
from bnc.model.problem.stated_machines import listed_machines
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.planning.old_plan import OldPlan
from bnc.planning.part import columns
from bnc.support.errors import InputError, warn

NAME_IT = "name the machine that ran each job in a column 'actual_machine'"


def with_record(problem: Problem, old: OldPlan) -> tuple[Problem, OldPlan]:
    """A job that has started no longer waits for one that has not."""
    rows = zip(problem.names, *columns(problem, "actual_start", "actual_end"), strict=True)
    record = {name: (start, end) for name, start, end in rows if (start, end) != (None, None)}
    _refuse(list(_faults(problem, record, old.now)))
    starts = (record[name][:1] * 2 if name in record else None for name in problem.names)
    _refuse(list(forbidden_starts(problem, Solution.of_spans(list(starts)))) if record else [])
    _mention_lost_lengths(problem, record)
    links = dict(zip(problem.names, problem.after or (), strict=False))
    if early := [
        f"{x!r} before {y!r}" for x in record for y in links.get(x, ()) if y not in record
    ]:
        warn(f"by the record, jobs have started before their predecessors: {some_of(early)}")
        after = tuple(() if name in record else each for name, each in links.items())
        problem = unchecked_copy(problem, after=after if any(after) else None)
    return problem, old._replace(record=record)


def recorded_machines(problem: Problem, old: OldPlan) -> dict[str, str]:
    """Of the jobs that have started: the record's, the only one that is allowed, or the old."""
    if problem.machines is None:
        new = (name for name in old.record if old.machines and name not in old.machines)
        return dict.fromkeys(new, str(problem._only_machine))
    can_run = [can_run_on(problem, k) for k in range(machine_count(problem))]
    found, [actual] = {}, columns(problem, "actual_machine")
    for j, name in enumerate(problem.names):
        if name in old.record:
            if actual[j] not in (None, *problem.machines):
                raise InputError(
                    f"the record has job {name!r} on machine {actual[j]!r}, but the machines are "
                    f"{listed_machines(problem.machines)}; list it too, or correct the record"
                )
            own = [x for x, flags in zip(problem.machines, can_run, strict=True) if flags[j]]
            found[name] = actual[j] or (own[0] if len(own) == 1 else old.machines.get(name, ""))
    if unknown := [repr(name) for name, machine in found.items() if not machine]:
        raise InputError(
            f"the record does not say on which machine these jobs have started: {some_of(unknown)}"
            f"; {NAME_IT}, or --replan a plan that has it"
        )
    return found


def require_no_overlap(problem: Problem, spans: Mapping[str, Span], machine: str | None) -> None:
    """`spans` are those of one machine, in order of time."""
    at, faults, last = partial(written_time, problem), [], None
    where = "" if machine is None else f" on machine {machine!r}"
    for name, (start, end) in spans.items():
        if last is not None and start < spans[last][1]:
            ended = (problem.actual_end or [None] * len(problem))[problem.names.index(last)]
            runs = "has no actual end" if ended is None else f"runs to {at(spans[last][1])}"
            faults.append(f"job {name!r} starts at {at(start)}{where}, but {last!r} {runs}")
        if last is None or end >= spans[last][1]:
            last = name
    _refuse(faults, f", or {NAME_IT}" * (machine is not None))


def _faults(
    problem: Problem, record: Mapping[str, tuple[Exact | None, Exact | None]], now: Exact
) -> Iterator[str]:
    at = partial(written_time, problem)
    for name, (start, end) in record.items():
        if start is None:
            yield f"job {name!r} has an actual end, but no actual start"
        elif start < 0 and problem.units.start is None:
            yield f"job {name!r} starts at {at(start)}, before time 0"
        elif end is not None and end < start:
            yield f"job {name!r} ends at {at(end)}, before it starts at {at(start)}"
        elif start > now:
            yield f"job {name!r} starts at {at(start)}, after --now {at(now)}"
        elif end is not None and end > now:
            yield f"job {name!r} ends at {at(end)}, after --now {at(now)}"


def _mention_lost_lengths(problem: Problem, record: Mapping[str, tuple[Any, Any]]) -> None:
    """An export may count down to 0 what is left of an order."""
    empty = (name for name, p in zip(problem.names, problem.p, strict=True) if not p)
    if ran := [repr(x) for x in empty if x in record and record[x][1] not in (None, record[x][0])]:
        warn(
            f"jobs of length 0 leave no set-up behind, though by the record they took time: "
            f"{some_of(ran)}. Give a job that has started its whole length, not what is left"
        )


def _refuse(faults: list[str], remedy: str = "") -> None:
    if faults:
        more = [f"and {len(faults) - MOST_LISTED:,} more"] * (len(faults) > MOST_LISTED)
        listed = "; ".join(faults[:MOST_LISTED] + more)
        raise InputError(f"in the record, {listed}. Correct the actual starts and ends{remedy}")
