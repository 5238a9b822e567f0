import bnc
from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.lab.generators import costs


def test_pauses_keep_the_labels_of_random_costs_few(monkeypatch):
    counts, schedule = [], LabelSearch.schedule
    monkeypatch.setattr(
        LabelSearch, "schedule", lambda own: counts.append(own.labels) or schedule(own)
    )
    for seed in 40000, 40005:
        assert bnc.solve(costs(40, seed=seed), threads=1).status == "optimal"
    assert 0 < sum(counts) < 2 * 10**6
