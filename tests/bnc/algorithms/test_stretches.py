"""The bound over stretches, against brute force."""

from itertools import permutations

import numpy as np
import pytest
from oracles import optimum, optimum_by_time
from samples import general_problem, random_problem
from tunings import LAGRANGIAN_ONLY, solve

import bnc
from bnc.algorithms import capacity, lagrangian, stretches
from bnc.algorithms.capacity.beam import BeamWidths
from bnc.algorithms.stretches.reduced_costs import ReducedCosts
from bnc.algorithms.stretches.remembering import gain_after
from bnc.algorithms.stretches.tuning import StretchTuning
from bnc.engine.options import make_plan
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.generators import release
from bnc.routes import conditions, lists
from bnc.routes.budgets import Budgets
from bnc.routes.stages import Context

NAMED = ("completion", "flow", "tardiness", "earliness-tardiness", "late-jobs")
WITHOUT_THE_BEAM = BeamWidths(least=np.inf)


def prove(opening, cumulative_prices):
    lagrangian.solve(opening, Primal(opening, ()), cumulative_prices)


def with_prices(problem, *records):
    """A run with a schedule that hides no false bound, and its capacity dual."""
    run = Run(problem, tuning=Tuning(WITHOUT_THE_BEAM, *records))
    run.offer(np.argsort(run.windows.latest + run.windows.p, kind="stable"))
    if run.starts is None or not stretches.applies(run) or not problem.p.any():
        return None, None
    dual = capacity.begin(run, Primal(run, ()))
    dual.improve(0.01)
    run.objective += 1
    return run, dual


def check(problem, best, seed):
    """Under disturbed prices and any tuning. Return whether the bound rose."""
    draw = np.random.default_rng(seed)
    jobs = int(draw.integers(len(problem)))
    tuning = StretchTuning(
        most_opening_jobs=jobs,
        margin_jobs=jobs,
        most_bits=int(draw.integers(5)),
        levels=(draw.choice([0.1, 0.5]), draw.choice([1, 9])),
        penalty_share=draw.choice([0.7, 1]),
    )
    run, dual = with_prices(problem, tuning)
    if run is None:
        return False
    prices, before = dual.cumulative_prices(), run.bound
    prices += draw.choice([0, 0, 1]) * draw.random(len(prices)).cumsum()
    stretches.solve(run, prices, draw.choice([0.3, 1, 9]) * dual.gap, prove, np.inf)
    assert run.bound <= best, seed
    return run.bound > before


@pytest.mark.parametrize("kind", NAMED)
def test_it_never_passes_the_optimum(kind):
    problems = [general_problem(seed, kind, 5).replace(after=None) for seed in range(10)]
    assert sum(check(each, optimum_by_time(each), seed) for seed, each in enumerate(problems))


def test_ties_and_zeros():
    problems = [random_problem(seed, 7) for seed in range(15)]
    assert sum(check(each, optimum(each), seed) for seed, each in enumerate(problems))


def test_no_order_pays_less_from_the_cut_on_than_the_path():
    def paid(order):
        starts = run.timing.timed(np.array(order)).starts
        idle, total = np.diff(reduced.idle_prices), 0
        for j, row in reduced.rows.items():
            idle[starts[j] : starts[j] + reduced.p[j]] = 0
            if starts[j] >= cut:
                total += row.at(starts[j], most) - row.since(cut).least(most)
        return total + idle[cut:].sum()

    tuning, gains = Tuning(StretchTuning(levels=(1,), penalty_share=1)), 0
    for seed in range(40):
        draw, run = np.random.default_rng(seed), Run(release(4, 6, 0.3, seed), tuning=tuning)
        prices = draw.integers(20, size=run.windows.horizon + 1).cumsum()
        reduced, cut = ReducedCosts(run, prices, gap=10**6), seed % 8
        most, gain = reduced.most, gain_after(run, reduced, cut, typical=seed % 3 + 0.5)
        assert gain <= min(map(paid, permutations(range(4)))), seed
        gains += gain > 0
    assert gains


def test_the_path_and_the_opening_each_close_what_the_prices_leave():
    def bound(opening_jobs, bits):
        tuning = StretchTuning(opening_jobs, margin_jobs=opening_jobs, most_bits=bits)
        run = Run(problem, tuning=Tuning(WITHOUT_THE_BEAM, tuning))
        run.start_from(run.given(best.schedule, "optimum"))
        (dual := capacity.begin(run, Primal(run, ()))).improve(0.1)
        stretches.solve(run, dual.cumulative_prices(), dual.gap, prove, np.inf)
        return run.bound

    problem = release(30, max_p=10, spread=0.5)
    best = bnc.solve(problem)
    assert bound(0, 0) < bound(0, 8) == bound(29, 0) == best.objective


def test_the_beam_completes_an_opening_and_claims_no_bound_from_it():
    problem = release(12, max_p=10, spread=0.5)
    run, last = Run(problem), int(problem.r.argmax())
    dual = capacity.begin(run, Primal(run, ()))
    dual._take_bound(0.0)
    before = run.bound
    dual.complete(np.array([last]), 0.01)
    assert run.starts.argmin() == last and run.bound == before


def test_a_solve_goes_through_it_to_the_optimum():
    problem = release(30, max_p=10, spread=0.5)
    forced = LAGRANGIAN_ONLY._replace(forced=("stretches",))
    result = solve(problem, forced, Budgets(before_stretches=0.02), WITHOUT_THE_BEAM)
    assert "stretches" in result.stats.stage_seconds
    assert (result.status, result.objective) == ("optimal", bnc.solve(problem).objective)


@pytest.mark.parametrize(
    ("jobs", "time_limit", "pays"),
    [(1000, 60, True), (1000, 600, True), (1000, 10, False), (1000, None, False), (500, 30, False)],
)
def test_it_runs_where_a_time_limit_comes_before_the_proof(jobs, time_limit, pays):
    run = Run(release(jobs, spread=0.5), time_limit=time_limit)
    assert conditions.stretches_pay(Context(lists.SUM, make_plan(), run)) == pays
