"""Near the time limit, a label search goes on as a beam."""

import pytest
from oracles import optimum
from samples import random_problem

import bnc
from bnc.algorithms.lagrangian import label_search, sublimation
from bnc.algorithms.lagrangian.label_search import LabelSearch
from bnc.engine.run import Run
from bnc.lab.generators import release

pytestmark = pytest.mark.usefixtures("weak_bounds")


@pytest.fixture
def narrowed(monkeypatch):
    """The searches that have become beams. A solve is late from its start until it has ten."""
    searches, narrow = set(), LabelSearch.narrow
    monkeypatch.setattr(label_search, "LABELS_PER_CALL", 1)
    monkeypatch.setattr(sublimation, "CLOSING_SHARE", 10**6)
    monkeypatch.setattr(sublimation, "CLOSING_WIDTH_FACTOR", 0)
    monkeypatch.setattr(
        LabelSearch, "narrow", lambda own, width: searches.add(own) or narrow(own, width)
    )
    monkeypatch.setattr(Run, "seconds_left", property(lambda _: 1 if len(searches) < 10 else 1e20))
    return searches


@pytest.mark.usefixtures("eager_threads")
def test_what_it_drops_is_not_taken_for_proved(narrowed):
    lossy = 0
    for seed in range(30):
        problem = random_problem(seed, 10) if seed % 3 else release(11, 30, 0.5, seed)
        best = optimum(problem)
        for threads in (1, 2):
            narrowed.clear()
            result = bnc.solve(problem, heuristics="none", threads=threads)
            assert result.objective == result.bound == best, seed
            lossy += any(search.least_dropped < label_search.UNREACHABLE for search in narrowed)
    assert lossy > 2


def test_a_search_with_time_to_spare_stays_whole(monkeypatch, pauses):
    monkeypatch.delattr(LabelSearch, "narrow")
    for seed in range(10):
        bnc.solve(release(12, 10, 0.4, seed), heuristics="none", time_limit=1000)
    assert pauses
