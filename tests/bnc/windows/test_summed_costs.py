"""Sums of several terms on the jobs, with and without a table of their costs."""

import pytest
import tunings
from goal_samples import goal_case, in_steps

from bnc.engine.primal.first_schedule import raise_to_preemptive_bound
from bnc.engine.run import Run
from bnc.windows.time_windows import CostTables


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_sum_is_solved_and_bounded(seed):
    plain = dict.fromkeys(("largest", "then", "optional", "setups", "setup_costs"), 0)
    problem, values = goal_case(seed, mixed=1, **plain)
    result = tunings.solve(problem, CostTables(10**6 * (seed % 2)), threads=1)
    assert result.objective == result.bound == (values and values[0])
    if values is not None:
        run = Run(problem)
        raise_to_preemptive_bound(run)
        assert run.bound <= in_steps(run, values[0])
