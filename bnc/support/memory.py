"""The memory budget. Sizes are estimated, not measured, so that a solve is reproducible."""

import math
from typing import NamedTuple

from bnc.support.machine import address_space_left, cgroup_limit

GIGABYTE = 2**30
DEFAULT_LIMIT = 4.0
# Python, NumPy, Numba and SCIP, before any model.
LIBRARY_BYTES = 300 * 2**20
# A solve can pass its limit by a few percent, and a control group kills what passes its own.
CGROUP_SHARE = 0.85


def usable_gigabytes(limit: float) -> float:
    """The default limit gives way to a lower one of the machine. Any other is the user's choice."""
    if limit != DEFAULT_LIMIT:
        return limit
    most = min(CGROUP_SHARE * cgroup_limit(), LIBRARY_BYTES + address_space_left()) / GIGABYTE
    # In whole tenths, so that it is the same from run to run.
    return limit if most >= limit else math.floor(10 * most) / 10


class TooLargeError(Exception):
    """A model or a search would take too much memory or time."""


class MemoryLimitError(TooLargeError):
    """A higher memory limit would make room for it."""


class MemoryBudget(NamedTuple):
    gigabytes: float = DEFAULT_LIMIT
    held: int = LIBRARY_BYTES

    @property
    def spare(self) -> float:
        return self.gigabytes * GIGABYTE - self.held

    def fits(self, size: int) -> bool:
        return size <= self.spare

    def require(self, what: str, size: int) -> None:
        if not self.fits(size):
            raise MemoryLimitError(
                f"{what} needs about {(self.held + size) / GIGABYTE:,.1f} GB, and the memory "
                f"limit is {self.gigabytes:g} GB"
            )

    def less(self, size: int) -> "MemoryBudget":
        return MemoryBudget(self.gigabytes, self.held + size)
