import pytest
from oracles import shop_optimum
from samples import shop_problem

import bnc
from bnc.model.problem import MIN_MAX_OBJECTIVES

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@pytest.mark.parametrize("objective", MIN_MAX_OBJECTIVES)
def test_every_mix_of_features_is_proved(objective):
    for seed in range(30):
        problem = shop_problem(seed, objective, n=4)
        result, optimum = bnc.solve(problem), shop_optimum(problem)
        assert result.objective == optimum
        assert result.status == ("infeasible" if optimum is None else "optimal")
