"""What the network of families knows of the jobs. Its times are those at which slots begin."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.setups.changes import Changes, change_costs, changes
from bnc.algorithms.lagrangian.setups.ends import NO_PATH, EndCosts
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import Shorts, least, load
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows


class FamilyCosts(NamedTuple):
    """Jobs are numbered by family, and within it by falling urgency."""

    first_job: Ints
    """Of each family, and then the number of jobs."""
    length: Ints
    """Of each job's slot."""
    change: Ints
    """The time between a slot of one family and a slot of another."""
    toll: Shorts
    """For each period, what that change costs."""
    surcharge: Shorts
    """For each period, what each job costs on top of `fixed`."""
    period: Ints
    """Of each block. There is only one, unless cuts are priced."""
    origin: int
    """The time here that stands for 0."""
    first_start: Ints
    """When a slot of each family can begin, if it is the first."""
    first_toll: Ints
    """What the first change costs."""
    fixed: Shorts
    """`fixed[j, t]` is job j's cost in fixed point, or NO_PATH if it may not begin at t."""
    cheapest: Shorts
    """`cheapest[b, j]` is the least of those in block b of sixteen times."""
    waits: Shorts
    """Likewise a mask of the times at which the job has a reason to begin later."""
    put_off: Ints
    """The least that each job costs if it is in no path: it ends after them, or is skipped."""
    precedes: Flags
    """Empty without precedence."""


def family_costs(
    windows: TimeWindows,
    ends: EndCosts,
    scale: FixedPoint,
    horizon: int,
    check_limits: Callable[[], None],
) -> tuple[Ints, FamilyCosts]:
    """The jobs, and their costs up to `horizon`. One that is shorter than a step is left out."""
    setups, step = windows.setups_or_zeros, ends.step
    time, money = changes(setups, ends.jobs, horizon + step), change_costs(windows, ends)
    family = time.family
    length = (windows.p[ends.jobs] + time.own) // step
    left_out = np.unique(family[length == 0])
    change, initial = _with_short_cuts(time, step, left_out, check_limits)
    toll, first_toll = _with_short_cuts(money, 1, left_out, check_limits)
    order = np.argsort(family, kind="stable")
    order = order[length[order] > 0]
    jobs, length = ends.jobs[order], length[order]
    # Comparing two orders reads up to a block before a slot's beginning, and two after its end.
    origin = WIDTH - min(int(initial.min()), 0)
    times = horizon // step + 1
    blocks = (origin + times) // WIDTH + 4
    # Whatever is longer ends past the network just the same, and would need hubs all the way.
    length, change, initial = (np.minimum(x, origin + times) for x in (length, change, initial))
    precedes = np.empty((0, 0), np.bool_)
    if windows.precedence:
        precedes = np.ascontiguousarray(windows.precedence.closure[np.ix_(jobs, jobs)])
    costs = FamilyCosts(
        first_job=np.searchsorted(family[order], np.arange(len(change) + 1)),
        length=length,
        change=change,
        toll=(toll[None] << scale.up >> scale.down).astype(np.int32),
        surcharge=np.zeros((1, len(jobs)), np.int32),
        period=np.zeros(blocks, np.int64),
        origin=origin,
        first_start=origin + initial,
        first_toll=first_toll << scale.up >> scale.down,
        fixed=np.empty((len(jobs), blocks * WIDTH), np.int32),
        cheapest=np.empty((blocks, len(jobs)), np.int32),
        waits=np.empty((blocks, len(jobs)), np.int32),
        put_off=np.empty(len(jobs), np.int64),
        precedes=precedes,
    )
    for row, by_end in enumerate(ends.rows(jobs, step * np.arange(times + 1))):
        check_limits()
        by_end += money.own[order[row]]
        _write_job(costs, row, by_end[:times], length[row] - origin, scale.up, scale.down)
        put_off = int(min(by_end[times], ends.skips[jobs[row]]))
        costs.put_off[row] = put_off << scale.up >> scale.down if put_off < FORBIDDEN else NO_PATH
    return jobs, costs


def _with_short_cuts(
    changes: Changes, step: int, left_out: Ints, check_limits: Callable[[], None]
) -> tuple[Ints, Ints]:
    """A job's set-ups are left out with it, and a way through its family may be shorter."""
    between, initial = changes.between // step, changes.initial // step
    for family in left_out:
        initial = np.minimum(initial, initial[family] + between[family])
        between = np.minimum(between, between[:, [family]] + between[family])
        check_limits()
    return between, initial


@inner_kernel
def _write_job(costs: FamilyCosts, j: int, by_end: Ints, lag: int, up: int, down: int) -> None:
    fixed = costs.fixed[j]
    for t in range(len(fixed)):
        fixed[t] = NO_PATH
    first = max(-lag, 0)
    listed, row = by_end[first + lag :], fixed[first:]
    for t in range(len(listed)):
        row[t] = listed[t] << up >> down if listed[t] < FORBIDDEN else NO_PATH
    summarise(costs, j)


@inner_kernel
def summarise(costs: FamilyCosts, j: int) -> None:
    """A job waits only for a cheaper end: ending sooner at no more cost harms no other job."""
    fixed, cheapest_later = costs.fixed[j], NO_PATH
    for block in range(len(costs.waits) - 1, -1, -1):
        waits = 0
        for lane in range(WIDTH - 1, -1, -1):
            cost = fixed[np.uint64(block * WIDTH + lane)]
            waits |= (cheapest_later < cost) << lane
            cheapest_later = min(cheapest_later, cost)
        costs.waits[block, j] = waits
        costs.cheapest[block, j] = least(load(fixed, block * WIDTH))
