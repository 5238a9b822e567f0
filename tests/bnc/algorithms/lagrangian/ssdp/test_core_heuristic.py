import pytest
from oracles import optimum, optimum_by_time
from samples import KINDS, general_problem, random_problem
from tunings import LAGRANGIAN_ONLY, WEAK_BOUNDS, solve

from bnc.algorithms.lagrangian.ssdp import core_heuristic, reduction
from bnc.algorithms.lagrangian.ssdp.dual_solver import DualSolver
from bnc.algorithms.lagrangian.ssdp.tuning import CoreTuning
from bnc.lab.generators import release

EVERY_CORE = CoreTuning(from_vectors=0)


@pytest.fixture
def core_searches(monkeypatch):
    """For each search of the cores: the best value before and after, and the bound."""
    seen = []

    def search_cores(dual, *others):
        before = dual.run.objective
        multipliers = core_heuristic.search_cores(dual, *others)
        seen.append((before, dual.run.objective, dual.run.bound))
        return multipliers

    monkeypatch.setattr(reduction, "search_cores", search_cores)
    return seen


@pytest.mark.parametrize("shares", [(0,), (0.125, 0.25), (0.5,)])
def test_a_core_without_the_optimum_proves_nothing(core_searches, shares):
    cores = EVERY_CORE._replace(gap_shares=shares)
    cases = [(p := random_problem(seed, 8), optimum(p)) for seed in range(100)]
    cases += [(p := general_problem(s, k), optimum_by_time(p)) for k in KINDS for s in range(10)]
    unproved = 0
    for problem, best in cases:
        core_searches.clear()
        result = solve(problem, *WEAK_BOUNDS, cores, heuristics="none")
        assert (result.objective, result.bound) == (best, best)
        unproved += sum(bound < after for _, after, bound in core_searches)
    assert unproved > 5


def test_a_core_finds_better_schedules(core_searches):
    for seed in range(10):
        solve(release(30, spread=0.6, seed=seed), LAGRANGIAN_ONLY, EVERY_CORE, heuristics="none")
    assert sum(after < before for before, after, _ in core_searches) > 5


def test_settled_multipliers_take_no_more_steps_outside_the_core(monkeypatch):
    carry, rounds, stepped = DualSolver.rounds_after_core, DualSolver.rounds, []

    def watched(dual, relaxation, of_core, most=None):
        stepped.append(False)
        return carry(dual, relaxation, of_core, most)

    def noted(*arguments, **named):
        stepped[-1:] = [True]
        return rounds(*arguments, **named)

    monkeypatch.setattr(DualSolver, "rounds_after_core", watched)
    monkeypatch.setattr(DualSolver, "rounds", noted)
    # Every dual counts as settled.
    cores = EVERY_CORE._replace(gap_shares=(0, 0.02), settled_gains=1e30)
    for seed in range(80):
        problem = random_problem(seed, 9)
        result = solve(problem, *WEAK_BOUNDS, cores, heuristics="none")
        assert result.objective == result.bound == optimum(problem), seed
    assert stepped.count(False) > 10
