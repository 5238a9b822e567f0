"""LLVM aborts the process if it gets no memory. A solve can survive a MemoryError instead."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager

from bnc.support.jit.compile_events import COMPILING, observe

# Of address space, for the largest kernel.
BYTES_TO_LOAD, BYTES_TO_COMPILE = 32 * 2**20, 192 * 2**20


@contextmanager
def headroom() -> Iterator[None]:
    """For a kernel's first call. It fails early if there is no room to load or to compile it."""
    has_begun = False

    def compiling() -> None:
        """Only the outermost time: for a part, Numba would report it as a fault of typing."""
        nonlocal has_begun
        if not has_begun:
            has_begun = True
            _require(BYTES_TO_COMPILE)

    _require(BYTES_TO_LOAD)
    with observe(COMPILING, compiling, lambda: None):
        yield


def _require(size: int) -> None:
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except OSError:
        raise MemoryError("no room for a kernel's machine code") from None
