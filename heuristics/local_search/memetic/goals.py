"""What the search is asked to lower: the cost, or the time by which jobs miss their dates."""

import numpy as np

import bnc

from ..line import NO_LIMIT, Ints, Records
from .lineup import JOB, PROHIBITIVE, SLOT, Lineup, time_line


def whole_line(point: bnc.Point, order: Ints, starts: Ints) -> Lineup:
    """Its jobs are those of the problem, and one more that ends it."""
    n, setups, clock = len(point.p), point.setups, point.wall_clock
    jobs, slots = np.zeros(n + 1, JOB), np.zeros(len(order) + 3, SLOT)
    jobs["row"], jobs["deadline"], jobs["pace"] = -1, NO_LIMIT, 1
    own = jobs[:n]
    own["p"], own["release"], own["deadline"] = point.p, point.earliest, point.latest + point.p
    between, stops, time_off = (
        np.zeros((1, 1), np.int64),
        np.array([NO_LIMIT]),
        np.zeros(1, np.int64),
    )
    if setups is not None:
        own["group"], own["own_setup"], between = (
            setups.group[:n],
            setups.own * (point.p > 0),
            setups.between,
        )
        slots["group"][0] = setups.group[n]
    if clock is not None:
        own["unbroken"], stops, time_off = (
            clock.unbroken,
            np.append(clock.stops, stops),
            clock.time_off,
        )
    if _has_listed_costs(point):
        own["row"] = np.arange(n)
    slots["job"][1:-1], slots["job"][0] = np.append(order, n), n
    if may_wait(point):
        slots["hold"][1:-2] = _block_starts(point, order, starts)
    predecessors = list_predecessors(jobs, point.arcs)
    return Lineup(jobs, slots, predecessors, between, stops, time_off, point.costs.table)


def list_predecessors(jobs: Records, arcs: Ints) -> Ints:
    counts = np.bincount(arcs[:, 1], minlength=len(jobs))
    jobs["predecessor_stop"] = np.cumsum(counts)
    jobs["first_predecessor"] = jobs["predecessor_stop"] - counts
    return np.asarray(arcs[np.argsort(arcs[:, 1]), 0])


def may_wait(point: bnc.Point) -> bool:
    return not point.is_regular and bool(_has_listed_costs(point) or point.costs.early.any())


def charge_overruns(line: Lineup) -> None:
    """Only the time past deadlines counts."""
    jobs = line.jobs[:-1]
    jobs["pivot"], jobs["late"] = jobs["deadline"], 1
    time_line(line)


def charge_costs(line: Lineup, point: bnc.Point) -> None:
    jobs, clock = line.jobs[:-1], point.wall_clock
    jobs["fine"], jobs["late"] = PROHIBITIVE, 0
    if point.problem.objective == "makespan":
        line.jobs["late"][-1] = 1
    elif point.problem.objective == "max-lateness":
        jobs["late"], jobs["pivot"] = 1, NO_LIMIT
    elif _has_listed_costs(point):
        jobs["scale"], jobs["offset"] = 1, -line.table.min(axis=1)
    else:
        costs = point.costs if clock is None else clock.costs
        jobs["pivot"], jobs["early"], jobs["late"], jobs["penalty"] = costs[:4]
        if clock is not None:
            work = int(line.slots["free"].max()) + 1
            jobs["pace"] = max(clock.start_at(work) / work, 1.001)
    time_line(line)


def charge_lateness(line: Lineup, point: bnc.Point, most: int) -> None:
    """Each unit of working time counts by which a job is more than `most` late."""
    clock = point.wall_clock
    due = (point.costs if clock is None else clock.costs).pivot + most
    line.jobs["pivot"][:-1] = due if clock is None else clock.worked(due)
    time_line(line)


def largest_lateness(line: Lineup, point: bnc.Point) -> int:
    slots, clock = line.slots[1:-2], point.wall_clock
    ends = np.maximum(slots["free"], point.earliest[slots["job"]])
    costs, ends = (point.costs, ends) if clock is None else (clock.costs, clock.end_at(ends))
    return int((ends - costs.pivot[slots["job"]]).max())


def _has_listed_costs(point: bnc.Point) -> bool:
    objective = point.problem.objective
    return bool(point.costs.table.size) and (callable(objective) or objective == "costs")


def _block_starts(point: bnc.Point, order: Ints, starts: Ints) -> Ints:
    """For each job, when the machine last ended idle time."""
    begins, p = starts[order], point.p[order]
    setups = 0 if point.setups is None else point.setups.along(order)
    follows_gap = begins > np.append(0, begins + p)[:-1] + setups
    return np.maximum.accumulate(begins * follows_gap)
