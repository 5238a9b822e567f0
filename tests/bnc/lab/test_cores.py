import os

import pytest

from bnc.cli.display import batches
from bnc.lab import peers
from bnc.support import machine


@pytest.fixture(autouse=True)
def quota_of_three_among_64_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(machine, "cgroup_cores", lambda: 3.0)


def test_an_experiment_keeps_to_the_quota(lab, monkeypatch):
    asked = []
    monkeypatch.setattr(batches, "run_locally", lambda _, workers, *__: asked.append(workers))
    lab.write("Slow")
    lab.run()
    assert asked == [3]


@pytest.mark.parametrize(("peer", "cores"), [("cp-sat", 1), ("pyjobshop-parallel", 3)])
def test_a_peer_keeps_to_the_quota(peer, cores):
    assert peers.cores({"options": {"peer": peer}}) == cores
