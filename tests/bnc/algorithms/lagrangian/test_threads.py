"""The stages that threads share, against one thread and against brute force."""

import multiprocessing
import signal
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from networks import drawn_networks, path_values, paths
from oracles import optimum, optimum_by_time
from samples import KINDS, general_problem, random_problem
from tunings import EAGER_THREADS, LAGRANGIAN_ONLY, WEAK_BOUNDS, eager_team, solve

import bnc
from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.arcs.two_ends import TwoEnds
from bnc.algorithms.lagrangian.dual.r_algorithm import begin_r_algorithm
from bnc.algorithms.lagrangian.labels.job_sets import job_sets
from bnc.engine.run import Run
from bnc.lab.generators import release
from bnc.support.memory import MemoryBudget
from bnc.support.threads.team import ALONE, Sharing

SHARED = (LAGRANGIAN_ONLY, *EAGER_THREADS)


@pytest.mark.parametrize("threads", [2, 3])
def test_every_kind_against_brute_force(threads, pauses):
    seeds = range(100 * threads, 100 * threads + 40)
    cases = [(p := random_problem(seed, 9), optimum(p)) for seed in seeds]
    cases += [(p := general_problem(s, k), optimum_by_time(p)) for k in KINDS for s in seeds[:6]]
    for problem, best in cases:
        result = solve(problem, *SHARED, *WEAK_BOUNDS, heuristics="none", threads=threads)
        assert (result.objective, result.bound) == (best, best)
    assert len(pauses) > 10


@pytest.mark.parametrize("size", [2, 5])
def test_a_team_builds_and_prunes_the_same_network(size):
    teams, dropped = (ALONE, eager_team(size)), 0
    for costs, build, multipliers in drawn_networks():
        network = build(ALONE)
        assert paths(build(eager_team(size))) == paths(network)
        values = sorted(path_values(network, multipliers))
        threshold = values[len(values) // 20]
        alone, shared = (network.pruned(multipliers, threshold, t) for t in teams)
        assert paths(shared) == paths(alone)
        assert len(shared.head) == len(alone.head)
        dropped += alone.nodes < network.nodes
        for by_paths in False, True:
            sets = (
                job_sets(costs, network, MemoryBudget(), t, ArcTuning(), int, by_paths)
                for t in teams
            )
            assert all(map(np.array_equal, *sets))
    assert dropped > 10


@pytest.mark.parametrize("is_augmented", [False, True])
def test_two_ends_find_the_best_path(is_augmented):
    for costs, build, multipliers in drawn_networks():
        network, n = build(ALONE), len(costs.r)
        if is_augmented:
            network = Augmentation(costs).extended(network, np.ones(n), 0, MemoryBudget())
        steps = begin_r_algorithm(multipliers, 2**50, 2**50, len(costs.may_idle))
        TwoEnds(network, eager_team(2)).take_steps(steps, 1)
        path = tuple(zip(*steps.paths()[0], strict=True))
        assert path in paths(network)
        own = sum((costs.cost[j, t] << 20) - multipliers[j] for j, t in path) + multipliers.sum()
        assert steps.value == own == network.sweep(multipliers)


@pytest.mark.parametrize("threads", [2, 3])
def test_two_ends_take_many_steps_as_one_thread_takes_each(threads):
    lengths = set()
    for costs, build, multipliers in drawn_networks():
        network = build(ALONE)
        target = network.sweep(multipliers) + 2**26
        many, each = (
            begin_r_algorithm(multipliers, target, 2**50, len(costs.may_idle)) for _ in range(2)
        )
        TwoEnds(network, eager_team(threads)).take_steps(many, 10)
        for _ in range(10):
            TwoEnds(network, ALONE).take_steps(each, 1)
            if each.is_over or each.value > target:
                break
        assert many.value == each.value == network.sweep(many.multipliers)
        assert np.array_equal(many.trial, each.trial)
        lengths.add(len(many.paths()))
    assert min(lengths) < 10 == max(lengths)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_solve_stops_soundly_within_building_pruning_and_the_job_sets(threads, monkeypatch):
    problem, places, checks_left = release(14, 20, 0.5, seed=3), set(), []
    best = bnc.solve(problem).objective

    def stop_reason(_):
        checks_left[0] -= 1
        if checks_left[0] >= 0:
            return None
        places.update(frame.name for frame in traceback.extract_stack())
        return "time-limit"

    monkeypatch.setattr(Run, "stop_reason", stop_reason)
    for checks in range(100):
        checks_left[:] = [checks * threads**2]
        result = solve(problem, *SHARED, *WEAK_BOUNDS, heuristics="none", threads=threads)
        assert result.bound <= best <= result.objective
    assert {"build_arc_time_indexed", "_through", "fill"} <= places


def tied(seed):
    """It has many optima."""
    problem = release(30, 12, 0.5, seed)
    return bnc.Problem(problem.p, problem.r, problem.p // 3 + 1)


def outcome(seed, *records, threads=3):
    result = solve(tied(seed), *SHARED, *records, heuristics="none", threads=threads)
    return result.status, result.schedule


def test_the_schedule_does_not_depend_on_how_many_threads_really_run():
    expected = [outcome(seed) for seed in range(3)]
    for cores in (1, 2):
        assert [outcome(seed, Sharing(cores=cores)) for seed in range(3)] == expected


def test_solves_beside_each_other():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(outcome, range(3))) == [outcome(seed) for seed in range(3)]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_in_a_process_that_forks_after_a_solve():
    expected = outcome(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(outcome, [0]).get(timeout=120) == expected


def test_if_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    expected = outcome(0)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert outcome(0) == expected


def test_one_thread_starts_no_other(monkeypatch):
    started, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda self: started.append(self) or start(self))
    outcome(0, threads=1)
    assert not started
    outcome(0, threads=2)
    assert started
    assert not any(thread.is_alive() for thread in started)


def test_ctrl_c_while_a_helper_runs(monkeypatch):
    start = threading.Thread.start

    def start_and_press(thread):
        monkeypatch.setattr(threading.Thread, "start", start)
        start(thread)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(threading.Thread, "start", start_and_press)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(release(60, spread=0.6), *SHARED, threads=2)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert (result.status, result.stats.stopped_by) == ("feasible", "interrupt")


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_a_bad_count(threads):
    with pytest.raises(bnc.InputError, match="the number of threads"):
        bnc.solve(tied(0), threads=threads)
