"""The order that is being annealed, with each job's times and cost.

Times are working time. Costs are floats, which are whole and exact up to 2**53.
"""

from typing import NamedTuple

import bnc

from ..line import DEAREST, Ints, Record, Records, record_type

# A job's `pivot` is on the wall clock if its `pace`, the mean time there for a unit of work, is
# over 1. With a table, it costs `scale` times the entry in its `row`. An `offset` keeps its cost
# from being negative. Its direct predecessors are a range of `Lineup.predecessors`.
JOB = record_type(
    "p release deadline pivot unbroken group own_setup row place "
    "first_predecessor predecessor_stop",
    "early late penalty overrun_rate scale offset pace",
)
# A job starts as soon as it can, but not before its `hold`. The machine is then `free` at a time
# after so many `breaks`, and set up for a `group`. It has no idle time up to place `block_stop`.
# `slope` is what a unit of delay would cost. The two sums run from this place to the last.
SLOT = record_type("job hold free breaks group waits block_stop", "cost slope cost_sum slope_sum")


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
def first_start(line: Lineup, job: Record, free: int, group: int, hold: int) -> int:
    """Without regard to breaks and forbidden starts."""
    setup = line.setups[group, job.group] + job.own_setup if job.p else 0
    start: int = max(free + setup, job.release, hold)
    return start


@bnc.kernel_part
def place_job(line: Lineup, j: int, hold: int, before: Record, slot: Record) -> None:
    """Fill `slot` with job j, which comes after the slot `before`."""
    job, stops, table, breaks = line.jobs[j], line.stops, line.table, before.breaks
    start = first_start(line, job, before.free, before.group, hold)
    slot.waits = start == max(job.release, hold)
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
    if end > job.deadline:
        cost, slope = cost + job.overrun_rate * (end - job.deadline), slope + job.overrun_rate
    slot.job, slot.hold, slot.cost, slot.slope = j, hold, cost + job.offset, slope
    if job.p:
        slot.free, slot.breaks, slot.group = end, breaks, job.group
    else:
        slot.free, slot.breaks, slot.group = before.free, before.breaks, before.group


@bnc.kernel_part
def add_up(slots: Records, last: int) -> None:
    """Renew the sums and blocks after a change that ends at this place."""
    after = slots[last + 1]
    cost, slope, stop, waits = after.cost_sum, after.slope_sum, after.block_stop, after.waits
    for place in range(last, 0, -1):
        slot = slots[place]
        cost, slope, stop = cost + slot.cost, slope + slot.slope, place + 1 if waits else stop
        slot.cost_sum, slot.slope_sum, slot.block_stop, waits = cost, slope, stop, slot.waits


@bnc.inner_kernel
def time_line(line: Lineup) -> None:
    """Work out everything from each slot's job and hold."""
    slots = line.slots
    for place in range(1, len(slots) - 1):
        slot = slots[place]
        place_job(line, slot.job, slot.hold, slots[place - 1], slot)
        line.jobs[slot.job].place = place
    add_up(slots, len(slots) - 2)
