"""The order that is being improved, with each job's end and cost, and what a change loses.

A change is first written down. Then it can be evaluated, and applied. Costs are exact integers.
"""

from typing import NamedTuple

import numpy as np

import bnc

from ..costing import LARGEST_COST, cost_at, slope_at
from ..job_queue import QUEUE_FIELDS, enqueue
from ..jobs import job_type, list_relatives, read_costs, read_jobs
from ..records import Ints, Record, Records, record_type
from ..timing import block_starts, earliest_start

# A change of at most so many places is near.
NEAR = 12

JOB = job_type(
    cost=int,
    ready=int,  # Its release, unless waiting pays and it is held back.
    mark=int,  # If it is the tally's, the job is a relative of one that moves.
)
SLOT = record_type(job=int, end=int, cost=int, slope=int, ready=int)
# Four lists that share an array.
LISTS = record_type(
    changed=int,  # The job that the written change puts in each place.
    mover=int,  # The jobs whose moves are to be scanned.
    carried=int,  # The jobs that an insertion moves together.
    kink=int,  # The places whose jobs end near their due dates or deadlines.
)
# What changes from move to move.
TALLY = record_type(
    cost=int,
    work=int,
    first=int,  # The first place of the written change, or 0 if there is none.
    last=int,
    advanced=int,  # So many jobs at its front come from further back.
    low=int,  # All changes since the sequence was last kept lie from here to `high`.
    high=int,
    mark=int,
    is_regular=int,
    longest=int,  # The length of the longest job.
    **QUEUE_FIELDS,
)


class Sequence(NamedTuple):
    jobs: Records
    slots: Records
    """By place. Place 0 stands for the time before the first job."""
    lists: Records
    tally: Record
    relatives: Ints
    """Each job's direct predecessors and successors."""
    table: Ints


def sequence_of(point: bnc.Point, order: Ints, starts: Ints) -> Sequence:
    """An empty sequence, with `order` as its written change."""
    n, costs, jobs = len(order), point.costs, np.zeros(len(point.p), JOB)
    read_jobs(jobs, point)
    read_costs(jobs, costs)
    if costs.table.size:
        jobs["is_listed"], jobs["row"] = True, np.arange(len(jobs))
    jobs["ready"] = point.earliest
    if not point.is_regular:
        jobs["ready"][order] = np.maximum(point.earliest[order], block_starts(point, order, starts))
    # As high as it can be without overflow, so that deadlines come before any cost.
    last_end = int(max(jobs["ready"].max(), point.latest.max()) + point.p.sum())
    jobs["overrun_rate"] = 2 * LARGEST_COST // (n * (last_end + 1))
    relatives = np.zeros(0, np.int64)
    if len(point.arcs):
        relatives = list_relatives(jobs, np.concatenate((point.arcs, point.arcs[:, ::-1])))
    lists, tally = np.zeros(n + 1, LISTS), np.zeros(1, TALLY)[0]
    lists["changed"][1:] = order
    tally["first"], tally["last"], tally["low"] = 1, n, 1
    tally["is_regular"], tally["longest"] = point.is_regular, point.p.max()
    return Sequence(jobs, np.zeros(n + 1, SLOT), lists, tally, relatives, costs.table)


@bnc.kernel_part
def ready_at(job: Record, slot: Record) -> int:
    """A job that advances to a slot is held back no longer than the job that is there."""
    ready: int = max(job.release, min(job.ready, slot.ready))
    return ready


@bnc.kernel_part
def loss_from(sequence: Sequence, first: int, last: int, free_from: int, limit: int) -> int:
    """What the written change of these places adds to the cost, with all that it shifts.

    With `last` < `first` there is only the shift. From `limit` up, the result is a lower bound.
    """
    jobs, slots, end, loss, place = sequence.jobs, sequence.slots, free_from, 0, first
    while place < len(slots):
        slot = slots[place]
        job = jobs[sequence.lists[place].changed if place <= last else slot.job]
        has_advanced = place <= last and place < first + sequence.tally.advanced
        ready = ready_at(job, slots[first]) if has_advanced else job.ready
        end = earliest_start(end, ready) + job.p
        # In a well timed sequence, delaying the rest cannot win anything back.
        if place > last and (end == slot.end or (end > slot.end and loss >= limit)):
            break
        loss += cost_at(sequence.table, job, end) - slot.cost
        place += 1
    sequence.tally.work += place - first + 3
    return loss


@bnc.kernel_part
def apply_change(sequence: Sequence) -> None:
    """Retime what the written change shifts, and queue the jobs that get new neighbours."""
    jobs, slots, tally = sequence.jobs, sequence.slots, sequence.tally
    first, last = tally.first, tally.last
    for place in range(first, first + tally.advanced):
        job = jobs[sequence.lists[place].changed]
        job.ready = ready_at(job, slots[first])
    place, came_from = first, first - 1
    while place < len(slots):
        slot = slots[place]
        j = sequence.lists[place].changed if place <= last else slot.job
        job = jobs[j]
        end = earliest_start(slots[place - 1].end, job.ready) + job.p
        if job.place != came_from + 1 or (place <= last + 1 and last - first <= NEAR):
            enqueue(jobs, tally, slots[place - 1].job if place > 1 else j)
            enqueue(jobs, tally, j)
        if place > last and end == slot.end:
            break
        came_from, job.place, slot.job = job.place, place, j
        tally.cost += retime(sequence.table, job, slot, end)
        place += 1
    tally.low, tally.high, tally.first = min(tally.low, first), max(tally.high, place - 1), 0
    tally.work += 2 * (place - first) + 10


@bnc.kernel_part
def retime(table: Ints, job: Record, slot: Record, end: int) -> int:
    """Let the slot's job end then, and return the loss."""
    loss: int = cost_at(table, job, end) - slot.cost
    slot.end, slot.cost, slot.ready = end, slot.cost + loss, job.ready
    slot.slope = slope_at(job, end)
    return loss


@bnc.kernel_part
def idle_before(jobs: Records, slots: Records, place: int) -> int:
    idle: int = slots[place].end - jobs[slots[place].job].p - slots[place - 1].end
    return idle
