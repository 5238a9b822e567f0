"""The devices for large networks, forced on for small ones."""

from itertools import pairwise

import pytest
from oracles import optimum
from samples import random_problem
from tunings import EAGER_THREADS, REMEMBERING, solve

from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.algorithms.lagrangian.ssdp import remembering
from bnc.algorithms.lagrangian.ssdp.sublimation import Sublimation
from bnc.lab.generators import release
from bnc.support.memory import TooLargeError


@pytest.fixture
def growths(monkeypatch):
    """How many nodes each memory has added."""
    added, with_memory = [], remembering.with_memory

    def counted(network, *others):
        larger = with_memory(network, *others)
        added.append(larger.nodes - network.nodes if larger else 0)
        return larger

    monkeypatch.setattr(remembering, "with_memory", counted)
    return added


@pytest.mark.parametrize("threads", [1, 2])
def test_against_brute_force(threads, growths, monkeypatch):
    # Beams would mostly find the optimum first, and hide a search that misses it.
    monkeypatch.setattr(Sublimation, "beam", lambda *_: None)
    seeds = range(50 * threads, 50 * threads + 12)
    cases = [(p := random_problem(seed, 9), optimum(p)) for seed in seeds]
    cases += [(p := release(10, 20, 0.4, seed), optimum(p)) for seed in seeds]
    for problem, _ in cases[-6:]:
        # The order of the releases meets these deadlines, and the optimum seldom does.
        order, ends = problem.r.argsort(), problem.r + problem.p
        for before, job in pairwise(order):
            ends[job] = max(ends[job], ends[before] + problem.p[job])
        cases.append((p := problem.replace(deadline=ends + 25), optimum(p)))
    for problem, best in cases:
        result = solve(problem, *REMEMBERING, *EAGER_THREADS, heuristics="none", threads=threads)
        assert (result.objective, result.bound) == (best, best)
    assert sum(growth > 0 for growth in growths) > 10


def test_a_core_that_lacks_the_optimum_proves_nothing(monkeypatch, pauses):
    monkeypatch.setattr(Sublimation, "beam", lambda *_: None)
    monkeypatch.setattr(Sublimation, "_dive", lambda *_: None)
    narrow = *REMEMBERING[:-1], REMEMBERING[-1]._replace(core_width=0, rounds=30)
    for seed in range(50, 62):
        problem = release(10, 20, 0.4, seed)
        result = solve(problem, *narrow, heuristics="none")
        assert result.objective == result.bound == optimum(problem)
    assert pauses


def test_a_dive_leaves_its_search_as_it_was(monkeypatch):
    dive, dives = Sublimation._dive, []

    def state(search: LabelSearch):
        pool, network = search._pool, search._pruning.network
        ahead = network.to_go[:, search._pruning.first_nodes[pool.counters[0]] : network.nodes]
        arrays = pool.live, pool.tree[: search.labels], pool.ending_at, pool.counters, ahead
        return [array.tobytes() for array in arrays]

    def watched(own, search, *others):
        before = state(search)
        dive(own, search, *others)
        dives.append(state(search) == before)

    monkeypatch.setattr(Sublimation, "_dive", watched)
    for seed in range(8):
        solve(release(14, 20, 0.4, seed), *REMEMBERING, heuristics="none")
    assert len(dives) > 5
    assert all(dives)


def test_tentative_bounds_follow_a_first_search_that_does_not_fit(monkeypatch):
    search, begun = Sublimation._search, set()

    def fitting_later(own, relaxation):
        if own not in begun:
            begun.add(own)
            raise TooLargeError("the label search")
        return search(own, relaxation)

    monkeypatch.setattr(Sublimation, "_search", fitting_later)
    for seed in range(4):
        problem = release(10, 20, 0.4, seed)
        result = solve(problem, *REMEMBERING, heuristics="none")
        assert result.objective == result.bound == optimum(problem)
        assert result.stats.finished_by != "branch-and-cut"
    assert begun
