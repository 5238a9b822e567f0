"""Groups of several jobs, whose set-ups need not obey the triangle inequality.

Group b is a *bridge* from a to c, if the set-ups a → b and b → c are together shorter than a → c.
It can then pay to keep a job of b back, only to run it between a and c. So the rules of `states`
that gather a group's jobs into batches do not hold for b.

They hold again in a relaxation with *free bridges*: there the set-up a → c is cut down to that sum,
as if the machine could pass through b without running a job of it.

Release dates and breaks void most of those rules too. In a second relaxation the windows keep only
one side, and every job may pause. The jobs of a group that share a window then make one *lot*: the
first of them can always move to just ahead of the last.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.targets import Targets
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.engine.carlier import NO_ARCS
from bnc.engine.run import Run
from bnc.support.arrays import Flags, Ints

# Looking for bridges takes the cube of their number.
MOST_GROUPS = 60
# The nearest jobs that could cross a bridge are tried, in orders of so many jobs in all.
MOST_TIMED_JOBS = 3000
# After so many for all bridges together, the nearest job is taken untried.
MOST_TIMED_JOBS_IN_ALL = 10**6


def batched_groups(jobs: TimedJobs) -> Flags:
    """Those that are no bridge, and need no set-up within. None are if some job may not pause."""
    is_batched = np.zeros(len(jobs.between) - 1, np.bool_)
    for group in _families(jobs):
        is_batched[group] = not _is_bridged(jobs.between, group).any()
    return is_batched


def bridge_gains(between: Ints) -> Ints:
    """For each group, the most that set-ups by way of it can be shorter than the direct one."""
    if len(between) > MOST_GROUPS:
        return np.full(len(between), between.max())
    return np.asarray((between[:, None] - between[:, :, None] - between).max(axis=(0, 2)))


def with_free_bridges(jobs: TimedJobs) -> TimedJobs | None:
    """None if there are no bridges."""
    between = _shortcuts(jobs)[0]
    return None if np.array_equal(between, jobs.between) else jobs._replace(between=between)


class Relaxation(NamedTuple):
    name: str
    jobs: TimedJobs
    members: dict[int, Ints]
    """The jobs that one stands for, unless that is itself."""

    def spelt_out(self, order: Ints) -> Ints:
        return np.concatenate([self.members.get(j, [j]) for j in order.tolist()])


def relaxations(jobs: TimedJobs) -> Iterator[Relaxation]:
    """The easiest first."""
    if jobs.has_families and len(jobs.between) <= MOST_GROUPS:
        yield as_lots(jobs)
    if (bridged := with_free_bridges(jobs)) is not None:
        yield Relaxation("free bridges", bridged, {})


def as_lots(whole: TimedJobs) -> Relaxation:
    """The windows keep the side that binds more. A lot has the index of its first job."""
    is_mirrored = whole.is_bound_by_releases
    jobs = (whole.mirrored() if is_mirrored else whole).normalised()
    np.fill_diagonal(jobs.between[:-1, :-1], 0)
    zeros = np.zeros_like(jobs.p)
    jobs = jobs._replace(
        release=zeros + jobs.start, lead=zeros, unbroken=zeros, stops=zeros[:0], arcs=NO_ARCS
    )
    jobs = with_free_bridges(jobs) or jobs
    order = np.lexsort((whole.due, whole.release, jobs.due, jobs.group))
    group, due = jobs.group[order], jobs.due[order]
    is_joined = (np.diff(group) == 0) & (np.diff(due) == 0) & batched_groups(jobs)[group[1:]]
    firsts = np.flatnonzero(np.append(True, ~is_joined))
    lots = jobs.taken(order[firsts])._replace(p=np.add.reduceat(jobs.p[order], firsts))
    members = dict(zip(lots.job.tolist(), np.split(whole.job[order], firsts[1:]), strict=True))
    return Relaxation("lots", lots.mirrored() if is_mirrored else lots, members)


def offer_with_bridges(run: Run, targets: Targets, order: Ints) -> None:
    """Make a true schedule of one with free bridges, by moving the best job onto each."""
    jobs, places, timed_jobs = targets.jobs, np.arange(len(order)), 0
    groups = jobs.group[np.searchsorted(jobs.job, order)].tolist()
    # For each group, the places of its jobs that neither cross a bridge nor follow one.
    next_group, spare = _shortcuts(jobs)[1], defaultdict[int, list[int]](list)
    for place, group in enumerate(groups):
        spare[group].append(place)
    for place, (group, goal) in enumerate(pairwise([OUTSIDE, *groups])):
        while (group := next_group[group, goal]) != goal:
            run.check_limits()
            _discard(spare[goal], place)
            count = 1 + MOST_TIMED_JOBS // len(order) * (timed_jobs < MOST_TIMED_JOBS_IN_ALL)
            if moves := {k: _moved(places, k, place) for k in _nearest(spare[group], place, count)}:
                best = next(iter(moves))
                if len(moves) > 1:
                    best = min(moves, key=lambda k: targets.cost(order[moves[k]]))
                    timed_jobs += len(moves) * len(order)
                places = moves[best]
                _discard(spare[group], best)
    targets.offer(order[places])


def _nearest(rising: list[int], place: int, count: int) -> list[int]:
    middle = bisect_left(rising, place)
    around = rising[max(middle - count, 0) : middle + count]
    return sorted(around, key=lambda k: abs(k - place))[:count]


def _discard(rising: list[int], item: int) -> None:
    if (k := bisect_left(rising, item)) < len(rising) and rising[k] == item:
        del rising[k]


def _moved(items: Ints, item: int, before: int) -> Ints:
    others = items[items != item]
    k = (others == before).argmax()
    return np.concatenate((others[:k], [item], others[k:]))


def _families(jobs: TimedJobs) -> list[int]:
    if len(jobs.stops) or len(jobs.between) > MOST_GROUPS:
        return []
    families: list[int] = np.flatnonzero(
        (jobs.sizes > 1) & (jobs.between.diagonal()[:-1] == 0)
    ).tolist()
    return families


def _is_bridged(between: Ints, group: int) -> Flags:
    is_bridged: Flags = between[:, group, None] + between[group] < between
    is_bridged[OUTSIDE, OUTSIDE] = False
    return is_bridged


def _shortcuts(jobs: TimedJobs) -> tuple[Ints, Ints]:
    """The set-ups over free bridges, and the first group on the way from one to another."""
    between = jobs.between
    next_group = np.broadcast_to(np.arange(len(between)), between.shape)
    for group in _families(jobs):
        is_bridged = _is_bridged(between, group)
        between = np.where(is_bridged, between[:, group, None] + between[group], between)
        next_group = np.where(is_bridged, next_group[:, group, None], next_group)
    return between, next_group
