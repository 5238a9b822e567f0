"""A recursion over time on several threads.

The work is cut into numbered chunks, each of which depends on those before it. A thread claims the
next chunk and does the part that needs no unfinished one. Then it awaits its turn, does the rest,
and finishes the chunk. A job reaches far along the time axis, so the first part is most of it.
"""

from typing import NamedTuple

import numpy as np

from bnc.support.arrays import Ints
from bnc.support.jit.atomics import fetch_add, nap, publish, published, spin
from bnc.support.jit.compilation import kernel_part

NO_CHUNK = -1
# Places of the shared numbers: the first chunks not yet CLAIMED and not yet FINISHED, and the one
# to STOP before.
CLAIMED, FINISHED, STOP, HAS_STALLED = range(4)
# A thread that waits this much longer than its own chunk took has stalled: the one ahead has lost
# its core. Then all helpers rest, or on a crowded machine every chunk would need a task switch.
PATIENCE_NANOSECONDS, SPIN_NANOSECONDS = 200_000, 20
NAP_MICROSECONDS, REST_MICROSECONDS = 50, 2000


class Wavefront(NamedTuple):
    """One thread's view of it."""

    shared: Ints
    is_helper: bool


def begin_wavefront(chunks: range) -> Wavefront:
    return Wavefront(np.array([chunks.start, chunks.start, chunks.stop, 0], np.int64), False)


@kernel_part
def claim(front: Wavefront) -> int:
    if front.is_helper and published(front.shared, HAS_STALLED):
        nap(REST_MICROSECONDS)
        publish(front.shared, HAS_STALLED, 0)
    chunk = fetch_add(front.shared, CLAIMED, 1)
    return chunk if chunk < published(front.shared, STOP) else NO_CHUNK


@kernel_part
def first_unfinished(front: Wavefront) -> int:
    return published(front.shared, FINISHED)


@kernel_part
def await_turn(front: Wavefront, chunk: int, nanoseconds: int = 0) -> bool:
    """Wait until all chunks before this one are finished. False if it is not to be finished."""
    patience = (PATIENCE_NANOSECONDS + nanoseconds) // SPIN_NANOSECONDS
    while first_unfinished(front) < chunk < published(front.shared, STOP):
        patience -= 1
        if patience > 0:
            spin()
        else:
            publish(front.shared, HAS_STALLED, 1)
            nap(NAP_MICROSECONDS)
    return chunk < published(front.shared, STOP)


@kernel_part
def finish(front: Wavefront, chunk: int) -> None:
    publish(front.shared, FINISHED, chunk + 1)


@kernel_part
def stop_before(front: Wavefront, chunk: int) -> None:
    """Only for the thread whose turn it is."""
    publish(front.shared, STOP, min(chunk, published(front.shared, STOP)))
