"""The beam search on the capacity dual's prices, against brute force."""

import numpy as np
import pytest
from oracles import optimum, optimum_by_time
from samples import general_problem, random_problem

import bnc
from bnc.algorithms import capacity
from bnc.algorithms.capacity import beam
from bnc.engine.options import make_plan
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.generators import release
from bnc.routes import conditions, lists
from bnc.routes.stages import Context

REGULAR = ("completion", "flow", "tardiness", "late-jobs")
NEVER_WIDE = Tuning(beam.BeamWidths(widening=1))


def searched(problem, width, seed):
    """The run after one search under arbitrary prices, and the bound that those give alone."""
    run, draw = Run(problem, tuning=NEVER_WIDE), np.random.default_rng(seed)
    if not run.is_open_to(beam.SCOPE) or (dual := capacity.begin(run, Primal(run, ()))) is None:
        return None, None
    dual._shift = seed % 3
    dual._prices = draw.choice([0.3, 5]) * draw.random(((dual._span - 1) >> dual._shift) + 1)
    dual._arc_multipliers = 3 * draw.random(len(dual._arc_multipliers))
    dual._take_bound(0.0)
    alone = run.bound
    if not run.proved:
        dual._beam.search(dual._best, width)
    return run, alone


def check(problem, best, seed):
    """Return whether a narrow search raised the bound."""
    wide, _ = searched(problem, 200, seed)
    if wide is None:
        return False
    assert wide.proved, seed
    assert (None if wide.starts is None else wide.objective) == best, seed
    narrow, alone = searched(problem, 1 + seed % 2, seed)
    assert best is None or narrow.bound <= best, seed
    return narrow.bound > alone and not narrow.proved


@pytest.mark.parametrize("kind", REGULAR)
def test_a_wide_search_is_exact_and_a_narrow_one_gives_a_bound(kind):
    problems = [general_problem(seed, kind, 5) for seed in range(40)]
    assert sum(check(each, optimum_by_time(each), seed) for seed, each in enumerate(problems))


@pytest.mark.parametrize("factor", [1, 10**6])
def test_ties_zeros_and_long_times(factor):
    for seed in range(30):
        small = random_problem(seed, 7)
        problem = small.replace(p=small.p * factor, r=small.r * factor)
        run = Run(problem, tuning=NEVER_WIDE)
        run.offer(np.arange(len(problem)))
        if (dual := capacity.begin(run, Primal(run, ()))) is not None:
            dual.improve(0.02)
            assert run.bound <= optimum(small) * factor == run.objective


def test_it_finds_a_better_schedule_and_bound_than_the_dual_alone():
    def solved(*records):
        run = Run(problem, tuning=Tuning(*records))
        capacity.begin(run, Primal(run, make_plan().heuristics)).improve(0.3)
        return run

    problem = release(70, max_p=20, spread=0.5)
    with_beam, alone = solved(), solved(beam.BeamWidths(least=np.inf))
    assert alone.bound < with_beam.bound <= bnc.solve(problem).objective
    assert with_beam.objective < alone.objective


def test_many_jobs_under_precedence_get_the_capacity_dual_first():
    problem = release(150, spread=0.5).replace(after=[[j] * bool(j % 5) for j in range(150)])
    result = bnc.solve(problem, gap=0.02)
    assert result.stats.stopped_by == "gap-limit"
    assert "capacity-dual" in result.stats.stage_seconds
    assert "level-one" not in result.stats.stage_seconds


@pytest.mark.parametrize(("longest", "widens"), [(10, False), (10**4, True)])
def test_with_long_times_a_promising_search_is_widened_once(monkeypatch, longest, widens):
    run, widths = Run(release(20, longest, 0.5, 1)), []
    run.offer(np.arange(20))
    dual = capacity.begin(run, Primal(run, ()))
    monkeypatch.setattr(beam.Beam, "search", lambda _, __, width: widths.append(width) or np.inf)
    for _ in range(5):
        dual.improve(0.05)
    assert widths.count(beam.BeamWidths().most) == widens


@pytest.mark.parametrize("time_limit", [None, 10**6])
def test_long_times_get_their_warm_start_however_much_time_there_is(time_limit):
    def gets_one(problem):
        run = Run(problem, time_limit=time_limit, memory_limit=1000)
        return conditions.grid_needs_warm_start(Context(lists.SUM, make_plan(), run))

    assert gets_one(release(60, 10**4)) and not gets_one(release(390, 100))
