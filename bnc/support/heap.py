"""A binary heap of integers for kernels, in the order of a function `is_ahead(keys, a, b)`."""

from collections.abc import Callable

from bnc.support.arrays import Ints
from bnc.support.jit.compilation import kernel_part

Comparison = Callable[[Ints, int, int], bool]


@kernel_part
def push(heap: Ints, size: int, item: int, is_ahead: Comparison, keys: Ints) -> None:
    """Add an item to the first `size` ones."""
    place = size
    while place and is_ahead(keys, item, heap[(place - 1) // 2]):
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = item


@kernel_part
def pop(heap: Ints, size: int, is_ahead: Comparison, keys: Ints) -> None:
    """Remove `heap[0]`, which leaves `size` items."""
    place, child, last = 0, 1, heap[size]
    while child < size:
        child += child + 1 < size and is_ahead(keys, heap[child + 1], heap[child])
        if is_ahead(keys, last, heap[child]):
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
