"""The general methods with breaks, set-ups and min-max objectives, against brute force."""

from collections import Counter
from functools import cache

import pytest
from oracles import shop_optimum
from samples import KINDS, shop_problem

import bnc
from bnc.algorithms.lagrangian import partial_order
from bnc.model import time_windows

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@cache
def case(seed, kind, **chances):
    problem = shop_problem(seed, kind, **chances)
    return problem, shop_optimum(problem)


def last_stage(problem, best, **options):
    result = bnc.solve(problem, **options)
    status = "infeasible" if best is None else "optimal"
    assert (result.status, result.objective, result.bound) == (status, best, best), options
    return result.stats.finished_by


@pytest.mark.usefixtures("weak_bounds")
@pytest.mark.parametrize("listed_cells", [0, 10**6])
def test_the_lagrangian_method_with_breaks(monkeypatch, listed_cells):
    monkeypatch.setattr(time_windows, "MOST_WALL_CLOCK_CELLS", listed_cells)
    cases = [case(seed, kind, breaks=1, setups=0) for kind in KINDS for seed in range(5)]
    assert Counter(last_stage(*each, heuristics="none") for each in cases)["label-search"] > 10


@pytest.mark.usefixtures("weak_bounds")
@pytest.mark.parametrize(
    "fields",
    [
        # The heavier job does not fit before the break.
        {"w": [2, 1], "pausable": [False, True], "breaks": [(1, 2)], "deadline": [6, 6]},
        # Both are due at the same working time, and the second sooner on the wall clock.
        {"due": [9, 1], "breaks": [(1, 9)], "objective": "earliness-tardiness"},
    ],
)
def test_jobs_of_one_length_are_not_equal_if_a_break_tells_them_apart(monkeypatch, fields):
    monkeypatch.setattr(partial_order, "LEAST_PAIRS_PER_JOB", 0)
    problem = bnc.Problem([2, 2], **fields)
    last_stage(problem, shop_optimum(problem), heuristics="none")


def test_late_jobs_that_may_pause_need_no_grid():
    fields = {"due": [9, 9, 12, 6], "breaks": [(3, 7), (8, 10)], "objective": "late-jobs"}
    problem = bnc.Problem([2, 3, 2, 1], [0, 0, 4, 1], [2, 3, 1, 2], **fields)
    assert last_stage(problem, shop_optimum(problem)) == "late-jobs"
    rigid = problem.replace(pausable=[False] * 4)
    assert last_stage(rigid, shop_optimum(rigid)) != "late-jobs"
