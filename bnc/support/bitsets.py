"""Sets of small numbers for kernels, as arrays of 64-bit words."""

import numpy as np

from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import kernel_part
from bnc.support.jit.simd import lowest_bit

MIXER = 0x2545F4914F6CDD1D


def in_words(sets: Flags) -> Ints:
    count, size = sets.shape
    members = np.zeros((count, 64 * -(-size // 64)), np.bool_)
    members[:, :size] = sets
    return np.packbits(members, axis=1, bitorder="little").view("<i8")


@kernel_part
def least_member(words: Ints) -> int:
    """The set must not be empty."""
    word = 0
    while not words[word]:
        word += 1
    return 64 * word + lowest_bit(words[word])


@kernel_part
def are_equal(words: Ints, others: Ints) -> bool:
    difference = 0
    for word in range(len(words)):
        difference |= words[word] ^ others[word]
    return difference == 0


@kernel_part
def hash_slot(words: Ints, slots: int) -> int:
    """The set's place in a hash table. `slots` is a power of two."""
    code = 0
    for word in range(len(words)):
        code = (code ^ words[word]) * MIXER
        code ^= code >> 32
    return (code * MIXER >> 32) & (slots - 1)
