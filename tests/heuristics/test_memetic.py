import oracles
import pytest
import samples

import bnc
from bnc.engine.run import Run
from bnc_heuristics.local_search import LocalSearch


def improved(problem, effort, seed=0):
    run = Run(problem)
    if not run.proved:
        for order in LocalSearch().propose(bnc.Point(run.windows, seed=seed, effort=effort)):
            run.offer(order)
    return run


@pytest.mark.parametrize("kind", sorted(set(samples.SHOP_KINDS) - {"costs"}))
def test_it_finds_the_optimum_of_few_jobs(kind):
    for seed in range(6):
        problem = samples.shop_problem(seed, kind, 5, setups=1)
        assert improved(problem, 0.002).result(None).objective == oracles.shop_optimum(problem)
