import numpy as np
import pytest
from min_max_samples import batch_optimum, batch_problem
from oracles import shop_optimum
from samples import shop_problem
from tunings import solve

import bnc
from bnc.algorithms.min_max import with_setups
from bnc.algorithms.min_max.rounds import Rounds
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.targets import Targets
from bnc.engine.run import Run

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def assert_solved(problem, optimum, *records):
    result = solve(problem, *records, heuristics=[])
    assert result.objective == optimum
    assert result.status == ("infeasible" if optimum is None else "optimal")


@pytest.mark.parametrize("objective", ["makespan", "max-lateness"])
def test_every_mix_of_features_is_proved(objective):
    for seed in range(20):
        problem = shop_problem(seed, objective, n=4)
        assert_solved(problem, shop_optimum(problem))


def test_so_it_is_if_the_first_rounds_are_too_narrow():
    narrow = SetSearchEffort(seconds_per_job=1e-4, most_toured_groups=0)
    for seed in range(25):
        problem = batch_problem(seed, n=6)
        assert_solved(problem, batch_optimum(problem), narrow, Rounds(salesman_root_seconds=0))


def crowded(n, **fields):
    draw = np.random.default_rng(n)
    p, r = draw.integers(1, 50, n), draw.integers(0, 15 * n, n)
    setups = draw.integers(0, 40, (n, n)).tolist()
    return bnc.Problem(p, r, setups=setups, **{"objective": "makespan", **fields})


def test_ten_thousand_jobs_need_only_carliers_method():
    draw = np.random.default_rng(0)
    p, (r, due) = draw.integers(1, 51, 10_000), draw.integers(0, 190_000, (2, 10_000))
    result = bnc.solve(bnc.Problem(p, r, due=due.tolist(), objective="max-lateness"))
    assert (result.status, result.stats.finished_by) == ("optimal", "carlier")


def test_dispatching_keeps_up_where_the_due_dates_alone_would_fall_behind():
    draw = np.random.default_rng(0)
    r, setups = np.arange(300) * 30, draw.integers(0, 60, (300, 300)).tolist()
    problem = bnc.Problem([20] * 300, r, due=r + 900, setups=setups, objective="max-lateness")
    run = Run(problem)
    by_due_date = run.offer(np.arange(300))
    with_setups.WithSetups(run, Targets(run)).dispatch(1)
    assert run.objective <= 0 and by_due_date > 4000


def test_without_a_time_limit_it_gives_up_and_says_what_would_help():
    result = solve(crowded(40), Rounds(longest_seconds=3e-3))
    assert result.status == "feasible" and "--time-limit" in result.note


def test_it_stops_at_the_gap_and_reports_true_progress():
    reports = []
    result = bnc.solve(crowded(40), gap=0.1, on_progress=reports.append)
    assert result.stats.stopped_by == "gap-limit" and 0 < result.gap <= 0.1
    bounds = [report.bound for report in reports]
    assert bounds == sorted(bounds) and bounds[0] < bounds[-1] == result.bound


@pytest.mark.parametrize("lateness", [-7, 0, 7])
def test_a_lateness_of_any_sign_is_proved_also_from_an_initial_schedule(lateness):
    makespan = bnc.solve(crowded(8))
    problem = crowded(8, objective="max-lateness", due=[makespan.objective - lateness] * 8)
    for initial in (None, makespan.schedule):
        result = bnc.solve(problem, initial=initial)
        assert (result.status, result.objective, result.gap) == ("optimal", lateness, 0)


def test_long_times_and_a_distant_origin_keep_the_best_order():
    small, scale, origin = crowded(9), 10**9, 10**15
    setups = (np.array(small.setups) * scale + 1).tolist()
    large = bnc.Problem(
        small.p * scale, small.r * scale + origin, setups=setups, objective="makespan"
    )
    result = bnc.solve(large)
    assert result.status == "optimal"
    assert (result.objective - origin) // scale == bnc.solve(small).objective
