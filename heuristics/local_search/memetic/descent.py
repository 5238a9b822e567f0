"""Descend, keep the result or go back as in simulated annealing, kick, and descend again."""

import math
from typing import NamedTuple

import bnc

from ..annealing import accepts_loss
from ..job_queue import QUEUE_FIELDS, dequeue, enqueue
from ..random_numbers import below, uniform
from ..records import Ints, Record, Records, record_type
from .estimates import estimate
from .evaluation import adopt, evaluate
from .moves import list_exchanges, list_kick, write_exchange, write_shift
from .sequence import PROHIBITIVE, Sequence

# A unit of work is the time that the finer estimate takes for one job.
WORK_PER_ESTIMATE, WORK_PER_EVALUATED_JOB, WORK_PER_COPIED_JOB = 20, 8, 2
MOST_KICKS = 2

STATE = record_type(
    random=int,
    work=int,
    descents_left=int,
    kicks_left=int,
    best_cost=float,
    temperature=float,
    typical_loss=float,
    shifts=int,  # A scan tries so many shifts of a block in time.
    longest_shift=float,
    allowance=float,  # It lists the exchanges that add up to about so much set-up time.
    has_jumps=int,  # Whether a cost jumps at a due date, which the coarse estimate misses.
    doubt=float,  # A move is evaluated if a random multiple of this could make it the best.
    caution=float,  # `doubt` is this times the mean amount by which estimates were too high.
    **QUEUE_FIELDS,
)


class Buffers(NamedTuple):
    segments: Records
    exchanges: Records
    trial: Records
    kept: Records
    """The slots before the kick."""
    best: Records
    """Only the jobs and their holds."""


@bnc.inner_kernel
def descend(
    sequence: Sequence, followers: Ints, state: Record, buffers: Buffers, pause_at: int
) -> None:
    """Go on until so much work is done, no descent is left, or nothing costs anything."""
    slots = sequence.slots
    while state.work < pause_at and state.descents_left and slots[1].cost_sum > 0:
        if state.kicks_left:
            state.kicks_left -= 1
            x, limit, count = 0, PROHIBITIVE / 2, list_kick(sequence, state, buffers.exchanges)
            if state.shifts and below(state, 2):
                x, count = 1 + below(state, len(slots) - 3), 0
        elif state.queued:
            x, limit = sequence.jobs[dequeue(sequence.jobs, state)].place, 0.0
            count = list_exchanges(sequence, followers, x, state, buffers.exchanges)
        else:
            _keep_or_undo(sequence, state, buffers)
            state.descents_left -= 1
            state.kicks_left = 1 + below(state, MOST_KICKS)
            continue
        _make_best_move(sequence, state, buffers, count, limit, x)
    _keep_if_best(slots, state, buffers.best)


@bnc.kernel_part
def _make_best_move(
    sequence: Sequence, state: Record, buffers: Buffers, count: int, limit: float, x: int
) -> None:
    """Make the listed exchange that loses least, if less than `limit`. Then try shifts at x.

    An exchange is estimated coarsely, then finely, and evaluated only if it still looks good.
    One loop does it all, and evaluates the best once more, so that `evaluate` is inlined once.
    """
    slots, segments = sequence.slots, buffers.segments
    leeway, best, is_kick = state.doubt * (1 / uniform(state) - 1), -1, limit > 0
    state.work += WORK_PER_ESTIMATE * (count + 1)
    for k in range(count + 1 + state.shifts * (x > 0)):
        guess, a, b, c, d = -math.inf, x, x, x, x
        if k > count:
            a = write_shift(sequence, x, state, segments)
        elif k == count and best < 0:
            continue
        else:
            move = buffers.exchanges[k if k < count else best]
            a, b, c, d = move.a, move.b, move.c, move.d
            if k < count:
                if estimate(sequence, a, b, c, d, False) >= limit + leeway and not state.has_jumps:
                    continue
                state.work += WORK_PER_ESTIMATE + slots[d].block_stop - a
                guess = estimate(sequence, a, b, c, d, True)
                if guess >= limit + leeway:
                    continue
            write_exchange(slots, a, b, c, d, segments)
        loss, last = evaluate(sequence, segments, a, buffers.trial)
        state.work += WORK_PER_EVALUATED_JOB * (last - a + 2)
        state.doubt += 0.01 * (max(guess - loss, 0) * state.caution - state.doubt)
        if k < count:
            if loss < limit:
                limit, best = loss, k
        elif k == count or loss < limit * is_kick:
            for cut in (a, b, c, d):
                enqueue(sequence.jobs, state, slots[cut].job)
            adopt(sequence, buffers.trial, a, last)
            state.work += WORK_PER_COPIED_JOB * (2 * last - a)


@bnc.kernel_part
def _keep_or_undo(sequence: Sequence, state: Record, buffers: Buffers) -> None:
    slots, kept = sequence.slots, buffers.kept
    _keep_if_best(slots, state, buffers.best)
    loss = slots[1].cost_sum - kept[1].cost_sum
    is_kept = loss <= 0 or accepts_loss(state, state, loss, 1.0)
    source, target = (slots, kept) if is_kept else (kept, slots)
    for place in range(1, len(slots) - 1):
        target[place] = source[place]
        sequence.jobs[source[place].job].place = place
    state.work += WORK_PER_COPIED_JOB * len(slots)


@bnc.kernel_part
def _keep_if_best(slots: Records, state: Record, best: Records) -> None:
    if slots[1].cost_sum < state.best_cost:
        state.best_cost = slots[1].cost_sum
        for place in range(len(slots)):
            best[place].job, best[place].hold = slots[place].job, slots[place].hold
