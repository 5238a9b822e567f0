"""SIMD for kernels: vectors of eight 64-bit integers, each of which is a lane.

The bodies of these functions say what they mean, and `simd_code` what they compile to. A mask is an
integer whose bit k stands for lane k. An integer may stand for eight equal lanes.
"""

import numpy as np

from bnc.support.arrays import Ints

WIDTH = 8
ALL = 2**WIDTH - 1
Vector = Ints


def spread(value: int) -> Vector:
    return np.full(WIDTH, value)


def load(array: Ints, first: int) -> Vector:
    """The caller sees to it that the array is long enough, here and in `store` and `gather`."""
    return array.reshape(-1)[first : first + WIDTH].copy()


def store(array: Ints, first: int, lanes: Vector) -> None:
    array.reshape(-1)[first : first + WIDTH] = lanes


def gather(array: Ints, indices: Vector) -> Vector:
    return array.reshape(-1)[indices]


def minimum(a: Vector | int, b: Vector | int) -> Vector:
    return np.minimum(a, b)


def maximum(a: Vector | int, b: Vector | int) -> Vector:
    return np.maximum(a, b)


def least(lanes: Vector) -> int:
    return int(lanes.min())


def equal(a: Vector, b: Vector | int) -> int:
    return int(np.packbits(a == b, bitorder="little")[0])


def at_most(a: Vector, b: Vector | int) -> int:
    return int(np.packbits(a <= b, bitorder="little")[0])


def select(mask: int, inside: Vector | int, outside: Vector | int) -> Vector:
    return np.where(mask >> np.arange(WIDTH) & 1, inside, outside)


def lowest_bit(mask: int) -> int:
    return (int(mask) & -int(mask)).bit_length() - 1


def bit_count(mask: int) -> int:
    return mask.bit_count()
