"""What the network with set-ups knows of the jobs. Its times are completions."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.engine.grid import Grid
from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import in_words
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import Shorts
from bnc.windows.time_windows import TimeWindows

# Values of paths take 32 bits. A path's value stays between FLOOR and NO_PATH, and neither a
# cost nor a multiplier gets past LIMIT, so no sum of them overflows.
NO_PATH, FLOOR, LIMIT = 2**30, -(2**29), 2**27
# The bits of the best schedule's value. Prices for precedence can be many times that value.
VALUE_BITS, VALUE_BITS_WITH_PRECEDENCE = 25, 22
NO_SWAP = -(2**62)


class SetupCosts(NamedTuple):
    """Jobs that need the machine are numbered by falling urgency.

    The next number stands for the start and the end.
    """

    lag: Ints
    """The least time from the end of job i to that of job j, or −1 if j cannot be next."""
    exact: Ints
    """`exact[j, t]` is what job j costs above its least if it ends at t."""
    fixed: Shorts
    """The same in fixed point, or NO_PATH if it may not end then."""
    waits: Shorts
    """Is 0 where job j, if it could end at t, may have a reason to end later. Else NO_PATH."""
    ancestors: Ints
    """The set of each job's predecessors."""
    lead: Ints
    """Whichever job is next, its set-up after job i exceeds that after job j by at most this."""
    swap: Ints
    """If job j follows job i and they trade places, j ends by `swap[i, j]` after i did.

    It is NO_SWAP if that could delay another job.
    """
    first_end: int
    """No schedule ends before."""


def setup_costs(
    windows: TimeWindows, grid: Grid, upper_bound: int
) -> tuple[Ints, SetupCosts, FixedPoint]:
    """The jobs in the network, their costs, and the scale for schedules below `upper_bound`."""
    setups = windows.setups
    assert setups is not None
    ratio = windows.costs.late / np.maximum(grid.p, 1)
    due = np.where(windows.costs.pivot > 0, windows.costs.pivot, windows.latest + grid.p)
    jobs, least = np.lexsort((-ratio, due)), grid.least_costs()
    # Precedence can leave a job no start. Then no label gets far, whatever it costs.
    jobs, least = jobs[grid.p[jobs] > 0], least * grid.allowed.any(axis=1)
    n, p, offset = len(jobs), grid.p[jobs], int(least.sum())
    # A multiplier is worth the delay of all other jobs, however little the best schedule costs.
    delay_cost = sum(windows.costs.late.tolist()) * int(p.mean())
    bits = VALUE_BITS_WITH_PRECEDENCE if windows.precedence else VALUE_BITS
    shift = bits - max(abs(upper_bound - offset), delay_cost, 1).bit_length()
    scale = FixedPoint(offset, max(shift, 0), max(-shift, 0), LIMIT)
    exact = np.zeros((n + 1, (grid.horizon // WIDTH + 2) * WIDTH), np.int64)
    allowed = np.zeros(exact.shape, np.bool_)
    for row, j in enumerate(jobs.tolist()):
        starts = np.flatnonzero(grid.allowed[j] & (grid.cost[j] - least[j] < upper_bound - offset))
        exact[row, starts + p[row]] = grid.cost[j, starts] - least[j]
        allowed[row, starts + p[row]] = True
    allowed[n] = True
    fixed = np.where(allowed, exact << scale.up >> scale.down, NO_PATH).astype(np.int32)
    precedes = windows.precedence.closure[np.ix_(jobs, jobs)]
    lag = np.zeros((n + 1, n + 1), np.int64)
    lag[:, :n] = setups.time(np.append(jobs, START)[:, None], jobs) + p
    lead = np.array([_leads(lag[:, :n], i) for i in range(n + 1)])
    swap = np.full_like(lag, NO_SWAP)
    swap[:n, :n] = np.where(precedes, NO_SWAP, _swaps(lag[:, :n], lead[:n, :n]))
    lag[~_successions(precedes)] = -1
    first_end = int((setups.extremes(grid.p)[0] + grid.p).sum())
    waits, ancestors = _waits(exact, allowed), in_words_with_start(precedes.T)
    costs = SetupCosts(lag, exact, fixed, waits, ancestors, lead, swap, first_end)
    return jobs, costs, scale


def in_words_with_start(sets: Flags) -> Ints:
    """The start is numbered after the jobs, and needs a bit too."""
    return in_words(np.pad(sets, ((0, 0), (0, 1))))


def _leads(lag: Ints, i: int) -> Ints:
    """Two labels with the same jobs have both run job i and job j, so neither is next."""
    excess, is_next = lag[i] - lag, ~np.eye(*lag.shape, dtype=np.bool_)
    return np.asarray(excess.max(axis=1, where=is_next & is_next[i], initial=0))


def _swaps(lag: Ints, lead: Ints) -> Ints:
    """Two jobs may trade places if that delays no other, whatever comes before and after.

    That always holds within a family. Without this rule, a family's short jobs would take turns in
    the paths at no cost, and gaps would be near 10%.
    """
    n = len(lead)
    is_other = ~np.eye(n + 1, n, dtype=np.bool_)
    shift = np.array(
        [
            (lag - lag[:, [i]]).max(axis=0, where=is_other & is_other[:, [i]], initial=NO_SWAP)
            for i in range(n)
        ]
    )
    return np.where(shift + lag[:n].T + lead <= lag[:n], shift, NO_SWAP)


def _successions(precedes: Flags) -> Flags:
    n, counts = len(precedes), precedes.astype(np.float32)
    can_follow = np.ones((n + 1, n + 1), np.bool_)
    can_follow[:n, :n] = ~precedes.T & (counts @ counts == 0)
    can_follow[n, :n], can_follow[:n, n] = ~precedes.any(axis=0), ~precedes.any(axis=1)
    np.fill_diagonal(can_follow, False)
    return can_follow


def _waits(exact: Ints, allowed: Flags) -> Shorts:
    """A job waits only for a cheaper end: ending sooner at no more cost harms no other job."""
    costs = np.where(allowed, exact, np.iinfo(np.int64).max)
    best_from_here = np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]
    return np.where(best_from_here < costs, 0, NO_PATH).astype(np.int32)


def first_multipliers(costs: SetupCosts, ends: Ints) -> Ints:
    """What leaving each job out of a schedule would save: its cost, and its delay of the rest."""
    order, multipliers = np.argsort(ends), np.zeros(len(costs.lag), np.int64)
    lags = costs.lag[np.append(START, order)[:-1], order]
    own = costs.fixed[order, ends[order]].astype(np.float64)
    later = costs.fixed[order, np.minimum(ends[order] + lags, costs.fixed.shape[1] - 1)]
    slopes = np.where(later < NO_PATH, (later - own) / lags, 0).clip(0)
    follows_idle_time = np.diff(ends[order], prepend=0) > lags
    delay_cost = 0.0
    for place in reversed(range(len(order))):
        saving = own[place] * (own[place] < NO_PATH) + lags[place] * delay_cost
        multipliers[order[place]] = min(saving, LIMIT)
        delay_cost = (delay_cost + slopes[place]) * (not follows_idle_time[place])
    return multipliers
