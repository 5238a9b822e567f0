"""Iterated local search on the order of the jobs, with moves and swaps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import bnc

Ints = NDArray[np.int64]

# A job moves at most this many places in one step.
REACH = 12
# A kick reverses this many neighbours, at most.
KICK_WIDTH = 6
KICKS_PER_JOB = 3
MOST_KICKS = 3000
# The solver can stop between two kernel calls, so each does a bounded amount of work.
STEPS_PER_CALL = 20_000_000

LATER, EARLIER, SWAP = range(3)


class Jobs(NamedTuple):
    p: Ints
    r: Ints
    w: Ints


class Timed(NamedTuple):
    """An order, with the end and the total cost of its first k jobs at index k."""

    order: Ints
    end: Ints
    cost: Ints


class LocalSearch:
    """Descend by moving and swapping jobs; then kick a few neighbours and descend again."""

    name = "local-search"
    when = "improve"

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        order = np.argsort(point.r, kind="stable") if point.order is None else point.order
        timeless, order = order[point.p[order] == 0], order[point.p[order] > 0]
        n = len(order)
        jobs = Jobs(point.p, point.r, point.w)
        current = Timed(order, np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64))
        _retime(jobs, current, 0)
        best = order.copy()
        unsettled = np.ones(n, np.bool_)
        random = np.random.default_rng(point.seed)
        kick_count = min(KICKS_PER_JOB * n, MOST_KICKS) if n > 2 else 0
        places = random.integers(max(n - 2, 1), size=kick_count)
        widths = random.integers(3, KICK_WIDTH + 1, size=kick_count)
        best_cost, kicks_done = int(current.cost[n]), 0
        while True:
            best_cost, kicks_done = _search(
                jobs, current, unsettled, best, best_cost, places, widths, kicks_done
            )
            yield np.concatenate((timeless, best))
            if not unsettled.any():
                return


@bnc.kernel
def _search(
    jobs: Jobs,
    current: Timed,
    unsettled: NDArray[np.bool_],
    best: Ints,
    best_cost: int,
    places: Ints,
    widths: Ints,
    kicks_done: int,
) -> tuple[int, int]:
    """Go on with the search. It is over when no place is left `unsettled`."""
    order, n = current.order, len(best)
    steps = 0
    while steps < STEPS_PER_CALL:
        steps += _descend(jobs, current, unsettled, STEPS_PER_CALL - steps) + n
        if current.cost[n] <= best_cost:
            best_cost = current.cost[n]
            for place in range(n):
                best[place] = order[place]
        if unsettled.any() or kicks_done == len(places):
            break
        for place in range(n):
            order[place] = best[place]
        first = places[kicks_done]
        last = min(first + widths[kicks_done], n) - 1
        for place in range(first, last + 1):
            order[place] = best[first + last - place]
            unsettled[place] = True
        _retime(jobs, current, 0)
        kicks_done += 1
    return best_cost, kicks_done


@bnc.kernel
def _descend(jobs: Jobs, current: Timed, unsettled: NDArray[np.bool_], most_steps: int) -> int:
    """Make improving changes around the unsettled places, and return the work done."""
    n = len(unsettled)
    changed = np.empty(REACH + 1, np.int64)
    steps = place = 0
    while place < n and steps < most_steps:
        if not unsettled[place]:
            place += 1
            continue
        unsettled[place] = False
        for other in range(max(place - REACH, 0), min(place + REACH + 1, n)):
            first, last = min(place, other), max(place, other)
            improved, work = False, 0
            for change in (LATER if place < other else EARLIER, SWAP):
                if first < last and not improved:
                    _rearrange(current.order, first, last, change, changed)
                    improved, work = _improves(jobs, current, first, last, changed)
                    steps += work
            if improved:
                for k in range(first, last + 1):
                    current.order[k] = changed[k - first]
                _retime(jobs, current, first)
                steps += n - first
                place = max(first - 1, 0)
                unsettled[place : last + 2] = True
                break
    return steps


@bnc.inner_kernel
def _rearrange(order: Ints, first: int, last: int, change: int, changed: Ints) -> None:
    """Write the places `first` to `last` of `order`, as `change` leaves them, to `changed`."""
    shift = 1 if change == LATER else -1 if change == EARLIER else 0
    for k in range(max(-shift, 0), last - first + 1 - max(shift, 0)):
        changed[k] = order[first + k + shift]
    if change != LATER:
        changed[0] = order[last]
    if change != EARLIER:
        changed[last - first] = order[first]


@bnc.inner_kernel
def _improves(jobs: Jobs, current: Timed, first: int, last: int, changed: Ints) -> tuple[bool, int]:
    """Whether `changed` in the places `first` to `last` lowers the cost, and the work done."""
    p, r, w = jobs
    order, old_end, old_cost = current
    end, cost = old_end[first], old_cost[first]
    for k in range(last - first + 1):
        end = max(end, r[changed[k]]) + p[changed[k]]
        cost += w[changed[k]] * end
    done = last + 1
    # The jobs that follow can only change the answer if time and cost pull in opposite ways.
    while (
        done < len(order)
        and end != old_end[done]
        and (end < old_end[done]) != (cost < old_cost[done])
    ):
        end = max(end, r[order[done]]) + p[order[done]]
        cost += w[order[done]] * end
        done += 1
    return cost < old_cost[done], done - first


@bnc.inner_kernel
def _retime(jobs: Jobs, current: Timed, first: int) -> None:
    for place in range(first, len(current.order)):
        j = current.order[place]
        current.end[place + 1] = max(current.end[place], jobs.r[j]) + jobs.p[j]
        current.cost[place + 1] = current.cost[place] + jobs.w[j] * current.end[place + 1]
