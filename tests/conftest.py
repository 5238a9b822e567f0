from functools import partial

import pytest
from tunings import LAGRANGIAN_ONLY

from bnc import solver
from bnc.algorithms.lagrangian.arcs import generation as arc_generation
from bnc.algorithms.lagrangian.arcs import graph as arc_graph
from bnc.algorithms.lagrangian.labels import search as label_search
from bnc.algorithms.lagrangian.network import costs as network_costs
from bnc.algorithms.lagrangian.ssdp import dual_solver, sublimation
from bnc.algorithms.lagrangian.ssdp.effort import Effort
from bnc.engine.tuning import Tuning
from bnc.support.threads import team


def pytest_make_parametrize_id(val, argname):
    """A workbook's bytes hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def tune(monkeypatch):
    """TEMP-ALIAS: goes once every test passes its records to `tunings.solve`."""
    records, options = [], solver.Options

    def tune(*more):
        records.extend(more)
        monkeypatch.setattr(solver, "Options", partial(options, tuning=Tuning(*records)))
        solver.Options._fields = options._fields

    return tune


@pytest.fixture
def lagrangian_only(tune):
    tune(LAGRANGIAN_ONLY)


@pytest.fixture
def set_effort(tune):
    return lambda **changes: tune(Effort(**changes))


@pytest.fixture
def weak_bounds(monkeypatch, lagrangian_only, set_effort):
    """Leave the label search real work, with pauses and narrow beams, even on a small problem."""
    set_effort(most_rounds=1, longest_rounds=(1, 1))
    monkeypatch.setattr(dual_solver, "STEPS_PER_ROUND", 1)
    monkeypatch.setattr(sublimation, "SECONDS_PER_LABEL", 1.5e-3)
    monkeypatch.setattr(label_search, "FIRST_CAPACITY", 2)
    monkeypatch.setattr(label_search, "LABELS_PER_CHARGE", 1)
    monkeypatch.setattr(arc_graph, "NODES_PER_STRETCH", 60)
    monkeypatch.setattr(arc_generation, "BUNDLES_PER_CALL", 100)


@pytest.fixture
def eager_threads(monkeypatch):
    """Share out any work, however little, among as many threads as are asked for."""
    monkeypatch.setattr(team, "NANOSECONDS_PER_THREAD", 1e-9)
    monkeypatch.setattr(team, "usable_cores", lambda: 8)
    monkeypatch.setattr(dual_solver, "TWO_ENDS_FROM_SECONDS", 0)
    monkeypatch.setattr(network_costs, "LENGTH_PER_THREAD", 1e-9)


@pytest.fixture
def pauses(monkeypatch):
    """A list that grows at each pause of a label search."""
    seen, pause = [], label_search.LabelSearch.pause
    monkeypatch.setattr(
        label_search.LabelSearch, "pause", lambda self: seen.append(self.now) or pause(self)
    )
    return seen
