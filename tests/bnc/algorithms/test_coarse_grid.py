"""A problem on longer steps is a relaxation."""

import pytest
from oracles import optimum_by_time
from samples import KINDS, general_problem

import bnc
from bnc.algorithms import coarse_grid
from bnc.algorithms.coarse_grid.coarsening import coarsened
from bnc.engine.limits import StoppedError
from bnc.engine.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "any function"])
def test_its_optimum_is_a_bound_and_on_steps_of_one_the_optimum(kind):
    tried = 0
    for seed in range(25):
        run = Run(problem := general_problem(seed, kind, 5))
        best = optimum_by_time(problem)
        if best is not None and coarse_grid.applies(run):
            problems = [coarsened(run.windows, step) for step in (1, 2, 3)]
            bounds = [each.bound(bnc.solve(each.problem).objective) for each in problems]
            assert bounds[0] == best == max(bounds), seed
            tried += 1
    assert tried > 2


def test_costs_that_fall_at_will_are_not_coarsened():
    run = Run(bnc.Problem([2, 2], start_costs=[[5, 0, 5, 1], [5, 5, 5, 0]]))
    assert not coarse_grid.applies(run)


def test_a_limit_stops_the_listing_of_a_cost_function():
    calls = []
    problem = bnc.Problem(
        [10**9, 10**9 + 1], objective=lambda _, end: calls.append(end) or end, rising_from=0
    )
    run = Run(problem, time_limit=0)
    with pytest.raises(StoppedError):
        coarse_grid.solve(run, 10**6, route=pytest.fail, seconds=9, gigabytes=1)
    assert len(calls) < 100
