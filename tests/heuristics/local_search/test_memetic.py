import random
from functools import partial

import numpy as np
import oracles
import pytest
import samples

import bnc
from bnc.engine.run import Run
from bnc_heuristics.local_search import LocalSearch, improved_orders
from bnc_heuristics.local_search.memetic import criteria, memetic_search
from bnc_heuristics.local_search.memetic.sequence import sequence_of
from bnc_heuristics.local_search.memetic.tuning import Tuning


def improved(problem, effort, seed=0):
    run = Run(problem)
    if not run.proved:
        for order in LocalSearch().propose(bnc.Point(run.windows, seed=seed, effort=effort)):
            run.offer(order)
    return run


def long_problem(objective):
    """Too long for one stretch. The jobs' own order keeps every deadline and precedence."""
    draw, n = random.Random(1), 200
    fields = {
        "p": draw.choices(range(1, 30), k=n),
        "r": [draw.randint(0, 10 * j) for j in range(n)],
        "w": draw.choices(range(1, 9), k=n),
        "due": [draw.randint(0, 5000) for _ in range(n)],
        "after": [[draw.randint(1, j)] * (j % 5 == 0) if j else [] for j in range(n)],
        "family": draw.choices("abcd", k=n),
        "setups": {a: {b: draw.randint(5, 30) * (a != b) for b in "abcd"} for a in "abcd"},
        "breaks": [(start, start + 70) for start in range(200, 20_000, 270)],
        "pausable": [draw.random() < 0.8 for _ in range(n)],
        "objective": objective,
    }
    windows = (run := Run(bnc.Problem(**fields))).windows
    ends = windows.wall_clock.end_at(run.timing.timed(np.arange(n)).starts + windows.p).tolist()
    return bnc.Problem(deadline=[None if j % 9 else end for j, end in enumerate(ends)], **fields)


@pytest.mark.parametrize("kind", samples.SHOP_KINDS)
def test_it_finds_the_optimum_of_few_jobs(kind):
    effort = 0.02 if kind in ("costs", "any function") else 0.002
    for seed in range(4):
        problem = samples.shop_problem(seed, kind, 5, setups=1)
        assert improved(problem, effort).result(None).objective == oracles.shop_optimum(problem)


@pytest.mark.parametrize("objective", ["flow", "tardiness", "late-jobs"])
def test_a_sequence_costs_what_its_schedule_does(objective):
    run = Run(long_problem(objective))
    point, starts = bnc.Point(run.windows), run.timing.timed(np.arange(200)).starts
    criteria.count_costs(sequence := sequence_of(point, np.arange(200), starts), point)
    assert sequence.slots["cost_sum"][1] == run.timing.cost(run.timing.at(starts))


@pytest.mark.parametrize(
    "objective", ["tardiness", "earliness-tardiness", "makespan", "max-lateness"]
)
def test_stretches_improve_a_long_sequence_and_keep_its_constraints(objective):
    run = Run(long_problem(objective))
    first = run.offer(np.arange(200))
    *_, order = LocalSearch().propose(bnc.Point(run.windows, starts=run.starts, effort=0.05))
    assert (run.windows.precedence.repaired(order) == order).all()
    assert run.offer(order) < 0.95 * first


def test_stretches_of_a_few_jobs_keep_the_constraints_across_their_ends():
    run = Run(long_problem("tardiness"))
    first, point = run.offer(np.arange(200)), bnc.Point(run.windows, starts=run.starts, effort=0.05)
    tuning = Tuning(shortest_stretch=6, longest_stretch=6, work_per_stretch=0)
    *_, order = improved_orders(point, partial(memetic_search, tuning=tuning))
    assert (run.windows.precedence.repaired(order) == order).all()
    assert run.offer(order) < first
