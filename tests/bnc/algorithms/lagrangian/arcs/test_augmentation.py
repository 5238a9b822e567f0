import itertools
from collections import Counter

import numpy as np
import pytest
from networks import paths
from samples import KINDS, general_problem, random_problem
from tunings import WEAK_BOUNDS, solve

from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.ssdp import dual_solver
from bnc.support.memory import MemoryBudget


def keeps_order(path, precedes):
    return not any(precedes[j, i] for (i, _), (j, _) in itertools.combinations(path, 2))


def networks_of(monkeypatch, problems):
    built, build = [], dual_solver.build_arc_time_indexed

    def keep(costs, *others):
        built.append((costs, build(costs, *others)))
        return built[-1][1]

    monkeypatch.setattr(dual_solver, "build_arc_time_indexed", keep)
    for problem in problems:
        solve(problem, *WEAK_BOUNDS, heuristics="none")
    return built


def small_networks(monkeypatch):
    problems = [random_problem(seed, 5) for seed in range(80)]
    problems += [general_problem(seed, k, 4) for k in KINDS for seed in range(8)]
    built = networks_of(monkeypatch, problems)
    return [(costs, network) for costs, network in built if network.nodes < 90]


@pytest.mark.parametrize("bits", [1, 2])
def test_every_schedule_stays_and_no_other_path_repeats_a_job(monkeypatch, bits):
    tuning, dropped = ArcTuning(most_new_bits=bits), 0
    for costs, network in small_networks(monkeypatch):
        n, states, before = len(costs.r), Augmentation(costs, tuning), paths(network)
        while larger := states.extended(network, np.zeros(n), 0, MemoryBudget()):
            network = larger
        after = paths(network)
        schedules = {path for path in before if sorted(j for j, _ in path) == list(range(n))}
        schedules = {path for path in schedules if keeps_order(path, costs.order.precedes)}
        assert schedules <= after <= before
        assert all(max(Counter(j for j, _ in path).values(), default=0) <= 1 for path in after)
        dropped += len(before - after)
    assert dropped > 500


def test_the_states_keep_precedence(monkeypatch):
    after = [[], [1], [], [], []]
    problems = [
        random_problem(seed, 5).replace(after=after) for seed in range(2, 50, 2) if seed % 5
    ]
    broken = 0

    def whole(network):
        return [path for path in paths(network) if sorted(j for j, _ in path) == list(range(5))]

    for costs, network in networks_of(monkeypatch, problems):
        states, precedes = Augmentation(costs), costs.order.precedes
        broken += sum(not keeps_order(path, precedes) for path in whole(network))
        while larger := states.extended(network, np.zeros(5), 0, MemoryBudget()):
            network = larger
        assert all(keeps_order(path, precedes) for path in whole(network))
    assert broken
