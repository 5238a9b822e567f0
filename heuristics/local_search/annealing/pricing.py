"""What a move loses: first an estimate in constant time, and then the exact amount.

A move lays a few segments of the line one after another, and the rest of the line after them.
"""

import math

import bnc

from ..line import Record, Records, record_type
from .line import Lineup, add_up, first_start, place_job

# The places from `begin` up to `stop`, with their holds kept from `low` to `high`. They overtake
# those from `overtaken` up to `begin`. With those before it, it seems to lose `estimate`.
SEGMENT = record_type("begin stop low high overtaken", "estimate")
# The last is the rest of the line. One before it may be empty.
SEGMENTS = 4


@bnc.kernel_part
def estimate(line: Lineup, segments: Records, first: int) -> float:
    """Each segment shifts as its first job does, up to its first idle time, and pays by the slope.

    That is a lower bound if the costs are convex and never fall.
    """
    slots, loss = line.slots, 0.0
    free, group = slots[first - 1].free, slots[first - 1].group
    for k in range(SEGMENTS):
        segment = segments[k]
        if segment.begin < segment.stop:
            head, last = slots[segment.begin], slots[segment.stop - 1]
            job, hold = line.jobs[head.job], min(max(head.hold, segment.low), segment.high)
            shift = first_start(line, job, free, group, hold) + job.p - head.free
            loss += _shift_loss(head, slots[min(segment.stop, head.block_stop)], shift)
            free, group = last.free + shift * (segment.stop <= head.block_stop), last.group
        segment.estimate = loss
    return loss


@bnc.kernel_part
def _shift_loss(begin: Record, stop: Record, shift: int) -> float:
    loss: float = max(shift * (begin.slope_sum - stop.slope_sum), stop.cost_sum - begin.cost_sum)
    return loss


@bnc.kernel_part
def price(
    line: Lineup, segments: Records, first: int, trial: Records, spare: float
) -> tuple[float, int]:
    """Write the move into `trial`. Return its loss, and the last place that was written.

    The loss is infinite if it breaks a precedence, or seems to pass its estimate by over `spare`.
    """
    slots, loss, place = line.slots, 0.0, first - 1
    trial[place] = slots[place]
    for k in range(SEGMENTS):
        segment, is_rest = segments[k], k == SEGMENTS - 1
        limit = segment.estimate + spare
        for source in range(segment.begin, segment.stop):
            place += 1
            old, new = slots[source], trial[place]
            job, hold = line.jobs[old.job], min(max(old.hold, segment.low), segment.high)
            for arc in range(job.first_predecessor, job.predecessor_stop):
                if segment.overtaken <= line.jobs[line.predecessors[arc]].place < segment.begin:
                    return math.inf, place
            place_job(line, old.job, hold, trial[place - 1], new)
            loss += new.cost - old.cost
            if is_rest and new.free == old.free and new.group == old.group:
                return loss, place
            stop = slots[min(segment.stop, old.block_stop)]
            if loss + _shift_loss(slots[source + 1], stop, new.free - old.free) > limit:
                return math.inf, place
    return loss, place


@bnc.kernel_part
def adopt(line: Lineup, trial: Records, first: int, last: int) -> None:
    for place in range(first, last + 1):
        line.slots[place] = trial[place]
        line.jobs[trial[place].job].place = place
    add_up(line.slots, last)
