import compileall

import pytest

from bnc.algorithms.lagrangian.labels import search as label_search


def pytest_configure(config):
    """Under PYTHONDONTWRITEBYTECODE, each process that a test starts would parse bnc anew."""
    for folder in ("bnc", "branching", "heuristics", "separators"):
        compileall.compile_dir(config.rootpath / folder, quiet=2)


def pytest_make_parametrize_id(val, argname):
    """A workbook's bytes hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def pauses(monkeypatch):
    """A list that grows at each pause of a label search."""
    seen, pause = [], label_search.LabelSearch.pause
    monkeypatch.setattr(
        label_search.LabelSearch, "pause", lambda self: seen.append(self.now) or pause(self)
    )
    return seen
