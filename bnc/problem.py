"""The jobs to schedule."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnc.errors import InputError

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

FIELD_MEANINGS = {"p": "processing time", "r": "release date", "w": "weight"}

# Keeps every objective value, and the sum of a few, within 64 bits.
LARGEST_VALUE = 10**18


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Jobs for one machine: processing times `p`, release dates `r` and weights `w`.

    All are whole numbers, zero or more, held in read-only arrays. Release dates default to 0,
    weights to 1 and `names` to "1", "2", ... A job with `p = 0` takes no machine time.
    """

    p: Ints
    r: Ints
    w: Ints
    names: tuple[str, ...]

    def __init__(
        self,
        p: Iterable[int],
        r: Iterable[int] | None = None,
        w: Iterable[int] | None = None,
        *,
        names: Iterable[object] | None = None,
    ) -> None:
        lengths = _whole_numbers("p", p)
        n = len(lengths)
        releases = [0] * n if r is None else _whole_numbers("r", r)
        weights = [1] * n if w is None else _whole_numbers("w", w)
        labels = tuple(map(str, range(1, n + 1) if names is None else _as_list("names", names)))
        if n == 0:
            raise InputError("there are no jobs")
        for field, values in (("r", releases), ("w", weights), ("names", labels)):
            if len(values) != n:
                raise InputError(f"{field} has {len(values)} values, but p has {n}")
        if len(set(labels)) < n:
            raise InputError(f"two jobs are named {Counter(labels).most_common(1)[0][0]!r}")
        if max(sum(weights), 1) * max(max(releases) + sum(lengths), 1) > LARGEST_VALUE:
            raise InputError(
                "the numbers are too large: (sum of w) × (latest r + sum of p) must be at most "
                f"{LARGEST_VALUE:.0e}; use coarser units"
            )
        for field, numbers in (("p", lengths), ("r", releases), ("w", weights)):
            array = np.array(numbers, dtype=np.int64)
            array.flags.writeable = False
            object.__setattr__(self, field, array)
        object.__setattr__(self, "names", labels)

    def __len__(self) -> int:
        return len(self.p)

    @property
    def horizon(self) -> int:
        """max r + Σp. A schedule that ends later has idle time that it could do without."""
        return int(self.r.max() + self.p.sum())


def _as_list(field: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a list with one value for each job, not {values!r}")
    return list(values)


def _whole_numbers(field: str, values: Iterable[Any]) -> list[int]:
    numbers = []
    for index, value in enumerate(_as_list(field, values)):
        try:
            is_valid = int(value) == value and value >= 0
        except (TypeError, ValueError, OverflowError):
            is_valid = False
        if not is_valid:
            raise InputError(
                f"{field}[{index}] is {value!r}, but a {FIELD_MEANINGS[field]} must be a whole "
                "number, zero or more"
            )
        numbers.append(int(value))
    return numbers
