"""What the network with set-ups knows of the jobs. Its times are completions."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.setups.ends import LIMIT, NO_PATH, EndCosts
from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import in_words
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import Shorts
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows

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


def setup_costs(windows: TimeWindows, ends: EndCosts, scale: FixedPoint) -> SetupCosts:
    setups, jobs = windows.setups, ends.jobs
    assert setups is not None
    n, p = len(jobs), windows.p[jobs]
    exact = np.full((n + 1, (windows.horizon // WIDTH + 2) * WIDTH), FORBIDDEN)
    for row, by_end in enumerate(ends.rows(jobs, np.arange(ends.times))):
        exact[row, : ends.times] = by_end
    exact[n] = 0
    allowed = exact < FORBIDDEN
    exact *= allowed
    fixed = np.where(allowed, exact << scale.up >> scale.down, NO_PATH).astype(np.int32)
    precedes = windows.precedence.closure[np.ix_(jobs, jobs)]
    lag = np.zeros((n + 1, n + 1), np.int64)
    lag[:, :n] = setups.time(np.append(jobs, START)[:, None], jobs) + p
    lead = np.array([_leads(lag[:, :n], i) for i in range(n + 1)])
    swap = np.full_like(lag, NO_SWAP)
    swap[:n, :n] = np.where(precedes, NO_SWAP, _swaps(lag[:, :n], lead[:n, :n]))
    lag[~_successions(precedes)] = -1
    first_end = int((setups.extremes(windows.p)[0] + windows.p).sum())
    waits, ancestors = _waits(exact, allowed), in_words_with_start(precedes.T)
    return SetupCosts(lag, exact, fixed, waits, ancestors, lead, swap, first_end)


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
