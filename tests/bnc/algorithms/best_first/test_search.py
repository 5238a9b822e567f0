import random

import pytest
from oracles import optimum
from samples import random_problem
from tunings import LAGRANGIAN_ONLY, WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.best_first import search
from bnc.engine.options import TUNED_HEURISTICS
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.generators import paper, release
from bnc.routes.budgets import Budgets


def searched(problem, seconds=1.0):
    run = Run(problem)
    search.search(run, seconds)
    return run


def test_it_matches_brute_force_without_any_first_schedule():
    for seed in range(200):
        problem = random_problem(seed)
        run = searched(problem)
        assert run.bound == run.objective == optimum(problem), seed


def test_flow_time_is_less_by_a_constant():
    for seed in range(60):
        problem = random_problem(seed)
        run = searched(problem.replace(objective="flow"))
        assert run.bound == run.objective == optimum(problem) - problem.w @ problem.r


@pytest.mark.parametrize("factor", [10**6, 10**14])
def test_huge_weights_that_differ_by_one(factor):
    for seed in range(60):
        small = random_problem(seed, 7)
        problem = bnc.Problem(small.p, small.r, small.w * factor + range(len(small)))
        assert searched(problem).bound == optimum(problem)


def test_it_agrees_with_the_network_on_many_ties(pauses):
    for seed in range(80):
        draw = random.Random(seed)
        p, w, r = ([draw.randint(0, most) for _ in range(16)] for most in (5, 3, 25))
        run = searched(problem := bnc.Problem(p, r, w))
        by_network = solve(problem, *WEAK_BOUNDS, heuristics="none")
        assert run.bound == run.objective == by_network.objective
    assert len(pauses) > 100


def test_sets_of_jobs_that_fill_a_word_or_spill_over():
    for n in (63, 64, 65, 128):
        run = searched(problem := release(n, max_p=9, spread=1.5, seed=n))
        assert run.bound == run.objective == solve(problem, LAGRANGIAN_ONLY).objective


def test_a_search_that_is_cut_short_leaves_a_true_bound():
    problem = paper(30, seed=4)
    bounds = [searched(problem, seconds).bound for seconds in (1e-6, 1e-5, 1e-4, 1)]
    assert bounds == sorted(set(bounds))
    assert bounds[-1] == bnc.solve(problem, method="branch-and-cut").objective


def test_it_starts_again_in_a_larger_pool():
    for seed in range(30):
        run = Run(random_problem(seed), tuning=Tuning(search.PoolSizes(first=3, growth=2)))
        search.search(run, 1.0)
        assert run.bound == optimum(random_problem(seed))


def test_it_goes_first_unless_heuristics_are_named():
    default, named = (bnc.solve(paper(20), heuristics=names).stats for names in (None, "ratio"))
    assert default.finished_by == named.finished_by == "best-first"
    assert (list(default.plugins), list(named.plugins)) == ([], ["ratio"])


def test_naming_the_default_heuristics_changes_nothing():
    assert not bnc.solve(paper(20), heuristics=list(TUNED_HEURISTICS)).stats.plugins


def test_it_proves_a_long_and_loose_list_that_no_grid_holds():
    problem = release(Budgets().most_best_first_jobs // 2, max_p=1000, spread=4, seed=1)
    assert bnc.solve(problem).status == "optimal"
