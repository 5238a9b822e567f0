"""Some of the jobs, as a relaxation. A search of them all would drown in those that have time."""

import numpy as np

from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.support.arrays import Ints

FIRST_SIZES, GROWTH = 6, 1.4
# The intervals from each release to each due date are all examined.
MOST_JOBS = 2000
# With more detours than this to try, each is bounded by the shortest way out and the shortest back.
MOST_DETOURS = 2 * 10**7


class Bottleneck:
    """Some of the jobs, for any target."""

    def __init__(self, whole: TimedJobs, kept: Ints) -> None:
        self.kept, self.key, self.jobs = kept, kept.tobytes(), _only(whole, kept).normalised()
        self._added_to_due = self.jobs.due - whole.due[kept]

    def of(self, whole: TimedJobs) -> TimedJobs:
        """The target must not be higher than the first."""
        return self.jobs._replace(due=whole.due[self.kept] + self._added_to_due)


def bottlenecks(jobs: TimedJobs, setup: float, on_time: list[Ints]) -> list[Ints]:
    """For each range of sizes, the jobs within the interval that has the least time to spare.

    Each job is taken to need this set-up. The tightest interval comes first. Those within the sets
    that are known to be `on_time` are passed over.
    """
    n = len(jobs.p)
    if n > MOST_JOBS:
        return [np.arange(n)]
    releases, rows = np.unique(-jobs.release, return_inverse=True)
    dues, columns = np.unique(jobs.due, return_inverse=True)
    counts, work = np.zeros((2, len(releases), len(dues)), np.int64)
    np.add.at(counts, (rows, columns), 1)
    np.add.at(work, (rows, columns), jobs.p)
    # An interval is snug if one of its jobs is released at its start, and one is due at its end.
    is_snug = (counts.cumsum(axis=0) > 0) & (counts.cumsum(axis=1) > 0)
    counts, work = (each.cumsum(axis=0).cumsum(axis=1).ravel() for each in (counts, work))
    spare = (dues + releases[:, None]).ravel() - work - setup * (counts - 1)
    spare[~is_snug.ravel()] = np.inf
    for kept in on_time:
        spare.reshape(-1, len(dues))[: rows[kept].max() + 1, : columns[kept].max() + 1] = np.inf
    least = np.full(n + 1, np.inf)
    np.minimum.at(least, counts, spare)
    found, low, high = [], 2, FIRST_SIZES
    while low <= n:
        size = low + int(least[low : high + 1].argmin())
        if np.isfinite(least[size]):
            row, column = divmod(
                int(((counts == size) & (spare == least[size])).argmax()), len(dues)
            )
            found.append(np.flatnonzero((rows <= row) & (columns <= column)))
        low, high = high + 1, int(GROWTH * high) + 1
    found.sort(key=lambda kept: least[len(kept)])
    return found or [np.arange(n)]


def _only(jobs: TimedJobs, kept: Ints) -> TimedJobs:
    """The kept jobs, with each set-up cut down to the shortest detour by way of the others.

    Else leaving jobs out could make an order longer, and this would be no relaxation.
    """
    if len(kept) == len(jobs.p):
        return jobs
    between, longest = jobs.between, int(jobs.between.max())
    shortest = np.full(len(between) - 1, longest)
    np.minimum.at(shortest, np.delete(jobs.group, kept), np.delete(jobs.p, kept))
    via = np.flatnonzero(shortest < longest)
    if len(via) * between.size <= MOST_DETOURS:
        for k in via.tolist():
            between = np.minimum(between, between[:, k, None] + shortest[k] + between[k])
    else:
        there = (between[:, via] + shortest[via]).min(axis=1)
        between = np.minimum(between, there[:, None] + between[via].min(axis=0))
    return jobs.taken(kept)._replace(between=between).without_empty_groups().folded()
