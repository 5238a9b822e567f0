"""What a move loses exactly. It lays a few segments one after another, and then the rest."""

import math

import bnc

from ..line import Records, record_type
from .lineup import Lineup, add_up, place_job

# The places from `begin` up to `stop`, with their holds kept from `low` to `high`. They overtake
# those from `overtaken` up to `begin`.
SEGMENT = record_type("begin stop low high overtaken")
# The last is the rest of the line. Others may be empty.
SEGMENTS = 4


@bnc.kernel_part
def price(line: Lineup, segments: Records, first: int, trial: Records) -> tuple[float, int]:
    """Write the move into `trial`. Return its loss, and the last place that was written."""
    slots, loss, place = line.slots, 0.0, first - 1
    trial[place] = slots[place]
    for k in range(SEGMENTS):
        segment = segments[k]
        for source in range(segment.begin, segment.stop):
            place += 1
            old, new = slots[source], trial[place]
            job, hold = line.jobs[old.job], min(max(old.hold, segment.low), segment.high)
            for arc in range(job.first_predecessor, job.predecessor_stop):
                if segment.overtaken <= line.jobs[line.predecessors[arc]].place < segment.begin:
                    return math.inf, place
            place_job(line, old.job, hold, trial[place - 1], new)
            loss += new.cost - old.cost
            is_as_before = k == SEGMENTS - 1 and new.free == old.free and new.group == old.group
            if is_as_before or new.cost >= job.fine > 0:
                return loss, place
    return loss, place


@bnc.kernel_part
def adopt(line: Lineup, trial: Records, first: int, last: int) -> None:
    for place in range(first, last + 1):
        line.slots[place] = trial[place]
        line.jobs[trial[place].job].place = place
    add_up(line.slots, 1, last)
