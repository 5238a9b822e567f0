"""Random numbers for kernels, from the field `random` of a record."""

import bnc

from .records import Record


@bnc.kernel_part
def uniform(state: Record) -> float:
    """Strictly between 0 and 1, from a 64-bit linear congruential generator."""
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return float((state.random >> 32) + 2**31 + 0.5) / 2**32


@bnc.kernel_part
def below(state: Record, stop: int) -> int:
    return int(uniform(state) * stop)


@bnc.kernel_part
def heavy_tailed(state: Record, least: int) -> int:
    """Twice as much comes half as often. So as an amount of work, each scale gets equal time."""
    return int(least / uniform(state))
