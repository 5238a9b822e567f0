"""The loop of a preemptive priority schedule. It stands apart so that Numba loads late."""

from bnc.compilation import inner_kernel, kernel_part
from bnc.problem import Ints

RANK, START, END = range(3)


@inner_kernel
def dispatch(releases: Ints, ranks: Ints, work_left: Ints, heap: Ints, pieces: Ints) -> int:
    """The job of rank `ranks[k]` arrives at `releases[k]`. Write the pieces; return their number.

    One more release must follow, after all work is done.
    """
    now = count = waiting = 0
    for k, release in enumerate(releases):
        while waiting and now < release:
            rank = heap[0]
            end = min(now + work_left[rank], release)
            if count == 0 or pieces[RANK, count - 1] != rank:
                pieces[RANK, count], pieces[START, count] = rank, now
                count += 1
            pieces[END, count - 1] = end
            work_left[rank] -= end - now
            now = end
            if work_left[rank] == 0:
                waiting -= 1
                _replace_least(heap, waiting, heap[waiting])
        if k < len(ranks):
            _push(heap, waiting, ranks[k])
            now, waiting = release, waiting + 1
    return count


@kernel_part
def _push(heap: Ints, place: int, rank: int) -> None:
    while place and heap[(place - 1) // 2] > rank:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = rank


@kernel_part
def _replace_least(heap: Ints, size: int, rank: int) -> None:
    place, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if rank < heap[child]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = rank
