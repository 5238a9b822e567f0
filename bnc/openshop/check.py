"""The check that every timetable passes. It shares no code with what builds them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from bnc.support.errors import ScheduleError


class Operation(NamedTuple):
    """The job with this name runs on `machine`, counted from 1, from `start` up to `end`."""

    job: str
    machine: int
    start: float
    end: float


def completion_times(
    timetable: Sequence[Operation],
    names: Sequence[str],
    machines: int,
    preemptive: bool,
    parallel: bool,
) -> list[float]:
    """Each job's completion time. Raises ScheduleError if the timetable breaks a rule."""
    spans: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    work: defaultdict[tuple[str, int], float] = defaultdict(float)
    for job, machine, start, end in timetable:
        if not (0 <= start < end and 1 <= machine <= machines):
            raise ScheduleError(
                f"job {job!r} cannot run on machine {machine} from {start} to {end}"
            )
        if not preemptive and (start % 1 or end % 1):
            raise ScheduleError(f"job {job!r} is preempted within a unit of time")
        spans[f"job {job!r}"].append((start, end))
        spans[f"machine {machine}"].append((start, end))
        work[job, 0 if parallel else machine] += end - start
    stations, amount = ([0], machines) if parallel else (range(1, machines + 1), 1)
    needed = {(job, station): amount for job in names for station in stations}
    for key in needed | work:
        if work[key] != needed.get(key):
            raise ScheduleError(f"job {key[0]!r} does not get the time that it needs")
    for owner, times in spans.items():
        times.sort()
        if any(earlier[1] > later[0] for earlier, later in pairwise(times)):
            raise ScheduleError(f"{owner} does two things at once")
    return [spans[f"job {job!r}"][-1][1] for job in names]
