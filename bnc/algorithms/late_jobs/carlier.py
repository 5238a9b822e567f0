"""Whether some jobs can all be on time: Carlier's branch-and-bound, with backjumping."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.support import heap
from bnc.support.arrays import Flags, Ints
from bnc.support.compilation import kernel, kernel_part

# What to do about a job that would be late, and whether a release interrupts a job.
PREEMPTIVE, NON_PREEMPTIVE, SKIPPING = range(3)
JOB, START, STOP = range(3)


class Verdict(NamedTuple):
    """It has neither if the search gave up."""

    sequence: Ints | None = None
    conflict: Flags | None = None
    """Jobs that cannot all be on time."""


class Split(NamedTuple):
    """`job` runs before all of a critical set, or after all of it."""

    job: int
    window: tuple[int, int]
    """As it was before."""
    untried: list[tuple[int, int]]
    conflict: Flags
    """The critical set, and the jobs that have refuted a branch."""


def sequence(p: Ints, release: Ints, due: Ints, may_go_on: Callable[[], bool]) -> Verdict:
    release, due, splits = release.copy(), due.copy(), list[Split]()
    pieces = np.empty((3, 2 * len(p)), np.int64)
    while may_go_on():
        arrivals = release.argsort(kind="stable")
        first, stop = _earliest_due_first(p, release, due, arrivals, PREEMPTIVE, pieces)
        is_overloaded = first < stop
        if not is_overloaded:
            first, stop = _earliest_due_first(p, release, due, arrivals, NON_PREEMPTIVE, pieces)
            if first == stop:
                return Verdict(pieces[JOB, :stop])
        critical = np.zeros(len(p), np.bool_)
        critical[pieces[JOB, first:stop]] = True
        if not is_overloaded:
            splits.append(_split(p, release, due, int(pieces[JOB, first - 1]), critical))
        elif not _backjump(splits, release, due, critical):
            return Verdict(conflict=critical)
        job = splits[-1].job
        release[job], due[job] = splits[-1].untried.pop()
    return Verdict()


def dispatched(p: Ints, release: Ints, due: Ints) -> Ints:
    """Schrage's sequence, without the jobs that would be late in it."""
    pieces = np.empty((3, len(p)), np.int64)
    _, stop = _earliest_due_first(p, release, due, release.argsort(), SKIPPING, pieces)
    return pieces[JOB, :stop]


def _split(p: Ints, release: Ints, due: Ints, job: int, critical: Flags) -> Split:
    """The job started before any of the set was released, so amid them it makes one late."""
    work, window = int(p[critical].sum()), (int(release[job]), int(due[job]))
    before = window[0], int(due[critical].max()) - work
    after = int(release[critical].min()) + work, window[1]
    return Split(job, window, sorted((before, after), key=lambda w: w[1] - w[0]), critical)


def _backjump(splits: list[Split], release: Ints, due: Ints, conflict: Flags) -> bool:
    """Undo splits up to one whose other branch could resolve the conflict, which grows."""
    while splits:
        split = splits[-1]
        release[split.job], due[split.job] = split.window
        if conflict[split.job]:
            conflict |= split.conflict
            if split.untried:
                split.conflict[:] = conflict
                return True
        splits.pop()
    return False


@kernel_part
def _is_due_sooner(due: Ints, a: int, b: int) -> bool:
    return bool(due[a] < due[b])


@kernel
def _earliest_due_first(
    p: Ints, release: Ints, due: Ints, arrivals: Ints, mode: int, pieces: Ints
) -> tuple[int, int]:
    """Write `pieces` up to the first late job, and return the range of the critical ones.

    They lead up to it without idle time, and are due no later. The range is empty if none is late.
    """
    n, left, ready = len(p), p.copy(), np.empty_like(p)
    now = arrived = waiting = count = 0
    while arrived < n or waiting:
        if not waiting:
            now = max(now, release[arrivals[arrived]])
        while arrived < n and release[arrivals[arrived]] <= now:
            heap.push(ready, waiting, arrivals[arrived], _is_due_sooner, due)
            arrived, waiting = arrived + 1, waiting + 1
        j = ready[0]
        end = now + left[j]
        if mode == PREEMPTIVE and arrived < n and release[arrivals[arrived]] < end:
            end = release[arrivals[arrived]]
        else:
            waiting -= 1
            heap.pop(ready, waiting, _is_due_sooner, due)
        if mode == SKIPPING and end > due[j]:
            continue
        pieces[JOB, count], pieces[START, count], pieces[STOP, count] = j, now, end
        left[j] -= end - now
        now, count = end, count + 1
        if end > due[j]:
            first = count - 1
            while (
                first
                and pieces[STOP, first - 1] == pieces[START, first]
                and due[pieces[JOB, first - 1]] <= due[j]
            ):
                first -= 1
            return first, count
    return count, count
