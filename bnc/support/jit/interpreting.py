"""Running a kernel as the Python that it is, where that is quicker than importing Numba."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Outcome = TypeVar("Outcome")

# For the whole process, so that one with many small solves soon turns to machine code.
_seconds_left = 0.05


def may_interpret(seconds: float) -> bool:
    """Book so many estimated seconds, unless Numba is loaded or they are used up."""
    global _seconds_left
    _seconds_left -= seconds
    return _seconds_left >= 0 and "numba" not in sys.modules


def interpreted(kernel: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """The result must not depend on how the kernel runs. NumPy's integers wrap around alike."""
    source: Callable[..., Outcome] = vars(kernel)["py_func"]
    with np.errstate(over="ignore"):
        return source(*arguments)
