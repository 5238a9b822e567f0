"""What an exchange of two segments seems to lose, found much faster than by evaluating it.

Each segment shifts as its first job does, up to its first idle time. Where costs are convex and
never fall, both estimates are lower bounds. With no idle time either, the finer one is exact.
"""

import bnc

from ..records import Records
from ..timing import earliest_start
from .sequence import Sequence


@bnc.kernel_part
def estimate(sequence: Sequence, a: int, b: int, c: int, d: int, is_fine: bool) -> float:
    """For places a up to b, and c up to d. It takes constant time unless it `is_fine`."""
    before = sequence.slots[a - 1]
    loss, free, group = _shifted(sequence, c, d, before.free, before.group, is_fine)
    if b < c:
        more, free, group = _shifted(sequence, b, c, free, group, is_fine)
        loss += more
    more, free, group = _shifted(sequence, a, b, free, group, is_fine)
    return loss + more + _shifted(sequence, d, len(sequence.slots) - 1, free, group, is_fine)[0]


@bnc.kernel_part
def _shifted(
    sequence: Sequence, begin: int, stop: int, free: int, group: int, is_fine: bool
) -> tuple[float, int, int]:
    """The loss, and how the segment leaves the machine."""
    slots = sequence.slots
    head, last = slots[begin], slots[stop - 1]
    setup = sequence.machine.setups[group, head.column]
    shift = earliest_start(free, head.ready, setup) - head.began
    block_stop = min(stop, head.block_stop)
    loss = shift * (head.slope_sum - slots[block_stop].slope_sum)
    if is_fine:
        loss += _loss_at_due_dates(slots, begin, block_stop, shift)
    else:
        loss = max(loss, slots[block_stop].cost_sum - head.cost_sum)
    return loss, last.free + shift * (block_stop == stop), last.group


@bnc.kernel_part
def _loss_at_due_dates(slots: Records, begin: int, stop: int, shift: float) -> float:
    """What the slopes miss, for the jobs that pass their due dates."""
    loss = 0.0
    for place in range(begin, stop):
        slot = slots[place]
        late_by = slot.late_by + shift
        turn = (late_by > 0) - (slot.late_by > 0)
        loss += turn * (slot.kink * late_by + slot.jump)
    return loss
