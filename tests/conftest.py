import pytest

from bnc import routes
from bnc.network import climber, label_search, proof


@pytest.fixture
def network_only(monkeypatch):
    """Else the best-first search would take every small plain problem."""
    monkeypatch.setattr(routes, "MOST_BEST_FIRST_JOBS", 0)


@pytest.fixture
def weak_bounds(monkeypatch, network_only):
    """Leave the label search real work, with pauses and narrow beams, even on a small problem."""
    monkeypatch.setattr(climber, "STEPS_PER_ROUND", 1)
    monkeypatch.setattr(climber, "MOST_ROUNDS", 1)
    monkeypatch.setattr(proof, "SECONDS_PER_LABEL", 1.5e-3)
    monkeypatch.setattr(label_search, "FIRST_CAPACITY", 2)


@pytest.fixture
def pauses(monkeypatch):
    """A list that grows at each pause of a label search."""
    seen, pause = [], label_search.LabelSearch.pause
    monkeypatch.setattr(
        label_search.LabelSearch, "pause", lambda self: seen.append(self.now) or pause(self)
    )
    return seen
