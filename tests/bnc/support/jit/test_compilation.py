import pickle
from typing import NamedTuple

import numba
import numpy as np
import pytest

import bnc
from bnc.support.bitsets import least_member


class Tables(NamedTuple):
    wide: np.ndarray
    narrow: np.ndarray
    flags: np.ndarray


@bnc.kernel_part
def shuffle(tables, j, step=2):
    wide, narrow, flags = tables
    wide[-1, j] = wide[narrow[1], -j] + narrow[j] + wide[:, 0][-2]
    narrow[-1], flags[j] = 7.9, j
    wide[0][j] = wide[1, 2] ** 2 // step
    extremes = min(narrow[2], j, 1) + int(max(narrow[1], narrow[3])) + max(j, 0.5)
    extremes += min(j - 1.5, -0.25, j) + int(j - 2.75) + int(j > 1) + int(j)
    return wide[j % 2, narrow[0]] + flags[-1] + extremes


@bnc.inner_kernel
def shuffled(tables, j):
    return shuffle(tables, j) + shuffle(step=j, j=1, tables=tables)


def test_indices_and_arguments_mean_what_they_do_in_python():
    def tables():
        return Tables(np.arange(12).reshape(3, 4), np.arange(4, dtype=np.uint32), np.zeros(4, bool))

    for j in (-3, -1, 2, 3):
        compiled, plain = tables(), tables()
        assert shuffled(compiled, j) == shuffled.py_func(plain, j)
        assert all(map(np.array_equal, compiled, plain))
    with pytest.raises(ZeroDivisionError):
        shuffled(tables(), 0)


@bnc.kernel_part
def evens(stop):
    for k in range(0, stop, 2):  # noqa: UP028
        yield k


@bnc.kernel_part
def scaled(x, factor):
    def times(y):
        return factor * y

    print(x)  # noqa: T201
    return times(x)


@bnc.inner_kernel
def total(stop):
    result = 0
    for k in evens(stop):
        result += scaled(k, stop)
    return result


def test_a_part_may_yield_print_and_hold_a_function(capsys):
    assert total(5) == 30
    assert capsys.readouterr().out.split() == ["0", "2", "4"]


@bnc.inner_kernel
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)


def test_a_kernel_can_stand_for_numbas_own():
    assert factorial(5) == numba.njit(lambda n: factorial(n))(5) == 120
    assert pickle.loads(pickle.dumps(factorial))(4) == 24


def test_a_fault_in_a_part_is_shown_where_it_is():
    @bnc.kernel_part
    def faulty(x):
        return x.no_such_field

    with pytest.raises(numba.TypingError, match="no_such_field"):
        bnc.inner_kernel(lambda x: faulty(x))(1)


def test_a_part_is_python_to_python_and_compiles_once_for_all_constants():
    @bnc.kernel_part
    def doubled(x):
        return 2 * x

    assert doubled("ab") == "abab"
    assert bnc.inner_kernel(lambda: doubled(1) + doubled(2) + doubled(x=3))() == 12
    assert doubled.dispatcher.signatures == [(numba.int64,)]


def test_only_a_full_kernel_creates_arrays():
    def zeros(n):
        return np.zeros(n)

    assert bnc.kernel(zeros)(2).tolist() == [0, 0]
    with pytest.raises(Exception, match=r"NRT|Only accept returning of array"):
        bnc.inner_kernel(lambda n: np.zeros(n))(2)


def test_a_part_can_be_made_a_kernel_too():
    assert bnc.inner_kernel(least_member)(np.array([0, 4])) == 66
