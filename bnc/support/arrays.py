"""The types of arrays."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def exact_dot(first: Ints, second: Ints) -> int:
    """In Python's integers, which cannot overflow."""
    return sum(a * b for a, b in zip(first.tolist(), second.tolist(), strict=True))
