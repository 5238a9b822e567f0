"""The order that is being improved, with each job's times and cost.

Costs are floats, which are whole and exact up to 2**53.
"""

from typing import NamedTuple

import numpy as np

import bnc

from ...objectives import may_wait, needs_table
from ..costing import NO_LIMIT, cost_at, listed_slope, slope_at
from ..jobs import job_type, list_relatives, read_jobs
from ..records import Ints, Record, Records, record_type
from ..timing import (
    Machine,
    block_starts,
    breaks_before,
    earliest_start,
    machine_of,
    next_allowed,
    next_fit,
)

# More than any schedule costs, so a deadline that is kept stays so.
PROHIBITIVE = 1e30

JOB = job_type(
    cost=float,
    offset=float,  # It is added to the cost, to keep that from being negative.
    setup_release=int,  # Its set-up begins no sooner.
    pace=float,  # The mean time for a unit of work: over 1 if `due` is on the wall clock.
)
SLOT = record_type(
    job=int,
    hold=int,  # The job is held back until then.
    free=int,  # When it leaves the machine,
    breaks=int,  # after how many breaks,
    group=int,  # and set up for which group.
    block_stop=int,  # The next place that follows idle time.
    column=int,  # The job's column of the set-up times,
    changeover=int,  # and its entry there.
    began=int,  # Its start, less its own set-up.
    ready=int,  # The least that this could be, by its release and hold.
    cost=float,
    slope=float,  # What a unit of delay would cost.
    late_by=float,  # In working time. Where this passes 0,
    kink=float,  # the slope rises by so much,
    jump=float,  # and the cost by so much.
    cost_sum=float,  # From this place to the last.
    slope_sum=float,
)


class Sequence(NamedTuple):
    jobs: Records
    slots: Records
    """By place. The first stands for all that went before, and the last is empty. The job before
    that stands for all that follows, and never moves."""
    predecessors: Ints
    """Each job's direct ones. They are its only relatives here."""
    machine: Machine
    table: Ints


def sequence_of(point: bnc.Point, order: Ints, starts: Ints) -> Sequence:
    """The problem's jobs, and one more that ends it. It is timed once it is given a criterion."""
    n = len(point.p)
    jobs, slots = np.zeros(n + 1, JOB), np.zeros(len(order) + 3, SLOT)
    jobs["row"], jobs["deadline"], jobs["pace"] = -1, NO_LIMIT, 1
    jobs["setup_release"] = -NO_LIMIT
    read_jobs(jobs[:n], point)
    if point.setup_releases is not None:
        jobs["setup_release"][:n] = point.setup_releases
    if needs_table(point):
        jobs["row"][:n] = np.arange(n)
    slots["job"][1:-1], slots["job"][0] = np.append(order, n), n
    if point.setups is not None:
        slots["group"][0] = point.setups.group[n]
    if may_wait(point):
        slots["hold"][1:-2] = block_starts(point, order, starts)
    predecessors = list_relatives(jobs, point.arcs)
    return Sequence(jobs, slots, predecessors, machine_of(point), point.costs.table)


@bnc.kernel_part
def place_job(sequence: Sequence, j: int, hold: int, before: Record, slot: Record) -> None:
    """Fill `slot` with job j, which comes after the slot `before`."""
    job, machine, table = sequence.jobs[j], sequence.machine, sequence.table
    changeover = machine.setups[before.group, job.group] * (job.p > 0)
    ready = max(job.release, hold, (job.setup_release + changeover + job.own_setup) * (job.p > 0))
    start = earliest_start(before.free, ready, changeover + job.own_setup)
    start, breaks = next_fit(machine, job, start, before.breaks)
    start = next_allowed(table, job, start)
    end = start + job.p
    breaks = breaks_before(machine, end, breaks)
    time_off = machine.time_off[breaks] * (job.pace > 1)

    slot.job, slot.hold, slot.column, slot.changeover = j, hold, job.group, changeover
    slot.began, slot.ready = start - job.own_setup, ready - job.own_setup
    slot.cost = cost_at(table, job, end, time_off) + job.offset
    if job.is_listed:
        slot.slope = listed_slope(table, job, start)
    else:
        slot.slope = slope_at(job, end, time_off) * job.pace
    slot.late_by = (end + time_off - job.due) / job.pace
    slot.kink, slot.jump = (job.late + job.early) * job.pace, job.penalty
    if job.p:
        slot.free, slot.breaks, slot.group = end, breaks, job.group
    else:
        slot.free, slot.breaks, slot.group = before.free, before.breaks, before.group


@bnc.kernel_part
def add_up(slots: Records, first: int, last: int) -> None:
    """Renew the sums and blocks of these places."""
    after = slots[last + 1]
    cost, slope, stop = after.cost_sum, after.slope_sum, after.block_stop
    for place in range(last, first - 1, -1):
        slot = slots[place]
        cost, slope = cost + slot.cost, slope + slot.slope
        stop = place + 1 if waits(slots[place + 1]) else stop
        slot.cost_sum, slot.slope_sum, slot.block_stop = cost, slope, stop


@bnc.kernel_part
def waits(slot: Record) -> bool:
    """Whether it begins a block. The empty slot at the end does."""
    return bool(slot.began == slot.ready)


def time_sequence(sequence: Sequence) -> None:
    """Work out everything from each slot's job and hold."""
    time_places(sequence, 1, len(sequence.slots) - 1)


@bnc.inner_kernel
def time_places(sequence: Sequence, first: int, stop: int) -> None:
    slots = sequence.slots
    for place in range(first, stop):
        slot = slots[place]
        place_job(sequence, slot.job, slot.hold, slots[place - 1], slot)
        sequence.jobs[slot.job].place = place
    add_up(slots, first, stop - 1)
