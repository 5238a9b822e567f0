import threading
import time
from contextvars import Context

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
        other = threading.Thread(target=Context().run, args=[compile_for, now, 7])
        other.start()
        other.join()
    assert clock.seconds() == 7


def test_two_threads_that_pause_at_once_do_not_turn_the_clock_back(now, monkeypatch):
    clock, seen = Stopwatch(), []
    other = threading.Thread(target=lambda: clock.pause() or seen.append(clock.seconds()))

    def read_while_the_other_pauses():
        monkeypatch.setattr(time, "perf_counter", lambda: now[0])
        earlier, now[0] = now[0], now[0] + 100
        other.start()
        other.join(0.05)
        return earlier

    monkeypatch.setattr(time, "perf_counter", read_while_the_other_pauses)
    clock.pause()
    other.join()
    clock.resume()
    clock.resume()
    assert seen == [clock.seconds()]


def test_scips_thread_counts_as_the_solves_own(now):
    class Compiling:
        name = "compiling"

        def separate(self, point):
            compile_for(now, 100)

    result = bnc.solve(
        bnc.read(INSTANCES / "small" / "n20_p5_1.csv"), cuts=[Compiling()], reduce=False
    )
    assert result.stats.plugins["compiling"]["calls"] > 0 == result.seconds
