import numpy as np

import bnc
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.windows.time_windows import CostTables


def test_costs_on_the_wall_clock_are_the_same_with_a_table_and_without():
    problem = bnc.Problem([2, 3], w=[1, 2], due=[3, 4], breaks=[(2, 6)], objective="tardiness")
    listed = Run(problem).windows
    computed = Run(problem, tuning=Tuning(CostTables(most_wall_clock_cells=0))).windows
    assert listed.costs.table.size
    assert not computed.costs.table.size
    for windows in (listed, computed):
        assert windows.cost(np.arange(2), np.array([0, 2])).tolist() == [0, 10]
