"""Iterated local search on the order of the jobs, with moves and swaps.

All work stays near the place that changes, so a step takes no longer on a long order.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import bnc

from .features import ORDER_FEATURES

Ints = NDArray[np.int64]

# A job moves at most this many places in one step.
NEAR_REACH = 12
# Short steps and kicks rarely carry a job far, so a descent of longer reach comes first. It takes
# these seconds for each job and square of the reach.
SECONDS_PER_FAR_STEP, MOST_FAR_SECONDS = 3e-9, 0.05
# A kick reverses this many neighbours, at most.
KICK_WIDTH = 6
KICKS_PER_JOB = 3
MOST_KICKS = 10_000
SECONDS_PER_KICK = 4e-5
# The solver can stop between two kernel calls, so each does a bounded amount of work.
STEPS_PER_CALL = 30_000_000
# No feasible schedule costs more, and the charges for missed deadlines add up to twice this.
DEAREST = 10**18

LATER, EARLIER, SWAP = range(3)
# Rows of a line: each place's job, end and cost. Place 0 stands for the time before the first job.
JOB, END, COST = range(3)
# Places of the counters. All unsettled places lie from NEXT to LAST, and all changes since the
# best line from LOW to HIGH. LOSS is the cost over that line's.
KICKS, NEXT, LAST, LOW, HIGH, LOSS, STEPS, REACH = range(8)


class JobData(NamedTuple):
    p: Ints
    ready: Ints
    latest: Ints
    costs: bnc.Costs
    is_regular: bool
    overrun_rate: int
    """The charge for each unit past a deadline."""
    first_relative: Ints
    relative: Ints
    """Job j's direct predecessors and successors are those from first_relative[j] to [j + 1]."""


class Search(NamedTuple):
    line: Ints
    best: Ints
    place_of: Ints
    unsettled: NDArray[np.bool_]
    changed: Ints
    counters: Ints


class LocalSearch:
    """Descend by moving and swapping jobs; then kick a few neighbours and descend again."""

    name = "local-search"
    supported_features = ORDER_FEATURES
    when = "improve"

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        starts = point.earliest if point.starts is None else point.starts
        order = np.argsort(starts, kind="stable")
        zero_length, order = order[point.p[order] == 0], order[point.p[order] > 0]
        n, jobs = len(order), _jobs(point, order, starts)
        search = Search(
            line=np.zeros((3, n + 1), np.int64),
            best=np.zeros((3, n + 1), np.int64),
            place_of=np.zeros(len(starts), np.int64),
            unsettled=np.ones(n + 1, np.bool_),
            changed=order.copy(),
            counters=np.array([0, 1, n, 1, n, 0, 0, 0]),
        )
        _apply(jobs, search, 1, n)
        search.best[:], search.counters[LOSS] = search.line, 0
        for reach, firsts, lasts in _passes(point, n):
            search.unsettled[:] = True
            search.counters[[NEXT, LAST, REACH]] = 1, n, reach
            is_over = False
            while not is_over:
                is_over = _search(jobs, search, firsts, lasts)
                yield np.concatenate((zero_length, search.best[JOB, 1:]))


def _passes(point: bnc.Point, n: int) -> Iterator[tuple[int, Ints, Ints]]:
    """Each pass's reach, and the first and last places of its kicks."""
    firsts = lasts = np.zeros(0, np.int64)
    far_steps = min(point.effort, MOST_FAR_SECONDS) / SECONDS_PER_FAR_STEP
    far_reach = min(int((far_steps / max(n, 1)) ** 0.5), n)
    if far_reach > 2 * NEAR_REACH:
        yield far_reach, firsts, lasts
    count = int(min(KICKS_PER_JOB * n, MOST_KICKS, point.effort / SECONDS_PER_KICK))
    if count and n > 2:
        random = np.random.default_rng(point.seed)
        firsts = random.integers(1, n - 1, size=count)
        lasts = np.minimum(firsts + random.integers(2, KICK_WIDTH, size=count), n)
    yield NEAR_REACH, firsts, lasts


def _jobs(point: bnc.Point, order: Ints, starts: Ints) -> JobData:
    ready = point.earliest.copy()
    if not point.is_regular and len(order):
        # JobData run as soon as they can, so waiting is kept by holding each at its block's start.
        begins = starts[order]
        follows_gap = np.concatenate(([True], begins[1:] > (begins + point.p[order])[:-1]))
        ready[order] = np.maximum(ready[order], np.maximum.accumulate(begins * follows_gap))
    pairs = np.concatenate((point.arcs, point.arcs[:, ::-1]))
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    first_relative = np.searchsorted(pairs[:, 0], np.arange(len(ready) + 1))
    rate = 2 * DEAREST // (len(ready) * (int(ready.max() + point.p.sum()) + 1))
    return JobData(
        *(point.p, ready, point.latest, point.costs, bool(point.is_regular), rate),
        *(first_relative, pairs[:, 1].copy()),
    )


