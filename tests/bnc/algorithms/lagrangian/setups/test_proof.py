"""The network with set-ups, against brute force."""

import math
import random
from itertools import islice

import numpy as np
import pytest
from goal_samples import goal_case
from oracles import shop_optimum
from samples import KINDS, random_precedence, shop_problem
from tunings import solve

import bnc
from bnc.algorithms.lagrangian import setups
from bnc.algorithms.lagrangian.setups import relaxation, size
from bnc.algorithms.lagrangian.setups.labels import beam
from bnc.algorithms.lagrangian.setups.tuning import FamilyEffort, SetupEffort
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.engine.tuning import StageChoice, Tuning
from bnc.windows.costs import FORBIDDEN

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

EFFORTS = (
    (PLODDING, ROUGH_DUAL, NO_FAMILIES),
    (PLODDING._replace(jobs_per_hub=1, steeper_share=1e9), NO_FAMILIES),
    (PLODDING._replace(jobs_per_hub=2, steps_per_round=(2, 2), first_capacity=1), NO_FAMILIES),
    (NO_FAMILIES,),
    BRANCHING,
)


def proved(problem, *efforts):
    """The optimum by this method alone, which `Run` checks against each bound on the way."""
    run = Run(problem, tuning=Tuning(*efforts))
    if not (run.proved or setups.applies(run)):
        return NotImplemented
    if not run.proved:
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
    times = (*(problem.setups or [[0] * n] * n), problem.initial_setups or [0] * n)
    money = (*(problem.setup_costs or [[0] * n] * n), problem.initial_setup_costs or [0] * n)
    needs = [sum(1 << int(name) - 1 for name in names) for names in problem.after or [()] * n]
    deadlines, skips = (
        [math.inf if x is None else x for x in column or [None] * n]
        for column in (problem.deadline, problem.skip_cost)
    )
    layer, best = {(0, -1, 0): 0}, math.inf
    while layer:
        following = {}
        for (done, last, now), cost in layer.items():
            left = [j for j in range(n) if not done >> j & 1]
            best = min(best, cost + sum(skips[j] for j in left))
            for j in (j for j in left if not needs[j] & ~done):
                ready = max(now, r[j] * problem.setup_after_release)
                end = max(ready + times[last][j], r[j]) + p[j]
                total = cost + money[last][j] + problem.w[j] * max(end - problem.due[j], 0)
                if end <= deadlines[j]:
                    key = done | 1 << j, j, end
                    following[key] = min(total, following.get(key, total))
        layer = following
    return None if best == math.inf else best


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


def order_book(seed, n=7):
    """With windows, costs for changes, jobs to decline, and set-ups that wait or are none."""
    draw, problem = np.random.default_rng([1, seed]), tardiness_problem(seed, n)
    family = np.unique(problem.setups, axis=0, return_inverse=True)[1].ravel()
    longest, worth = int(problem.p.max()), int(problem.w.max() * problem.p.max()) + 2

    def some(values):
        return np.where(draw.random(n) < draw.choice([0, 0.6, 1]), values, None).tolist()

    money = draw.integers(0, 1 + draw.choice([0, 2, worth]), (n + 1, n))
    problem = problem.replace(
        w=problem.w * (draw.random() < 0.8),
        deadline=some(problem.r + longest * draw.integers(2, 9, n)),
        skip_cost=some(draw.integers(0, draw.choice([3, worth, 5 * worth]), n)),
        setup_costs=money[np.ix_(family, family)],
        initial_setup_costs=money[-1, family],
        setup_after_release=draw.random() < 0.4,
    )
    return problem if draw.random() < 0.8 else problem.replace(setups=None, initial_setups=None)


def test_it_is_exact_with_all_terms_and_rules(seeds=range(60)):
    for seed in seeds:
        problem, values = goal_case(seed, 5, then=0, largest=0)
        value = proved(problem, *EFFORTS[seed % len(EFFORTS)])
        assert value in (values and values[0], NotImplemented), seed


def test_it_is_exact_on_order_books(seeds=(*range(60), 459)):
    for seed in seeds:
        problem = order_book(seed, 6)
        value = proved(problem, *EFFORTS[seed % len(EFFORTS)])
        assert value in (by_orders(problem), NotImplemented), seed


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


def test_prices_keep_the_successors_of_a_job_that_is_left_out():
    """The long job only pays as the way to the others. The first is one for a path to start at."""
    after, skip_cost = [[], [], [2], [2], [2]], [None, 0, 100, 100, 100]
    run = Run(bnc.Problem([1, 20, 1, 1, 1], w=[0, 5, 0, 0, 0], after=after, skip_cost=skip_cost))
    network = relaxation.SetupRelaxation(run)
    assert bound_after_rounds(network) == 0
    network.price_precedence(1)
    assert bound_after_rounds(network) > 90


def test_a_better_schedule_shows_which_jobs_must_run():
    run = Run(bnc.Problem([3, 4, 5, 6], w=[0] * 4, deadline=[17] * 4, skip_cost=[10, 5, 12, 13]))
    network = relaxation.SetupRelaxation(run)
    assert not network.require_jobs()
    run.offer(np.array([1, 2, 3]))
    assert network.require_jobs()
    assert network.jobs[network.costs.skip[:-1] < FORBIDDEN].tolist() == [1]


def test_labels_meet_if_they_differ_only_in_closed_jobs():
    """Of each pair one job fits, so there are 2**12 equal schedules."""
    releases = np.repeat(np.arange(12) * 3, 2)
    run = Run(bnc.Problem([3] * 24, releases, [0] * 24, deadline=releases + 3, skip_cost=[1] * 24))
    network = relaxation.SetupRelaxation(run)
    pruning = beam.pruning_of(network, run.windows, 0)
    search = beam.LabelBeam(run, network.costs, pruning, network.threshold, 100, run.budget)
    jobs, _ = search.search().best
    assert (len(jobs), search.is_exact) == (12, True)


def test_a_closed_job_counts_once_in_a_steeper_bound():
    problem = order_book(1411)
    assert proved(problem, *EFFORTS[1]) == by_orders(problem)


def test_an_early_end_does_not_make_up_for_a_setup_that_waits():
    """The first two jobs end sooner in the order that costs the third a set-up."""
    times = [[0, 6, 5], [0, 0, 0], [0, 0, 0]]
    fields = {"setups": times, "initial_setups": [0, 0, 5], "setup_after_release": True}
    run = Run(bnc.Problem([1, 1, 1], [0, 0, 20], [0, 0, 1], deadline=[9, 9, 30], **fields))
    setups.solve(run, Primal(run, ()))
    assert run.result(None).objective == 21


def test_narrow_windows_leave_few_arcs():
    releases, times = np.arange(60) * 50, np.random.default_rng(0).integers(0, 9, (60, 60))
    run = Run(bnc.Problem([20] * 60, releases, deadline=releases + 150, setups=times))
    arcs = len(relaxation.SetupRelaxation(run).network.arcs)
    assert arcs <= size.most_arcs(run) < 60 * 10 * 10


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
