import re

import numba
import numpy as np
import pytest
from tunings import LAGRANGIAN_ONLY, solve

import bnc
from bnc.algorithms.lagrangian.arcs import generation as arc_generation
from bnc.algorithms.lagrangian.arcs import sweeps as arc_sweeps
from bnc.algorithms.lagrangian.labels import extension as labels
from bnc.algorithms.lagrangian.time_indexed import network as time_indexed
from bnc.lab.generators import paper
from bnc.support.jit.simd import (
    at_most,
    bit_count,
    equal,
    gather,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    select,
    spread,
    store,
)


def every_operation(numbers, mask, out):
    a, b = load(numbers, 1), load(numbers, 7)
    store(out, 0, minimum(a, b) + maximum(a, 2) * 3 - spread(mask))
    store(out, 8, select(mask, gather(numbers, a & 7), -1))
    return least(a), equal(a, b), at_most(a, b), at_most(a, 0), lowest_bit(mask), bit_count(mask)


def test_the_compiled_operations_do_what_their_bodies_say():
    compiled, draw = bnc.inner_kernel(every_operation), np.random.default_rng(0)
    for mask in range(1, 256):
        numbers, outs = (
            draw.integers(-3, 4, 16) << draw.choice([0, 55]),
            np.zeros((2, 16), np.int64),
        )
        assert compiled(numbers, mask, outs[0]) == every_operation(numbers, mask, outs[1])
        assert (outs[0] == outs[1]).all()


@pytest.mark.parametrize(
    "kernel",
    [
        time_indexed._sweep_back,
        arc_sweeps.take_steps,
        arc_generation._add_arcs,
        labels.advance,
    ],
)
def test_the_machine_code_compares_whole_vectors(kernel):
    solve(paper(50, 20), LAGRANGIAN_ONLY)
    # Code from the cache cannot be inspected.
    fresh = numba.njit(kernel.signatures[0], _nrt=False, no_cfunc_wrapper=True)(kernel.py_func)
    code = fresh.inspect_asm(fresh.signatures[0])
    assert re.search(r"pminsq|pcmp(gt|le|nle|lt)q|cm(gt|ge)\S*\s.*2d|cm(gt|ge)\.2d", code)


def keep_least(numbers):
    store(numbers, 0, minimum(load(numbers, 0), load(numbers, 8)))


@pytest.mark.parametrize("value", [np.int8(-3), np.uint8(253), np.uint32(2**32 - 1), True])
def test_a_narrow_integer_keeps_its_value(value):
    assert bnc.inner_kernel(lambda x: least(spread(x)))(value) == value


def test_a_stored_minimum_is_not_masked():
    bnc.inner_kernel(keep_least)(np.arange(16))
    fresh = numba.njit("void(int64[::1])")(keep_least)
    assert "maskmov" not in fresh.inspect_asm(fresh.signatures[0])
