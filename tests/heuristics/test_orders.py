import numpy as np
import pytest
from oracles import optimum
from samples import point_of, random_problem

import bnc
from bnc.plugins.discovery import HEURISTIC, installed, load

SPLIT = {(0, 0): 0.1, (0, 9): 0.9, (1, 3): 0.6, (1, 20): 0.4, (2, 5): 1.0}


@pytest.mark.parametrize(
    ("name", "order"),
    [("mean-start", [2, 0, 1]), ("max-start", [1, 2, 0]), ("first-start", [0, 1, 2])],
)
def test_start_time_orders(name, order):
    (proposal,) = load(HEURISTIC, name).propose(point_of([1, 1, 1], SPLIT))
    assert proposal.tolist() == order


def test_alpha_points_give_each_order_that_a_common_alpha_can():
    proposals = load(HEURISTIC, "lp-alpha").propose(point_of([1, 1, 1], SPLIT))
    assert {(0, 1, 2), (1, 2, 0), (2, 0, 1)} <= {tuple(order.tolist()) for order in proposals}


def test_lp_alpha_also_draws_an_alpha_for_each_job():
    # With a common α, the second job is always just behind the first.
    point = point_of([1, 1], {(0, 0): 0.5, (0, 10): 0.5, (1, 1): 0.5, (1, 11): 0.5})
    points = (bnc.Point(point.problem, point.support, seed=seed) for seed in range(10))
    assert any(order[0] == 1 for x in points for order in load(HEURISTIC, "lp-alpha").propose(x))


def test_the_ratio_rule_goes_by_neither_weight_nor_length_alone():
    point = bnc.Point(bnc.Problem(p=[9, 1, 2], w=[6, 1, 4]))
    assert list(load(HEURISTIC, "ratio").propose(point)) == [[2, 1, 0]]


def test_the_due_date_rule_tries_due_dates_and_then_deadlines():
    problem = bnc.Problem([2, 2, 2], due=[5, 3, 9], deadline=[5, 6, 4], objective="tardiness")
    orders = load(HEURISTIC, "due-date").propose(bnc.Point(problem))
    assert list(orders) == [[1, 2, 0], [2, 0, 1]]


def test_the_ratio_rule_never_waits():
    result = bnc.solve(bnc.Problem(p=[9, 1, 2], r=[0, 1, 1], w=[1, 5, 20]), method="ratio")
    assert result.schedule == (("1", 0, 9), ("3", 9, 11), ("2", 11, 12))


def test_local_search_finds_most_small_optima():
    problems = [random_problem(seed) for seed in range(40)]
    hits = sum(bnc.solve(p, method="local-search").objective == optimum(p) for p in problems)
    assert hits >= 38


@pytest.mark.parametrize(("effort", "place"), [(0.0, 40), (1.0, 0)])
def test_local_search_carries_a_job_to_a_distant_gap_if_it_has_the_time(effort, place):
    problem = bnc.Problem(p=[100] + [1] * 40, r=[0, *range(100, 140)], w=[1] + [50] * 40)
    point = bnc.Point(problem, starts=np.array([140, *range(100, 140)]), effort=effort)
    *_, order = load(HEURISTIC, "local-search").propose(point)
    assert order[place] == 0


@pytest.mark.parametrize("name", installed(HEURISTIC))
def test_a_heuristic_alone_claims_no_more_than_it_knows(name):
    for seed in range(30):
        problem = random_problem(seed, 7)
        result = bnc.solve(problem, method=name)
        assert result.bound <= optimum(problem) <= result.objective
        assert (result.status == "optimal") == (result.bound == result.objective)
