import random

import numpy as np
import pytest
from goal_samples import goal_arguments

import bnc
from bnc.engine.primal.giving_way import GivingWay
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc_heuristics.local_search import LocalSearch


@pytest.mark.parametrize(
    ("fields", "kept"),
    [
        ({"skip_cost": [9, 4, 9]}, [0, 1, 2]),
        ({"skip_cost": [9, 3, 4]}, [0, 2]),
        ({"skip_cost": [9, 9, 9], "deadline": [9, 3, 9]}, [0, 2]),
        ({"skip_cost": [9, 9, None], "deadline": [9, 9, 5]}, [0, 2]),
        ({"skip_cost": [9, 3, 9], "after": [[], [], [2]]}, [0]),
    ],
)
def test_a_job_goes_if_it_costs_too_much_or_makes_any_miss_a_deadline(fields, kept):
    run = Run(bnc.Problem([2, 2, 2], **fields))
    assert GivingWay(run.windows).kept(np.arange(3)).tolist() == kept


def test_an_order_is_feasible_if_that_of_the_jobs_that_must_run_is():
    chances = {"optional": 1, "deadlines": 1, "then": 0, "largest": 0, "zeros": 0, "listed": 0}
    for seed in range(60):
        run = Run(bnc.Problem(**goal_arguments(seed, 6, **chances)))
        order = run.windows.precedence.repaired(np.argsort(run.windows.latest))
        if run.offer(order[~run.windows.is_optional[order]]) is not None:
            assert run.offer(GivingWay(run.windows).kept(order)) is not None, seed


def with_forbidden_changes(share, seed):
    draw, names = random.Random(seed), [*"abcdefghijkl"]
    setups = {a: {b: "x" if draw.random() < share else 3 for b in names if b != a} for a in names}
    after = [[draw.randint(1, j)] if j % 20 == 9 else [] for j in range(200)]
    p, family = draw.choices(range(9), k=200), draw.choices(names, k=200)
    return Run(bnc.Problem(p, family=family, setups=setups, after=after))


def test_an_order_goes_round_forbidden_changes():
    for seed in range(3):
        run, order = with_forbidden_changes(1 / 3, seed), np.arange(200)
        assert run.offer(order) is None
        assert run.offer(GivingWay(run.windows).mended(order)) is not None


def test_the_search_finds_a_way_where_most_changes_are_forbidden():
    run = with_forbidden_changes(0.65, 0)
    Primal(run, [LocalSearch()]).improve(None, 0.05)
    assert run.solution is not None
