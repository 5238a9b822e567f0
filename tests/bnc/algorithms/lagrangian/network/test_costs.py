import numpy as np
import pytest
from samples import KINDS, general_problem

import bnc
from bnc.algorithms.lagrangian.network.costs import network_costs
from bnc.engine.grid import build_grid, has_plain_rows
from bnc.engine.run import Run


@pytest.mark.parametrize("kind", KINDS)
def test_computed_rows_are_those_of_the_grid(kind):
    plain = 0
    for seed in range(40):
        run = Run(general_problem(seed, kind))
        if has_plain_rows(run.windows):
            grids, plain = (None, build_grid(run.windows, run.budget)), plain + 1
            one, other = (network_costs(run.windows, grid, run.objective, True) for grid in grids)
            assert one[2] == other[2], seed
            for field in ("cost", "r", "may_idle"):
                assert np.array_equal(getattr(one[1], field), getattr(other[1], field)), seed
    assert plain > 5 or kind == "costs" or "function" in kind


def test_a_cost_function_is_not_plain_even_without_its_table():
    problem = bnc.Problem([10**8 + 1, 10**8], objective=lambda _, end: end // 3, rising_from=0)
    windows = Run(problem).windows
    assert not windows.costs.table.size
    assert not has_plain_rows(windows)
