import threading
import time

import pytest
from numba.core.event import trigger_event
from samples import INSTANCES

import bnc
from bnc.support.clock import Stopwatch


@pytest.fixture
def now(monkeypatch):
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    return (now := [0.0])


def compile_for(now, seconds):
    with trigger_event("numba:compiler_lock"):
        now[0] += seconds


def test_only_its_own_thread_stops_a_clock(now):
    clock = Stopwatch()
    with clock.without_compilation():
        compile_for(now, 100)
        other = threading.Thread(target=compile_for, args=[now, 7])
        other.start()
        other.join()
    assert clock.seconds() == 7


def test_scips_thread_counts_as_the_solves_own(now):
    class Compiling:
        name = "compiling"

        def separate(self, point):
            compile_for(now, 100)

    result = bnc.solve(
        bnc.read(INSTANCES / "small" / "n20_p5_1.csv"), cuts=[Compiling()], reduce=False
    )
    assert result.stats.plugins["compiling"]["calls"] > 0 == result.seconds
