"""Retiming a part of the sequence where waiting can pay.

A block is a run of jobs without idle time. If costs are convex, the timing is optimal once no
block gains by moving its first jobs earlier, or its last jobs later.
"""

import bnc

from ..costing import NO_LIMIT, cost_at
from ..job_queue import enqueue
from ..records import Record, Records
from .sequence import Sequence, idle_before, retime

# Jobs further than this from a change stay put, so that a long sequence takes no longer.
MARGIN = 200
MOST_WORK = 2_000_000


@bnc.kernel_part
def shift_blocks(sequence: Sequence) -> None:
    """Retime the blocks that have changed since the sequence was last kept."""
    jobs, slots, tally, n = sequence.jobs, sequence.slots, sequence.tally, len(sequence.slots) - 1
    first, last = max(tally.low - 1, 1), min(tally.high + 1, n)
    while first > max(tally.low - MARGIN, 1) and not idle_before(jobs, slots, first):
        first -= 1
    while last < min(tally.high + MARGIN, n) and not idle_before(jobs, slots, last + 1):
        last += 1
    most_work, cost, step, passes_in_vain = tally.work + MOST_WORK, tally.cost, -1, 0
    while passes_in_vain < 2 and tally.work < most_work:
        before = tally.cost
        _shift_each_block(sequence, first, last, step)
        passes_in_vain, step = (0, step) if tally.cost < before else (passes_in_vain + 1, -step)
    if tally.cost == cost:
        return
    # Moves start each job as soon as it is ready, so each is held until its block's start.
    block_start, last = slots[first - 1].ready, min(last + 1, n)
    for place in range(first, last + 1):
        slot = slots[place]
        job = jobs[slot.job]
        if idle_before(jobs, slots, place):
            block_start = slot.end - job.p
        slot.ready = job.ready = max(job.release, block_start)
    tally.low, tally.high = min(tally.low, first), max(tally.high, last)
    tally.work += last - first


@bnc.kernel_part
def _shift_each_block(sequence: Sequence, first: int, last: int, step: int) -> None:
    """In the direction `step`, move the leading jobs of each block that gain most by it."""
    jobs, slots, _, tally, _, table = sequence
    leader = first if step < 0 else last
    while first <= leader <= last:
        place, distance = leader, _room(jobs, slots, leader, step)
        slope = best_slope = best_distance = best_stop = 0
        while first <= place <= last and (place == leader or not _room(jobs, slots, place, step)):
            slot, place = slots[place], place - step
            job = jobs[slot.job]
            distance = min(distance, _distance_to_kink(job, slot.end, step))
            if distance:
                slope += cost_at(table, job, slot.end + step) - slot.cost
                if slope < best_slope:
                    best_slope, best_distance, best_stop = slope, distance, place
        if best_slope < 0:
            shift = step if len(table) else step * best_distance
            for each in range(leader, best_stop, -step):
                slot = slots[each]
                tally.cost += retime(table, jobs[slot.job], slot, slot.end + shift)
            enqueue(jobs, tally, slots[leader].job)
            enqueue(jobs, tally, slots[best_stop + step].job)
            tally.work += abs(best_stop - leader)
        leader = place
    tally.work += 2 * (last - first + 1)


@bnc.kernel_part
def _room(jobs: Records, slots: Records, place: int, step: int) -> int:
    """The idle time before the job, or after it."""
    later = place + (step > 0)
    return NO_LIMIT if later == len(slots) else idle_before(jobs, slots, later)


@bnc.kernel_part
def _distance_to_kink(job: Record, end: int, step: int) -> int:
    """How far the job can move at one slope, and without leaving its window."""
    distance: int = max(job.deadline - end, 0) if step > 0 else end - job.p - job.release
    for kink in (job.due, job.deadline):
        if step * (kink - end) > 0:
            distance = min(distance, abs(kink - end))
    return distance
