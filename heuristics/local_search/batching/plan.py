"""The order that is being annealed, with no more about each place than a move needs.

Every job has a length and starts as soon as it can. Costs are floats, exact up to 2**53.
"""

from typing import NamedTuple

import numpy as np

import bnc

from ..jobs import list_relatives
from ..records import Ints, Record, Records, record_type
from ..timing import Machine, breaks_before, machine_of, next_fit
from .clock import Clock, mean_pace, smoothed

JOB = record_type(
    first_end=int,
    deadline=int,
    due=float,  # On the plan's clock.
    late=float,
    penalty=float,
    unbroken=int,
    group=int,
    length=int,  # With its own set-up.
    place=int,
    rank=int,  # Where it stands in `Plan.by_family`.
    first_relative=int,
    relatives_stop=int,
)
SLOT = record_type(
    job=int,
    span=int,  # The job's length and changeover.
    free=int,  # When it leaves the machine,
    breaks=int,  # after how many breaks,
    group=int,  # and set up for which group.
    changeover=int,
    batch_begin=int,  # A batch is a run of jobs of one group.
    batch_stop=int,
    cost=float,
    delay=float,  # What a unit of delay on the plan's clock would cost,
    advance=float,  # and about what a unit of advance would gain.
    bend=float,  # What a delay by a typical set-up would cost, if the job is not late yet.
    idle=int,  # Before the job.
    cost_sum=float,  # From this place to the last.
    advance_sum=float,
    idle_sum=int,
    delay_sum=float,  # From this place to the next idle time.
    bend_sum=float,  # Likewise.
)


class Plan(NamedTuple):
    jobs: Records
    slots: Records
    """By place. The first stands for the start, and the last is empty."""
    by_family: Ints
    """The jobs of each group, about in the order in which they run."""
    predecessors: Ints
    machine: Machine
    clock: Clock
    typical_setup: float


def plan_of(point: bnc.Point, count: int) -> Plan:
    """For an order of so many of the jobs, which `lay_out` gives it."""
    setups, wall, p = point.setups, point.wall_clock, point.p
    assert setups is not None
    jobs, slots = np.zeros(len(p), JOB), np.zeros(count + 2, SLOT)
    costs = point.costs if wall is None else wall.costs
    clock, jobs["due"] = smoothed(point, mean_pace(point), 0)
    jobs["late"], jobs["penalty"] = costs.late, costs.penalty
    jobs["first_end"], jobs["deadline"] = point.earliest + p, point.latest + p
    jobs["group"], jobs["length"] = setups.group[:-1], p + setups.own
    jobs["unbroken"] = 0 if wall is None else wall.unbroken
    slots["group"][0], slots["batch_begin"][-1] = setups.group[-1], count + 1
    by_family, predecessors = np.zeros(count, np.int64), list_relatives(jobs, point.arcs)
    typical_setup = float(setups.between.mean()) or 1.0
    return Plan(jobs, slots, by_family, predecessors, machine_of(point), clock, typical_setup)


def with_smoothing(plan: Plan, point: bnc.Point, share: float) -> Plan:
    """The same jobs and slots on another clock. They must be laid out anew."""
    clock, plan.jobs["due"] = smoothed(point, plan.clock.pace, share)
    machine = plan.machine
    if share == 1 and not plan.jobs["unbroken"].any():
        # Nothing depends on the breaks then, and timing is faster without them.
        machine = machine._replace(stops=machine.stops[-1:])
    return plan._replace(clock=clock, machine=machine)


def lay_out(plan: Plan, order: Ints) -> float:
    """Make this the plan's order, and return its cost."""
    plan.slots["job"][1:-1] = order
    retime(plan, 1, len(order) + 1)
    return float(plan.slots["cost_sum"][1])


def sort_families(plan: Plan) -> None:
    slots = plan.slots[1:-1]
    plan.by_family[:] = slots["job"][np.argsort(slots["group"], kind="stable")]
    plan.jobs["rank"][plan.by_family] = np.arange(len(slots))


@bnc.kernel_part
def finish(machine: Machine, job: Record, end: int, breaks: int) -> tuple[int, int]:
    """When a job ends that could do so at `end` but for the breaks, and after how many."""
    start, breaks = next_fit(machine, job, end - job.unbroken, breaks)
    return start + job.unbroken, breaks_before(machine, start + job.unbroken, breaks)


@bnc.kernel_part
def cost_of(job: Record, lateness: float) -> float:
    cost: float = (job.late * lateness + job.penalty) * (lateness > 0)
    return cost


@bnc.inner_kernel
def retime(plan: Plan, first: int, stop: int) -> None:
    """Work out all that follows from new jobs in these places."""
    slots, machine, clock, last = plan.slots, plan.machine, plan.clock, first
    for last in range(first, len(slots) - 1):
        before, slot = slots[last - 1], slots[last]
        job = plan.jobs[slot.job]
        slot.group, slot.changeover = job.group, machine.setups[before.group, job.group]
        slot.span, job.place = slot.changeover + job.length, last
        end, breaks = max(before.free + slot.span, job.first_end), before.breaks
        if end > machine.stops[breaks]:
            end, breaks = finish(machine, job, end, breaks)
        begin = before.batch_begin if before.group == job.group else last
        is_as_before = last >= stop and end == slot.free and begin == slot.batch_begin
        lateness = clock.rate * end + clock.time_off[breaks] - job.due
        slot.idle, slot.batch_begin = end - before.free - slot.span, begin
        slot.free, slot.breaks, slot.cost = end, breaks, cost_of(job, lateness)
        slot.delay = slot.advance = job.late * (lateness > 0)
        slot.bend = cost_of(job, lateness + clock.pace * plan.typical_setup) * (lateness <= 0)
        if job.penalty and lateness > 0:
            slot.advance += job.penalty / lateness
        if is_as_before:
            break
    _add_up(slots, first, last)


@bnc.kernel_part
def _add_up(slots: Records, first: int, last: int) -> None:
    """From `last` back, until a place before `first` is as it was. Its slopes may be stale."""
    after = slots[last + 1]
    cost, advance, idle, delay = after.cost_sum, after.advance_sum, after.idle_sum, after.delay_sum
    stop, bend = after.batch_stop, after.bend_sum
    for place in range(last, 0, -1):
        slot, after = slots[place], slots[place + 1]
        cost, advance, idle = cost + slot.cost, advance + slot.advance, idle + slot.idle
        delay = delay * (after.idle == 0) + slot.delay
        bend = bend * (after.idle == 0) + slot.bend
        stop = place + 1 if after.batch_begin > place else stop
        is_as_before = cost == slot.cost_sum and idle == slot.idle_sum and stop == slot.batch_stop
        if place < first and is_as_before:
            break
        slot.cost_sum, slot.advance_sum, slot.idle_sum = cost, advance, idle
        slot.delay_sum, slot.bend_sum, slot.batch_stop = delay, bend, stop
