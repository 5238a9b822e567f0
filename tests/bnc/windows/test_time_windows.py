from unittest.mock import patch

import numpy as np
import pytest

import bnc
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.model.constraints.precedence import Precedence
from bnc.windows.time_windows import CostTables, TimeWindows


def test_costs_on_the_wall_clock_are_the_same_with_a_table_and_without():
    problem = bnc.Problem([2, 3], w=[1, 2], due=[3, 4], breaks=[(2, 6)], objective="tardiness")
    listed = Run(problem).windows
    computed = Run(problem, tuning=Tuning(CostTables(most_wall_clock_cells=0))).windows
    assert listed.costs.table.size
    assert not computed.costs.table.size
    for windows in (listed, computed):
        assert windows.cost(np.arange(2), np.array([0, 2])).tolist() == [0, 10]


@pytest.mark.parametrize(
    "forbidden_starts",
    [
        {"pausable": [False] * 40, "breaks": [(4 * k + 3, 4 * k + 4) for k in range(40)]},
        {"start_costs": [[0, None, None] * 40] * 40},
    ],
)
def test_a_chain_of_jobs_that_must_each_wait_takes_few_passes(forbidden_starts):
    after = [[j] if j else [] for j in range(40)]
    problem = bnc.Problem([2] * 40, after=after, **forbidden_starts)
    with patch.object(Precedence, "tighten", autospec=True, side_effect=Precedence.tighten) as spy:
        windows = TimeWindows(problem)
    assert windows.earliest.tolist() == list(range(0, 120, 3))
    assert not windows.has_empty_window
    assert spy.call_count <= 4
