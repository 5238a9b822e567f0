import pytest
from networks import drawn_columns

import bnc
from bnc.algorithms.lagrangian.dual.r_algorithm import begin_r_algorithm
from bnc.algorithms.lagrangian.time_indexed.narrow_steps import NarrowSteps
from bnc.lab.generators import release


def ascents(factor, seed, **options):
    """With exact steps and with narrow ones."""
    problem = release(15, 20, 0.5, seed)
    problem = bnc.Problem(problem.p, problem.r, problem.w * factor)
    costs, columns, multipliers = drawn_columns(problem, seed)
    start = columns.sweep(multipliers)
    target = 4 * int(columns.cost[columns.cost < 2**59].max())
    for stepper in (columns, NarrowSteps(columns, **options)):
        r_algorithm = begin_r_algorithm(multipliers, target, 2**50, len(costs.may_idle))
        for _ in range(6):
            stepper.take_steps(r_algorithm, 50)
            assert start <= r_algorithm.value == columns.sweep(r_algorithm.multipliers)
        yield r_algorithm.value - start


@pytest.mark.parametrize("factor", [1, 10**12])
def test_they_gain_as_much_as_exact_ones(factor):
    for seed in range(8):
        exact, narrow = ascents(factor, seed)
        assert narrow >= 0.99 * exact > 0


@pytest.mark.parametrize("bits", [2, 7, 45])
def test_the_bound_is_exact_however_they_round_or_overflow(bits):
    gains = [list(ascents(10**6, seed, gap_bits=bits)) for seed in range(8)]
    assert any(narrow < 0.99 * exact for exact, narrow in gains)
