"""Timing every order of every set of jobs gives the optimum, through the translation."""

from itertools import permutations

import numpy as np
import pytest
from goal_samples import goal_case, in_steps

import bnc
from bnc.engine.run import Run


@pytest.mark.parametrize("seed", range(150))
def test_the_best_order_has_the_optimum(seed):
    problem, values = goal_case(seed, n=4, largest=0, zeros=0)
    run = Run(problem, may_shift=True, may_scale=True)
    least = run.bound
    if not run.windows.has_empty_window:
        for size in range(5):
            for order in permutations(range(4), size):
                if size == 4 or run.windows.is_optional.any():
                    run.offer(np.array(order, np.int64))
    result = run.result(None)
    if values is None:
        assert result.objective is None
        return
    assert least <= in_steps(run, values[0]) <= run.objective
    assert result.objective == values[0]
    assert bnc.check(problem, result.schedule) == values[0]
    assert len(result.schedule) + len(result.skipped) == 4
