"""A result is never worse than the schedule that the solve started from."""

import random

import pytest
from samples import general_problem

import bnc
from bnc.model.fields import LARGEST_VALUE
from bnc.plugins.discovery import HEURISTIC, installed

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@pytest.mark.parametrize("kind", ["completion", "tardiness", "earliness-tardiness", "late-jobs"])
@pytest.mark.parametrize("options", [{}, {"time_limit": 0}, {"method": "ratio"}])
def test_with_a_resolution(kind, options):
    kept = 0
    for seed in range(25):
        best = bnc.solve(problem := general_problem(seed, kind))
        if best.schedule:
            coarse, reports = problem.replace(resolution=3), []
            result = bnc.solve(coarse, initial=best.schedule, on_progress=reports.append, **options)
            assert result.bound <= result.objective == bnc.check(problem, result.schedule)
            assert result.objective == best.objective
            assert all(report.objective == best.objective for report in reports)
            kept += result.schedule == best.schedule
    assert kept > 5


@pytest.mark.parametrize("method", ["auto", *installed(HEURISTIC)])
def test_a_problem_that_is_accepted_near_the_size_limit_is_solved(method):
    for seed in range(6):
        draw = random.Random(seed)
        w = [draw.randint(0, 3) for _ in range(4)] if seed % 2 else [0, 0, 0, 1]
        span = LARGEST_VALUE // max(sum(w), 1)
        p = [span // 5 - draw.randint(0, 9) for _ in w]
        after = [[], [1], [2], [3]] if seed % 3 else None
        problem = bnc.Problem(p, [span - sum(p), 0, 1, 0], w, after=after)
        result = bnc.solve(problem, method=method)
        assert 0 <= result.bound <= result.objective == bnc.check(problem, result.schedule)
