"""What a move loses exactly. It lays a few segments one after another, and then the rest."""

import math

import bnc

from ..records import Records, record_type
from .sequence import Sequence, add_up, place_job

SEGMENT = record_type(
    begin=int,  # It holds the places from here up to `stop`.
    stop=int,
    low=int,  # Their holds are clipped to the range from here to `high`.
    high=int,
    overtaken=int,  # They overtake the places from here up to `begin`.
)
# The last is the rest of the sequence. Others may be empty.
SEGMENTS = 4


@bnc.kernel_part
def evaluate(
    sequence: Sequence, segments: Records, first: int, trial: Records
) -> tuple[float, int]:
    """Write the move into `trial`. Return its loss, and the last place that was written."""
    slots, loss, place = sequence.slots, 0.0, first - 1
    trial[place] = slots[place]
    for k in range(SEGMENTS):
        segment = segments[k]
        for source in range(segment.begin, segment.stop):
            place += 1
            old, new = slots[source], trial[place]
            job, hold = sequence.jobs[old.job], min(max(old.hold, segment.low), segment.high)
            for arc in range(job.first_relative, job.relatives_stop):
                predecessor = sequence.jobs[sequence.predecessors[arc]]
                if segment.overtaken <= predecessor.place < segment.begin:
                    return math.inf, place
            place_job(sequence, old.job, hold, trial[place - 1], new)
            loss += new.cost - old.cost
            is_as_before = k == SEGMENTS - 1 and new.free == old.free and new.group == old.group
            if is_as_before or new.cost >= job.overrun_penalty > 0:
                return loss, place
    return loss, place


@bnc.kernel_part
def adopt(sequence: Sequence, trial: Records, first: int, last: int) -> None:
    for place in range(first, last + 1):
        sequence.slots[place] = trial[place]
        sequence.jobs[trial[place].job].place = place
    add_up(sequence.slots, 1, last)
