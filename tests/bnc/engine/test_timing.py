import random

import numpy as np
import pytest
from oracles import job_cost
from samples import general_problem

import bnc
from bnc.engine.timing import Timing
from bnc.windows.time_windows import TimeWindows


def cheapest_in_order(problem, order):
    """Try every end for each job in turn. None if they do not fit."""
    cost_by_end = {0: 0}
    for j in order:
        before, cost_by_end = cost_by_end, {}
        for end in range(70):
            fitting = [cost for free, cost in before.items() if free + problem.p[j] <= end]
            if fitting and (own := job_cost(problem, j, end)) is not None:
                cost_by_end[end] = min(fitting) + own
    return min(cost_by_end.values(), default=None)


@pytest.mark.parametrize("kind", ["earliness-tardiness", "costs", "any function"])
def test_an_order_gets_its_cheapest_starts(kind):
    feasible = 0
    for seed in range(300 if kind == "earliness-tardiness" else 80):
        problem = general_problem(seed, kind).replace(after=None)
        windows = TimeWindows(problem)
        if windows.has_empty_window:
            continue
        noise = np.random.default_rng(seed).integers(8, size=len(problem))
        order = np.argsort(windows.latest + windows.earliest + noise)
        parts = [[j for j in order if problem.p[j]], *([j] for j in order if not problem.p[j])]
        costs = [cheapest_in_order(problem, part) for part in parts]
        timing = Timing(windows)
        assert timing.cost(timing.timed(order)) == (None if None in costs else sum(costs)), seed
        feasible += None not in costs
    assert feasible > 30


def test_the_size_of_the_times_does_not_matter():
    for seed in range(40):
        draw, scale = random.Random(seed), 10**13
        p, r, due, w, earliness_weight = (
            np.array([draw.randint(least, most) for _ in range(7)])
            for least, most in ((1, 4), (0, 12), (0, 35), (0, 4), (0, 4))
        )
        weights = {"w": w, "earliness_weight": earliness_weight, "objective": "earliness-tardiness"}
        timing = Timing(TimeWindows(bnc.Problem(p * scale, r * scale, due=due * scale, **weights)))
        cheapest = cheapest_in_order(bnc.Problem(p, r, due=due, **weights), np.argsort(due))
        assert timing.cost(timing.timed(np.argsort(due))) == cheapest * scale, seed


def test_a_job_of_zero_length_stays_between_its_predecessor_and_its_successor():
    problem = bnc.Problem(
        p=[2, 0, 2],
        w=[1, 1, 1],
        due=[20, 10, 5],
        earliness_weight=[3, 0, 0],
        after=[[], ["1"], ["2"]],
        objective="earliness-tardiness",
    )
    assert Timing(TimeWindows(problem)).timed(np.array([2, 1, 0])).starts.tolist() == [18, 20, 20]