@bnc.inner_kernel
def _search(jobs: JobData, search: Search, firsts: Ints, lasts: Ints) -> bool:
    """Go on with the search, and say whether it is over."""
    line, best, counters = search.line, search.best, search.counters
    counters[STEPS] = 0
    while True:
        is_settled = _descend(jobs, search)
        if counters[LOSS] <= 0 or is_settled:
            source, target = (line, best) if counters[LOSS] <= 0 else (best, line)
            for place in range(counters[LOW], counters[HIGH] + 1):
                for row in range(3):
                    target[row, place] = source[row, place]
                search.place_of[line[JOB, place]] = place
            counters[LOW], counters[HIGH], counters[LOSS] = line.shape[1], 0, 0
        if not is_settled or counters[KICKS] == len(firsts):
            return is_settled
        first, last = firsts[counters[KICKS]], lasts[counters[KICKS]]
        counters[KICKS] += 1
        can_reverse = True
        for place in range(first, last + 1):
            can_reverse &= _can_pass(jobs, search, place, first, last)
            search.changed[last - place] = line[JOB, place]
        if can_reverse:
            _apply(jobs, search, first, last)


@bnc.inner_kernel
def _descend(jobs: JobData, search: Search) -> bool:
    """Make improving changes around the unsettled places, and say whether none is left."""
    counters, n = search.counters, search.line.shape[1] - 1
    reach = counters[REACH]
    while counters[NEXT] <= counters[LAST]:
        if counters[STEPS] > STEPS_PER_CALL:
            return False
        place = counters[NEXT]
        counters[NEXT] += 1
        if search.unsettled[place]:
            search.unsettled[place] = False
            for other in range(max(place - reach, 1), min(place + reach, n) + 1):
                if other != place and _try_pair(jobs, search, place, other):
                    break
    counters[NEXT], counters[LAST] = n + 1, 0
    return True


@bnc.inner_kernel
def _try_pair(jobs: JobData, search: Search, place: int, other: int) -> bool:
    """Move the job at `place` to `other`, or else swap the two, if that lowers the cost."""
    first, last = min(place, other), max(place, other)
    if not _can_pass(jobs, search, place, first, last):
        return False
    line, changed = search.line, search.changed
    # A job that is released too late to overtake another would only leave the machine idle.
    can_overtake = jobs.ready[line[JOB, last]] < line[END, first] or not jobs.is_regular
    for change in (LATER if place < other else EARLIER, SWAP):
        if change == SWAP and (
            last == first + 1 or not _can_pass(jobs, search, other, first, last)
        ):
            break
        if change != LATER and not can_overtake:
            break
        shift = 1 if change == LATER else -1 if change == EARLIER else 0
        for k in range(max(-shift, 0), last - first + 1 - max(shift, 0)):
            changed[k] = line[JOB, first + k + shift]
        if change != LATER:
            changed[0] = line[JOB, last]
        if change != EARLIER:
            changed[last - first] = line[JOB, first]
        if _improves(jobs, search, first, last):
            _apply(jobs, search, first, last)
            return True
    return False


@bnc.inner_kernel
def _can_pass(jobs: JobData, search: Search, place: int, first: int, last: int) -> bool:
    """Whether the job at `place` has no predecessor or successor from `first` to `last`."""
    j = search.line[JOB, place]
    is_free = True
    for k in range(jobs.first_relative[j], jobs.first_relative[j + 1]):
        is_free &= not first <= search.place_of[jobs.relative[k]] <= last
    return is_free


@bnc.inner_kernel
def _improves(jobs: JobData, search: Search, first: int, last: int) -> bool:
    line = search.line
    end, loss, place = line[END, first - 1], 0, first
    while place < line.shape[1]:
        if place > last:
            delay = end - line[END, place - 1]
            # The rest can only change the answer if time and cost pull in opposite ways.
            if delay == 0 or (jobs.is_regular and (delay < 0) == (loss < 0)):
                break
        j = search.changed[place - first] if place <= last else line[JOB, place]
        end = max(end, jobs.ready[j]) + jobs.p[j]
        loss += _cost(jobs, j, end) - line[COST, place]
        place += 1
    search.counters[STEPS] += place - first
    return loss < 0


@bnc.inner_kernel
def _apply(jobs: JobData, search: Search, first: int, last: int) -> None:
    """Put the `changed` jobs in the places `first` to `last`, and retime what that delays."""
    line, counters, n = search.line, search.counters, search.line.shape[1] - 1
    for place in range(first, n + 1):
        j = search.changed[place - first] if place <= last else line[JOB, place]
        end = max(line[END, place - 1], jobs.ready[j]) + jobs.p[j]
        if place > last and end == line[END, place]:
            break
        cost = _cost(jobs, j, end)
        counters[LOSS] += cost - line[COST, place]
        line[JOB, place], line[END, place], line[COST, place] = j, end, cost
        search.place_of[j], counters[HIGH] = place, max(counters[HIGH], place)
        counters[STEPS] += 1
    counters[LOW] = min(counters[LOW], first)
    first, last = max(first - 1, 1), min(last + 1, n)
    for place in range(first, last + 1):
        search.unsettled[place] = True
    counters[NEXT], counters[LAST] = min(counters[NEXT], first), max(counters[LAST], last)


@bnc.inner_kernel
def _cost(jobs: JobData, j: int, end: int) -> int:
    costs, start = jobs.costs, end - jobs.p[j]
    cost: int = jobs.overrun_rate * max(start - jobs.latest[j], 0)
    if len(costs.table):
        listed = costs.table[j, min(start, jobs.latest[j])]
        cost += listed if listed <= DEAREST else jobs.overrun_rate
    elif end > costs.pivot[j]:
        cost += costs.late[j] * (end - costs.pivot[j]) + costs.penalty[j]
    else:
        cost += costs.early[j] * (costs.pivot[j] - end)
    return cost
