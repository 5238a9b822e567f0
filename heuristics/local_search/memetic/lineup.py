"""The order that is being improved, with each job's times and cost.

Times are working time. Costs are floats, which are whole and exact up to 2**53.
"""

from typing import NamedTuple

import bnc

from ..line import DEAREST, Ints, Record, Records, record_type

# More than any schedule costs, so a deadline that is kept stays so.
PROHIBITIVE = 1e30

# A job's `pivot` is on the wall clock if its `pace`, the mean time there for a unit of work, is
# over 1. With a table, it costs `scale` times the entry in its `row`. It pays a `fine` if it misses
# its deadline, and an `offset` keeps its cost from being negative. Its direct predecessors are a
# range of `Lineup.predecessors`.
JOB = record_type(
    "p release deadline pivot unbroken group own_setup row place is_queued "
    "first_predecessor predecessor_stop",
    "early late penalty fine scale offset pace",
)
# A job starts as soon as it can, but not before its `hold`. The machine is then `free` at a time
# after so many `breaks`, and set up for a `group`. It has no idle time up to place `block_stop`.
# The job's `column` of the set-ups gave it a `changeover`. Less its own set-up, it `began` at one
# time and was `ready` at another. A unit of delay would cost `slope`. It is `late_by` so much, and
# at 0 the slope rises by `kink` and the cost by `jump`. The sums run from this place to the last.
SLOT = record_type(
    "job hold free breaks group block_stop column changeover began ready",
    "cost slope late_by kink jump cost_sum slope_sum",
)


class Lineup(NamedTuple):
    jobs: Records
    slots: Records
    """By place. The first stands for all that went before, and the last is empty. The job before
    that stands for all that follows, and never moves."""
    predecessors: Ints
    setups: Ints
    stops: Ints
    """The working time of each break, and then a time that is never reached."""
    time_off: Ints
    table: Ints


@bnc.kernel_part
def place_job(line: Lineup, j: int, hold: int, before: Record, slot: Record) -> None:
    """Fill `slot` with job j, which comes after the slot `before`."""
    job, stops, table, breaks = line.jobs[j], line.stops, line.table, before.breaks
    slot.column, slot.changeover = job.group, line.setups[before.group, job.group] * (job.p > 0)
    ready = max(job.release, hold)
    start = max(before.free + slot.changeover + job.own_setup, ready)
    while job.unbroken and stops[breaks] < start + job.unbroken:
        start, breaks = max(start, stops[breaks]), breaks + 1
    cost = slope = 0.0
    if job.row >= 0:
        last = job.deadline - job.p
        while start < last and table[job.row, start] > DEAREST:
            start += 1
        cost = job.scale * table[job.row, min(start, last)]
        if start < last and table[job.row, start + 1] <= DEAREST:
            slope = job.scale * table[job.row, start + 1] - cost
    end = start + job.p
    while stops[breaks] < end:
        breaks += 1
    lateness = end + line.time_off[breaks] * (job.pace > 1) - job.pivot
    rate = job.late if lateness > 0 else -job.early
    cost, slope = cost + rate * lateness + job.penalty * (lateness > 0), slope + rate * job.pace
    cost += job.fine * (end > job.deadline)
    slot.job, slot.hold, slot.cost, slot.slope = j, hold, cost + job.offset, slope
    slot.began, slot.ready = start - job.own_setup, ready - job.own_setup
    slot.late_by, slot.kink = lateness / job.pace, (job.late + job.early) * job.pace
    slot.jump = job.penalty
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


def time_line(line: Lineup) -> None:
    """Work out everything from each slot's job and hold."""
    time_places(line, 1, len(line.slots) - 1)


@bnc.inner_kernel
def time_places(line: Lineup, first: int, stop: int) -> None:
    slots = line.slots
    for place in range(first, stop):
        slot = slots[place]
        place_job(line, slot.job, slot.hold, slots[place - 1], slot)
        line.jobs[slot.job].place = place
    add_up(slots, first, stop - 1)
