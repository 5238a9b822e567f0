"""The loop of a preemptive priority schedule. It stands apart so that Numba loads late."""

from bnc.support.arrays import Ints
from bnc.support.heap import pop, push
from bnc.support.jit.compilation import inner_kernel, kernel_part

RANK, START, END = range(3)


@inner_kernel
def dispatch(releases: Ints, ranks: Ints, work_left: Ints, heap: Ints, pieces: Ints) -> int:
    """The job of rank `ranks[k]` arrives at `releases[k]`. Write the pieces; return their number.

    One more release must follow, after all work is done.
    """
    now = count = released = 0
    for k, release in enumerate(releases):
        while released and now < release:
            rank = heap[0]
            end = min(now + work_left[rank], release)
            if count == 0 or pieces[RANK, count - 1] != rank:
                pieces[RANK, count], pieces[START, count] = rank, now
                count += 1
            pieces[END, count - 1] = end
            work_left[rank] -= end - now
            now = end
            if work_left[rank] == 0:
                released -= 1
                pop(heap, released, _is_lower, ranks)
        if k < len(ranks):
            push(heap, released, ranks[k], _is_lower, ranks)
            now, released = release, released + 1
    return count


@kernel_part
def _is_lower(_: Ints, rank: int, other: int) -> bool:
    return rank < other
