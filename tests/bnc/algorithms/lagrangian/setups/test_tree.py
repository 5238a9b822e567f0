"""Branching on the network of families, against brute force."""

import pytest
from oracles import shop_optimum
from samples import KINDS, shop_problem

from bnc.algorithms.lagrangian import setups
from bnc.algorithms.lagrangian.setups.families.tree import Tree
from bnc.algorithms.lagrangian.setups.tuning import FamilyEffort
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.generators import generate_instance

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def begun(problem, **effort):
    """With no heuristic, so that no schedule hides a bound that is too high."""
    run = Run(problem, tuning=Tuning(FamilyEffort(jobs_per_family=0, **effort)))
    return run, setups.applies(run) and setups.raise_bound(run, Primal(run, ()))


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_passes_the_optimum(kind, seeds=range(8)):
    for seed in seeds:
        problem = shop_problem(seed, kind, 5, setups=1)
        run, families = begun(problem, steps_per_node=3 + seed % 20, least_gain=9, steps_watched=1)
        if families:
            Tree(run, families).grow(0.02)
            result, optimum = run.result(None), shop_optimum(problem)
            assert optimum is None or result.bound <= optimum, seed


def test_branching_closes_the_gap_that_the_dual_leaves():
    run, families = begun(
        generate_instance("paint", {"jobs": 12, "seed": 1}).replace(objective="completion")
    )
    assert not run.proved
    Tree(run, families).grow(2)
    assert run.result(None).status == "optimal"
