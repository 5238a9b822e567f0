import pytest
from oracles import optimum, optimum_by_time
from samples import KINDS, general_problem, random_problem

import bnc
from bnc.lab.generators import release
from bnc.network import core, reduction


@pytest.fixture
def rehearsals(monkeypatch, network_only):
    """Rehearse on every problem, and list the best value before and after, and the bound."""
    seen = []

    def rehearse(climber, *others):
        before = climber.run.objective
        multipliers = core.rehearse(climber, *others)
        seen.append((before, climber.run.objective, climber.run.bound))
        return multipliers

    monkeypatch.setattr(reduction, "LEAST_STRIPS_TO_REHEARSE", 0)
    monkeypatch.setattr(reduction, "rehearse", rehearse)
    return seen


@pytest.mark.usefixtures("weak_bounds")
@pytest.mark.parametrize("shares", [(0,), (0.125, 0.25), (0.5,)])
def test_a_core_without_the_optimum_proves_nothing(monkeypatch, rehearsals, shares):
    monkeypatch.setattr(core, "GAP_SHARES", shares)
    cases = [(p := random_problem(seed, 8), optimum(p)) for seed in range(80)]
    cases += [(p := general_problem(s, k), optimum_by_time(p)) for k in KINDS for s in range(10)]
    unproved = 0
    for problem, best in cases:
        rehearsals.clear()
        result = bnc.solve(problem, objective=problem.objective, heuristics="none")
        assert (result.objective, result.bound) == (best, best)
        unproved += sum(bound < after for _, after, bound in rehearsals)
    assert unproved > 5


def test_a_rehearsal_finds_better_schedules(rehearsals):
    for seed in range(10):
        bnc.solve(release(30, spread=0.6, seed=seed), heuristics="none")
    assert sum(after < before for before, after, _ in rehearsals) > 5
