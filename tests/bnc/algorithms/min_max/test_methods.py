"""Each method alone, at the optimum and just below it."""

import random
from collections import Counter
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from min_max_samples import batch_optimum, batch_problem
from samples import random_precedence

import bnc
from bnc.algorithms.min_max import by_carlier
from bnc.algorithms.min_max.bottlenecks import Bottleneck
from bnc.algorithms.min_max.sets import families, paths
from bnc.algorithms.min_max.sets.guide import guide_for
from bnc.algorithms.min_max.sets.held_karp import HeldKarp
from bnc.algorithms.min_max.sets.multipliers import Multipliers
from bnc.algorithms.min_max.sets.search import search_sets
from bnc.algorithms.min_max.sets.tables import tables_for
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.targets import NoOrder, Targets
from bnc.algorithms.min_max.with_setups import WithSetups
from bnc.engine.limits import StoppedError
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning

SEEDS = range(120)


@cache
def solved(seed):
    problem = batch_problem(seed, n=6)
    return problem, batch_optimum(problem)


def cases(seeds=None, **effort):
    for problem, optimum in map(solved, seeds or SEEDS):
        if optimum is not None:
            run = Run(problem, tuning=Tuning(SetSearchEffort(**effort)))
            yield run, Targets(run), optimum


def decide(run, jobs, multipliers=None, **changes):
    jobs, effort = jobs.by_due_date(), run.tuning[SetSearchEffort]
    tables = tables_for(
        jobs, HeldKarp(run).of(jobs, 0), multipliers and multipliers.of(jobs), effort
    )
    return search_sets(run, jobs, tables._replace(**changes), 999, False)


@pytest.mark.parametrize("toured_groups", [0, 12])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_search_over_sets_is_exact(direction, toured_groups):
    for run, targets, optimum in cases(most_toured_groups=toured_groups):
        at, below = (
            decide(run, jobs if direction == 1 else jobs.mirrored())
            for jobs in map(targets.at, (optimum, optimum - 1))
        )
        assert targets.offer(at[::direction]) == optimum
        assert below is NoOrder.IMPOSSIBLE


@pytest.mark.parametrize("cells", [8000, 25])
def test_multipliers_spare_the_optimum_and_refute_much_else(cells):
    refuted = Counter()
    for run, targets, optimum in cases(SEEDS[::3], most_cells=cells):
        multipliers, below = Multipliers(run), targets.at(optimum - 1).normalised()
        multipliers.improve(below, 1)
        for jobs in (targets.at(optimum), targets.at(optimum).mirrored()):
            assert not isinstance(decide(run, jobs, multipliers), NoOrder)
        if multipliers.of(below) is not None:
            step = paths.step_for(below, cells)
            refuted[paths.Paths(below, step).cheapest(multipliers.of(below))[0] > 0] += 1
    assert refuted[True] > refuted.total() / 3


def test_any_jobs_alone_are_a_relaxation_and_so_are_free_bridges():
    bridged = 0
    for run, targets, optimum in cases():
        draw, whole = np.random.default_rng(optimum % 99), targets.at(optimum)
        kept = np.sort(draw.permutation(len(whole.p))[: draw.integers(1, len(whole.p) + 1)])
        part = Bottleneck(targets.at(optimum + 3), kept).of(whole)
        relaxed = families.with_free_bridges(part)
        bridged += relaxed is not None
        for jobs in filter(None, (part, part.mirrored(), relaxed)):
            assert not isinstance(decide(run, jobs), NoOrder)
    assert bridged > 5


def test_lots_are_a_relaxation_that_refutes_much():
    merged = refuted = 0
    for run, targets, optimum in cases():
        lots = families.as_lots(whole := targets.at(optimum))
        for jobs in (lots.jobs, lots.jobs.mirrored()):
            assert sorted(lots.spelt_out(decide(run, jobs))) == sorted(whole.job)
        merged += len(lots.jobs.p) < len(whole.p)
        refuted += decide(run, families.as_lots(targets.at(optimum - 1)).jobs) is NoOrder.IMPOSSIBLE
    assert min(merged, refuted) > len(SEEDS) / 4


