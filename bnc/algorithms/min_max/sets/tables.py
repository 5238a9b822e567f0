"""What the search over sets works out beforehand, for its rules and its bounds."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.sets import paths
from bnc.algorithms.min_max.sets.families import batched_groups, bridge_gains
from bnc.algorithms.min_max.sets.guide import NO_GUIDE, Guide
from bnc.algorithms.min_max.sets.held_karp import ShortestTours
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.support.arrays import Flags, Floats, Ints


class Tables(NamedTuple):
    predecessors: Ints
    """For each job, the set of those that go first, its twin included."""
    is_batched: Flags
    """For each group, whether its jobs can move between its batches at no cost."""
    may_move_back: Flags
    """For each job, whether its group is batched and no job must follow it."""
    may_swap: Flags
    """For each job, whether it is free of batches, of precedence and of stops."""
    is_removable: Flags
    """For each job, whether taking it out of an order delays no other."""
    entry: Ints
    """For each group, the least set-up into it from another."""
    tours: Ints
    """The least set-ups through a set of groups, from a group on. Empty for many."""
    closed_tours: Ints
    """Likewise, and on to the finish."""
    multipliers: Floats
    onward: Floats
    """The table of `paths`, in cells of `step`. Empty if there are no multipliers."""
    step: int
    keeps_order: bool = False
    guide: Guide = NO_GUIDE


def tables_for(
    jobs: TimedJobs, tours: ShortestTours, multipliers: Floats | None, effort: SetSearchEffort
) -> Tables:
    """The jobs are sorted by due date."""
    n, inner, is_batched = len(jobs.p), jobs.between[:-1, :-1], batched_groups(jobs)
    onward, step = np.zeros((0, 0)), paths.step_for(jobs, effort.most_cells)
    if multipliers is not None and step:
        onward = paths.Paths(jobs, step).onward(multipliers)
    return Tables(
        predecessors=_predecessors(jobs),
        is_batched=is_batched,
        may_move_back=is_batched[jobs.group] & ~np.isin(np.arange(n), jobs.arcs[:, 0]),
        may_swap=~(
            is_batched[jobs.group] | np.isin(np.arange(n), jobs.arcs) | (len(jobs.stops) > 0)
        ),
        is_removable=jobs.p >= bridge_gains(jobs.between)[jobs.group],
        entry=inner.min(axis=0, where=~np.eye(len(inner), dtype=np.bool_), initial=inner.max()),
        tours=tours.open,
        closed_tours=tours.closed,
        multipliers=np.zeros(n) if multipliers is None else multipliers,
        onward=onward,
        step=step,
    )


def words(members: int, n: int) -> Ints:
    """A set of some of n jobs."""
    return np.frombuffer(members.to_bytes(8 * (n // 64 + 1), "little"), "<i8")


def _predecessors(jobs: TimedJobs) -> Ints:
    n, ahead = len(jobs.p), defaultdict[int, int](int)
    for i, j in jobs.arcs.tolist():
        ahead[j] |= 1 << i if i < n else ahead[i]
    for j, twin in _twins(jobs):
        ahead[j] = 1 << twin
    predecessors = np.zeros((n, n // 64 + 1 if ahead else 0), np.int64)
    for j in ahead.keys() & range(n):
        predecessors[j] = words(ahead[j], n)
    return predecessors


def _twins(jobs: TimedJobs) -> list[tuple[int, int]]:
    """Each job with the last before it that is alike and is released no later."""
    kinds = np.column_stack((jobs.group, jobs.p, jobs.lead, jobs.unbroken)).tolist()
    release, linked, twins = jobs.release.tolist(), set(jobs.arcs.ravel().tolist()), []
    stacks: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for j in (j for j in range(len(kinds)) if j not in linked):
        stack = stacks[tuple(kinds[j])]
        while stack and release[stack[-1]] > release[j]:
            stack.pop()
        if stack:
            twins.append((j, stack[-1]))
        stack.append(j)
    return twins
