"""Random moves that respect batches: a job, a batch or a part of one goes elsewhere, or swaps.

Often it goes to another batch of its family, which is how batches merge and trade jobs.
"""

import bnc

from ..random_numbers import heavy_tailed, uniform
from ..records import Record
from .plan import Plan


@bnc.kernel_part
def draw_exchange(plan: Plan, state: Record) -> tuple[int, int, int, int]:
    """The places from a up to b, to change with those from c up to d. They may make no sense."""
    slots, count = plan.slots, state.stop - state.first
    x = state.first + int(uniform(state) * count)
    shape = uniform(state)
    begin, stop = segment_at(plan, state, x, shape)
    kind, is_later = uniform(state), uniform(state) < 0.5
    edge, sign = (stop - 1, 1) if is_later else (begin, -1)
    if kind < state.to_family:
        rank = plan.jobs[slots[edge].job].rank + sign * distance(state, state.family_reach)
        if not 0 <= rank < len(plan.by_family):
            return 0, 0, 0, 0
        y = plan.jobs[plan.by_family[rank]].place
    else:
        y = edge + sign * distance(state, state.reach)
    if not state.first <= y < state.stop:
        return 0, 0, 0, 0
    how = uniform(state)
    if how < state.swaps:
        other, other_stop = segment_at(
            plan, state, y, shape if how < state.swaps / 2 else uniform(state)
        )
        if other < begin:
            return other, other_stop, begin, stop
        return begin, stop, other, other_stop
    is_behind = uniform(state) < 0.5
    if slots[y].group == slots[x].group and how > (1 + state.swaps) / 2:
        cut = y + is_behind
    else:
        cut = slots[y].batch_stop if is_behind else slots[y].batch_begin
    return (cut, begin, begin, stop) if cut < begin else (begin, stop, stop, cut)


@bnc.kernel_part
def distance(state: Record, median: int) -> int:
    return heavy_tailed(state, median) - median + 1


@bnc.kernel_part
def segment_at(plan: Plan, state: Record, place: int, shape: float) -> tuple[int, int]:
    """The job, its batch, the front or the back of that, or several batches."""
    slot = plan.slots[place]
    if shape < state.singles:
        return place, place + 1
    if shape < state.singles + state.parts:
        is_front = shape < state.singles + state.parts / 2
        return (slot.batch_begin, place + 1) if is_front else (place, slot.batch_stop)
    if shape < 1 - state.runs:
        return slot.batch_begin, slot.batch_stop
    last = min(slot.batch_stop - 1 + distance(state, state.run_reach), plan.tally.end - 1)
    return slot.batch_begin, plan.slots[last].batch_stop
