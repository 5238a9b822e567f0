"""Which job can follow which, how soon and at what cost, and which jobs it then leaves no start.

Jobs are numbered as in `SetupCosts`, and times are completions.
"""

from typing import NamedTuple

import numpy as np

from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Ints
from bnc.support.bitsets import in_words
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import Shorts
from bnc.windows.time_windows import TimeWindows

NEVER = 2**30


class Successions(NamedTuple):
    """If job i ends at t, and no sooner than `opens[i, j]`, job j can be next.

    It then ends no sooner than `lag[i, j]` after both t and `ready[i, j]`.
    """

    lag: Ints
    """−1 if j is never next."""
    ready: Ints
    opens: Ints
    toll: Ints
    """What the change costs, in fixed point."""


class Reach(NamedTuple):
    """What is left of each job's window after each other job."""

    open_until: Shorts
    """If job j ends later than `open_until[j, k]`, job k cannot run after it."""
    required: Ints
    """The set of the jobs that must run."""
    lost_with: Ints
    """For each job, the set of itself and its successors."""


class Ends(NamedTuple):
    """The first and the last of each job. One that cannot run has NEVER and −1."""

    first: Ints
    last: Ints

    @staticmethod
    def of(allowed: Flags) -> "Ends":
        can_run, last = allowed.any(axis=1), allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)
        return Ends(np.where(can_run, allowed.argmax(axis=1), NEVER), np.where(can_run, last, -1))


def in_words_with_start(sets: Flags) -> Ints:
    """The start is numbered after the jobs, and needs a bit too."""
    return in_words(np.pad(sets, ((0, 0), (0, 1))))


def lags_of(windows: TimeWindows, jobs: Ints) -> Ints:
    """From the end of each job, and from the start, to the end of each job."""
    setups = windows.setups_or_zeros.time(np.append(jobs, START)[:, None], jobs)
    return np.asarray(setups + windows.p[jobs])


def successions_of(
    lag: Ints, releases: Ints, ends: Ends, precedes: Flags, must_run: Flags
) -> tuple[Successions, Reach]:
    """For `lags_of` the jobs, whose set-ups wait for these `releases`. The tolls are left at 0."""
    n = len(precedes)
    whole = Successions(*np.zeros((4, n + 1, n + 1), np.int64))
    whole.lag[:, :n], whole.ready[:, :n] = lag, np.maximum(releases, ends.first - lag)
    whole.lag[~_can_follow(precedes, must_run)] = -1
    distance = _distances(np.where(whole.lag < 0, NEVER, whole.lag.clip(max=NEVER))[:n, :n])
    # Job k has run before job i only from `before[i, k]` on. After j, it runs up to `after[j, k]`.
    before, after = np.full((n + 1, n), NEVER), np.full((n + 1, n), -1)
    before[:n] = np.where(precedes, NEVER, (ends.first + distance.T).clip(max=NEVER))
    after[:n] = np.where(precedes.T, -1, ends.last - distance)
    whole.opens[:n] = ends.first[:, None]
    least_lags = lag.min(axis=0, where=~np.eye(n + 1, n, dtype=np.bool_), initial=NEVER)
    whole.opens[:, n] = np.maximum(whole.opens[:, n], least_lags[must_run].sum())
    before[:, ~must_run] = 0
    _open_with_room_for_others(whole, before, before.argsort(axis=1), after)
    required, lost_with = (
        in_words_with_start(sets) for sets in (must_run[None], precedes | np.eye(n, dtype=np.bool_))
    )
    open_until = np.full((n + 1, 64 * required.size), NEVER, np.int32)
    open_until[:, :n] = after
    return whole, Reach(open_until, required[0], lost_with)


def _can_follow(precedes: Flags, must_run: Flags) -> Flags:
    """A job between two others runs if the second does, for it is a predecessor."""
    n, counts = len(precedes), precedes.astype(np.float32)
    can_follow = np.ones((n + 1, n + 1), np.bool_)
    can_follow[:n, :n] = ~precedes.T & (counts @ counts == 0)
    can_follow[n, :n], can_follow[:n, n] = ~precedes.any(axis=0), ~precedes[:, must_run].any(axis=1)
    np.fill_diagonal(can_follow, False)
    can_follow[n, n] = not must_run.any()
    return can_follow


def _distances(lag: Ints) -> Ints:
    """By Floyd and Warshall: a way over other jobs can be shorter than a set-up."""
    for k in range(len(lag)):
        np.minimum(lag, lag[:, [k]] + lag[k], out=lag)
    return lag


@inner_kernel
def _open_with_room_for_others(
    successions: Successions, before: Ints, by_time: Ints, after: Ints
) -> None:
    """Each other job that must run does so before the two, or after them."""
    lag, ready, opens, _ = successions
    for i in range(len(lag)):
        for j in range(len(lag)):
            for k in by_time[i]:
                end = max(opens[i, j], ready[i, j]) + lag[i, j]
                if (k != i) & (k != j) & (end > after[j, k]):
                    opens[i, j] = max(opens[i, j], before[i, k])
