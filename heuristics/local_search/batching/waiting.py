"""Moves that change when jobs start, where waiting can pay. A *block* runs without idle time."""

import bnc

from ..random_numbers import below, uniform
from ..records import Record, Records
from .evaluation import SEGMENTS, write
from .plan import SHORT, Plan


@bnc.kernel_part
def draw_shift(plan: Plan, state: Record, move: Records) -> int:
    """Start a block, its front or its back at another time. Return the first place, or 0."""
    slots = plan.slots
    if state.first == state.stop:
        return 0
    begin = x = state.first + below(state, state.stop - state.first)
    stop, kind = x + 1, uniform(state)
    while kind < 0.75 and begin > 1 and not slots[begin].idle:
        begin -= 1
    while kind > 0.25 and stop < plan.tally.end and not slots[stop].idle:
        stop += 1
    shift = plan.jobs[slots[x].job].best_end - slots[x].free
    if uniform(state) < 0.6:
        shift = int((4 * plan.duration) ** uniform(state)) * (1 if uniform(state) < 0.5 else -1)
    for k in range(SEGMENTS - 1):
        write(move[k], stop if k else begin, stop)
    write(move[SEGMENTS - 1], stop, plan.tally.end)
    move[0].hold = max(slots[begin].free - slots[begin].span + shift, 0)
    state.work += stop - begin
    return int(begin)


@bnc.kernel_part
def draw_holds(plan: Plan, state: Record, move: Records, first: int) -> None:
    """A short segment may wait for its best time, or for as long as the job that it displaces."""
    slots, place = plan.slots, first
    for k in range(SEGMENTS - 1):
        segment, kind = move[k], uniform(state)
        count = segment.stop - segment.begin
        if 0 < count <= SHORT and kind < 0.8:
            head = slots[segment.begin]
            segment.hold = max(plan.jobs[head.job].best_end - head.span, 0)
            if kind < 0.6:
                there = place - (kind < 0.2)
                is_job = 0 < there < plan.tally.end
                segment.hold = plan.jobs[slots[there].job].hold if is_job else 0
        place += count
