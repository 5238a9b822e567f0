"""Random moves, drawn so that many of them have short set-ups."""

import bnc

from ..chance import below, heavy_tailed, uniform
from ..line import NO_LIMIT, Ints, Record, Records
from .line import Lineup


@bnc.kernel_part
def draw_exchange(line: Lineup, followers: Ints, state: Record, segments: Records) -> int:
    """Exchange two segments, which may have a third between them. Return the first place, or 0.

    `followers[j]` lists jobs that would do well right after job j.
    """
    slots, n = line.slots, len(line.slots) - 3
    kind, x = uniform(state), 1 + below(state, n + 1)
    if kind < state.near_share:
        y = x + _signed_length(state)
    else:
        y = _follower_place(line, followers, state, x)
    if not 1 <= y <= n + 1:
        return 0
    kind = uniform(state)
    if kind < state.swap_share:
        a, c = min(x, y), max(x, y)
        b, d = a + heavy_tailed(state, 1), c + heavy_tailed(state, 1)
    else:
        if kind < state.swap_share + state.chain_share:
            z = _follower_place(line, followers, state, y)
        else:
            # After x − 1 comes y only if x, y and z are in cyclic order.
            length = heavy_tailed(state, 1)
            z = y + length if uniform(state) < 0.5 else x - length
        if (x < y) + (y < z) + (z < x) != 2:
            return 0
        a, d = min(x, y, z), max(x, y, z)
        b = c = x + y + z - a - d
    if a < 1 or not a < b <= c < d or d > n + 1:
        return 0
    # A job that advances is held back no longer than the one whose place it takes.
    _write(segments[0], c, d, 0, slots[a].hold, a)
    _write(segments[1], b, c, 0, slots[a].hold if d - c < b - a else NO_LIMIT, a)
    _write(segments[2], a, b, 0, NO_LIMIT, a)
    _write(segments[3], d, n + 2, 0, NO_LIMIT, d)
    return a


@bnc.kernel_part
def draw_shift(line: Lineup, state: Record, segments: Records) -> int:
    """Start the front of a block sooner, or its back later, or all of it."""
    slots, n = line.slots, len(line.slots) - 3
    first = middle = 1 + below(state, n)
    stop, distance = min(slots[first].block_stop, n + 1), int(state.longest ** uniform(state))
    is_whole, is_sooner = uniform(state) < 0.5, uniform(state) < 0.5
    while (is_whole or is_sooner) and first > 1 and not slots[first].waits:
        first -= 1
    middle = middle + 1 if is_sooner and not is_whole else stop
    hold = _start(line, first) + (-distance if is_sooner else distance)
    _write(segments[0], first, middle, hold, hold, first)
    _write(segments[1], middle, stop, _start(line, middle), NO_LIMIT, middle)
    _write(segments[2], stop, stop, 0, NO_LIMIT, stop)
    _write(segments[3], stop, n + 2, 0, NO_LIMIT, stop)
    return first


@bnc.kernel_part
def _start(line: Lineup, place: int) -> int:
    slot = line.slots[place]
    start: int = slot.free - line.jobs[slot.job].p
    return start


@bnc.kernel_part
def _follower_place(line: Lineup, followers: Ints, state: Record, place: int) -> int:
    rank = int(uniform(state) ** 2 * followers.shape[1])
    found: int = line.jobs[followers[line.slots[place - 1].job, rank]].place
    return found


@bnc.kernel_part
def _signed_length(state: Record) -> int:
    length = heavy_tailed(state, 1)
    return length if uniform(state) < 0.5 else -length


@bnc.kernel_part
def _write(segment: Record, begin: int, stop: int, low: int, high: int, overtaken: int) -> None:
    segment.begin, segment.stop, segment.overtaken = begin, stop, overtaken
    segment.low, segment.high = low, high
