"""Simulated annealing, whose temperature follows a falling rate of accepted losses."""

import math

import bnc

from ..chance import uniform
from ..line import Ints, Record, Records, record_type
from .line import Lineup
from .moves import draw_exchange, draw_shift
from .pricing import adopt, estimate, price

# The time to draw and estimate a move, in that to price one job.
WORK_PER_MOVE = 6
# A loss of so many temperatures is never accepted.
MOST_LOSS = 10

# An accepted loss lowers the temperature by the share `cooling`. A move raises it by as much,
# times the `rate`. `doubt` is the mean amount by which estimates have been too high.
# `longest` bounds a shift.
STATE = record_type(
    "random work",
    "best_cost temperature cooling rate doubt longest "
    "shift_share near_share swap_share chain_share",
)


@bnc.inner_kernel
def anneal(
    line: Lineup,
    followers: Ints,
    state: Record,
    segments: Records,
    trial: Records,
    best: Records,
    pause_at: int,
) -> None:
    """Go on until so much work is done, or nothing costs anything."""
    slots, warming = line.slots, 1 + state.cooling * state.rate
    while state.work < pause_at and state.best_cost > 0:
        state.work += WORK_PER_MOVE
        if state.shift_share and uniform(state) < state.shift_share:
            first = draw_shift(line, state, segments)
        else:
            first = draw_exchange(line, followers, state, segments)
        state.temperature = min(state.temperature * warming, slots[1].cost_sum)
        if not first:
            continue
        guess = estimate(line, segments, first)
        leeway = state.doubt * (1 / uniform(state) - 1) if state.doubt else 0.0
        if guess - leeway > MOST_LOSS * state.temperature:
            continue
        limit = -state.temperature * math.log(uniform(state))
        if guess - leeway > limit:
            continue
        loss, last = price(line, segments, first, trial, limit + leeway - guess)
        state.work += last - first + WORK_PER_MOVE
        if loss < math.inf:
            state.doubt += 0.01 * (
                min(max(guess - loss, 0), MOST_LOSS * state.temperature) - state.doubt
            )
        if loss > limit:
            continue
        adopt(line, trial, first, last)
        state.work += (2 * last - first) // 3
        if loss > 0:
            state.temperature *= 1 - state.cooling
        if slots[1].cost_sum < state.best_cost:
            state.best_cost = slots[1].cost_sum
            state.work += len(slots) // 5
            for place in range(len(slots)):
                best[place].job, best[place].hold = slots[place].job, slots[place].hold
