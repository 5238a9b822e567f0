import random

import oracles
import pytest
import samples

import bnc
from bnc.algorithms.simplification.folding import folded, is_foldable
from bnc.algorithms.simplification.straightening import straightened
from bnc.engine.run import Run

NAMED_SUMS = ("completion", "flow", "tardiness", "earliness-tardiness")


def with_own_setups(seed, kind):
    problem, draw = samples.shop_problem(seed, kind, 4, setups=0), random.Random(seed)
    return problem.replace(setup=[draw.choice([0, 1, 1, 3]) for _ in range(4)])


def windows_of(problem):
    try:
        run = Run(problem)
    except bnc.InputError:
        return None
    return None if run.proved else run.windows


def check_folding(problem):
    """Whether it was exact, or None if there was nothing to fold."""
    if (windows := windows_of(problem)) is None or windows.setups is None:
        return None
    simpler, optimum = folded(windows), oracles.shop_optimum(problem)
    relaxed = oracles.shop_optimum(simpler.problem)
    bound = None if relaxed is None else simpler.bound(relaxed)
    assert optimum is None or bound <= optimum
    assert bound == optimum or not is_foldable(windows)
    return is_foldable(windows)


def check_straightening(problem, seed):
    """Whether any job took a line. No start may cost more than it truly does."""
    if (windows := windows_of(problem)) is None or windows.wall_clock is None:
        return False
    starts = [
        random.Random(seed).randint(*ends)
        for ends in zip(windows.earliest, windows.latest, strict=True)
    ]
    simpler = straightened(windows, starts + 0 * windows.p)
    for j, length in enumerate(windows.p):
        for start in range(windows.earliest[j], windows.latest[j] + 1):
            cost = oracles.job_cost(simpler.problem, j, start + length)
            assert simpler.bound(cost) <= windows.cost(j, start)
    return (simpler.problem.w > simpler.divisor * problem.w).any()


@pytest.mark.parametrize("kind", samples.KINDS)
def test_folding_gives_a_bound_and_the_optimum_if_it_drops_nothing(kind):
    problems = [samples.shop_problem(seed, kind, 4, setups=1) for seed in range(4)]
    problems += [with_own_setups(seed, kind) for seed in range(6)]
    assert {True, False} <= set(map(check_folding, problems))


@pytest.mark.parametrize("kind", NAMED_SUMS)
def test_lines_stay_under_the_wall_clock(kind):
    problems = [samples.shop_problem(seed, kind, 5, breaks=1, setups=0) for seed in range(25)]
    assert sum(check_straightening(problem, seed) for seed, problem in enumerate(problems)) > 0


def test_a_column_of_setups_is_proved_by_the_methods_that_know_none():
    problem = bnc.Problem([3, 5, 2, 6, 4], [4, 0, 9, 1, 7], [2, 1, 4, 3, 3], setup=[2, 1, 3, 0, 2])
    result = bnc.solve(problem, objective="flow")
    assert (result.status, result.stats.finished_by) == ("optimal", "best-first")
    assert result.objective == oracles.shop_optimum(problem.replace(objective="flow"))


def test_many_jobs_with_setups_and_a_calendar_get_a_bound_on_the_wall_clock():
    """Three quarters of the time are off, and half of the rest goes to set-ups."""
    draw, n = random.Random(0), 400
    problem = bnc.Problem(
        draw.choices(range(50, 150), k=n),
        w=draw.choices(range(1, 9), k=n),
        family=draw.choices("ab", k=n),
        setups={"a": {"a": 100, "b": 101}, "b": {"a": 101, "b": 100}},
        initial_setups={"a": 100, "b": 100},
        breaks=[(start, start + 900) for start in range(300, 400_000, 1200)],
    )
    result = bnc.solve(problem, gap=0.03)
    assert result.stats.stopped_by == "gap-limit"
    assert 0.97 * result.objective <= result.bound < result.objective
