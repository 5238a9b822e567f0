"""The network with set-ups, against brute force."""

import math
import random
from itertools import islice

import numpy as np
import pytest
from oracles import shop_optimum
from samples import KINDS, random_precedence, shop_problem
from tunings import solve

import bnc
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.lagrangian.setups import relaxation
from bnc.algorithms.lagrangian.setups.tuning import FamilyEffort, SetupEffort
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import StageChoice, Tuning

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

# Narrow beams that grow slowly, so that even a few jobs meet every refinement and bound.
PLODDING = SetupEffort(first_width=1, width_growth=1.3, refinement_share=1e3)
ROUGH_DUAL = SetupEffort(steps_per_round=(2, 2), first_capacity=1)
NO_FAMILIES = FamilyEffort(jobs_per_family=math.inf)
# The tree goes ahead of the beams, with poor multipliers and a narrow beam at each node.
BRANCHING = (
    PLODDING._replace(tree_shares=(30, 30), width_in_node=2, refinement_share=0),
    FamilyEffort(jobs_per_family=0, steps_watched=1, least_gain=9, steps_per_node=4),
)


def proved(problem, *efforts):
    """The optimum by this method alone, which `Run` checks against each bound on the way."""
    run = Run(problem, tuning=Tuning(*efforts))
    if run.windows.setups is None or not setups.SCOPE.covers(run.features):
        return NotImplemented
    if setups.applies(run):
        run.offer(np.arange(len(problem)))
        families = setups.raise_bound(run, Primal(run, ()))
        if not run.proved:
            setups.solve(run, Primal(run, ()), families)
    result = run.result(None)
    assert result.status in ("optimal", "infeasible")
    return result.objective


def by_orders(problem):
    """For costs that never fall: all ends and costs of each set of jobs with each last job."""
    n, p, r = len(problem), problem.p.tolist(), problem.r.tolist()
    rows = (*problem.setups, problem.initial_setups)
    needs = [sum(1 << int(name) - 1 for name in names) for names in problem.after or [()] * n]
    layer = {(0, -1, 0): 0}
    for _ in range(n):
        following = {}
        for (done, last, now), cost in layer.items():
            for j in (j for j in range(n) if not done >> j & 1 and not needs[j] & ~done):
                end = max(now + rows[last][j], r[j]) + p[j]
                total, key = (
                    cost + problem.w[j] * max(end - problem.due[j], 0),
                    (done | 1 << j, j, end),
                )
                following[key] = min(total, following.get(key, total))
        layer = following
    return min(layer.values())


def tardiness_problem(seed, n=8):
    draw = np.random.default_rng(seed)
    longest = int(draw.choice([3, 12, 40]))
    p, span = draw.integers(1, longest + 1, n), n * longest
    family = draw.integers(0, draw.choice([2, 3, 50]), n)
    times = draw.integers(0, longest, (51, 50)) * (1 - np.eye(51, 50, dtype=int) * draw.integers(2))
    return bnc.Problem(
        p,
        draw.integers(0, 1 + span * draw.choice([0, 0.2, 0.6]), n),
        draw.integers(0, 5, n) * draw.choice([1, 10**7 + 1]) + draw.integers(0, 2, n),
        due=draw.integers(0, 1 + span * draw.choice([0.2, 0.7]), n),
        setups=times[np.ix_(family, family)],
        initial_setups=times[-1, family],
        after=random_precedence(random.Random(seed), n, draw.choice([0, 0, 0.2])),
        objective="tardiness",
    )


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_exact_with_every_feature(kind, seeds=range(8)):
    for seed in seeds:
        problem = shop_problem(seed, kind, 5, setups=1)
        if (value := proved(problem, PLODDING, ROUGH_DUAL)) is not NotImplemented:
            assert value == shop_optimum(problem), seed


@pytest.mark.parametrize("effort", [PLODDING, SetupEffort()])
def test_it_is_exact_over_many_blocks_and_with_large_weights(effort, seeds=range(12)):
    for seed in seeds:
        problem = tardiness_problem(seed, 7)
        assert proved(problem, effort, ROUGH_DUAL) in (by_orders(problem), NotImplemented), seed


@pytest.mark.parametrize("seed", range(8))
def test_it_is_exact_through_hubs(seed):
    effort = PLODDING._replace(jobs_per_hub=1 + seed % 3)
    problem = tardiness_problem(seed, 7).replace(after=None)
    assert proved(problem, effort, NO_FAMILIES) in (by_orders(problem), NotImplemented)
    problem = shop_problem(seed, KINDS[seed % len(KINDS)], 5, setups=1)
    assert proved(problem, effort, NO_FAMILIES) in (shop_optimum(problem), NotImplemented)


@pytest.mark.parametrize("seed", range(12))
def test_it_is_exact_with_beams_in_the_tree(seed):
    """Once the run has a schedule, the network of families puts off what ends after 0.7 of it."""
    beams, families = BRANCHING
    families = families._replace(horizon_factor=0.7)
    problem = tardiness_problem(seed, 7)
    assert proved(problem, beams, families) in (by_orders(problem), NotImplemented)
    problem = shop_problem(seed, KINDS[seed % len(KINDS)], 5, setups=1)
    assert proved(problem, *BRANCHING) in (shop_optimum(problem), NotImplemented)


def bound_after_rounds(network):
    return network.scale.bound(max(islice(network.rounds(), 12)))


def sixteen_jobs(**fields):
    times = np.random.default_rng(0).integers(0, 20, (16, 16))
    return Run(bnc.Problem(range(5, 21), **{"setups": times} | fields))


def test_memory_forbids_cycles_and_raises_the_bound():
    times = np.random.default_rng(0).integers(10, 20, (16, 16))
    times[range(16), np.arange(16) ^ 1] = 0
    network = relaxation.SetupRelaxation(sixteen_jobs(setups=times))
    before = bound_after_rounds(network)
    assert network.refine(growth=50)
    assert bound_after_rounds(network) > before


def test_prices_for_precedence_raise_the_bound():
    network = relaxation.SetupRelaxation(
        sixteen_jobs(after=random_precedence(random.Random(1), 16, 0.15))
    )
    before = bound_after_rounds(network)
    network.price_precedence(1)
    assert bound_after_rounds(network) > before


def test_neighbours_of_one_family_come_in_one_order():
    """Else the shortest jobs would take turns for nothing, and the bound would fall short."""
    run = sixteen_jobs(family=[*"ab"] * 8, setups={"a": {"b": 30}, "b": {"a": 30}})
    assert bound_after_rounds(relaxation.SetupRelaxation(run)) == bnc.solve(run.problem).objective


def test_more_jobs_than_a_word_has_bits():
    """Only one order needs no set-up."""
    order = np.random.default_rng(0).permutation(70)
    times = np.full((71, 70), 3)
    times[np.append(70, order[:-1]), order] = 0
    problem = bnc.Problem([2] * 70, setups=times[:70], initial_setups=times[70])
    assert proved(problem) == 70 * 71


def test_a_network_that_does_not_fit_leaves_a_schedule_and_a_note():
    problem, others = tardiness_problem(4, 120), StageChoice(("family-network", "folded-bound"))
    result = solve(problem.replace(after=None), others, memory_limit=0.32, heuristics="ratio")
    assert (result.status, len(result.schedule)) == ("feasible", 120)
    assert "memory limit" in result.note


def test_a_job_that_precedence_leaves_no_start():
    problem = bnc.Problem([2, 2, 1], deadline=[9, 9, 4], after=[[], [], [1, 2]], setup=[0, 0, 1])
    assert proved(problem, PLODDING) is None
