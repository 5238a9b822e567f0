"""When time runs short, a label search aims lower, and at last goes on as a beam."""

import pytest
from oracles import optimum
from samples import random_problem
from tunings import EAGER_THREADS, WEAK_BOUNDS, solve

from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.algorithms.lagrangian.labels.tuning import LabelTuning
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.ssdp import sublimation
from bnc.algorithms.lagrangian.ssdp.tuning import SublimationTuning
from bnc.engine.run import Run
from bnc.lab.generators import release


@pytest.fixture
def narrowed(monkeypatch):
    """The searches that have become beams. A solve is late from its start until it has ten."""
    searches, narrow = set(), LabelSearch.narrow
    monkeypatch.setattr(
        LabelSearch, "narrow", lambda own, width: searches.add(own) or narrow(own, width)
    )
    monkeypatch.setattr(Run, "seconds_left", property(lambda _: 1 if len(searches) < 10 else 1e20))
    return searches


def test_what_it_drops_is_not_taken_for_proved(narrowed):
    late = SublimationTuning(closing_share=10**6, closing_width_factor=0)
    records = *WEAK_BOUNDS, *EAGER_THREADS, late, LabelTuning(labels_per_call=1)
    lossy = 0
    for seed in range(30):
        problem = random_problem(seed, 10) if seed % 3 else release(11, 30, 0.5, seed)
        best = optimum(problem)
        for threads in (1, 2):
            narrowed.clear()
            result = solve(problem, *records, heuristics="none", threads=threads)
            assert result.objective == result.bound == best, seed
            lossy += any(search.least_dropped < UNREACHABLE for search in narrowed)
    assert lossy > 2


def test_a_search_that_aims_lower_proves_only_that_much(monkeypatch):
    lowered, halfway = [], sublimation.Sublimation._halfway
    # Beams would find the optimum first, and no search could then miss it.
    monkeypatch.setattr(sublimation.Sublimation, "beam", lambda *_: None)
    monkeypatch.setattr(
        sublimation.Sublimation, "_halfway", lambda *both: lowered.append(1) or halfway(*both)
    )
    hopeless = SublimationTuning(labels_per_live_label=10**12)
    for seed in range(60):
        problem = random_problem(seed, 9) if seed % 2 else release(9, 30, 0.5, seed)
        result = solve(problem, *WEAK_BOUNDS, hopeless, heuristics="none", time_limit=100)
        assert result.objective == result.bound == optimum(problem), seed
    assert len(lowered) > 10


def test_a_search_with_time_to_spare_stays_whole(monkeypatch, pauses):
    monkeypatch.delattr(LabelSearch, "narrow")
    monkeypatch.delattr(sublimation.Sublimation, "_halfway")
    for seed in range(10):
        solve(release(12, 10, 0.4, seed), *WEAK_BOUNDS, heuristics="none", time_limit=1000)
    assert pauses
