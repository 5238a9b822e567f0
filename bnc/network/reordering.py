"""Dominance by reordering: a partial schedule is dropped if its last jobs have a better order.

An order that ends no later leaves room for whatever follows. If it also ranks strictly better,
the optimum that all rules spare cannot begin with the partial schedule.
"""

from bnc.compilation import inner_kernel
from bnc.network.costs import Costs
from bnc.problem import Ints

DEPTH = 9
JOB, START = range(2)
LAST_TO_FRONT, FIRST_TO_BACK, SWAP = range(3)


@inner_kernel
def has_better_order(costs: Costs, recent: Ints, count: int, is_whole: bool) -> bool:
    """`recent` lists `count` jobs and starts, latest first. If `is_whole`, no job precedes them."""
    p, cost, tie_weight = costs.p, costs.cost, costs.tie_weight
    old_cost = old_tie = 0
    last_can_lead = True
    for oldest in range(count if is_whole else count - 1):
        j, start = recent[JOB, oldest], recent[START, oldest]
        old_cost += cost[j, start]
        old_tie += tie_weight[j] * start
        if oldest == 0:
            continue
        free = recent[START, oldest + 1] + p[recent[JOB, oldest + 1]] if oldest + 1 < count else 0
        last_can_lead &= not costs.precedes[j, recent[JOB, 0]]
        first_can_trail = True
        for later in range(oldest):
            first_can_trail &= not costs.precedes[j, recent[JOB, later]]
        for move in range(1 if oldest == 1 else 3):
            if (
                (last_can_lead or move == FIRST_TO_BACK)
                and (first_can_trail or move == LAST_TO_FRONT)
                and _ranks_better(costs, recent, oldest, move, free, old_cost, old_tie)
            ):
                return True
    return False


@inner_kernel
def _ranks_better(
    costs: Costs, recent: Ints, oldest: int, move: int, now: int, old_cost: int, old_tie: int
) -> bool:
    """Run the jobs up to `oldest` in the order that `move` gives, each as soon as it can."""
    end = recent[START, 0] + costs.p[recent[JOB, 0]]
    shift = 1 if move == LAST_TO_FRONT else -1 if move == FIRST_TO_BACK else 0
    cost = tie = 0
    for place in range(oldest, -1, -1):
        if place == oldest and move != FIRST_TO_BACK:
            j = recent[JOB, 0]
        elif place == 0 and move != LAST_TO_FRONT:
            j = recent[JOB, oldest]
        else:
            j = recent[JOB, place + shift]
        now = max(now, costs.r[j])
        if now + costs.p[j] > end or not costs.allowed[j, now]:
            return False
        cost += costs.cost[j, now]
        tie += costs.tie_weight[j] * now
        now += costs.p[j]
    return (cost, tie) < (old_cost, old_tie)
