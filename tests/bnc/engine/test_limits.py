import gc
import signal
from unittest.mock import patch

import psutil
import pytest
from samples import INSTANCES, known
from tunings import LAGRANGIAN_ONLY, solve

import bnc
from bnc.engine.grid import Grid
from bnc.engine.limits import StoppedError
from bnc.engine.options import make_plan
from bnc.lab.generators import paper
from bnc.planning.restoring.old_starts import OldStarts
from bnc.solver import Options
from bnc.solver.steps import open_run
from bnc.support.clock import Stopwatch
from bnc.support.memory import GIGABYTE, LIBRARY_BYTES
from bnc.windows.time_windows import TimeWindows
from bnc_heuristics.derandomized import Expectation
from bnc_heuristics.dispatching import LeastKey

PATH = INSTANCES / "release" / "n50_R0.6.csv"
LARGE = INSTANCES / "release" / "n200_R0.4.csv"
HARD = INSTANCES / "release" / "n200_R0.6.csv"
SMALL = INSTANCES / "small" / "n30_p10_6.csv"
OPTIMA = {path: int(row["value"]) for path, row in (known("release") | known("small")).items()}


@pytest.fixture
def default_ctrl_c():
    """A shell's background job starts with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def assert_honest(path, result, reason):
    assert (result.status, result.stats.stopped_by) == ("feasible", reason)
    assert result.bound <= OPTIMA[path] <= result.objective
    assert bnc.check(bnc.read(path), result.schedule) == result.objective


@pytest.mark.parametrize(
    ("stage", "path", "method"),
    [
        ("heuristics", PATH, "auto"),
        ("level-one", PATH, "auto"),
        ("level-two", PATH, "auto"),
        *((stage, LARGE, "auto") for stage in ("heuristics", "level-one", "level-two")),
        ("label-search", HARD, "auto"),
        ("branch-and-cut", SMALL, "branch-and-cut"),
    ],
)
@pytest.mark.usefixtures("default_ctrl_c")
def test_ctrl_c_in_each_stage(stage, path, method):
    pressed = []

    def press(progress):
        if progress.stage == stage and not pressed:
            pressed.append(stage)
            signal.raise_signal(signal.SIGINT)

    result = bnc.solve(bnc.read(path), method=method, on_progress=press)
    assert_honest(path, result, "interrupt")
    assert result.stats.finished_by == stage
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("time_limit", [0, 0.01, 1.5])
def test_a_time_limit_ends_a_model_that_scip_needs_minutes_for(time_limit):
    result = bnc.solve(bnc.read(PATH), reduce=False, time_limit=time_limit)
    assert_honest(PATH, result, "time-limit")
    gc.collect()


@pytest.mark.parametrize("options", [{}, {"reduce": False}])
def test_a_gap_limit_gives_feasible(options):
    result = solve(bnc.read(SMALL), LAGRANGIAN_ONLY, gap=0.02, **options)
    assert_honest(SMALL, result, "gap-limit")
    assert 0 < result.gap <= 0.02


@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_every_reported_bound_is_true_and_none_falls(method):
    reports = []
    bnc.solve(bnc.read(SMALL), method=method, on_progress=reports.append)
    bounds = [report.bound for report in reports]
    assert bounds == sorted(bounds)
    assert bounds[-1] == OPTIMA[SMALL]


@pytest.mark.parametrize("stage", ["heuristics", "level-one", "level-two", "label-search"])
def test_the_time_limit_in_each_stage(stage, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: now[0])

    def run_out(progress):
        now[0] += 2 * (progress.stage == stage)

    path = HARD if stage == "label-search" else LARGE
    result = bnc.solve(bnc.read(path), time_limit=1, on_progress=run_out)
    assert_honest(path, result, "time-limit")
    assert result.stats.finished_by == stage


@pytest.mark.parametrize(("method", "count"), [("auto", 1000), ("branch-and-cut", 200)])
def test_many_solves_keep_memory_flat(method, count):
    def used_after(seeds):
        for seed in seeds:
            bnc.solve(paper(15, 5, seed), method=method)
        gc.collect()
        return psutil.Process().memory_info().rss

    before = used_after(range(count // 4))
    assert used_after(range(count)) - before < 30 * 2**20


def test_scip_stops_when_the_model_fits_and_the_solve_does_not():
    gigabytes = (LIBRARY_BYTES + 7 * 2**20) / GIGABYTE
    result = bnc.solve(
        bnc.read(SMALL), method="branch-and-cut", cuts="none", memory_limit=gigabytes
    )
    assert_honest(SMALL, result, "memory-limit")


def test_a_grid_that_cannot_fit():
    problem = bnc.Problem([10**10 + 1, 10**9, 10**9], r=[0, 10**8, 10**10], w=[3, 9, 1])
    with pytest.raises(bnc.InputError, match="GB"):
        bnc.solve(problem, method="branch-and-cut")
    assert bnc.solve(problem).status == "optimal"


@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_the_same_seed_gives_the_same_schedule(method):
    problem = bnc.read(INSTANCES / "small" / "n30_p5_1.csv")
    first, second = (bnc.solve(problem, method=method, seed=7) for _ in range(2))
    assert (first.schedule, first.stats.cuts) == (second.schedule, second.stats.cuts)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": -1}, "time limit"),
        ({"gap": float("nan")}, "gap"),
        ({"seed": 1.5}, "seed"),
        ({"method": "fast"}, "unknown method 'fast'"),
        ({"cuts": "rhs3"}, "rhs1, rhs2"),
        ({"method": "ratio", "cuts": "rhs1"}, "runs alone"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.solve(bnc.Problem([1]), **options)


def test_a_rule_is_stopped_in_the_middle_of_a_long_order(monkeypatch):
    picked, pick = [], LeastKey.pick
    monkeypatch.setattr(LeastKey, "pick", lambda *given: picked.append(1) or pick(*given))
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: len(picked))
    result = bnc.solve(paper(3000, 5), method="ratio", time_limit=1)
    assert (result.status, result.stats.stopped_by) == ("feasible", "time-limit")
    assert len(picked) < 3000


@pytest.mark.parametrize(
    "options", [{}, {"method": "branch-and-cut"}, {"reduce": False}, {"method": "ratio"}]
)
def test_no_stage_begins_long_after_the_limit(options, monkeypatch):
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: 2.0)
    result = bnc.solve(bnc.read(PATH), time_limit=1, **options)
    assert_honest(PATH, result, "time-limit")
    assert result.stats.finished_by == "start"


def test_a_makespan_has_a_schedule_long_after_the_limit(monkeypatch):
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: 2.0)
    problem = bnc.Problem([3, 2, 4], r=[0, 1, 2], objective="makespan")
    assert bnc.solve(problem, time_limit=1).objective == 9


@pytest.mark.parametrize(
    ("owner", "work", "options", "most"),
    [
        (TimeWindows, "cost", {"reduce": False}, 20),
        (Expectation, "fix", {"method": "derandomized"}, 50),
        (bnc.OnlineScheduler, "add", {"method": "online"}, 2500),
    ],
)
def test_long_work_is_stopped_midway(owner, work, options, most, monkeypatch):
    """The clock counts the calls of the work."""
    releases = [3 * (j // 2) + j % 2 for j in range(3000)]
    problem = bnc.Problem([2, 1] * 1500, releases, w=[1, 2] * 1500)
    with patch.object(owner, work, autospec=True, side_effect=getattr(owner, work)) as spy:
        monkeypatch.setattr(Stopwatch, "seconds", lambda _: spy.call_count)
        result = bnc.solve(problem, time_limit=10, **options)
    assert (result.status, result.stats.stopped_by) == ("feasible", "time-limit")
    assert spy.call_count < most


def test_a_round_of_a_relaxation_stops_with_the_solve():
    def stop():
        raise StoppedError("interrupt")

    with pytest.raises(StoppedError):
        next(bnc.relaxed_completions(bnc.Problem([1, 2, 3]), "linear-ordering", stop))


def test_columns_that_scip_could_not_hold_are_not_listed():
    with patch.object(Grid, "columns") as columns, pytest.raises(bnc.InputError, match="columns"):
        bnc.solve(paper(100, 20), reduce=False, memory_limit=0.4)
    columns.assert_not_called()


@pytest.mark.parametrize(("jobs", "is_early"), [(1000, False), (60_000, True)])
def test_many_jobs_leave_time_to_check_and_write_their_schedule(jobs, is_early, monkeypatch):
    monkeypatch.setattr(Stopwatch, "seconds", lambda _: 0.0)
    with open_run(bnc.Problem([1] * jobs), Options(make_plan(), time_limit=5)) as run:
        assert (run.seconds_left < 5) == is_early


@pytest.mark.parametrize(("seconds", "is_tried"), [(0.8, True), (9.0, False)])
def test_restoring_old_starts_ends_with_the_time(seconds, is_tried, monkeypatch):
    problem, old = bnc.Problem([1] * 9), [(str(j), 3 * j, 3 * j + 1) for j in range(1, 10)]
    with patch.object(OldStarts, "_moved", return_value={}) as spy:
        monkeypatch.setattr(Stopwatch, "seconds", lambda _: seconds + spy.call_count)
        result = bnc.solve(problem, replan=old, now=0, time_limit=1)
    assert bnc.check(problem, result.schedule) == result.objective
    assert spy.call_count == is_tried
