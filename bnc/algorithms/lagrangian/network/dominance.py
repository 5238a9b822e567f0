"""The adjacent-swap rule for arcs and the reordering rule for labels, of `engine.dominance`.

An order that ends no later leaves room for whatever follows. If it also ranks strictly better,
the optimum that all rules spare cannot hold the order that it replaces. Reordering more than two
jobs would drop arcs too, but costs more there than it saves.
"""

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE, NetworkCosts
from bnc.support.jit.compilation import kernel_part
from bnc.support.jit.simd import Shorts, Vector, at_most, gather, lowest_bit, select

# Of some jobs: their starts, their places in the costs, those costs, and their urgencies.
Swaps = tuple[Vector, Vector, Vector, Vector]

# A label's last jobs, so many, are tried in other orders.
DEPTH = 9
# Columns of the list of those.
JOB, START = range(2)
# The moves that are tried on each run of them that ends with the last. SWAP trades its two ends.
LAST_TO_FRONT, FIRST_TO_BACK, SWAP = range(3)


@kernel_part
def prepare_swaps(costs: NetworkCosts, jobs: Vector, starts: Vector) -> Swaps:
    places = jobs * costs.cost.shape[1] + starts
    return starts, places, gather(costs.cost, places), gather(costs.urgency, jobs)


@kernel_part
def swap_ranks_better(costs: NetworkCosts, swaps: Swaps, j: int, t: int) -> int:
    """The mask of the jobs that had better follow j than end at t, just before it.

    Idle time is a job like any other here: so no job waits unless that pays.
    """
    starts, places, own_costs, urgencies = swaps
    new = gather(costs.cost[j], starts) + gather(costs.cost, places + costs.p[j])
    is_more_urgent = at_most(urgencies, costs.urgency[j] - 1)
    return at_most(new + select(is_more_urgent, 0, 1), own_costs + costs.cost[j, t])


@kernel_part
def has_better_order(costs: NetworkCosts, recent: Shorts) -> bool:
    """Whether one of the moves makes the last jobs of a label rank better, and end no later.

    `recent` lists jobs and starts, latest first. Idle time that ends at 0 fills it up.
    """
    p, w, last = costs.p, costs.rate, recent[0, JOB]
    end = recent[0, START] + p[last]
    cost = tie = work = weight = 0
    last_can_lead, slack = True, end
    for oldest in range(DEPTH):
        j, start = recent[oldest, JOB], recent[oldest, START]
        if j == len(costs.r):
            break
        cost, tie = cost + costs.cost[j, start], tie + costs.urgency[j] * p[j] * start
        work, weight = work + p[j], weight + w[j]
        if oldest == 0:
            continue
        free = recent[oldest + 1, START] + p[recent[oldest + 1, JOB]]
        spare = end - work - free
        last_can_lead &= costs.r[last] + work <= end
        first_can_close = oldest > 1 or not last_can_lead
        if len(costs.order.arcs):
            last_can_lead &= not costs.order.cannot_pass[j, last]
            for later in range(oldest):
                first_can_close &= not costs.order.cannot_pass[j, recent[later, JOB]]
        leads, closes, swaps = last_can_lead, first_can_close, last_can_lead & first_can_close
        if spare == 0:
            # Without idle time, sums of p and w give each move's change in a linear cost.
            by_leading = p[last] * weight - w[last] * work
            by_closing = w[j] * work - p[j] * weight
            by_both = by_leading + by_closing - p[last] * w[j] + w[last] * p[j]
            leads &= by_leading <= 0
            closes &= (by_closing <= 0) & (p[j] <= min(slack, recent[0, START] - costs.r[last]))
            swaps &= (by_both <= 0) & (p[j] - p[last] <= slack)
        slack = min(slack, start - costs.r[j])
        moves = leads << LAST_TO_FRONT | closes << FIRST_TO_BACK | swaps << SWAP
        while moves:
            move, moves = lowest_bit(moves), moves & (moves - 1)
            if _rank(costs, recent, oldest, move, free, spare) < (cost, tie):
                return True
    return False


@kernel_part
def _rank(
    costs: NetworkCosts, recent: Shorts, oldest: int, move: int, now: int, spare: int
) -> tuple[int, int]:
    """Run the jobs up to `oldest` in the order that `move` gives, idle for at most `spare`."""
    shift = 1 if move == LAST_TO_FRONT else -1 if move == FIRST_TO_BACK else 0
    cost = tie = 0
    for place in range(oldest, -1, -1):
        if place == oldest and move != FIRST_TO_BACK:
            j = recent[0, JOB]
        elif place == 0 and move != LAST_TO_FRONT:
            j = recent[oldest, JOB]
        else:
            j = recent[place + shift, JOB]
        wait = max(costs.r[j] - now, 0)
        now, spare = now + wait, spare - wait
        if spare < 0 or costs.cost[j, now] == UNREACHABLE:
            return UNREACHABLE, 0
        cost += costs.cost[j, now]
        tie += costs.urgency[j] * costs.p[j] * now
        now += costs.p[j]
    return cost, tie
