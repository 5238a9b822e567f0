import math
from functools import partial
from itertools import islice, pairwise

import numpy as np
import pytest
from oracles import job_cost, optimum_by_time
from samples import KINDS, general_problem

import bnc
from bnc.engine.timing import Timing
from bnc.lab.generators import release
from bnc.windows.time_windows import TimeWindows
from bnc_heuristics.local_search import LocalSearch, improved_orders
from bnc_heuristics.local_search.iterated import iterated_search
from bnc_heuristics.local_search.iterated.crossover import adopt_cheaper_stretches
from bnc_heuristics.local_search.iterated.sequence import SLOT
from bnc_heuristics.local_search.iterated.tuning import Tuning

# An effort of 1 brings in every kind of kick, but takes a millisecond.
QUICK = Tuning(work_per_second=150_000, work_per_call=20_000, warm_work_per_job=1)
NO_KICKS = Tuning(brief_kicks_per_job=0)


def proposals(problem, effort, tuning=QUICK, **options):
    point = bnc.Point(problem, effort=effort, **options)
    return improved_orders(point, partial(iterated_search, tuning=tuning))


def cost_of(problem, order):
    timing = Timing(TimeWindows(problem))
    return timing.cost(timing.timed(np.array(order)))


def due_problem(seed, n, objective, spread=0.5):
    draw = np.random.default_rng(seed)
    p, w, earliness_weight = draw.integers(1, 10, size=(3, n))
    r = draw.integers(int(spread * p.sum()) + 1, size=n)
    due = r + p + draw.integers(p.sum() // 2, size=n)
    return bnc.Problem(p, r, w, due=due, earliness_weight=earliness_weight, objective=objective)


@pytest.mark.parametrize("kind", KINDS)
def test_small_optima_are_found_with_any_mix_of_features(kind):
    misses = []
    for seed in range(25):
        problem = general_problem(seed, kind, 5)
        if (least := optimum_by_time(problem)) is not None:
            costs = [cost_of(problem, order) for order in proposals(problem, 1, seed=seed)]
            misses += [seed] * (least not in costs)
    # Shifting blocks finds the best timing only if costs are convex, and these two are random.
    assert len(misses) <= (5 if kind in ("costs", "any function") else 0)


@pytest.mark.parametrize("objective", ["completion", "tardiness", "earliness-tardiness"])
def test_every_proposal_keeps_precedence_and_the_cost_never_rises(objective):
    for seed in range(10):
        draw = np.random.default_rng(seed)
        after = [[str(i + 1) for i in range(j) if draw.random() < 0.05] for j in range(40)]
        problem = due_problem(seed, 40, objective).replace(after=after)
        orders, (before, later) = list(proposals(problem, 1, seed=seed)), bnc.Point(problem).arcs.T
        assert all((np.argsort(order)[before] < np.argsort(order)[later]).all() for order in orders)
        if objective != "earliness-tardiness":
            assert all(a >= b for a, b in pairwise(cost_of(problem, order) for order in orders))


@pytest.mark.parametrize(("objective", "spread"), [("tardiness", 0), ("completion", 0.7)])
def test_an_order_that_a_descent_keeps_has_no_better_insertion_or_swap(objective, spread):
    n = 20 if spread == 0 else 12

    def cost(order):
        end = total = 0
        for j in order:
            end = max(end, problem.r[j]) + problem.p[j]
            total += job_cost(problem, j, end)
        return total

    for seed in range(12):
        problem = due_problem(seed, n, objective, spread)
        timing, order, previous = Timing(TimeWindows(problem)), list(range(n)), None
        while order != previous:
            *_, last = proposals(
                problem, 0.1, NO_KICKS, starts=timing.timed(np.array(order)).starts
            )
            previous, order = order, last.tolist()
        for a, b in np.ndindex(n, n):
            inserted, swapped = order.copy(), order.copy()
            inserted.insert(b, inserted.pop(a))
            swapped[a], swapped[b] = order[b], order[a]
            assert min(cost(inserted), cost(swapped)) >= cost(order), (seed, a, b)


def test_a_job_brings_its_relatives_along():
    # No job of the two chains gains by moving alone.
    problem = bnc.Problem([1] * 4, w=[0, 5, 0, 6], after=[[], ["1"], [], ["3"]])
    *_, order = proposals(problem, 0.01, NO_KICKS, starts=np.arange(4))
    assert order.tolist() == [2, 3, 0, 1]


def test_earliness_and_tardiness_reach_the_optimum():
    for seed in range(5):
        problem = due_problem(seed, 25, "earliness-tardiness")
        *_, order = proposals(problem, 30, seed=seed)
        assert cost_of(problem, order) == bnc.solve(problem).objective, seed


def test_a_large_effort_is_used_and_a_seed_repeats_it():
    problem = release(60, spread=0.5)
    short, long, again = (list(proposals(problem, effort, seed=3)) for effort in (1, 10, 10))
    assert len(long) > 8 * len(short) and np.array_equal(long, again)


def test_an_unlimited_effort_ends():
    assert (
        len(list(islice(LocalSearch().propose(bnc.Point(release(60), effort=math.inf)), 10))) == 1
    )


def test_two_sequences_give_their_cheaper_stretches():
    def slots_of(jobs, ends, costs):
        slots = np.zeros(len(jobs) + 1, SLOT)
        slots["job"][1:], slots["end"][1:], slots["cost"][1:] = jobs, ends, costs
        return slots

    best = slots_of([0, 1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 6], [5, 5, 5, 5, 5, 5])
    # Its second pair is cheaper, but ends later, which the third pair pays for.
    other = slots_of([1, 0, 3, 2, 5, 4], [1, 2, 4, 5, 6, 7], [1, 6, 4, 4, 7, 7])
    assert adopt_cheaper_stretches(best, other) == -3
    assert best["job"][1:].tolist() == [1, 0, 2, 3, 4, 5]
