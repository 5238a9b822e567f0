import math
import random

import oracles
import pytest
import samples
import tunings

import bnc
from bnc.algorithms import simplification
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.simplification.folding import folded, is_foldable
from bnc.algorithms.simplification.straightening import straightened
from bnc.engine.limits import StoppedError
from bnc.engine.options import make_plan
from bnc.engine.run import Run
from bnc.routes import steps
from bnc.routes.budgets import Budgets
from bnc.routes.lists import SUM
from bnc.routes.stages import Context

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


def fold(run, seconds=math.inf):
    """Take the stage, and return the stages that it entered."""
    steps.bound_by_folding(Context(SUM, make_plan(), run), seconds)
    return run.result(None).stats.stage_seconds.keys() - {"start"}


def late_orders(n):
    """Set-ups hardly matter."""
    draw = random.Random(0)
    return bnc.Problem(
        draw.choices(range(20, 90), k=n),
        w=draw.choices(range(1, 9), k=n),
        due=draw.choices(range(30 * n), k=n),
        setups=[draw.choices([2, 3], k=n) for _ in range(n)],
        initial_setups=[2] * n,
        objective="late-jobs",
    )


@pytest.mark.parametrize("kind", samples.KINDS)
def test_the_stage_reaches_the_folded_optimum_and_no_more(kind):
    for seed in range(3):
        run = Run(samples.shop_problem(seed, kind, 4, setups=1))
        if simplification.may_fold(run):
            simpler = folded(run.windows)
            fold(run)
            relaxed = oracles.shop_optimum(simpler.problem)
            assert run.bound == (run.objective if relaxed is None else simpler.bound(relaxed)), seed


@pytest.mark.parametrize(
    ("slight", "stages"), [(0, ["families", "fold"]), (0.02, ["fold", "families"])]
)
def test_many_jobs_get_the_folded_bound_once_and_first_if_setups_are_slight(
    monkeypatch, slight, stages
):
    def stop(*_):
        raise StoppedError("time-limit")

    problem, seen, bound = late_orders(80), [], simplification.bound_by_folding
    monkeypatch.setattr(setups, "raise_bound", lambda *_: seen.append("families"))
    monkeypatch.setattr(setups, "solve", stop)
    monkeypatch.setattr(
        simplification, "bound_by_folding", lambda *given: seen.append("fold") or bound(*given)
    )
    result = tunings.solve(problem, Budgets(slight_setups=slight))
    assert seen == stages
    assert result.bound == bnc.solve(folded(Run(problem).windows).problem).objective


def test_few_jobs_go_straight_to_the_network(monkeypatch):
    monkeypatch.delattr(simplification, "bound_by_folding")
    result = bnc.solve(late_orders(12))
    assert (result.status, "level-two" in result.stats.stage_seconds) == ("optimal", True)


def test_the_stage_ends_with_the_heuristics_if_they_leave_no_room():
    problem = late_orders(10).replace(objective="flow", due=None, r=range(0, 300, 30))
    whole, run = Run(problem), Run(problem)
    assert fold(whole) > {"heuristics"}
    run.raise_bound(whole.bound)
    assert fold(run) <= {"heuristics"}
    assert run.bound == whole.bound < run.objective


def test_the_end_of_its_share_stops_the_stage_alone_but_an_interrupt_stops_the_solve():
    run = Run(late_orders(30), time_limit=1000)
    assert not fold(run, seconds=0)
    run.interrupted.set()
    with pytest.raises(StoppedError):
        fold(run)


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
