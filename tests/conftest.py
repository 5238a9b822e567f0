import pytest

from bnc.network import labels, reduction


@pytest.fixture
def weak_bounds(monkeypatch):
    """Leave the label search real work, even on a small problem."""
    monkeypatch.setattr(reduction, "STEPS_PER_ROUND", 1)
    monkeypatch.setattr(reduction, "MOST_ROUNDS", 1)
    monkeypatch.setattr(reduction, "FEW_LABELS_PER_JOB", 1)
    monkeypatch.setattr(labels, "FIRST_CAPACITY", 2)
