"""Where the plain schedule is feasible, no limit is too short for one."""

import random

import pytest
from tunings import solve

import bnc
from bnc.engine.primal.gap_filling import GapFilling
from bnc.support.clock import Stopwatch

OBJECTIVES = ["completion", "tardiness", "earliness-tardiness", "makespan", "max-lateness"]


def pinned_problem(seed, n=40):
    """Every fourth job is pinned, with room ahead of it for all that it may have to follow."""
    draw, jobs = random.Random(seed), range(n)
    pins = [None if j % 4 else 100 * j + 40 for j in jobs]
    features = [
        {"r": [draw.randint(0, 20 * j) for j in jobs]},
        {"after": [[draw.randint(1, j)] if j and draw.random() < 0.6 else [] for j in jobs]},
        {"breaks": [(20 * k + 12, 20 * k + 20) for k in range(9 * n)]},
        {"pausable": [draw.random() < 0.5 for _ in jobs]},
        {"setup": [draw.randint(0, 3) for _ in jobs]},
        {"setups": [[draw.randint(0, 6) for _ in jobs] for _ in jobs]},
        {"deadline": [draw.choice([None, None, 100 * j + 300]) for j in jobs]},
    ]
    return bnc.Problem(
        [draw.randint(0, 9) for _ in jobs],
        due=[draw.randint(0, 30 * n) for _ in jobs],
        fixed_start=pins,
        objective=OBJECTIVES[seed % len(OBJECTIVES)],
        **{name: each[name] for each in features if draw.random() < 0.6 for name in each},
    )


@pytest.fixture
def long_overdue(monkeypatch):
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: 100.0)


@pytest.mark.usefixtures("long_overdue")
@pytest.mark.filterwarnings("ignore:.*ignores the due dates")
@pytest.mark.parametrize(
    "options", [{}, {"method": "ratio"}, {"method": "branch-and-cut"}, {"reduce": False}]
)
def test_a_solve_that_is_stopped_at_once_has_a_schedule(options):
    for seed in range(60):
        problem = pinned_problem(seed)
        result = bnc.solve(problem, time_limit=0, **options)
        assert bnc.check(problem, result.schedule) == result.objective, seed


@pytest.mark.usefixtures("long_overdue")
def test_a_short_job_fills_the_gap_that_long_ones_miss():
    problem = bnc.Problem([9] * 6 + [3, 2, 1], fixed_start=[None] * 8 + [5])
    starts = {job: start for job, start, _ in bnc.solve(problem, time_limit=0).schedule}
    assert (starts["8"], starts["7"], starts["9"], starts["1"]) == (0, 2, 5, 6)


@pytest.mark.usefixtures("long_overdue")
def test_without_time_to_fill_the_gaps_the_rest_come_last():
    problem = bnc.Problem([2] * 1500, fixed_start=[3, 9] + [None] * 1498)
    assert [slot.start for slot in bnc.solve(problem, time_limit=0).schedule[:3]] == [3, 9, 11]


def test_the_order_of_a_rule_gives_way_to_the_fixed_starts():
    problem = bnc.Problem([2, 2, 2, 1], w=[1, 2, 3, 1], fixed_start=[None] * 3 + [3])
    result = solve(problem, GapFilling(from_jobs=1), method="ratio")
    assert result.schedule == (("3", 0, 2), ("4", 3, 4), ("2", 4, 6), ("1", 6, 8))
