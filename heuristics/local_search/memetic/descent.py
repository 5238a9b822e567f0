"""Descend, keep the result or go back as in simulated annealing, kick, and descend again."""

import math
from typing import NamedTuple

import bnc

from ..chance import below, uniform
from ..line import Ints, Record, Records, record_type
from .estimates import estimate
from .lineup import PROHIBITIVE, Lineup
from .moves import list_exchanges, list_kick, write_exchange, write_shift
from .pricing import adopt, price

# A unit of work is the time that the finer estimate takes for one job.
WORK_PER_ESTIMATE, WORK_PER_PRICED_JOB, WORK_PER_COPIED_JOB = 20, 8, 2
# So many of the kicks that lose, lose less than the typical loss.
TYPICAL_SHARE = 0.2
MOST_KICKS = 2

# The jobs whose cuts are still to be scanned are `queued` in a ring, from its `front`. A scan tries
# so many `shifts`, up to the `longest`, and allows about `allowance` more set-up time. `heat` is
# the temperature in typical losses, and `doubt` is `caution` times the mean amount by which
# estimates were too high. A move is priced if a random multiple of that could make it the best.
STATE = record_type(
    "random work descents_left kicks_left queued front shifts has_jumps",
    "best_cost heat typical_loss allowance doubt caution longest",
)


class Buffers(NamedTuple):
    segments: Records
    exchanges: Records
    trial: Records
    kept: Records
    """The slots before the kick."""
    best: Records
    """Only the jobs and their holds."""
    queue: Ints


@bnc.inner_kernel
def descend(line: Lineup, followers: Ints, state: Record, buffers: Buffers, pause_at: int) -> None:
    """Go on until so much work is done, no descent is left, or nothing costs anything."""
    slots, queue = line.slots, buffers.queue
    while state.work < pause_at and state.descents_left and slots[1].cost_sum > 0:
        if state.kicks_left:
            state.kicks_left -= 1
            x, limit, count = 0, PROHIBITIVE / 2, list_kick(line, state, buffers.exchanges)
            if state.shifts and below(state, 2):
                x, count = 1 + below(state, len(slots) - 3), 0
        elif state.queued:
            job = line.jobs[queue[state.front]]
            job.is_queued, state.queued = False, state.queued - 1
            x, limit, state.front = job.place, 0.0, (state.front + 1) % len(queue)
            count = list_exchanges(line, followers, x, state, buffers.exchanges)
        else:
            _judge(line, state, buffers)
            state.descents_left -= 1
            state.kicks_left = 1 + below(state, MOST_KICKS)
            continue
        _make_best_move(line, state, buffers, count, limit, x)
    _keep_if_best(slots, state, buffers.best)


@bnc.kernel_part
def _make_best_move(
    line: Lineup, state: Record, buffers: Buffers, count: int, limit: float, x: int
) -> None:
    """Make the listed exchange that loses least, if less than `limit`. Then try shifts at x.

    One loop does it all, and prices the best once more, so that pricing is inlined only once.
    """
    slots, segments = line.slots, buffers.segments
    leeway, best, is_kick = state.doubt * (1 / uniform(state) - 1), -1, limit > 0
    state.work += WORK_PER_ESTIMATE * (count + 1)
    for k in range(count + 1 + state.shifts * (x > 0)):
        guess, a, b, c, d = -math.inf, x, x, x, x
        if k > count:
            a = write_shift(line, x, state, segments)
        elif k == count and best < 0:
            continue
        else:
            move = buffers.exchanges[k if k < count else best]
            a, b, c, d = move.a, move.b, move.c, move.d
            if k < count:
                if estimate(line, a, b, c, d, False) >= limit + leeway and not state.has_jumps:
                    continue
                state.work += WORK_PER_ESTIMATE + slots[d].block_stop - a
                guess = estimate(line, a, b, c, d, True)
                if guess >= limit + leeway:
                    continue
            write_exchange(slots, a, b, c, d, segments)
        loss, last = price(line, segments, a, buffers.trial)
        state.work += WORK_PER_PRICED_JOB * (last - a + 2)
        state.doubt += 0.01 * (max(guess - loss, 0) * state.caution - state.doubt)
        if k < count:
            if loss < limit:
                limit, best = loss, k
        elif k == count or loss < limit * is_kick:
            for cut in (a, b, c, d):
                _enqueue(line, state, buffers.queue, slots[cut].job)
            adopt(line, buffers.trial, a, last)
            state.work += WORK_PER_COPIED_JOB * (2 * last - a)


@bnc.kernel_part
def _enqueue(line: Lineup, state: Record, queue: Ints, j: int) -> None:
    if not line.jobs[j].is_queued:
        queue[(state.front + state.queued) % len(queue)] = j
        line.jobs[j].is_queued, state.queued = True, state.queued + 1


@bnc.kernel_part
def _judge(line: Lineup, state: Record, buffers: Buffers) -> None:
    slots, kept = line.slots, buffers.kept
    _keep_if_best(slots, state, buffers.best)
    loss = slots[1].cost_sum - kept[1].cost_sum
    is_kept = loss <= 0
    if loss > 0:
        typical = state.typical_loss or loss
        state.typical_loss = typical * (1 + 0.1 * (TYPICAL_SHARE - (loss < typical)))
        is_kept = loss < -math.log(uniform(state)) * state.heat * typical
    source, target = (slots, kept) if is_kept else (kept, slots)
    for place in range(1, len(slots) - 1):
        target[place] = source[place]
        line.jobs[source[place].job].place = place
    state.work += WORK_PER_COPIED_JOB * len(slots)


@bnc.kernel_part
def _keep_if_best(slots: Records, state: Record, best: Records) -> None:
    if slots[1].cost_sum < state.best_cost:
        state.best_cost = slots[1].cost_sum
        for place in range(len(slots)):
            best[place].job, best[place].hold = slots[place].job, slots[place].hold
