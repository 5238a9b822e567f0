"""What the network of families knows of the jobs.

A job's *slot* is the job with the set-up that it needs within its own family. What a change of
family takes beyond that lies between two slots. Times here are those at which slots begin.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.setups.ends import NO_PATH, EndCosts
from bnc.model.constraints.setups import START, Setups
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
    origin: int
    """The time here that stands for 0."""
    first_start: Ints
    """When a slot of each family can begin, if it is the first."""
    fixed: Shorts
    """`fixed[j, t]` is job j's cost in fixed point, or NO_PATH if it may not begin at t."""
    cheapest: Shorts
    """`cheapest[b, j]` is the least of those in block b of sixteen times."""
    waits: Shorts
    """Likewise a mask of the times at which the job has a reason to begin later."""
    put_off: Ints
    """The least that each job costs if it ends after the network, and so is in no path."""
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
    assert windows.setups is not None
    setups, step = windows.setups, ends.step
    families, stay, change, initial = _changes(setups, ends.jobs, horizon + step)
    family = np.searchsorted(families, setups.group[ends.jobs])
    length = ((windows.p + setups.own)[ends.jobs] + stay[family]) // step
    change, initial = change // step, initial // step
    for skipped in np.unique(family[length == 0]):
        # Its set-ups are left out with the job, and may have been a short cut.
        initial = np.minimum(initial, initial[skipped] + change[skipped])
        change = np.minimum(change, change[:, [skipped]] + change[skipped])
        check_limits()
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
        first_job=np.searchsorted(family[order], np.arange(len(families) + 1)),
        length=length,
        change=change,
        origin=origin,
        first_start=origin + initial,
        fixed=np.empty((len(jobs), blocks * WIDTH), np.int32),
        cheapest=np.empty((blocks, len(jobs)), np.int32),
        waits=np.empty((blocks, len(jobs)), np.int32),
        put_off=np.empty(len(jobs), np.int64),
        precedes=precedes,
    )
    for row, by_end in enumerate(ends.rows(jobs, times + 1)):
        check_limits()
        _write_job(costs, row, by_end[:times], length[row] - origin, scale.up, scale.down)
        put_off = int(by_end[times])
        costs.put_off[row] = put_off << scale.up >> scale.down if put_off < FORBIDDEN else NO_PATH
    return jobs, costs


def _changes(setups: Setups, jobs: Ints, longest: int) -> tuple[Ints, Ints, Ints, Ints]:
    """The families, the set-up within each, and what a change and the start take beyond that.

    Within a family it counts as no more than a change to it, so only the start can take less.
    The network begins that much sooner, which `longest` limits.
    """
    families, sizes = np.unique(setups.group[jobs], return_counts=True)
    between, initial = setups.between[np.ix_(families, families)], setups.between[START, families]
    is_used = ~np.diag(sizes == 1)
    stay = between.min(axis=0, where=is_used, initial=min(between.max(), longest))
    change = between - stay
    np.fill_diagonal(change, 0)
    return families, stay, change, initial - stay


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
