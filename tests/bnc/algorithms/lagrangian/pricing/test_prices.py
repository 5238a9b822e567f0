"""Priced precedence, and the jobs of zero length that take part in it."""

import random
from collections import Counter

import numpy as np
import pytest
from oracles import optimum_by_time
from samples import KINDS, general_problem, random_precedence
from tunings import WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.lagrangian.pricing import segments as segments
from bnc.algorithms.lagrangian.ssdp import dual_solver
from bnc.algorithms.lagrangian.ssdp.tuning import DualTuning, HandOverTuning
from bnc.lab.generators import release
from bnc.windows.time_windows import TimeWindows


@pytest.fixture
def random_prices(monkeypatch):
    """No multipliers of the segments may give a false bound."""
    draw = np.random.default_rng(0)

    def with_segments(*arguments):
        prices, multipliers = segments.with_segments(*arguments)
        slopes = draw.integers(-(2**20), 2**21, len(prices.segments)).clip(0)
        multipliers[len(multipliers) - len(slopes) :] = slopes * prices.unit
        return prices, multipliers

    monkeypatch.setattr(dual_solver, "with_segments", with_segments)


def with_milestones(seed, kind):
    problem, draw = general_problem(seed, kind, 7), random.Random(seed)
    p = [length * (draw.random() < 0.75) for length in problem.p.tolist()]
    deadline = None if seed % 4 else problem.deadline
    return problem.replace(p=p, after=random_precedence(draw, 7, 0.25), deadline=deadline)


@pytest.mark.usefixtures("random_prices")
@pytest.mark.parametrize("kind", KINDS)
def test_any_prices_give_the_optimum_and_scip_gets_only_milestones_that_wait(kind):
    stages = Counter()
    for seed in range(16):
        problem = with_milestones(seed, kind)
        result = solve(problem, *WEAK_BOUNDS, heuristics="none")
        assert result.objective == result.bound == optimum_by_time(problem), seed
        windows = TimeWindows(problem)
        stages[result.stats.finished_by] += windows.zero_length_with_precedence.any()
        assert result.stats.finished_by != "branch-and-cut" or not windows.is_regular
    assert stages["label-search"] > 3 or kind in ("costs", "any function")


@pytest.mark.usefixtures("random_prices")
def test_any_prices_give_the_optimum_in_the_branch_and_cut():
    records = *WEAK_BOUNDS, HandOverTuning(lp_columns=0, most_augmented_nodes=0)
    for problem in (with_milestones(seed, kind) for kind in KINDS for seed in (20, 21)):
        result = solve(problem, *records, method="branch-and-cut", heuristics="none")
        assert result.bound == optimum_by_time(problem)


@pytest.mark.parametrize(("due", "stage"), [([3, 9], "label-search"), ([9, 3], "branch-and-cut")])
def test_two_milestones_that_want_to_trade_places_are_left_to_scip(due, stage):
    problem = bnc.Problem(
        p=[0, 0, 3, 4, 2, 3],
        w=[2, 3, 1, 2, 3, 1],
        due=[*due, 5, 6, 7, 8],
        after=[[3], [1], [], [2], [], []],
        objective="earliness-tardiness",
    )
    result = solve(problem, *WEAK_BOUNDS, heuristics="none")
    assert (result.bound, result.stats.finished_by) == (optimum_by_time(problem), stage)


def test_one_segment_for_each_arc_closes_most_of_the_gap_and_several_more():
    jobs, draw = release(24, max_p=9, spread=0.5, seed=1), random.Random(1)
    due = [end + draw.randint(0, 30) for end in (jobs.r + jobs.p).tolist()]
    chains = [[j] if j % 4 else [] for j in range(24)]
    problem = jobs.replace(due=due, after=chains, objective="tardiness")

    def gap_of_level_one(segments_per_arc):
        tuning, reports = DualTuning(segments_per_arc=segments_per_arc), []
        best = solve(problem, tuning, on_progress=reports.append).objective
        return best - max(each.bound for each in reports if each.stage == "level-one")

    unpriced, whole, in_pieces = map(gap_of_level_one, [(0,), (1,), (1, 12)])
    assert unpriced > 4 * whole and whole > in_pieces
