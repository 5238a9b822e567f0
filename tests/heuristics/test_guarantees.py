import math
from itertools import product

import numpy as np
import pytest
from samples import random_problem

import bnc
from bnc.engine.run import Run
from bnc.lab.generators import bad, paper
from bnc.plugins.discovery import HEURISTIC, load
from bnc.relaxations import (
    COMMON_ALPHA,
    INDEPENDENT_ALPHAS,
    alpha_conversion,
    alpha_order,
    alpha_points,
    lp_schedule,
    preemptive_bound,
)
from bnc_heuristics.derandomized import Derandomized, Expectation

PROBLEMS = [*map(random_problem, range(30)), paper(40, 30), bad(2), bad(5), bad(40)]


@pytest.mark.parametrize(
    ("method", "factor"),
    [
        ("alpha", 2.4143),
        ("alpha:0.5", 3),
        ("best-alpha", 1.7451),
        ("derandomized", 1.6853),
        ("online", 2.4143),
        ("uniform-alpha", 2),
        ("random-alpha", 1.7451),
        ("random-alphas", 1.6853),
        ("random-online", 1.6853),
    ],
)
def test_each_guarantee_holds_against_the_preemptive_bound(method, factor):
    is_random = method.startswith(("random", "uniform"))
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


def lemma_3_1(problem, alphas):
    """The completion times that (3.11) rewrites, straight from the α-points."""
    job, start, end = lp_schedule(problem)
    completions = alpha_points(problem, alphas)
    for j, point in enumerate(completions):
        eta = np.bincount(job, (point - start).clip(0, end - start)) / problem.p
        completions[j] += ((1 + alphas - eta) * problem.p)[alphas <= eta + 1e-9].sum()
    return completions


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
                truth[picks[k]] += weight * problem.w @ lemma_3_1(problem, mean[picks])
            choices = expectation.choices(k)
            offsets = [truth[piece] - value for value, piece in choices]
            assert offsets == pytest.approx([offsets[0]] * len(offsets))
            expectation.fix(k, min(choices)[1])
            compared += len(choices) > 1
        assert truth[min(choices)[1]] <= 1.6853 * preemptive_bound(problem)
    assert compared > 10


def piece_options(problem):
    """For each job, its pieces; and the shares of its job done at each piece's start and end."""
    pieces = lp_schedule(problem)
    return [np.flatnonzero(pieces.job == j) for j in range(len(problem))], *pieces.shares(problem)


def completions_in(problem, order):
    now, completions = 0, np.zeros(len(problem))
    for j in order:
        now = completions[j] = max(now, problem.r[j]) + problem.p[j]
    return completions


def test_proposition_3_13_each_fixed_piece_is_the_best_one_left():
    decided = 0
    for seed in range(0, 40, 2):
        problem = random_problem(seed, 6)
        options, before, through = piece_options(problem)
        chance, mean = INDEPENDENT_ALPHAS.on(before, through)
        options = [own[chance[own] > 0] for own in options]
        for k, own in enumerate(options):
            expected = np.zeros(len(chance))
            for picks in map(list, product(*options)):
                weight = np.delete(chance[picks], k).prod()
                expected[picks[k]] += weight * problem.w @ lemma_3_1(problem, mean[picks])
            options[k] = [own[expected[own].round(9).argmin()]]
            decided += len(own) > 1
        (order,) = Derandomized().propose(bnc.Point(problem))
        assert order.tolist() == np.argsort(np.concatenate(options)).tolist(), seed
    assert decided > 10


def test_lemma_3_1_and_corollary_3_2():
    for seed in range(0, 60, 2):
        problem, draw = random_problem(seed), np.random.default_rng(seed)
        alphas = draw.choice([0.25, 0.5, 0.7, 1.0], len(problem))
        converted, order = alpha_conversion(problem, alphas), alpha_order(problem, alphas)
        assert converted == pytest.approx(lemma_3_1(problem, alphas))
        starts = converted - problem.p + 1e-9
        assert (starts >= alpha_points(problem, alphas)).all()
        assert (starts[order][1:] >= converted[order][:-1]).all()
        assert (completions_in(problem, order) <= converted + 1e-9).all()


def test_the_conversion_leaves_a_job_of_no_length_at_its_release():
    assert alpha_conversion(bnc.Problem([4, 0], r=[0, 1]), 0.5).tolist() == [6, 1]


@pytest.mark.parametrize("alpha", [0.1, 0.5, 1.0])
def test_theorem_3_3_ii_bounds_the_length_and_is_tight(alpha):
    def stretch(problem):
        length = completions_in(problem, alpha_order(problem, alpha)).max()
        return length / completions_in(problem, np.argsort(problem.r)).max()

    assert max(stretch(random_problem(seed)) for seed in range(0, 100, 2)) <= 1 + alpha
    # An urgent job arrives just before the long one reaches its α-point.
    tight = bnc.Problem([1000, 1], r=[0, round(1000 * alpha) - 1])
    assert stretch(tight) == pytest.approx(1 + alpha, abs=0.01)


