"""The label search where memory is short."""

import weakref
from collections import Counter

from oracles import optimum
from samples import random_problem
from tunings import WEAK_BOUNDS, solve

from bnc.algorithms.lagrangian.arcs import augmentation
from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.algorithms.lagrangian.ssdp import reduction
from bnc.algorithms.lagrangian.ssdp.sublimation import Sublimation
from bnc.support.memory import GIGABYTE, MemoryBudget


def test_every_budget_gives_the_optimum(monkeypatch, pauses):
    bit_counts, stages, affordable = Counter(), Counter(), augmentation.affordable_bits

    def counted(*arguments):
        bit_counts[bits := affordable(*arguments)] += 1
        return bits

    monkeypatch.setattr(augmentation, "affordable_bits", counted)
    problems = []
    for problem in (random_problem(seed, 10) for seed in range(80)):
        before = len(pauses)
        solve(problem, *WEAK_BOUNDS, heuristics="none")
        problems += [(problem, optimum(problem))] * (len(pauses) > before)
    for kilobytes in range(20, 110, 3):
        budget = MemoryBudget(kilobytes * 1024 / GIGABYTE, held=0)
        monkeypatch.setattr(
            reduction, "Sublimation", lambda dual, _, b=budget: Sublimation(dual, b)
        )
        for problem, best in problems[:8]:
            result = solve(problem, *WEAK_BOUNDS, heuristics="none")
            assert result.objective == result.bound == best
            stages[result.stats.finished_by] += 1
    assert min(bit_counts[bits] for bits in range(3)) > 2
    assert min(stages["label-search"], stages["branch-and-cut"]) > 10


def test_a_pause_frees_the_job_sets(monkeypatch):
    are_freed, pause = [], LabelSearch.pause

    def watched(search):
        sets = weakref.ref(search._pruning.sets.done.base)
        network = pause(search)
        are_freed.append(sets() is None)
        return network

    monkeypatch.setattr(LabelSearch, "pause", watched)
    for seed in range(40):
        solve(random_problem(seed, 10), *WEAK_BOUNDS, heuristics="none")
    assert are_freed
    assert all(are_freed)
