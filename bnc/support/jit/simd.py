"""SIMD for kernels: vectors of 64-bit or 32-bit integers, each of which is a lane.

The bodies of these functions say what they mean, and `simd_code` what they compile to. A mask is an
integer whose bit k stands for lane k. An integer may stand for equal lanes.
"""

import numpy as np
from numpy.typing import NDArray

from bnc.support.arrays import Flags, Ints

WIDTH = 8
ALL = 2**WIDTH - 1
SHORT_WIDTH = 2 * WIDTH
ALL_SHORT = 2**SHORT_WIDTH - 1
Vector = Ints
Masks = NDArray[np.uint8]
Shorts = NDArray[np.int32]


def spread(value: int) -> Vector:
    return np.full(WIDTH, value)


def spread_short(value: int) -> Vector:
    return np.full(SHORT_WIDTH, value, np.int32)


def load(array: Ints | Shorts, first: int) -> Vector:
    """The caller sees to it that the array is long enough, here and in `store` and `gather`."""
    return np.array(array.reshape(-1)[first : first + 8 * WIDTH // array.itemsize])


def load_narrow(array: Shorts, first: int) -> Vector:
    """WIDTH lanes of 32 bits."""
    return array.reshape(-1)[first : first + WIDTH].astype(np.int64)


def store(array: Ints | Shorts, first: int, lanes: Vector) -> None:
    array.reshape(-1)[first : first + len(lanes)] = lanes


def gather(array: Ints, indices: Vector) -> Vector:
    return array.reshape(-1)[indices]


def minimum(a: Vector | int, b: Vector | int) -> Vector:
    return np.minimum(a, b)


def maximum(a: Vector | int, b: Vector | int) -> Vector:
    return np.maximum(a, b)


def least(lanes: Vector) -> int:
    return int(lanes.min())


def least_onwards(lanes: Vector) -> Vector:
    """For each lane, the least of it and all later ones."""
    return np.minimum.accumulate(lanes[::-1])[::-1]


def equal(a: Vector, b: Vector | int) -> int:
    return _mask(a == b)


def at_most(a: Vector, b: Vector | int) -> int:
    return _mask(a <= b)


def select(mask: int, inside: Vector | int, outside: Vector | int) -> Vector:
    return np.where(
        mask >> np.arange(max(np.size(inside), np.size(outside), WIDTH)) & 1, inside, outside
    )


def lowest_bit(mask: int) -> int:
    return (int(mask) & -int(mask)).bit_length() - 1


def bit_count(mask: int) -> int:
    return mask.bit_count()


def _mask(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little"), "little")
