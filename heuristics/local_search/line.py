"""The order that is being improved, with each job's end and cost, and how a change is priced.

A change is first written down. Then it can be priced, and applied.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import bnc

Ints = NDArray[np.int64]
# Kernels read a record's fields as attributes, which type checkers know nothing of. Records keep
# the arguments few, which shortens the time to compile.
Record: TypeAlias = Any
Records: TypeAlias = Any

# No feasible schedule costs more, and the charges for missed deadlines add up to twice this.
DEAREST = 10**18
# More than any change can lose.
NO_LIMIT = 4 * DEAREST
# A change of at most so many places is near.
NEAR = 12


def record_type(integers: str, floats: str = "") -> np.dtype[np.void]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)


# A job starts as soon as the machine is free and it is `ready`. That is its release, unless waiting
# pays and it is held back. Each unit past its deadline is charged `overrun_rate`. Its relatives are
# its direct predecessors and successors. It is unsettled while a move of it may have come to pay.
JOB = record_type(
    "p ready deadline pivot early late penalty overrun_rate "
    "release mark place is_unsettled first_relative relatives_stop"
)
# `slope` is what a unit of delay would cost.
SLOT = record_type("job end cost slope ready")
# Lists that share an array: the `changed` job of each place, a ring of the `unsettled` jobs, the
# `movers` to be scanned, the jobs that an insertion has `carried`, and the places near a `kink`.
LISTS = record_type("changed unsettled mover carried kink")
# The written change spans the places `first` to `last`, and its first `advanced` jobs come from
# further back. All changes since the last verdict lie from `low` to `high`. `work` counts steps
# that each take about as long as pricing one job. Jobs with the current `mark` are in the way.
TALLY = record_type(
    "cost work first last advanced low high mark ring_front unsettled is_regular longest"
)


class Line(NamedTuple):
    jobs: Records
    slots: Records
    """By place. Place 0 stands for the time before the first job."""
    lists: Records
    tally: Record
    relatives: Ints
    table: Ints


def line_of(point: bnc.Point, order: Ints, starts: Ints) -> Line:
    """An empty line, with `order` as its written change."""
    n, costs, jobs = len(order), point.costs, np.zeros(len(point.p), JOB)
    jobs["p"], jobs["deadline"] = point.p, point.latest + point.p
    jobs["release"] = jobs["ready"] = point.earliest
    jobs["pivot"], jobs["early"], jobs["late"], jobs["penalty"] = costs[:4]
    if not point.is_regular:
        begins = starts[order]
        follows_gap = np.concatenate(([True], begins[1:] > (begins + point.p[order])[:-1]))
        block_starts = np.maximum.accumulate(begins * follows_gap)
        jobs["ready"][order] = np.maximum(point.earliest[order], block_starts)
    last_end = int(max(jobs["ready"].max(), point.latest.max()) + point.p.sum())
    jobs["overrun_rate"] = 2 * DEAREST // (n * (last_end + 1))
    relatives = np.zeros(0, np.int64)
    if len(point.arcs):
        pairs = np.concatenate((point.arcs, point.arcs[:, ::-1]))
        relatives = pairs[np.argsort(pairs[:, 0], kind="stable"), 1]
        counts = np.bincount(pairs[:, 0], minlength=len(jobs))
        jobs["relatives_stop"] = np.cumsum(counts)
        jobs["first_relative"] = jobs["relatives_stop"] - counts
    lists, tally = np.zeros(n + 1, LISTS), np.zeros(1, TALLY)[0]
    lists["changed"][1:] = order
    tally["first"], tally["last"], tally["low"] = 1, n, 1
    tally["is_regular"], tally["longest"] = point.is_regular, point.p.max()
    return Line(jobs, np.zeros(n + 1, SLOT), lists, tally, relatives, costs.table)


@bnc.kernel_part
def cost_at(table: Ints, j: int, job: Record, end: int) -> int:
    cost: int = job.overrun_rate * (end - job.deadline) if end > job.deadline else 0
    if len(table):
        listed: int = table[j, min(end, job.deadline) - job.p]
        cost += listed if listed <= DEAREST else job.overrun_rate
    elif end > job.pivot:
        cost += job.late * (end - job.pivot) + job.penalty
    else:
        cost += job.early * (job.pivot - end)
    return cost


@bnc.kernel_part
def ready_at(job: Record, slot: Record) -> int:
    """A job that advances to a slot is held back no longer than the job that is there."""
    ready: int = max(job.release, min(job.ready, slot.ready))
    return ready


@bnc.kernel_part
def loss_from(line: Line, first: int, last: int, free_from: int, limit: int) -> int:
    """What the written change of these places adds to the cost, with all that it shifts.

    With `last` < `first` there is only the shift. From `limit` up, the result is a lower bound.
    """
    jobs, slots, end, loss, place = line.jobs, line.slots, free_from, 0, first
    while place < len(slots):
        slot = slots[place]
        j = line.lists[place].changed if place <= last else slot.job
        job = jobs[j]
        has_advanced = place <= last and place < first + line.tally.advanced
        end = max(end, ready_at(job, slots[first]) if has_advanced else job.ready) + job.p
        # In a well timed line, delaying the rest cannot win anything back.
        if place > last and (end == slot.end or (end > slot.end and loss >= limit)):
            break
        loss += cost_at(line.table, j, job, end) - slot.cost
        place += 1
    line.tally.work += place - first + 3
    return loss


@bnc.kernel_part
def apply_change(line: Line) -> None:
    """Retime what the written change shifts, and unsettle the jobs that get new neighbours."""
    jobs, slots, tally = line.jobs, line.slots, line.tally
    first, last = tally.first, tally.last
    for place in range(first, first + tally.advanced):
        job = jobs[line.lists[place].changed]
        job.ready = ready_at(job, slots[first])
    place, came_from = first, first - 1
    while place < len(slots):
        slot = slots[place]
        j = line.lists[place].changed if place <= last else slot.job
        job = jobs[j]
        end = max(slots[place - 1].end, job.ready) + job.p
        if job.place != came_from + 1 or (place <= last + 1 and last - first <= NEAR):
            unsettle(jobs, line.lists, tally, slots[place - 1].job if place > 1 else j)
            unsettle(jobs, line.lists, tally, j)
        if place > last and end == slot.end:
            break
        came_from, job.place, slot.job = job.place, place, j
        tally.cost += retime(line.table, job, slot, end)
        place += 1
    tally.low, tally.high, tally.first = min(tally.low, first), max(tally.high, place - 1), 0
    tally.work += 2 * (place - first) + 10


@bnc.kernel_part
def retime(table: Ints, job: Record, slot: Record, end: int) -> int:
    """Let the slot's job end then, and return the loss."""
    loss: int = cost_at(table, slot.job, job, end) - slot.cost
    slot.end, slot.cost, slot.ready = end, slot.cost + loss, job.ready
    slot.slope = job.late if end > job.pivot else -job.early
    slot.slope += job.overrun_rate * (end > job.deadline)
    return loss


@bnc.kernel_part
def idle_before(jobs: Records, slots: Records, place: int) -> int:
    idle: int = slots[place].end - jobs[slots[place].job].p - slots[place - 1].end
    return idle


@bnc.kernel_part
def unsettle(jobs: Records, lists: Records, tally: Record, j: int) -> None:
    if not jobs[j].is_unsettled:
        jobs[j].is_unsettled = True
        # The index is negative until it passes the ring's end, and so wraps around.
        lists[tally.ring_front + tally.unsettled - len(lists)].unsettled = j
        tally.unsettled += 1


@bnc.kernel_part
def settle_next(jobs: Records, lists: Records, tally: Record) -> int:
    """The job that has been unsettled for longest."""
    j: int = lists[tally.ring_front].unsettled
    tally.ring_front = tally.ring_front + 1 if tally.ring_front + 1 < len(lists) else 0
    tally.unsettled -= 1
    jobs[j].is_unsettled = False
    return j
