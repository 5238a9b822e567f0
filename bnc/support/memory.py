"""The memory budget. Sizes are estimated, not measured, so that a solve is reproducible."""

from typing import NamedTuple

GIGABYTE = 2**30
DEFAULT_LIMIT = 4.0
# Python, NumPy, Numba and SCIP, before any model.
LIBRARY_BYTES = 300 * 2**20


class TooLargeError(Exception):
    """A model would not fit the memory budget."""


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
            raise TooLargeError(
                f"{what} needs about {(self.held + size) / GIGABYTE:,.1f} GB, and the memory "
                f"limit is {self.gigabytes:g} GB"
            )

    def less(self, size: int) -> "MemoryBudget":
        return MemoryBudget(self.gigabytes, self.held + size)
