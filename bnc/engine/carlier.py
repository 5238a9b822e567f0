"""Whether some jobs can all be on time: Carlier's branch-and-bound, with backjumping."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.support import heap
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel, kernel_part

# What to do about a job that would be late, and whether a release interrupts a job.
PREEMPTIVE, NON_PREEMPTIVE, SKIPPING = range(3)
JOB, START, STOP = range(3)
NO_ARCS = np.zeros((0, 2), np.int64)

Window = tuple[int, int]


class Verdict(NamedTuple):
    """It has neither if the search gave up."""

    sequence: Ints | None = None
    conflict: Flags | None = None
    """Jobs that cannot all be on time."""


class Split(NamedTuple):
    """`job` runs before all of a critical set, or after all of it."""

    job: int
    window: Window
    """As it was before."""
    untried: list[Window]
    conflict: Flags
    """The critical set, and the jobs that have refuted a branch."""


def sequence(
    p: Ints, release: Ints, due: Ints, may_go_on: Callable[[], bool], arcs: Ints = NO_ARCS
) -> Verdict:
    """Every one of the `arcs` into a job comes before every one out of it.

    A job of zero length only hands its window on along them, and is left out of the sequence.
    """
    own_release, own_due, splits = release.copy(), due.copy(), list[Split]()
    pieces, arrivals = np.empty((3, 2 * len(p)), np.int64), np.flatnonzero(p)
    while may_go_on():
        # In such windows, the earliest due date first keeps every precedence by itself.
        release, due = tightened(p, own_release, own_due, arcs)
        arrivals = arrivals[release[arrivals].argsort(kind="stable")]
        first, stop = _earliest_due_first(p, release, due, arrivals, PREEMPTIVE, pieces)
        is_overloaded = first < stop
        if not is_overloaded:
            first, stop = _earliest_due_first(p, release, due, arrivals, NON_PREEMPTIVE, pieces)
            if first == stop:
                return Verdict(pieces[JOB, :stop])
        critical = pieces[JOB, first:stop]
        blamed = _with_relatives(critical, len(p), arcs)
        if not is_overloaded:
            job = int(pieces[JOB, first - 1])
            window = int(own_release[job]), int(own_due[job])
            splits.append(Split(job, window, _sides(p, release, due, window, critical), blamed))
        elif not _backjump(splits, own_release, own_due, blamed):
            return Verdict(conflict=blamed)
        job = splits[-1].job
        own_release[job], own_due[job] = splits[-1].untried.pop()
    return Verdict()


def is_overloaded(p: Ints, release: Ints, due: Ints) -> bool:
    """Whether a job is late even with preemption."""
    pieces = np.empty((3, 2 * len(p)), np.int64)
    first, stop = _earliest_due_first(p, release, due, release.argsort(), PREEMPTIVE, pieces)
    return first < stop


def tightened(p: Ints, release: Ints, due: Ints, arcs: Ints) -> tuple[Ints, Ints]:
    if len(arcs):
        release, due = release.copy(), due.copy()
        _tighten(p, release, due, arcs)
    return release, due


def dispatched(p: Ints, release: Ints, due: Ints) -> Ints:
    """Schrage's sequence, without the jobs that would be late in it."""
    pieces = np.empty((3, len(p)), np.int64)
    _, stop = _earliest_due_first(p, release, due, release.argsort(), SKIPPING, pieces)
    return pieces[JOB, :stop]


def _sides(p: Ints, release: Ints, due: Ints, window: Window, critical: Ints) -> list[Window]:
    """The job started before any of the set was released, so amid them it makes one late."""
    work = int(p[critical].sum())
    before = window[0], int(due[critical].max()) - work
    after = int(release[critical].min()) + work, window[1]
    return sorted((before, after), key=lambda side: side[1] - side[0])


def _with_relatives(jobs: Ints, n: int, arcs: Ints) -> Flags:
    """Their windows rest on those of their ancestors and descendants."""
    marks = np.zeros(n, np.int64)
    marks[jobs] = 1
    if not len(arcs):
        return marks > 0
    after, before = tightened(np.zeros_like(marks), marks, -marks, arcs)
    return after > before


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


@inner_kernel
def _tighten(p: Ints, release: Ints, due: Ints, arcs: Ints) -> None:
    for k in range(len(arcs)):
        i, j = arcs[k, 0], arcs[k, 1]
        release[j] = max(release[j], release[i] + p[i])
        i, j = arcs[-1 - k, 0], arcs[-1 - k, 1]
        due[i] = min(due[i], due[j] - p[j])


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
    n, left, ready = len(arrivals), p.copy(), np.empty_like(p)
    arrived = waiting = count = 0
    now = release[arrivals[0]] if n else 0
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
