"""The scheduling polyhedron (1): the sorted completion times that some timetable can meet."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise


def is_in_polyhedron(times: Sequence[float | Fraction], m: int) -> bool:
    """Result B, for `times` in rising order and m machines."""
    is_rising = all(earlier <= later for earlier, later in pairwise([m, *times]))
    return is_rising and all(slack >= 0 for slack in _slacks(times, m))


def is_nondominated(times: Sequence[float | Fraction], m: int) -> bool:
    """Whether `times` is in (1) and no other point is at most it, in O(n): Theorems 1 and 2.

    A point below it first differs at some place, and lowering that place alone stays within (1).
    So it is enough to ask of each place what holds it up: the one before, or a tight window.
    Whole times have whole slacks, so the answer among whole points is the same.
    """
    if not is_in_polyhedron(times, m):
        return False
    slacks, held_until = _slacks(times, m), 0
    for place, (earlier, time) in enumerate(pairwise([m, *times])):
        # The first window begins at the second place.
        if 0 < place <= len(slacks) and slacks[place - 1] == 0:
            held_until = place + m
        if time > earlier and place >= held_until:
            return False
    return True


def in_rising_order(ticks: Sequence[int], m: int, unit: int) -> list[int]:
    """From a point of (12) to one of (1), at no more convex cost. Times are ticks / unit.

    Section 3.2 calls the two equivalent, but from m = 4 on, sorting can break a window. So time
    moves across the first descent, as far as the window that ends there allows. That is at least
    half-way, because the windows on either side hold and the times before it rise.
    """
    times, place = list(ticks), 0
    spare = dict(enumerate(map(int, _slacks(times, m, unit)), m))
    while place + 1 < len(times):
        descent = times[place] - times[place + 1]
        if descent <= 0:
            place += 1
            continue
        moved = min(descent, spare.get(place, descent))
        if 2 * moved < descent:
            raise RuntimeError("the completion times are not in the polyhedron (12)")
        times[place] -= moved
        times[place + 1] += moved
        for window, change in ((place, -moved), (place + m, moved)):
            if window in spare:
                spare[window] += change
        place = max(place - 1, 0)
    return times


def _slacks(times: Sequence[float | Fraction], m: int, unit: int = 1) -> list[Fraction]:
    """For μ = m + 1 to n, by how much the m times up to the μ-th exceed μ·m."""
    sums = [Fraction(0), *accumulate(Fraction(time) for time in times)]
    return [sums[mu] - sums[mu - m] - mu * m * unit for mu in range(m + 1, len(times) + 1)]
