"""NumPy records, which kernels can change in place. They keep arguments few and compiling quick."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Kernels read a record's fields as attributes, which type checkers know nothing of.
Record: TypeAlias = Any
Records: TypeAlias = Any


def record_type(**fields: type) -> np.dtype[np.void]:
    """Each field is an `int` or a `float`, of 64 bits."""
    codes = {int: "i8", float: "f8"}
    return np.dtype([(name, codes[kind]) for name, kind in fields.items()], align=True)
