"""The due-order relaxation spares an optimum, however it is pruned and split."""

import random

import numpy as np
import pytest
from oracles import job_cost

import bnc
from bnc.algorithms.lagrangian import due_order
from bnc.algorithms.lagrangian.due_order import ascent, beam, splitting
from bnc.algorithms.lagrangian.due_order import layers as layers
from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.network import COST, SLOPE
from bnc.algorithms.lagrangian.due_order.tuning import DueOrderEffort
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning


def tardy_problem(seed, n=9, longest=None):
    """Short lengths are full of ties and zeros. Long ones reach the vector code."""
    draw = random.Random(seed)
    longest = longest or draw.choice([3, 3, 12, 60])
    p = [longest] + [draw.randint(seed % 2, longest) for _ in range(n - 1)]
    release, (soonest, latest) = draw.choice([0, 0, 7]), draw.choice([(-0.1, 1.1), (0.2, 0.7)])
    due = [release + int(sum(p) * draw.uniform(soonest, latest)) for _ in p]
    return bnc.Problem(
        p,
        [release] * n,
        [draw.randint(seed % 3 > 0, 4) for _ in p],
        due=[due[0], *(draw.choice([each] * 6 + [due[0], None]) for each in due[1:])],
        objective=draw.choice(["tardiness"] * 5 + ["late-jobs", "flow"]),
    )


def optimum_over_sets(problem):
    n, best = len(problem), [0]
    for done in range(1, 2**n):
        jobs = [j for j in range(n) if done >> j & 1]
        end = int(problem.r[0] + problem.p[jobs].sum())
        best.append(min(best[done ^ 1 << j] + job_cost(problem, j, end) for j in jobs))
    return best[-1]


def layers_of(problem):
    return layers.Layers(Run(problem).windows, DueOrderEffort().least_row_length)


def improve_to_the_end(run):
    layout = layers.Layers(run.windows, run.tuning[DueOrderEffort].least_row_length)
    due_order.begin(run, layout, None).improve(np.inf)


@pytest.fixture
def calls(monkeypatch):
    """The tentative bound of each network that is solved."""
    seen, solve = [], ascent.Ascent.solve
    monkeypatch.setattr(
        ascent.Ascent,
        "solve",
        lambda self, net: seen.append(self.tentative_bound) or solve(self, net),
    )
    return seen


def values_arc_by_arc(network, multipliers):
    arcs = sorted(
        (source + k, target + k, cost + k * slope - multipliers[job])
        for source, target, length, cost, slope, job, _ in network.ranges.tolist()
        for k in range(length)
    )
    so_far, to_go = np.full((2, network.nodes), np.inf)
    so_far[0], to_go[-1] = multipliers.sum(), 0
    for source, target, value in arcs:
        so_far[target] = min(so_far[target], so_far[source] + value)
    for source, target, value in reversed(arcs):
        to_go[source] = min(to_go[source], to_go[target] + value)
    return so_far, to_go


def test_the_sweeps_find_the_best_paths():
    for seed in range(12):
        layout = layers_of(tardy_problem(seed, 7, 70))
        network = layout.network()
        network.ranges[:, [COST, SLOPE]] >>= layout.scale.up
        multipliers = np.append(np.random.default_rng(seed).integers(0, 400, len(layout.p)), 0)
        swept = network.so_far(multipliers), network.to_go(multipliers)
        for found, meant in zip(swept, values_arc_by_arc(network, multipliers), strict=True):
            assert np.array_equal(np.where(found > UNREACHABLE // 2, np.inf, found), meant), seed


def test_a_job_that_pays_to_repeat_runs_once_after_a_split_and_in_the_beam():
    layout = layers_of(bnc.Problem([1, 5, 5], due=[1, 2, 3], objective="tardiness"))
    network, reward = layout.network(), 1000 << layout.scale.up
    multipliers, watched = np.array([reward, 0, 0, 0]), np.array([-1, 0, 0, 0, -1])
    assert BestPaths(network, multipliers).value < 0
    assert BestPaths(splitting.split(network, watched), multipliers).value >= 0
    order = beam.search(BestPaths(network, multipliers), reward, 10, lambda: None)
    assert sorted(order) == [0, 1, 2]


@pytest.mark.parametrize("has_beam", [False, True])
def test_it_proves_the_optimum(monkeypatch, calls, has_beam):
    in_small_pieces = DueOrderEffort(least_gap=1, least_row_length=1, margin=0)
    in_little_room = DueOrderEffort(first_room=2000, overflow=4, beam_widths=(2, 2000))
    in_few_steps = DueOrderEffort(least_steps=2, least_gain=1, most_steps_per_call=3)
    tuning = Tuning(in_small_pieces, in_little_room, in_few_steps)
    if not has_beam:
        monkeypatch.setattr(beam, "search", lambda *_: None)
    for seed in range(40):
        best, run = optimum_over_sets(problem := tardy_problem(seed)), Run(problem, tuning=tuning)
        # Nothing is cut off against a schedule that is optimal already.
        run.objective = best + 1 + seed % 4 * 20
        improve_to_the_end(run)
        assert (run.bound, run.objective) == (best, best), seed
    assert sum(bound < UNREACHABLE for bound in calls) > 20


def test_a_tentative_bound_is_no_proof(monkeypatch):
    monkeypatch.setattr(beam, "search", lambda *_: None)
    unproved, tuning = 0, Tuning(DueOrderEffort(most_room=9000))
    for seed in range(20):
        best = optimum_over_sets(problem := tardy_problem(seed, 9, 60))
        run = Run(problem, tuning=tuning)
        improve_to_the_end(run)
        assert run.bound <= best, seed
        unproved += not run.proved
    assert unproved


def test_the_beam_search_finds_the_optimum_among_many_jobs():
    problem = tardy_problem(1, 70, 20).replace(objective="tardiness")
    run = Run(problem)
    layout = layers_of(problem)
    steps = ascent.Ascent(run, layout)
    run.objective = bnc.solve(problem).objective + 100
    for _ in range(3):
        list(steps.solve(layout.network()))
    paths = BestPaths(layout.network(), steps.multipliers)
    order = layout.order(beam.search(paths, steps.threshold, 500, run.check_limits))
    assert run.offer(order) == bnc.solve(problem).objective


def test_it_proves_long_times_whose_grid_does_not_fit():
    problem = tardy_problem(2, 30, 3000).replace(objective="tardiness")
    result = bnc.solve(problem, memory_limit=0.36)
    assert result.status == "optimal"
    assert {"due-order", "coarse-grid", "level-one"} & result.stats.stage_seconds.keys() == {
        "due-order"
    }
    assert result.objective == bnc.solve(problem).objective


@pytest.mark.parametrize(
    "change",
    [{"r": [0, 0, 1]}, {"deadline": [9, 9, 8]}, {"after": [[], [1], []]}, {"p": [10**12, 1, 2]}],
    ids=str,
)
def test_it_leaves_other_problems_alone(change):
    problem = bnc.Problem([3, 2, 4], due=[1, 2, 3], objective="tardiness")
    assert due_order.layers_of(Run(problem)) is not None
    assert due_order.layers_of(Run(problem.replace(**change))) is None
