"""Whether an exchange loses less than a limit. Most are turned down long before they are timed.

The places from a up to b change with those from c up to d, and the rest follow. A long segment is
first judged by its slopes, which tend to flatter it. Only the verdict "yes" is exact.
"""

import math

import numpy as np

import bnc

from ..records import Floats, Record
from .plan import Plan, cost_of, finish

# A segment of so many jobs is timed at once, and a longer one so many at a time.
SHORT = 8
SEGMENTS = 4
# A unit of work is the time that timing one job takes.
WORK_PER_STEP = 4


@bnc.kernel_part
def added_setups(plan: Plan, a: int, b: int, c: int, d: int) -> int:
    slots, setups = plan.slots, plan.machine.setups
    added = setups[slots[a - 1].group, slots[c].group] - slots[a].changeover
    added -= slots[c].changeover
    group = slots[d - 1].group
    if b < c:
        added += setups[group, slots[b].group] - slots[b].changeover
        group = slots[c - 1].group
    added += setups[group, slots[a].group]
    if d < len(slots) - 1:
        added += setups[slots[b - 1].group, slots[d].group] - slots[d].changeover
    return int(added)


@bnc.kernel_part
def loses_less(
    plan: Plan, state: Record, guesses: Floats, a: int, b: int, c: int, d: int, limit: float
) -> bool:
    slots, setups, end = plan.slots, plan.machine.setups, len(plan.slots) - 1
    to_come, free, group, place = 0.0, slots[a - 1].free, slots[a - 1].group, a
    for k in range(SEGMENTS):
        begin, stop = _segment(k, a, b, c, d, end)
        guess = 0.0
        if begin < stop:
            free += setups[group, slots[begin].group] - slots[begin].changeover
            if stop - begin <= SHORT and k < SEGMENTS - 1:
                guess, free, _ = timed(plan, begin, stop, free, slots[place - 1].breaks)
                state.work += stop - begin
            else:
                shift = free - slots[begin - 1].free
                guess = _estimate(plan, begin, stop, shift)
                idle = slots[begin].idle_sum - slots[stop].idle_sum
                free = slots[stop - 1].free + max(shift - idle, min(shift, 0))
            group, place = slots[stop - 1].group, place + stop - begin
        guesses[k], to_come = guess, to_come + guess
    if to_come >= limit:
        return False

    loss, free, group, breaks = 0.0, slots[a - 1].free, slots[a - 1].group, slots[a - 1].breaks
    for k in range(SEGMENTS):
        begin, stop = _segment(k, a, b, c, d, end)
        to_come = to_come - guesses[k] if k < SEGMENTS - 1 else 0.0
        if begin == stop:
            continue
        free += setups[group, slots[begin].group] - slots[begin].changeover
        group = slots[stop - 1].group
        for first in range(begin, stop, SHORT):
            shift = free - slots[first - 1].free
            if shift == 0:
                free, breaks = slots[stop - 1].free, slots[stop - 1].breaks
                break
            is_long = stop - begin > SHORT
            if is_long and loss + _estimate(plan, first, stop, shift) + to_come >= limit:
                return False
            more, free, breaks = timed(plan, first, min(first + SHORT, stop), free, breaks)
            loss += more
            state.work += min(SHORT, stop - first) + WORK_PER_STEP
    return loss < limit


@bnc.kernel_part
def keeps_precedence(plan: Plan, a: int, b: int, c: int, d: int) -> bool:
    for place in range(b, d if len(plan.predecessors) else b):
        job = plan.jobs[plan.slots[place].job]
        for arc in range(job.first_relative, job.relatives_stop):
            if a <= plan.jobs[plan.predecessors[arc]].place < (b if place < c else c):
                return False
    return True


@bnc.kernel_part
def _segment(k: int, a: int, b: int, c: int, d: int, end: int) -> tuple[int, int]:
    """The places of the one that comes k-th after the exchange."""
    return (c, d) if k == 0 else (b, c) if k == 1 else (a, b) if k == 2 else (d, end)


@bnc.kernel_part
def _estimate(plan: Plan, begin: int, stop: int, shift: int) -> float:
    head, after, clock = plan.slots[begin], plan.slots[stop], plan.clock
    advance = head.advance_sum - after.advance_sum
    lost = max(shift - head.idle, 0) * min(head.delay_sum, advance) * clock.least_pace
    gained = min(max(-shift, 0) * advance * clock.most_pace, head.cost_sum - after.cost_sum)
    loss: float = lost - gained
    return loss


@bnc.kernel_part
def timed(plan: Plan, begin: int, stop: int, free: int, breaks: int) -> tuple[float, int, int]:
    """What these places lose if they follow the time `free`, and how they leave the machine."""
    slots, machine = plan.slots, plan.machine
    while breaks and machine.stops[breaks - 1] > free:
        breaks -= 1
    loss, next_stop = slots[stop].cost_sum - slots[begin].cost_sum, machine.stops[breaks]
    time_off = plan.clock.time_off[breaks]
    for place in range(begin, stop):
        slot = slots[np.uint64(place)]
        job = plan.jobs[np.uint64(slot.job)]
        free = max(free + slot.span, job.first_end)
        if free > next_stop:
            free, breaks = finish(machine, job, free, breaks)
            next_stop, time_off = machine.stops[breaks], plan.clock.time_off[breaks]
        if free > job.deadline:
            return math.inf, free, breaks
        loss += cost_of(job, plan.clock.rate * free + time_off - job.due)
    return loss, free, breaks
