"""With breaks, set-ups and min-max costs, the windows hold an optimum, and timing finds it."""

from itertools import permutations

import numpy as np
import pytest
from oracles import shop_optimum
from samples import SHOP_KINDS, shop_problem

from bnc.engine.run import Run


def best_over_orders(problem):
    run = Run(problem, may_shift=True, may_scale=True)
    if not run.windows.has_empty_window:
        for order in permutations(range(len(problem))):
            run.offer(np.array(order))
    return run, run.result(None)


@pytest.mark.parametrize("kind", SHOP_KINDS)
def test_the_best_order_is_timed_to_the_optimum(kind, seeds=range(12)):
    for seed in seeds:
        problem = shop_problem(seed, kind, 4)
        optimum, (run, result) = shop_optimum(problem), best_over_orders(problem)
        if optimum is None:
            assert result.objective is None, seed
            continue
        assert result.bound <= optimum, seed
        # A job of zero length may best lie inside another, which no order can say.
        if not (run.windows.can_gain_by_waiting and "zero-length-precedence" in run.features):
            assert result.objective == optimum, seed
