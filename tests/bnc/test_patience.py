"""Without a time limit, an order book ends within a minute and says what more time would buy."""

import math
import random
import re

import pytest
from tunings import solve

import bnc
from bnc.algorithms.min_max.rounds import Rounds
from bnc.engine.options import make_plan
from bnc.engine.run import Run
from bnc.routes import budgets
from bnc.routes.budgets import Budgets
from bnc.solver.options import Options
from bnc.solver.patience import Patience
from bnc.solver.steps import open_run
from bnc.support.clock import Stopwatch
from bnc.support.jit.compile_events import COMPILING, LOADING, happening
from bnc.support.memory import TooLargeError

N = 30
FAMILIES = {"family": ["ab"[j % 2] for j in range(N)], "setups": {"a": {"b": 3}, "b": {"a": 5}}}
MATRIX = {"setups": [[random.Random(N * i + j).randint(1, 50) for j in range(N)] for i in range(N)]}
BRIEF = Budgets(most_warm_start=0.01, setup_turns_per_job=1e-3, last_hope=1e-3, coarse_cells=())


def orders(**fields):
    draw = random.Random(5)
    p, w, r, due = ([draw.randint(1, most) for _ in range(N)] for most in (20, 5, 150, 200))
    return bnc.Problem(p, r, w, **{"due": due, "objective": "tardiness"} | fields)


@pytest.fixture
def now(monkeypatch):
    """The clock stands still, at the first entry."""
    times = [0.0]
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: times[0])
    return times


def slow_machine(now, third_at=40):
    """A listener, with which the third schedule is the last before the time is up."""
    seen = set()

    def listen(progress):
        seen.add(progress.objective)
        now[0] = (0, 0, third_at, 51)[min(len(seen - {None}), 3)]

    return listen


@pytest.mark.parametrize(
    ("fields", "options", "is_stopped"),
    [
        (FAMILIES, {}, True),
        ({"breaks": [(40, 50)]}, {}, True),
        ({"unit": "minutes"}, {}, True),
        ({}, {}, False),
        (MATRIX, {}, False),
        (FAMILIES, {"time_limit": math.inf}, False),
        (FAMILIES, {"time_limit": 600}, False),
        ({"unit": "minutes"}, {"plan": make_plan("branch-and-cut")}, False),
    ],
)
def test_the_clock_stops_only_an_order_book(now, fields, options, is_stopped):
    with open_run(orders(**fields), Options(**{"plan": make_plan()} | options)) as run:
        runs = run, run.sub_solve(run.problem)
        assert [each.stop_reason() for each in runs] == [None, None]
        now[0] = 55
        assert [each.stop_reason() for each in runs] == ["time-limit" if is_stopped else None] * 2


def test_loading_kernels_counts_against_the_minute_but_compiling_does_not(monkeypatch):
    times = [0.0]
    monkeypatch.setattr("bnc.support.clock.time.perf_counter", lambda: times[0])
    with open_run(orders(**FAMILIES), Options(make_plan())) as run, happening(LOADING):
        with happening(COMPILING):
            times[0] += 100
        assert run.stop_reason() is None
        times[0] += 55
        assert run.stop_reason() == "time-limit"


def test_the_stages_plan_without_the_clock(now):
    run = Run(orders())
    run.end_within(*Patience())
    planned = budgets.late_jobs, budgets.last_hope, budgets.due_order
    at_first, now[0] = [each(run) for each in planned], 30
    assert [each(run) for each in planned] == at_first
    assert max(at_first) < Patience().estimated_seconds


@pytest.mark.parametrize(("third_at", "trend"), [(40, "still gained"), (30, "did not improve")])
def test_the_note_gives_the_margin_the_trend_and_the_option(now, third_at, trend):
    result = bnc.solve(orders(**FAMILIES, unit="minutes"), on_progress=slow_machine(now, third_at))
    assert (result.status, result.stats.stopped_by) == ("feasible", "time-limit")
    margin, percent = re.search(r"than ([\d,]+) weight·minutes \((.+)%\)", result.note).groups()
    assert margin == f"{result.objective - result.bound:,}"
    assert 0 <= float(percent) - 100 * result.gap < 0.1
    assert re.search(f"{trend}.* in the last 17 s.*try --time-limit 240$", result.note)
    assert "memory" not in result.note
    assert f"no proof: {result.note}" in bnc.Report(result)._overview.notes


def test_a_replan_counts_its_past_in_the_note(now):
    problem = orders(**FAMILIES)
    old = bnc.solve(problem, method="ratio")
    result = bnc.solve(problem, replan=old, now=60, on_progress=slow_machine(now))
    assert result.stats.stopped_by == "time-limit" and bnc.Report(result).summary
    assert 0 <= float(re.search(r"\((.+)%\)", result.note)[1]) - 100 * result.gap < 0.1


def test_memory_is_named_only_where_it_is_the_cause(now, monkeypatch):
    def give_up(*_):
        raise TooLargeError("the search ended without a proof")

    result = solve(orders(**FAMILIES), BRIEF, memory_limit=0)
    assert result.stats.stopped_by == "memory-limit" and "--memory-limit" in result.note
    monkeypatch.setattr("bnc.algorithms.lagrangian.setups.raise_bound", give_up)
    result = solve(orders(**FAMILIES), BRIEF)
    assert result.stats.stopped_by == "time-limit" and "memory" not in result.note
    assert "try --time-limit 60" in result.note


@pytest.mark.parametrize("objective", ["tardiness", "max-lateness"])
def test_two_threads_give_the_same_plan_each_time(objective):
    problem = orders(**MATRIX, objective=objective)
    tuning = BRIEF, Rounds(longest_seconds=0.02, heuristics_jobs=6, beside_from=0)
    first, second = (solve(problem, *tuning, threads=2, memory_limit=0) for _ in range(2))
    assert (first.schedule, first.bound) == (second.schedule, second.bound)
    assert first.stats.plugins["local-search"]["calls"] > 2
