import random
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest
from samples import random_problem
from scipy.optimize import linprog

import bnc
from bnc import relaxations
from bnc.relaxations import g

FIGURE_1 = bnc.Problem(p=[1, 5, 3, 5], r=[11, 7, 2, 0], w=[4, 15, 6, 5])


def subsets(n):
    return [list(jobs) for size in range(1, n + 1) for jobs in combinations(range(n), size)]


def sample(seed, n=5):
    draw = random.Random(seed)
    p, r, w = ([draw.randint(*span) for _ in range(n)] for span in ((1, 4), (0, 7), (0, 5)))
    return bnc.Problem(p, r, w)


def ends(problem, order):
    now, times = 0, {}
    for j in order:
        now = times[j] = max(now, problem.r[j]) + problem.p[j]
    return np.array([times[j] for j in sorted(times)])


def test_figure_1():
    assert relaxations.mean_busy_times(FIGURE_1)[3] == Fraction(11, 2)
    assert relaxations.lp_schedule(FIGURE_1).job.tolist() == [3, 2, 3, 1, 0, 1, 3]
    assert relaxations.canonical_decomposition(FIGURE_1, range(4)) == [[3, 2, 1, 0]]
    assert relaxations.canonical_decomposition(FIGURE_1, range(3)) == [[2], [1, 0]]
    assert relaxations.alpha_points(FIGURE_1, 0.5).tolist() == [11.5, 9.5, 3.5, 5.5]
    assert relaxations.alpha_order(FIGURE_1, 0.5).tolist() == [2, 3, 1, 0]


def test_ratios_that_floats_cannot_tell_apart():
    problem = bnc.Problem([10**8 + 1, 10**8 + 2], w=[10**8, 10**8 + 1])
    assert relaxations.ratio_ranks(problem).tolist() == [1, 0]


@pytest.mark.parametrize("seed", range(10))
def test_g_is_the_least_left_side_and_supermodular(seed):
    problem = random_problem(seed, 5)
    sets = subsets(len(problem))
    for jobs in sets:
        assert g(problem, jobs) == min(
            problem.p[jobs] @ ends(problem, o) for o in permutations(jobs)
        )
    for a, b in combinations(map(set, sets), 2):
        assert g(problem, a) + g(problem, b) <= g(problem, a | b) + g(problem, a & b)


@pytest.mark.parametrize("seed", range(15))
def test_the_greedy_value_is_that_of_both_lps(seed):
    problem = sample(seed)
    p, r, w, n = problem.p, problem.r, problem.w, len(problem)
    greedy = relaxations.greedy_optimum(problem)
    by_ratio = np.argsort(relaxations.ratio_ranks(problem))
    for place, j in enumerate(by_ratio):
        assert greedy[j] * int(p[j]) == g(problem, by_ratio[: place + 1]) - g(
            problem, by_ratio[:place]
        )

    rows = [-p * np.isin(range(n), jobs) for jobs in subsets(n)]
    z_r = linprog(w, A_ub=rows, b_ub=[-g(problem, jobs) for jobs in subsets(n)]).fun
    times = np.arange(r.max() + p.sum())
    z_d = (
        w @ p / 2
        + linprog(
            np.outer(w / p, times + 0.5).ravel(),
            A_ub=np.tile(np.eye(len(times)), n),
            b_ub=np.ones(len(times)),
            A_eq=np.repeat(np.eye(n), len(times), axis=1),
            b_eq=p,
            bounds=[(0, int(t >= r[j])) for j in range(n) for t in times],
        ).fun
    )
    value = float(sum(weight * end for weight, end in zip(w.tolist(), greedy, strict=True)))
    assert [z_r, z_d, bnc.bound(problem, "preemptive")] == pytest.approx([value] * 3)


def test_separation_finds_a_violated_set_whenever_there_is_one():
    verdicts = set()
    for seed in range(150):
        problem, draw = sample(seed), np.random.default_rng(seed)
        problem = problem.replace(deadline=problem.r + 14)
        point = ends(problem, draw.permutation(5)) + draw.integers(-2, 3, size=5)
        sides = {tuple(jobs): problem.p[jobs] @ point[jobs] for jobs in subsets(5)}
        below = {jobs for jobs, side in sides.items() if side < g(problem, jobs)}
        above = {jobs for jobs, side in sides.items() if side > relaxations.k(problem, jobs)}
        for separate, violated in (
            (relaxations.most_violated, below),
            (relaxations.most_violated_mirrored, above),
        ):
            found = separate(problem, point)
            assert tuple(found) in violated if violated else found is None
            verdicts.add((separate, bool(violated)))
    assert len(verdicts) == 4


def test_k_is_the_largest_left_side():
    for seed in range(10):
        problem = sample(seed, 4)
        problem = problem.replace(deadline=problem.r + 20)
        for jobs in subsets(4):
            sides = []
            for order in permutations(jobs):
                now, side = 99, 0
                for j in order:
                    end = min(now, problem.deadline[j])
                    now, side = end - problem.p[j], side + problem.p[j] * end
                sides.append(side)
            assert relaxations.k(problem, jobs) == max(sides)


def test_theorem_10_against_the_dimension_of_the_face():
    verdicts = set()
    for seed in range(25):
        problem = sample(seed)
        for jobs in subsets(5):
            points = [ends(problem, order) for order in permutations(jobs)]
            tight = np.array([c for c in points if problem.p[jobs] @ c == g(problem, jobs)])
            is_facet = np.linalg.matrix_rank(tight - tight[0]) == len(jobs) - 1
            assert relaxations.defines_facet(problem, jobs) == is_facet
            verdicts.add((len(jobs), is_facet))
    assert {(4, True), (4, False)} <= verdicts


def test_theorem_2_7_each_vertex_is_the_mean_busy_times_of_an_lp_schedule():
    for seed in range(10):
        problem = sample(seed)
        # Distinct ratios make the optimum unique.
        problem = problem.replace(w=problem.p * (1 + np.random.default_rng(seed).permutation(5)))
        rows = [-problem.p * np.isin(range(5), jobs) for jobs in subsets(5)]
        vertex = linprog(problem.w, A_ub=rows, b_ub=[-g(problem, jobs) for jobs in subsets(5)]).x
        means = list(map(float, relaxations.mean_busy_times(problem)))
        assert vertex - problem.p / 2 == pytest.approx(means)


def test_lemma_2_3_only_a_preempted_job_ends_after_its_mean_busy_time_and_a_half():
    verdicts = set()
    for problem in map(sample, range(20)):
        job, _, end = relaxations.lp_schedule(problem)
        for j, mean in enumerate(relaxations.mean_busy_times(problem)):
            excess = int(end[job == j].max()) - mean - Fraction(int(problem.p[j]), 2)
            assert excess >= 0 and (excess > 0) == ((job == j).sum() > 1)
            verdicts.add(excess > 0)
    assert verdicts == {True, False}


def test_no_shifted_parallel_inequality_is_violated_more_than_the_one_found():
    for seed in range(40):
        problem = sample(seed)
        p, r = problem.p, problem.r
        means = r + p / 2 + np.random.default_rng(seed).integers(0, 2, 5)
        violations = {
            tuple(jobs): p[jobs].sum() * (r[jobs].min() + p[jobs].sum() / 2) - p[jobs] @ means[jobs]
            for jobs in subsets(5)
        }
        found = relaxations.most_violated(problem, means + p / 2)
        assert (violations[tuple(found)] if found else 0) == max(0, *violations.values())
