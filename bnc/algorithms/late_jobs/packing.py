"""Whether some jobs can all be on time, if some of them may not pause at a break.

That is bin packing with windows, whose bins are the shifts. A depth-first search fills one shift
after another, first in the ways that waste least. It remembers the sets that have led nowhere.

Number the jobs by due date, and compare two schedules at the first time where they differ: the
lower job wins, and idle time loses. Each dominance rule turns a schedule into one that wins against
it, so the rules hold together.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.late_jobs.selection import Candidates
from bnc.engine.carlier import Verdict
from bnc.support.arrays import Ints
from bnc.support.bitsets import are_equal, hash_slot
from bnc.support.jit.compilation import kernel, kernel_part

# A node is a row of the path: its time, the job that ends then, the next job to try, and the depth
# of the first node of its shift. That one also holds the idle time that may end the shift in this
# round, and the least that was too much.
NOW, JOB, NEXT, FIRST, ALLOWED, REFUSED = range(6)
# The search's own state: its depth, the last job that was ever late, and the latest shift begun.
DEPTH, BLAMED, REACHED = range(3)
WAIT, NO_MOVE = -1, -2
OPEN, PACKED, REFUTED = range(3)
NEVER, BITS = 2**62, 32
STEPS_PER_CALL, MOST_WORDS_REMEMBERED = 2000, 2**18


class Shifts(NamedTuple):
    """The jobs are by due date, and then the longest first. The last of the `stops` is `NEVER`."""

    p: Ints
    release: Ints
    due: Ints
    unbroken: Ints
    stops: Ints


class Packed(NamedTuple):
    verdict: Verdict
    obstacles: Ints
    """Without a sequence, the jobs around the furthest point that the search has reached."""


def pack(jobs: Candidates, stops: Ints, steps: int, count: Callable[[int], None]) -> Packed:
    """Search forwards and backwards in time, so many `steps` at a go. They are told to `count`."""
    sides = (jobs, stops), (jobs._replace(release=-jobs.due, due=-jobs.release), -stops[::-1])
    everyone = np.arange(len(jobs.p))
    for side, direction in enumerate((1, -1)):
        verdict, obstacles = _one_way(*sides[side], steps, count)
        if verdict.sequence is not None:
            return Packed(Verdict(verdict.sequence[::direction]), obstacles)
        # Coming back from where it got stuck, a search meets a local conflict at once.
        (ahead, _), (behind, stops_behind) = sides[side], sides[1 - side]
        kept = np.flatnonzero(ahead.due <= ahead.due[obstacles].max())
        (sequence, core), nearest = _one_way(behind.only(kept), stops_behind, steps, count)
        if core is not None:
            return Packed(Verdict(conflict=np.isin(everyone, kept[core])), kept[nearest])
        if sequence is not None and len(kept) == len(everyone):
            return Packed(Verdict(sequence[::-direction]), nearest)
        if verdict.conflict is not None or len(kept) == len(everyone):
            break
    return Packed(verdict, obstacles)


def _one_way(jobs: Candidates, stops: Ints, steps: int, count: Callable[[int], None]) -> Packed:
    order, n = np.lexsort((-jobs.p, jobs.due)), len(jobs.p)
    _, p, release, due, _, _, unbroken = jobs.only(order)
    begin = release.min()
    stops = np.append(stops[(stops > begin) & (stops < due[-1])], NEVER)
    shifts = Shifts(p, release, due, unbroken, stops)
    path, done = np.zeros((n + len(stops) + 1, 6), np.int64), np.zeros(n // BITS + 1, np.int64)
    path[0], state = (begin, WAIT, 0, 0, 0, NEVER), np.array([0, 0, begin])
    rows = 1 << (min(steps // 8, MOST_WORDS_REMEMBERED // len(done)) // 2).bit_length()
    failures, outcome = np.full((rows, len(done) + 1), NEVER), OPEN
    while outcome == OPEN and steps > 0:
        outcome, taken = _search(shifts, path, done, failures, state, min(steps, STEPS_PER_CALL))
        steps -= taken
        count(taken)
    if outcome == PACKED:
        moves = path[: state[DEPTH] + 1, JOB]
        return Packed(Verdict(order[moves[moves != WAIT]]), order[:0])
    # The search would have been the same if the later jobs had no due date.
    blamed = order[: state[BLAMED] + 1]
    near = blamed[jobs.due[blamed] > state[REACHED]]
    conflict = np.isin(np.arange(n), blamed) if outcome == REFUTED else None
    return Packed(Verdict(conflict=conflict), near if len(near) else blamed)


@kernel
def _search(
    shifts: Shifts, path: Ints, done: Ints, failures: Ints, state: Ints, steps: int
) -> tuple[int, int]:
    """Go on from the `state`. Return the outcome, and the steps taken.

    A row of `failures` is a set of jobs done, and a time from which the others cannot be on time.
    """
    for step in range(steps):
        depth = state[DEPTH]
        now, first = path[depth, NOW], path[depth, FIRST]
        stop = shifts.stops[np.searchsorted(shifts.stops, path[first, NOW] + 1)]
        soonest_end, next_release = _outlook(shifts, done, now, stop, state)
        if next_release < now:
            return PACKED, step
        move = NO_MOVE
        if soonest_end > now:
            move = _next_job(shifts, path, done, state, stop, soonest_end, next_release)
            if move == NO_MOVE and path[depth, NEXT] <= len(shifts.p) and soonest_end > stop:
                move = WAIT if _may_wait(shifts, path, done, depth, stop) else NO_MOVE
        if move != NO_MOVE:
            end = stop if move == WAIT else max(now, shifts.release[move]) + shifts.p[move]
            path[depth, NEXT] = len(shifts.p) + 1 if move == WAIT else move + 1
            _flip(done, move)
            if move == WAIT or end > stop:
                first, state[REACHED] = depth + 1, max(state[REACHED], now)
                if _has_failed(failures, done, end):
                    _flip(done, move)
                    continue
            depth = state[DEPTH] = depth + 1
            path[depth, NOW], path[depth, JOB], path[depth, NEXT] = end, move, 0
            path[depth, FIRST], path[depth, ALLOWED], path[depth, REFUSED] = first, 0, NEVER
        elif path[depth, REFUSED] < NEVER:
            path[depth, ALLOWED] = max(path[depth, REFUSED], 2 * path[depth, ALLOWED])
            path[depth, NEXT], path[depth, REFUSED] = 0, NEVER
        elif depth:
            if depth == first:
                _remember(failures, done, now)
            _flip(done, path[depth, JOB])
            state[DEPTH] = depth - 1
        else:
            return REFUTED, step
    return OPEN, steps


@kernel_part
def _outlook(shifts: Shifts, done: Ints, now: int, stop: int, state: Ints) -> tuple[int, int]:
    """The soonest end of a job that starts in this shift, and the next release.

    The first is `now` if a job must be late, and the second is before it if no job is left.
    """
    soonest_end, next_release, work = NEVER, NEVER, 0
    for j in range(len(shifts.p)):
        if _has(done, j):
            continue
        start, work = max(now, shifts.release[j]), work + shifts.p[j]
        if start > now:
            next_release = min(next_release, start)
        if start + max(shifts.unbroken[j], 1) <= stop:
            soonest_end = min(soonest_end, start + shifts.p[j])
        else:
            start = max(start, stop)
        if max(start + shifts.p[j], now + work) > shifts.due[j]:
            state[BLAMED] = max(state[BLAMED], j)
            return now, NEVER
    return soonest_end, next_release if work else now - 1


@kernel_part
def _next_job(
    shifts: Shifts,
    path: Ints,
    done: Ints,
    state: Ints,
    stop: int,
    soonest_end: int,
    next_release: int,
) -> int:
    """No other job fits before it, and it cannot simply swap with a higher one just before it."""
    depth = state[DEPTH]
    now, last = path[depth, NOW], path[depth, JOB] if depth > path[depth, FIRST] else WAIT
    put_off = 0
    for j in range(len(shifts.p)):
        if _has(done, j):
            continue
        start = max(now, shifts.release[j])
        may_start = start < soonest_end and start + max(shifts.unbroken[j], 1) <= stop
        if j >= path[depth, NEXT] and may_start:
            is_inside = start + shifts.p[j] <= stop
            if not (j < last and is_inside and shifts.release[j] <= now - shifts.p[last]):
                return j
        # With no more releases the shift runs by due date, so a job that is passed over misses it.
        put_off += shifts.unbroken[j] if next_release >= stop else 0
        if put_off and stop + put_off > shifts.due[j]:
            state[BLAMED] = max(state[BLAMED], j)
            break
    return NO_MOVE


@kernel_part
def _may_wait(shifts: Shifts, path: Ints, done: Ints, depth: int, stop: int) -> bool:
    """Not if a lower job that is no shorter could swap with one of the shift, as in bin packing."""
    first, room = path[depth, FIRST], stop - path[depth, NOW]
    if depth > first and room > path[first, ALLOWED]:
        path[first, REFUSED] = min(path[first, REFUSED], room)
        return False
    for node in range(depth, first, -1):
        i, end = path[node, JOB], path[node, NOW]
        for j in range(i):
            is_free = not _has(done, j) and shifts.release[j] <= end - shifts.p[i]
            leaves_a_place = shifts.unbroken[j] > 0 or shifts.unbroken[i] == 0
            if is_free and leaves_a_place and 0 <= shifts.p[j] - shifts.p[i] <= room:
                return False
        room = min(room, shifts.due[i] - end)
    return True


@kernel_part
def _has(done: Ints, j: int) -> bool:
    return bool(done[j // BITS] >> j % BITS & 1)


@kernel_part
def _flip(done: Ints, move: int) -> None:
    if move != WAIT:
        done[move // BITS] ^= 1 << move % BITS


@kernel_part
def _has_failed(failures: Ints, done: Ints, now: int) -> bool:
    row = failures[hash_slot(done, len(failures))]
    return bool(row[len(done)] <= now) and are_equal(done, row)


@kernel_part
def _remember(failures: Ints, done: Ints, now: int) -> None:
    row = hash_slot(done, len(failures))
    failures[row, len(done)] = now
    for word in range(len(done)):
        failures[row, word] = done[word]
