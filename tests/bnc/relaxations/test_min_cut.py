import random
from itertools import permutations

import numpy as np
import pytest
from oracles import optimum_by_time
from samples import random_precedence
from scipy.optimize import linprog

import bnc
from bnc.model.precedence import Precedence
from bnc.relaxations import exchanged, half_integral


def sample(seed, n=7):
    draw = random.Random(seed)
    if seed % 2:
        p, w = ([draw.randint(0, 5) for _ in range(n)] for _ in range(2))
        return bnc.Problem(p, w=w, after=random_precedence(draw, n, 0.25))
    after = [[]] * 4 + [draw.sample([1, 2, 3, 4], draw.choice([2, 3])) for _ in range(n - 4)]
    return bnc.Problem([4] * 4 + [1] * (n - 4), w=[0, 0, 1, 1] + [4] * (n - 4), after=after)


def slo_by_lp(problem):
    """(3), (4) and (8), with a variable for every ordered pair."""
    n, closure = len(problem), Precedence(problem).closure
    unit = np.eye(n * n).reshape(n, n, -1)
    pairs = list(permutations(range(n), 2))
    rows = [
        unit[k, i] - unit[k, j]
        for i, j in pairs
        for k in range(n)
        if closure[i, j] and k not in (i, j)
    ]
    return linprog(
        np.outer(problem.p, problem.w).ravel(),
        A_ub=rows or None,
        b_ub=[0] * len(rows) or None,
        A_eq=[unit[i, j] + unit[j, i] for i, j in pairs],
        b_eq=[1] * len(pairs),
        bounds=[(int(closure[i, j] or i == j), 1) for i in range(n) for j in range(n)],
    ).fun


def test_the_minimum_cut_solves_slo():
    halves = 0
    for seed in range(40):
        relaxation = half_integral(sample(seed))
        assert float(relaxation.bound) == pytest.approx(slo_by_lp(sample(seed)))
        assert (relaxation.before + relaxation.before.T + np.eye(7) == 1).all()
        halves += (relaxation.before == 0.5).any()
    assert halves > 10


def test_capacities_beyond_32_bits():
    for seed in range(20):
        small, factor = sample(seed), 10**7 + 19
        large = small.replace(p=small.p * factor, w=small.w * factor)
        assert half_integral(large).bound == half_integral(small).bound * factor**2


def test_ct_slo_lo_and_the_optimum_rise():
    rises = np.zeros(3, int)
    for seed in range(30):
        names = "completion-time", "precedence", "linear-ordering"
        values = [*(bnc.bound(sample(seed), name) for name in names), optimum_by_time(sample(seed))]
        assert np.diff(values).min() > -1e-5, seed
        rises += np.diff(values) > 1e-3
    assert rises[0] > 0 and rises[2] > 0


def test_ct_is_exact_without_precedence():
    problem = bnc.Problem([3, 1, 4, 0, 5], w=[2, 7, 1, 8, 2])
    assert bnc.bound(problem, "completion-time") == pytest.approx(optimum_by_time(problem))


def test_the_exchange_keeps_the_optimum_and_the_bound():
    for seed in range(15):
        problem = sample(seed)
        assert optimum_by_time(exchanged(problem)) == optimum_by_time(problem)
        assert half_integral(exchanged(problem)).bound == half_integral(problem).bound


@pytest.mark.parametrize("method", ["slo-completion", "slo-exchange"])
def test_the_approximations_are_within_twice_their_bound(method):
    for seed in range(60):
        problem = sample(seed, 12)
        result, bound = bnc.solve(problem, method=method), half_integral(problem).bound
        assert result.guarantee == (2, False)
        assert bound <= result.bound <= result.objective <= 2 * bound
