import numpy as np
import pytest
from goal_samples import goal_arguments

import bnc
from bnc.engine.primal.giving_way import GivingWay
from bnc.engine.run import Run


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
