"""Random moves at one temperature."""

import math

import bnc

from ..random_numbers import uniform
from ..records import Floats, Ints, Record, Records, record_type
from .evaluation import added_setups, keeps_precedence, loses_less
from .moves import draw_exchange
from .plan import Plan, retime
from .scans import scan
from .tuning import Moves

WORK_PER_DRAW, WORK_PER_ESTIMATE, WORK_PER_MOVED_JOB = 12, 20, 4

STATE = record_type(
    random=int,
    work=int,
    first=int,  # Moves begin in the places from here up to `stop`.
    stop=int,
    temperature=float,
    setup_price=float,  # For each unit of set-up time, in temperatures.
    best_cost=float,
    **Moves.__annotations__,
)


@bnc.inner_kernel
def wander(plan: Plan, state: Record, guesses: Floats, best: Ints, pause_at: int) -> None:
    """Go on until so much work is done. An order below `state.best_cost` is written to `best`."""
    slots = plan.slots
    while state.work < pause_at:
        state.work += WORK_PER_DRAW
        # With the limit drawn first, an evaluation can stop as soon as it is out of reach.
        limit = -math.log(uniform(state))
        if uniform(state) < state.scans:
            a, b, c, d = scan(plan, state, limit * state.temperature)
        else:
            a, b, c, d = draw_exchange(plan, state)
        if not a < b <= c < d:
            continue
        state.work += WORK_PER_ESTIMATE
        limit -= state.setup_price * added_setups(plan, a, b, c, d)
        if not loses_less(plan, state, guesses, a, b, c, d, limit * state.temperature):
            continue
        if not keeps_precedence(plan, a, b, c, d):
            continue
        cost = slots[1].cost_sum
        for first, stop in ((a, b), (b, c), (c, d), (a, d)):
            _reverse(slots, first, stop)
        retime(plan, a, d)
        state.work += WORK_PER_MOVED_JOB * (d - a + 8) + len(slots) * (slots[1].cost_sum != cost)
        if slots[1].cost_sum < state.best_cost:
            state.best_cost = slots[1].cost_sum
            for place in range(len(best)):
                best[place] = slots[place + 1].job


@bnc.kernel_part
def _reverse(slots: Records, first: int, stop: int) -> None:
    for k in range((stop - first) // 2):
        front, back = slots[first + k], slots[stop - 1 - k]
        front.job, back.job = back.job, front.job
