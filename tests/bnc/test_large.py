"""Instances that no time grid can hold."""

import random

import pytest
from oracles import optimum
from samples import random_problem
from tunings import LAGRANGIAN_ONLY, solve

import bnc
from bnc.algorithms.lagrangian import arcs
from bnc.engine.tuning import ScopeChoice, StageChoice
from bnc.lab.generators import paper
from bnc.relaxations import preemptive_bound
from bnc.routes.budgets import Budgets


def test_few_jobs_with_huge_times_are_solved_exactly():
    for seed in range(120):
        small, draw = random_problem(seed), random.Random(seed)
        # Even seeds get noise. Odd ones keep their ties, and one job keeps the divisor at 1.
        noise = [draw.randrange(10**8) * (seed % 2 == 0) + (j == 0) for j in range(len(small))]
        problem = small.replace(p=small.p * 10**9 + noise, r=small.r * 10**9 + noise[::-1])
        result = bnc.solve(problem, heuristics="none")
        assert (result.status, result.objective) == ("optimal", optimum(problem)), seed


def test_thirty_jobs_in_the_billions():
    result = bnc.solve(paper(30, 4 * 10**9, seed=1))
    assert (result.status, result.stats.finished_by) == ("optimal", "best-first")


def test_many_jobs_get_a_certified_gap_and_the_reason():
    problem = paper(400, 100)
    result = solve(problem, Budgets(most_for_many_jobs=1.5), memory_limit=0.5)
    assert (result.status, result.stats.stopped_by) == ("feasible", "memory-limit")
    assert result.bound > preemptive_bound(problem)
    assert result.gap <= 0.003
    assert "a grid of 400 jobs" in result.note and "--memory-limit" in result.note


@pytest.mark.parametrize("objective", ["tardiness", "earliness-tardiness", "late-jobs"])
def test_other_objectives_get_a_schedule_and_a_true_bound(objective):
    base = paper(25, 6, seed=3)
    problem = base.replace(due=base.r + 3 * base.p, objective=objective)
    tight = bnc.solve(problem, memory_limit=0)
    assert (tight.status, tight.stats.stopped_by) == ("feasible", "memory-limit")
    assert tight.bound <= bnc.solve(problem).objective <= tight.objective


@pytest.mark.parametrize("objective", ["tardiness", "earliness-tardiness", "function"])
def test_huge_times_get_a_tight_bound_without_a_proof(objective):
    base = paper(10, 10**9, seed=3)
    fields = {"due": base.r + base.p, "objective": objective}
    if objective == "function":
        fields = {"objective": lambda j, end: (end // 10**6) ** 2, "rising_from": 0}
    result = solve(
        base.replace(**fields),
        Budgets(coarse_cells=(5e4,)),
        StageChoice(without=("positional-search", "turns")),
    )
    assert (result.status, result.stats.stopped_by) == ("feasible", "memory-limit")
    assert 0 < result.gap < 0.03


def test_a_time_limit_is_used_up_when_there_is_no_proof():
    result = bnc.solve(paper(300, 100), memory_limit=0, time_limit=0.5)
    assert result.stats.stopped_by == "time-limit" and "a grid of 300 jobs" in result.note


def test_scip_gives_up_without_a_time_limit():
    records = LAGRANGIAN_ONLY, ScopeChoice(without=[arcs.SCOPE]), Budgets(unlimited_node_columns=1)
    result = solve(paper(30, 5, seed=4008), *records)
    assert (result.status, result.stats.stopped_by) == ("feasible", "memory-limit")
    assert "SCIP found no proof in 1 node" in result.note


def test_a_rising_function_needs_no_table():
    p = [10**9 + 7, 3 * 10**9, 2 * 10**9]
    problem = bnc.Problem(p, objective=lambda j, end: (j + 1) * end, rising_from=0)
    assert bnc.solve(problem).objective == optimum(bnc.Problem(p, w=[1, 2, 3]))


def test_no_sum_overflows_at_the_largest_values():
    problem = bnc.Problem([4 * 10**16 + 1, 10**16, 3], r=[0, 10**15, 4 * 10**16], w=[1, 5, 4])
    assert bnc.solve(problem).objective == optimum(problem)
    for method in ("best-alpha", "derandomized", "online", "local-search"):
        result = bnc.solve(problem, method=method)
        assert 0 < result.bound <= optimum(problem) <= result.objective
