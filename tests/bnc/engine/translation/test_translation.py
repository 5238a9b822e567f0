import random
from fractions import Fraction

import pytest
from oracles import optimum_by_time
from samples import general_problem

import bnc

KINDS = ("completion", "flow", "tardiness", "earliness-tardiness", "late-jobs")


def in_decimals(problem):
    """Times in tenths and weights in hundredths, as floats."""

    def divided(column, by):
        return None if column is None else [None if x is None else int(x) / by for x in column]

    times = {name: divided(getattr(problem, name), 10) for name in ("p", "r", "due", "deadline")}
    weights = {name: divided(getattr(problem, name), 100) for name in ("w", "earliness_weight")}
    return problem.replace(**times, **weights)


@pytest.mark.parametrize("kind", KINDS)
def test_decimals_are_exact_and_rounding_stays_true(kind):
    unproved = 0
    for seed in range(40):
        whole = general_problem(seed, kind)
        best, problem = optimum_by_time(whole), in_decimals(whole)
        exact, coarse = bnc.solve(problem), bnc.solve(problem.replace(resolution=0.15))
        if best is None:
            assert exact.status == "infeasible" and not coarse.schedule
            continue
        best = float(Fraction(best, 100 if kind == "late-jobs" else 1000))
        assert (exact.status, exact.objective, exact.bound) == ("optimal", best, best)
        assert bnc.check(problem, exact.schedule) == best >= coarse.bound
        assert coarse.status in ("feasible", "unknown")
        if coarse.schedule:
            assert bnc.check(problem, coarse.schedule) == coarse.objective >= best
            unproved += 1
    assert unproved > 10


def test_any_floats_get_a_schedule_with_a_resolution():
    draw = random.Random(0)
    p, r, w = ([scale * draw.random() for _ in range(20)] for scale in (10, 50, 5))
    problem = bnc.Problem(p, r, w, resolution=0.1)
    result = bnc.solve(problem)
    assert (result.status, result.stats.stopped_by) == ("feasible", "resolution")
    assert 0 < result.gap < 0.05
    assert bnc.check(problem, result.schedule) == pytest.approx(result.objective)


def test_a_resolution_that_rounds_nothing_keeps_the_proof():
    assert bnc.solve(bnc.Problem([0.5, 1.5], resolution=0.5)).status == "optimal"


def test_a_huge_grid_is_mentioned():
    with pytest.warns(bnc.InputWarning, match="--resolution"):
        assert bnc.solve(bnc.Problem([1.000001, 2])).objective == 4.000002


def test_bounds_and_progress_are_in_the_users_units():
    problem, reports = bnc.Problem([0.5, 0.25], w=[0.1, 1]), []
    bnc.solve(problem, on_progress=reports.append)
    assert bnc.bound(problem, "lp") == pytest.approx(0.325) == reports[-1].objective
    assert all(bnc.check(problem, each.schedule) == each.objective for each in reports)
