"""The kernel: what an order costs with a block of jobs in each place. Times are working time.

Every job starts as soon as it can, whatever its predecessors, and is never charged for being early.
"""

from typing import NamedTuple

import numpy as np

from bnc.engine.list_scheduling.placing import (
    EARLIEST,
    GROUP,
    LATEST,
    LENGTH,
    NO_TIME,
    SETUP_RELEASE,
    UNBROKEN,
    Tables,
    break_from,
    first_fit,
    setup_before,
)
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import kernel, kernel_part

# For each step by which a job starts too late. It outweighs any cost.
OVERRUN = 2.0**70
# A delay is followed through so many jobs, for all places together.
MOST_STEPS = 10**7
# The columns of `Prices.jobs`.
CONSTANT, SLOPE, DUE, PER_LATENESS, IF_LATE, OWN_CHANGE = range(6)


class Prices(NamedTuple):
    jobs: Floats
    """By job and kind, for its end on the wall clock."""
    last_starts: Ints
    """By job and kind."""
    changes: Ints
    """Laid out like the set-ups, or empty."""
    kind_of: Ints
    """By machine."""


@kernel
def cost_places(
    tables: Tables,
    prices: Prices,
    jobs: Ints,
    machines: Ints,
    block: Ints,
    is_wanted: Flags,
    most: float,
) -> tuple[Floats, int]:
    """With the count of jobs timed. A cost may be given too low where it is above `most`, and
    with thousands of jobs.

    `machines` has that of each place. There is one before each job, and then one at the end of
    each machine.
    """
    n, places = len(jobs), len(machines)
    free, group, following = np.zeros((3, places), np.int64)
    before, own, behind = np.zeros((3, places))
    for end in range(n, places):
        group[end], following[end] = tables.groups[prices.kind_of[end - n]], end
    for place in range(n):
        end, kind = n + machines[place], prices.kind_of[machines[place]]
        free[place], group[place], before[place] = free[end], group[end], before[end]
        free[end], group[end], own[place] = _appended(
            tables, prices, jobs[place], kind, free[end], group[end]
        )
        before[end] += own[place]
    for place in range(n - 1, -1, -1):
        end = n + machines[place]
        following[place], following[end] = following[end], place
        behind[place] = own[place] + behind[following[place]]
    # Nothing is subtracted, for that would lose the costs beside an overrun.
    elsewhere, earlier, later = np.zeros(places), 0.0, 0.0
    for k in range(places - n):
        elsewhere[n + k] += earlier
        elsewhere[places - 1 - k] += later
        earlier, later = earlier + before[n + k], later + before[places - 1 - k]

    costs, steps = np.full(places, np.inf), n
    for place in range(places):
        if not is_wanted[place]:
            continue
        kind, time, last = prices.kind_of[machines[place]], free[place], group[place]
        total, at = elsewhere[n + machines[place]] + before[place], place
        for j in block:
            time, last, cost = _appended(tables, prices, j, kind, time, last)
            total, steps = total + cost, steps + 1
        enough = steps + MOST_STEPS // places
        while at < n:
            time, last, cost = _appended(tables, prices, jobs[at], kind, time, last)
            total, steps, at = total + cost, steps + 1, following[at]
            # The jobs from here on run as they did, or else later.
            is_enough = total + behind[at] > most or steps > enough
            if last == group[at] and (time == free[at] or (time > free[at] and is_enough)):
                break
        costs[place] = total + behind[at]
    return costs, steps


@kernel_part
def _appended(
    tables: Tables, prices: Prices, j: int, kind: int, free: int, group: int
) -> tuple[int, int, float]:
    """When the machine is free after this job, the group that it is set up for, and the cost."""
    job, price = tables.jobs[j, kind], prices.jobs[j, kind]
    start, cost = job[EARLIEST], price[CONSTANT] if job[LATEST] >= 0 else np.inf
    if job[LENGTH]:
        if len(prices.changes):
            at = tables.first_setup[kind] + group * tables.groups[kind] + job[GROUP]
            cost += prices.changes[at] + price[OWN_CHANGE]
        start = max(max(free, job[SETUP_RELEASE]) + setup_before(tables, kind, group, job), start)
        start = first_fit(tables, kind, min(start, NO_TIME // 2), job[UNBROKEN])
        free, group = start + job[LENGTH], job[GROUP]
    end = start + job[LENGTH]
    lateness = end + tables.time_off[break_from(tables, kind, end, False)] - price[DUE]
    cost += price[SLOPE] * lateness + OVERRUN * max(start - prices.last_starts[j, kind], 0)
    if lateness > 0:
        cost += price[PER_LATENESS] * lateness + price[IF_LATE]
    return free, group, cost
