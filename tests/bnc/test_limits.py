import gc
import signal

import pytest
from samples import INSTANCES, known

import bnc

PATH = INSTANCES / "release" / "n50_R0.6.csv"
SMALL = INSTANCES / "small" / "n30_p10_6.csv"
OPTIMA = {path: int(row["value"]) for path, row in (known("release") | known("small")).items()}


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
        ("label-search", PATH, "auto"),
        ("branch-and-cut", SMALL, "branch-and-cut"),
    ],
)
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
    result = bnc.solve(bnc.read(SMALL), gap=0.02, **options)
    assert_honest(SMALL, result, "gap-limit")
    assert 0 < result.gap <= 0.02


@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_every_reported_bound_is_true_and_none_falls(method):
    reports = []
    bnc.solve(bnc.read(SMALL), method=method, on_progress=reports.append)
    bounds = [report.bound for report in reports]
    assert bounds == sorted(bounds)
    assert bounds[-1] == OPTIMA[SMALL]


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
