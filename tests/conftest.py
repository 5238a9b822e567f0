import pytest

from bnc.network import climber, label_search, proof


@pytest.fixture
def weak_bounds(monkeypatch):
    """Leave the label search real work, with pauses and narrow beams, even on a small problem."""
    monkeypatch.setattr(climber, "STEPS_PER_ROUND", 1)
    monkeypatch.setattr(climber, "MOST_ROUNDS", 1)
    monkeypatch.setattr(proof, "SECONDS_PER_LABEL", 4e-4)
    monkeypatch.setattr(proof, "WIDENING", 2)
    monkeypatch.setattr(label_search, "FIRST_CAPACITY", 2)
