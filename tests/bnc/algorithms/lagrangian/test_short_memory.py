"""The label search where memory is short."""

import weakref
from collections import Counter

import pytest
from oracles import optimum
from samples import random_problem

import bnc
from bnc.algorithms.lagrangian import augmentation, label_search, reduction
from bnc.algorithms.lagrangian.label_search import LabelSearch
from bnc.algorithms.lagrangian.sublimation import Sublimation
from bnc.support.memory import GIGABYTE, MemoryBudget

pytestmark = pytest.mark.usefixtures("weak_bounds")


def test_every_budget_gives_the_optimum(monkeypatch):
    bit_counts, stages, affordable = Counter(), Counter(), augmentation.affordable_bits

    def counted(*arguments):
        bit_counts[bits := affordable(*arguments)] += 1
        return bits

    monkeypatch.setattr(augmentation, "affordable_bits", counted)
    monkeypatch.setattr(label_search, "LABELS_PER_BATCH", 2)
    for kilobytes in (15, 25, 35, 45, 60, 100, float("inf")):
        budget = MemoryBudget(kilobytes * 1024 / GIGABYTE, held=0)
        monkeypatch.setattr(
            reduction, "Sublimation", lambda dual, _, b=budget: Sublimation(dual, b)
        )
        for seed in range(40):
            problem = random_problem(seed, 10)
            result = bnc.solve(problem, heuristics="none")
            assert result.objective == result.bound == optimum(problem)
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
        bnc.solve(random_problem(seed, 10), heuristics="none")
    assert are_freed
    assert all(are_freed)
