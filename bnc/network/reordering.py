"""Dominance by reordering: a partial schedule is dropped if its last jobs have a better order.

An order that ends no later leaves room for whatever follows. If it also ranks strictly better,
the optimum that all rules spare cannot begin with the partial schedule.
"""

from bnc.compilation import inner_kernel
from bnc.network.costs import UNREACHABLE, Costs
from bnc.problem import Ints

DEPTH = 9
JOB, START = range(2)
LAST_TO_FRONT, FIRST_TO_BACK, SWAP = range(3)


@inner_kernel
def has_better_order(costs: Costs, recent: Ints, count: int, is_whole: bool) -> bool:
    """`recent` lists `count` jobs and starts, latest first. If `is_whole`, no job precedes them."""
    p, last = costs.p, recent[JOB, 0]
    end = recent[START, 0] + p[last]
    cost = tie = work = 0
    last_can_lead = True
    for oldest in range(count if is_whole else count - 1):
        j, start = recent[JOB, oldest], recent[START, oldest]
        cost, tie = cost + costs.cost[j, start], tie + costs.urgency[j] * p[j] * start
        work += p[j]
        if oldest == 0:
            continue
        free = recent[START, oldest + 1] + p[recent[JOB, oldest + 1]] if oldest + 1 < count else 0
        last_can_lead &= costs.r[last] + work <= end
        first_can_trail = oldest > 1 or not last_can_lead
        if costs.has_precedence:
            last_can_lead &= not costs.precedes[j, last]
            for later in range(oldest):
                first_can_trail &= not costs.precedes[j, recent[JOB, later]]
        for move in range(3):
            if (last_can_lead or move == FIRST_TO_BACK) and (
                first_can_trail or move == LAST_TO_FRONT
            ):
                new = _rank(costs, recent, oldest, move, free, end - work - free)
                if new < (cost, tie):
                    return True
    return False


@inner_kernel
def _rank(
    costs: Costs, recent: Ints, oldest: int, move: int, now: int, spare: int
) -> tuple[int, int]:
    """Run the jobs up to `oldest` in the order that `move` gives, idle for at most `spare`."""
    shift = 1 if move == LAST_TO_FRONT else -1 if move == FIRST_TO_BACK else 0
    cost = tie = 0
    for place in range(oldest, -1, -1):
        if place == oldest and move != FIRST_TO_BACK:
            j = recent[JOB, 0]
        elif place == 0 and move != LAST_TO_FRONT:
            j = recent[JOB, oldest]
        else:
            j = recent[JOB, place + shift]
        wait = max(costs.r[j] - now, 0)
        now, spare = now + wait, spare - wait
        if spare < 0 or costs.cost[j, now] == UNREACHABLE:
            return UNREACHABLE, 0
        cost += costs.cost[j, now]
        tie += costs.urgency[j] * costs.p[j] * now
        now += costs.p[j]
    return cost, tie
