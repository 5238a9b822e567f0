"""The capacity relaxation's bound is true, and about that of the LP."""

import numpy as np
import pytest
from oracles import optimum_by_time
from samples import general_problem

import bnc
from bnc.algorithms import capacity
from bnc.algorithms.capacity.beam import BeamWidths
from bnc.algorithms.capacity.subproblems import Buckets, Subproblems, find_cheapest
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.generators import paper
from bnc.windows.costs import Costs, shaped_cost

NAMED = ("completion", "flow", "tardiness", "earliness-tardiness", "late-jobs")
WITHOUT_THE_BEAM = Tuning(BeamWidths(least=np.inf))


def bound_of(problem, optimum=None, seconds=0.05):
    """The optimum only says when to stop: the bound may pass it."""
    run = Run(problem, tuning=WITHOUT_THE_BEAM)
    run.objective = run.objective if optimum is None else optimum + 1
    if (dual := capacity.begin(run, Primal(run, ()))) is not None:
        dual.improve(seconds)
    return run.bound


def test_the_listed_starts_hold_the_cheapest():
    draw = np.random.default_rng(0)
    for shift in [0, 1, 2, 3, 4] * 8:
        p, earliest, width, early, late, penalty = draw.integers(0, 20, (6, 30))
        latest, due, slope = earliest + width, draw.integers(-5, 60, 30), draw.normal(size=30)
        fields = due, early // 9, late // 9, penalty * (penalty > 9)
        jobs = Subproblems(p, earliest, latest, *fields, slope, 0 * p, 0 * p)
        cumulative_prices, least = np.cumsum(draw.random(66) ** 3 * 9), np.empty(30)
        buckets = Buckets(shift, cumulative_prices, np.empty(140, np.int64), np.empty(140))
        find_cheapest(jobs, buckets, 0, 30, 0.0, least)
        up_to = np.interp(np.arange(60), np.arange(66) << shift, cumulative_prices)
        for j in range(30):
            s = np.arange(earliest[j], latest[j] + 1)
            costs = shaped_cost(Costs(*fields, None), j, s + p[j]) + slope[j] * s
            assert least[j] == pytest.approx((costs + up_to[s + p[j]] - up_to[s]).min())


@pytest.mark.parametrize("kind", NAMED)
def test_it_never_passes_the_optimum(kind):
    reached = 0
    for seed in range(16):
        problem = general_problem(seed, kind, 5)
        if (best := optimum_by_time(problem)) is not None:
            bound = bound_of(problem, best)
            assert bound <= best, seed
            reached += bound == best > Run(problem).bound
    assert reached


@pytest.mark.parametrize("factor", [1, 10**12])
def test_it_closes_nearly_as_much_as_the_lp_whatever_the_size_of_time(factor):
    base = paper(15, 10, seed=4)
    problem = base.replace(due=base.r + 2 * base.p, objective="tardiness")
    lp, best = bnc.bound(problem, "lp"), bnc.solve(problem).objective
    long = problem.replace(p=base.p * factor, r=base.r * factor, due=np.array(problem.due) * factor)
    assert 0.99 * lp <= bound_of(long, best * factor, seconds=1) / factor <= lp + 1


def test_it_prices_precedence():
    chain = bnc.Problem([5] * 6, w=[1, 9, 1, 9, 1, 9], after=[[], [1], [], [3], [], [5]])
    free = bnc.solve(chain.replace(after=None, r=[0, 5] * 3)).objective
    assert free < bound_of(chain, best := bnc.solve(chain).objective, seconds=1) <= best