def test_a_guided_search_in_order_mostly_finds_the_optimum_and_refutes_nothing():
    found = Counter()
    for run, targets, optimum in cases(SEEDS[::2]):
        if (jobs := targets.at(optimum).by_due_date()).has_families:
            order = decide(run, jobs, keeps_order=True, guide=guide_for(jobs, 3))
            found[order is not NoOrder.UNDECIDED and targets.offer(order) == optimum] += 1
            assert decide(run, targets.at(optimum - 1), keeps_order=True) is NoOrder.UNDECIDED
    assert found[True] > 3 * found[False]


def test_the_machine_idles_to_keep_a_bridge_for_later():
    setups = [[0, 0, 50], [0, 0, 0], [50, 50, 0]]
    run = Run(bnc.Problem([1, 1, 1], [20, 0, 22], setups=setups, objective="makespan"))
    assert decide(run, Targets(run).at(23)).tolist() == [0, 1, 2]


def test_a_detour_by_two_other_jobs_pays_the_set_up_between_them():
    setups = {"a": {"b": 50}, "b": {"a": 50}}
    problem = bnc.Problem([9, 9, 1, 1], family=list("abab"), setups=setups, objective="makespan")
    run = Run(problem)
    both = Bottleneck(Targets(run).at(run.objective - 1), np.array([0, 1]))
    assert both.jobs.p.tolist() == [59, 59]


def test_tours_give_a_true_bound():
    raised = 0
    for run, targets, optimum in cases(SEEDS[::2]):
        if not run.proved:
            # The closer the schedule to beat, the more arcs are dropped.
            bound, run.objective = run.bound, min(run.objective, optimum + 1 + optimum % 3)
            WithSetups(run, targets).tour(100, 100)
            assert run.bound <= optimum
            raised += run.bound > bound
    assert raised > len(SEEDS) / 24


def assert_optimal(run, targets):
    assert run.proved
    assert decide(run, targets.at(run.objective - 1)) is NoOrder.IMPOSSIBLE


def test_tours_alone_solve_the_salesman_also_with_families_and_long_times():
    for seed in SEEDS[:8]:
        draw = np.random.default_rng(seed)
        places = draw.integers(0, 10 ** (1 + seed % 5), (9, 2))
        setups = np.abs(places[:, None] - places).sum(axis=2) + draw.integers(0, 3, (9, 9))
        family = np.append(np.arange(9), draw.integers(0, 9, seed % 3))
        setups = setups[np.ix_(family, family)].tolist()
        run = Run(bnc.Problem([1] * len(family), setups=setups, objective="makespan"))
        WithSetups(run, targets := Targets(run)).tour(100, 100)
        assert_optimal(run, targets)


def test_carliers_method_is_exact_with_precedence_and_zero_lengths():
    branched = 0
    for seed in SEEDS:
        draw, n = random.Random(seed), 12
        p, r = draw.choices([0, 1, 1, 2, 3, 9, 14], k=n), draw.choices(range(45), k=n)
        due = [release + draw.randrange(25) for release in r]
        after = random_precedence(draw, n, draw.choice([0, 0.05, 0.1]))
        run = Run(bnc.Problem(p, r, due=due, after=after, objective="max-lateness"))
        by_carlier.begin(run, targets := Targets(run))
        bound = run.bound
        by_carlier.search(run, targets, 100)
        if run.objective > bound:
            branched += 1
            assert_optimal(run, targets)
        assert run.proved
    assert branched > len(SEEDS) / 10


def many_bridges(n=1500):
    """Each change between the first two families is shorter by way of the third."""
    setups = {0: {1: 9, 2: 1}, 1: {0: 9, 2: 1}, 2: {0: 1, 1: 1}}
    family = [j % 2 for j in range(n)] + [2] * n
    run = Run(bnc.Problem([1] * 2 * n, family=family, setups=setups, objective="makespan"))
    return run, Targets(run), np.arange(2 * n)


def test_many_bridges_are_crossed_with_few_orders_timed():
    run, targets, order = many_bridges()
    with patch.object(targets, "cost", wraps=targets.cost) as cost:
        families.offer_with_bridges(run, targets, order)
    assert run.objective == 2 * len(order) - 1
    assert cost.call_count < 400


def test_crossing_bridges_can_be_interrupted():
    run, targets, order = many_bridges(20)
    run.interrupted.set()
    with pytest.raises(StoppedError):
        families.offer_with_bridges(run, targets, order)
