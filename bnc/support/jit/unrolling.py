"""Keeping LLVM from unrolling the loops of kernels.

It would do so again in each function that inlines a loop. That doubles the code to compile and to
load, and makes no kernel faster: their loops are short, or are written in SIMD.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from llvmlite.binding import set_option

from bnc.support.jit.compile_events import COMPILING, observe

# Options of LLVM's command line: our value, and its default.
OPTIONS = {"unroll-max-count": (1, 2**32 - 1), "force-vector-interleave": (1, 0)}


@contextmanager
def without_unrolling() -> Iterator[None]:
    """The options hold for the whole process, so they are set only while we have Numba's lock."""
    depth = 0

    def nest(step: int) -> None:
        nonlocal depth
        depth += step
        for name, (ours, default) in OPTIONS.items():
            set_option("bnc", f"-{name}={ours if depth else default}")

    with observe(COMPILING, lambda: nest(1), lambda: nest(-1)):
        yield
