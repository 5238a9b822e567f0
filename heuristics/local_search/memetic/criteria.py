"""What the search is asked to lower: the cost, or the time by which jobs miss their dates."""

import numpy as np

import bnc

from ...objectives import Objective, needs_table, objective_of, shape_of, shape_offsets
from ..costing import NO_LIMIT
from ..jobs import read_costs
from .sequence import PROHIBITIVE, Sequence, time_sequence


def count_overruns(sequence: Sequence) -> None:
    """Only the time past deadlines counts."""
    jobs = sequence.jobs[:-1]
    jobs["due"], jobs["late"] = jobs["deadline"], 1
    time_sequence(sequence)


def count_costs(sequence: Sequence, point: bnc.Point) -> None:
    """The objective counts, and no deadline may be missed. See also `count_lateness`."""
    jobs, clock, objective = sequence.jobs[:-1], point.wall_clock, objective_of(point.problem)
    jobs["overrun_penalty"], jobs["late"] = PROHIBITIVE, 0
    if objective is Objective.MAKESPAN:
        # Only the job that ends the sequence costs anything.
        sequence.jobs["late"][-1] = 1
    elif objective is Objective.MAX_LATENESS:
        jobs["late"], jobs["due"] = 1, NO_LIMIT
    elif needs_table(point):
        jobs["is_listed"], jobs["offset"] = True, -sequence.table.min(axis=1)
    else:
        read_costs(jobs, shape_of(point))
        jobs["offset"] = shape_offsets(point)
        if clock is not None:
            work = int(sequence.slots["free"].max()) + 1
            # It must be over 1, which marks the due dates as being on the wall clock.
            jobs["pace"] = max(clock.start_at(work) / work, 1.001)
    time_sequence(sequence)


def count_lateness(sequence: Sequence, point: bnc.Point, most: int) -> None:
    """Each unit of working time counts by which a job is more than `most` late."""
    clock = point.wall_clock
    due = shape_of(point).pivot + most
    sequence.jobs["due"][:-1] = due if clock is None else clock.worked(due)
    time_sequence(sequence)


def largest_lateness(sequence: Sequence, point: bnc.Point) -> int:
    slots, clock = sequence.slots[1:-2], point.wall_clock
    ends = np.maximum(slots["free"], point.earliest[slots["job"]])
    costs, ends = (point.costs, ends) if clock is None else (clock.costs, clock.end_at(ends))
    return int((ends - costs.pivot[slots["job"]]).max())
