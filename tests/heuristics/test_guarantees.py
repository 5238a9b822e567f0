import math
from itertools import product

import numpy as np
import pytest
from samples import random_problem

import bnc
from bnc.engine.run import Run
from bnc.lab.generators import bad, paper
from bnc.relaxations import (
    COMMON_ALPHA,
    INDEPENDENT_ALPHAS,
    alpha_order,
    alpha_points,
    lp_schedule,
    preemptive_bound,
)
from bnc_heuristics.derandomized import Expectation

PROBLEMS = [*map(random_problem, range(30)), paper(40, 30), bad(2), bad(5), bad(40)]


@pytest.mark.parametrize(
    ("method", "factor"),
    [
        ("alpha", 2.4143),
        ("alpha:0.5", 3),
        ("best-alpha", 1.7451),
        ("derandomized", 1.6853),
        ("online", 2.4143),
        ("random-alpha", 1.7451),
        ("random-alphas", 1.6853),
        ("random-online", 1.6853),
    ],
)
def test_each_guarantee_holds_against_the_preemptive_bound(method, factor):
    is_random = method.startswith("random")
    for problem in PROBLEMS:
        results = [bnc.solve(problem, method=method, seed=s) for s in range(12 if is_random else 1)]
        assert results[0].guarantee == (pytest.approx(factor, abs=1e-4), is_random)
        assert results[0].bound == math.ceil(preemptive_bound(problem))
        # Twelve draws only estimate the mean.
        allowed = factor * (1.1 if is_random else 1) * preemptive_bound(problem)
        assert np.mean([result.objective for result in results]) <= allowed


@pytest.mark.parametrize("problem", PROBLEMS[-6:])
def test_the_exact_mean_of_theorem_3_5_and_the_best_alpha(problem):
    cuts = np.unique(np.append(lp_schedule(problem).shares(problem)[1], [0.0, 1.0]))
    chances, _ = COMMON_ALPHA.on(cuts[:-1], cuts[1:])
    values = [Run(problem).offer(alpha_order(problem, alpha)) for alpha in cuts[1:]]
    assert chances.sum() == pytest.approx(1)
    assert chances @ values <= 1.7451 * preemptive_bound(problem)
    assert bnc.solve(problem, method="best-alpha").objective == min(values)


@pytest.mark.parametrize(
    ("density", "delta"), [(COMMON_ALPHA, 0.851067), (INDEPENDENT_ALPHAS, 0.899893)]
)
def test_the_densities(density, delta):
    draws = density.quantile(np.linspace(0, 1, 100_001)[1:])
    chance, mean = density.on(np.array([0.2]), np.array([0.5]))
    inside = draws[(draws > 0.2) & (draws <= 0.5)]
    assert (draws.max(), len(inside) / len(draws), inside.mean()) == pytest.approx(
        (delta, chance[0], mean[0]), abs=1e-4
    )


def corollary_3_2(problem, alphas):
    """The bound that (3.11) rewrites, straight from the α-points."""
    job, start, end = lp_schedule(problem)
    total = 0
    for j, point in enumerate(alpha_points(problem, alphas)):
        eta = np.bincount(job, (point - start).clip(0, end - start)) / problem.p
        total += problem.w[j] * (
            point + ((1 + alphas - eta) * problem.p)[alphas <= eta + 1e-9].sum()
        )
    return total


def test_the_conditional_expectations_differ_as_the_true_ones_do():
    compared = 0
    for seed in range(0, 40, 2):
        problem = random_problem(seed, 6)
        pieces = lp_schedule(problem)
        # Within a piece the bound is linear in α, so the piece's mean stands for all of it.
        chance, mean = INDEPENDENT_ALPHAS.on(*pieces.shares(problem))
        options = [np.flatnonzero((pieces.job == j) & (chance > 0)) for j in range(len(problem))]
        expectation = Expectation(problem, pieces)
        for k in range(len(problem)):
            truth = np.zeros(len(chance))
            for picks in map(list, product(*options)):
                weight = np.delete(expectation.chance[picks], k).prod()
                truth[picks[k]] += weight * corollary_3_2(problem, mean[picks])
            choices = expectation.choices(k)
            offsets = [truth[piece] - value for value, piece in choices]
            assert offsets == pytest.approx([offsets[0]] * len(offsets))
            expectation.fix(k, min(choices)[1])
            compared += len(choices) > 1
        assert truth[min(choices)[1]] <= 1.6853 * preemptive_bound(problem)
    assert compared > 10


def test_the_bad_family_approaches_its_limit():
    ratios = [bnc.solve(bad(n)).objective / preemptive_bound(bad(n)) for n in (5, 20, 100)]
    assert ratios == sorted(ratios)
    assert 1.55 < ratios[-1] < math.e / (math.e - 1)


def test_no_guarantee_is_claimed_where_none_is_proved():
    assert bnc.solve(bnc.Problem([1, 2], after=[[2], []]), method="alpha").guarantee is None
    assert bnc.solve(bnc.Problem([1, 2], r=[0, 1]), method="slo-exchange").guarantee is None


@pytest.mark.parametrize("method", ["alpha:0", "alpha:x", "ratio:2"])
def test_a_bad_parameter_is_refused(method):
    with pytest.raises(bnc.InputError):
        bnc.solve(bnc.Problem([1]), method=method)
