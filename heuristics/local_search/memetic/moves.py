"""The moves that are worth an estimate: those that add little set-up time.

An exchange of neighbouring segments cuts the sequence at three places x, y and z. If these are in
cyclic order, the jobs at y, z and x come to follow those before x, y and z.
"""

import bnc

from ..costing import NO_LIMIT
from ..random_numbers import below, heavy_tailed, uniform
from ..records import Ints, Record, Records, record_type
from .sequence import Sequence, waits

# The places from `a` up to `b` change with those from `c` up to `d`.
EXCHANGE = record_type(a=int, b=int, c=int, d=int)
# y is one of so many places after x, a random place, or that of a follower of the job before x.
NEAR = 3
# Each scan tries z at least this far from x and from y.
LEAST_REACH = 16
LONGEST_SWAPPED, LEAST_KICK_LENGTH = 2, 3


@bnc.kernel_part
def list_exchanges(
    sequence: Sequence, followers: Ints, x: int, state: Record, found: Records
) -> int:
    """Those that cut at x, and add at most a random amount of set-up time. Return how many.

    `followers[j]` lists jobs that would do well right after job j.
    """
    slots, setups = sequence.slots, sequence.machine.setups
    cuts, count = len(slots) - 2, 0
    before_x, at_x = slots[x - 1], slots[x]
    most = state.allowance * (1 / uniform(state) - 1)
    reach = heavy_tailed(state, LEAST_REACH)
    for k in range(NEAR + 1 + followers.shape[1]):
        if k < NEAR:
            y = x + k + 1
        elif k == NEAR:
            y = 1 + (x + heavy_tailed(state, NEAR) * (2 * below(state, 2) - 1) - 1) % cuts
        else:
            y = sequence.jobs[followers[before_x.job, k - NEAR - 1]].place
        if y > cuts or y == x or (k > NEAR and x < y <= x + NEAR):
            continue
        before_y, at_y = slots[y - 1], slots[y]
        spare = most + at_x.changeover + at_y.changeover - setups[before_x.group, at_y.column]
        # Exchanges of neighbouring segments.
        between, step = (x - y - 1) % cuts, 0
        state.work += 20 + 2 * min(between, 2 * reach)
        while step < between and count < len(found) - 2 - LONGEST_SWAPPED**2:
            step += 1
            z = y + step - cuts * (y + step > cuts)
            added = (
                setups[before_y.group, slots[z].column] + setups[slots[z - 1].group, at_x.column]
            )
            if added - slots[z].changeover <= spare:
                a, d = min(x, y, z), max(x, y, z)
                count = _listed(found, count, a, x + y + z - a - d, x + y + z - a - d, d)
            if step == reach:
                step = max(step, between - reach)
        # Swaps of the short segments that begin at x and y.
        a, c = min(x, y), max(x, y)
        spare -= setups[before_y.group, at_x.column]
        for b in range(a + 1, min(a + 1 + LONGEST_SWAPPED, c)):
            for d in range(c + 1, min(c + LONGEST_SWAPPED, cuts) + 1):
                added = setups[slots[d - 1].group, slots[b].column] - slots[b].changeover
                added += setups[slots[b - 1].group, slots[d].column] - slots[d].changeover
                if added <= spare and count < len(found) - 1:
                    count = _listed(found, count, a, b, c, d)
    return count


@bnc.kernel_part
def list_kick(sequence: Sequence, state: Record, found: Records) -> int:
    """One random exchange, if it fits."""
    cuts = len(sequence.slots) - 2
    longest = min(heavy_tailed(state, LEAST_KICK_LENGTH), cuts // 2)
    b = 1 + below(state, longest)
    c = b + below(state, longest)
    d = c + 1 + below(state, longest)
    a = 1 + below(state, cuts - d)
    return _listed(found, 0, a, a + b, a + c, a + d) if d < cuts else 0


@bnc.kernel_part
def _listed(found: Records, count: int, a: int, b: int, c: int, d: int) -> int:
    move = found[count]
    move.a, move.b, move.c, move.d = a, b, c, d
    return count + 1


@bnc.kernel_part
def write_exchange(slots: Records, a: int, b: int, c: int, d: int, segments: Records) -> None:
    """A job that advances is held back no longer than the one whose place it takes."""
    _write(segments[0], c, d, 0, slots[a].hold, a)
    _write(segments[1], b, c, 0, slots[a].hold if d - c < b - a else NO_LIMIT, a)
    _write(segments[2], a, b, 0, NO_LIMIT, a)
    _write(segments[3], d, len(slots) - 1, 0, NO_LIMIT, d)


@bnc.kernel_part
def write_shift(sequence: Sequence, place: int, state: Record, segments: Records) -> int:
    """Start the front of a block sooner, or its back later, or all. Return the first place."""
    slots, n = sequence.slots, len(sequence.slots) - 3
    first = middle = min(place, n)
    stop, distance = min(slots[first].block_stop, n + 1), int(state.longest_shift ** uniform(state))
    is_whole, is_sooner = uniform(state) < 0.5, uniform(state) < 0.5
    while (is_whole or is_sooner) and first > 1 and not waits(slots[first]):
        first -= 1
    if uniform(state) < 0.5:
        distance = int(abs(slots[first + below(state, stop - first)].late_by))
    middle = middle + 1 if is_sooner and not is_whole else stop
    hold = _start(sequence, first) + (-distance if is_sooner else distance)
    _write(segments[0], first, middle, hold, hold, first)
    _write(segments[1], middle, stop, _start(sequence, middle), NO_LIMIT, middle)
    _write(segments[2], stop, stop, 0, NO_LIMIT, stop)
    _write(segments[3], stop, n + 2, 0, NO_LIMIT, stop)
    return first


@bnc.kernel_part
def _start(sequence: Sequence, place: int) -> int:
    slot = sequence.slots[place]
    start: int = slot.began + sequence.jobs[slot.job].own_setup
    return start


@bnc.kernel_part
def _write(segment: Record, begin: int, stop: int, low: int, high: int, overtaken: int) -> None:
    segment.begin, segment.stop, segment.overtaken = begin, stop, overtaken
    segment.low, segment.high = low, high