def test_theorem_3_4_and_corollary_3_7_by_their_exact_means():
    for problem in (*(random_problem(seed, 6) for seed in range(0, 30, 2)), bad(5)):
        options, before, through = piece_options(problem)

        def value(alphas, problem=problem):
            return problem.w @ completions_in(problem, alpha_order(problem, alphas))

        picks = map(list, product(*options))
        independent = sum((through - before)[each].prod() * value(through[each]) for each in picks)
        cuts = np.unique(through)
        common = np.diff(cuts, prepend=0) @ list(map(value, cuts))
        bound = preemptive_bound(problem)
        assert bound - 1e-6 <= min(independent, common) <= max(independent, common) <= 2 * bound


def test_lemmas_3_6_and_3_11():
    points, zeros = np.linspace(0, 1, 201), np.zeros(201)
    for density in (COMMON_ALPHA, INDEPENDENT_ALPHAS):
        chance, mean = density.on(zeros, points)
        first = (density.c - 1) * points - chance * (1 + mean - points)
        overall = mean[-1]
        chance, mean = density.on(points, zeros + 1)
        delay = 1 + (mean if density is COMMON_ALPHA else overall)
        second = (density.c * (1 - points) - chance * delay)[:-1]
        # Each holds, and no smaller c would do.
        assert (first.min(), second.min()) == pytest.approx((0, 0), abs=1e-4)


def test_proposition_3_8_and_lemma_3_12_count_the_orders():
    def counts(problem):
        options, _, through = piece_options(problem)
        common = {tuple(alpha_order(problem, alpha)) for alpha in through}
        each = {tuple(alpha_order(problem, through[list(picks)])) for picks in product(*options)}
        return len(common), len(each)

    for seed in range(0, 40, 2):
        problem = random_problem(seed, 7)
        common, each = counts(problem)
        assert common <= len(problem) and each <= 2 ** (len(problem) - 1)
    nested = bnc.Problem([2] * 6, r=range(5, -1, -1), w=range(6, 0, -1))
    assert counts(nested) == (2, 2**5)


def chance_up_to(density, alpha):
    return (density.c - 1) * math.expm1(alpha)


@pytest.mark.parametrize(
    ("name", "chance", "is_common"),
    [
        ("uniform-alpha", 0.6, True),
        ("random-alpha", chance_up_to(COMMON_ALPHA, 0.6), True),
        ("random-alphas", chance_up_to(INDEPENDENT_ALPHAS, 0.6), False),
        ("random-online", chance_up_to(INDEPENDENT_ALPHAS, 0.6), False),
    ],
)
def test_a_random_alpha_follows_its_density(name, chance, is_common):
    # Twice, a long job stays ahead of an urgent one just if its α is at most 0.6.
    problem = bnc.Problem([10, 1, 10, 1], r=[0, 6, 50, 56])
    heuristic, leads = load(HEURISTIC, name), []
    for seed in range(800):
        (proposal,) = heuristic.propose(bnc.Point(problem, seed=seed))
        places = proposal.times if name == "random-online" else np.argsort(proposal)
        leads.append((places[0] < places[1], places[2] < places[3]))
    first, second = np.transpose(leads)
    assert np.mean(leads) == pytest.approx(chance, abs=0.05)
    assert (first == second).all() == is_common


@pytest.mark.parametrize(("name", "is_drawn"), [("uniform-alpha", True), ("random-alpha", False)])
def test_only_the_uniform_alpha_goes_beyond_delta(name, is_drawn):
    problem = bnc.Problem([100, 1], r=[0, 86])
    points = (bnc.Point(problem, seed=seed) for seed in range(60))
    heuristic = load(HEURISTIC, name)
    assert any(next(heuristic.propose(point))[0] == 1 for point in points) == is_drawn


def test_the_bad_family_approaches_its_limit():
    ratios = [bnc.solve(bad(n)).objective / preemptive_bound(bad(n)) for n in (5, 20, 100)]
    assert ratios == sorted(ratios)
    assert 1.55 < ratios[-1] < math.e / (math.e - 1)


def test_no_guarantee_is_claimed_where_none_is_proved():
    assert bnc.solve(bnc.Problem([1, 2], after=[[2], []]), method="alpha").guarantee is None
    assert bnc.solve(bnc.Problem([1, 2], r=[0, 1]), method="slo-exchange").guarantee is None
    for method in ("alpha", "slo-completion"):
        assert bnc.solve(bnc.Problem([1, 2], deadline=[9, 2]), method=method).guarantee is None


@pytest.mark.parametrize("name", ["alpha", "online"])
@pytest.mark.parametrize(("alpha", "first", "factor"), [(0.25, "1", 5), (1, "2", 3)])
def test_a_given_alpha_sets_the_order_and_the_guarantee(name, alpha, first, factor):
    # The urgent job arrives before the default α of the long one, and then after it.
    problem = bnc.Problem([20, 1], r=[0, 10 if alpha < 0.5 else 18])
    result = bnc.solve(problem, method=f"{name}:{alpha}")
    assert (result.schedule[0].job, result.guarantee.factor) == (first, factor)


@pytest.mark.parametrize("method", ["alpha:0", "alpha:x", "ratio:2"])
def test_a_bad_parameter_is_refused(method):
    with pytest.raises(bnc.InputError):
        bnc.solve(bnc.Problem([1]), method=method)
