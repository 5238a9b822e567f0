import numba
import numpy as np

import bnc


def summing():
    """It has no source file, so it is never cached and can be inspected."""
    names = {}
    exec("def total(xs):\n s = 0\n for x in xs: s += x * x\n return s", names)
    return names["total"]


def multiplications(compiled):
    assert compiled(np.arange(4)) == 14
    return compiled.inspect_llvm(compiled.signatures[0]).count(" = mul ")


def test_a_kernel_is_not_unrolled_and_the_users_own_code_is_as_it_was():
    before = multiplications(numba.njit(summing()))
    # One for wide vectors, one for narrow ones, and one for the rest.
    assert multiplications(bnc.kernel(summing())) <= min(before, 3)
    assert multiplications(numba.njit(summing())) == before
