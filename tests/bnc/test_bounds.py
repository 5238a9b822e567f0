import json

import pytest
from commands import run
from oracles import optimum
from samples import INSTANCES, known, random_problem

import bnc
from bnc.engine.limits import StoppedError

SMALL = INSTANCES / "small" / "n20_p10_3.csv"
BOUNDS = {path: row for path, row in known("small", "bounds.csv").items() if "n20" in path.name}


@pytest.mark.parametrize("path", BOUNDS, ids=lambda path: path.stem)
def test_known_bounds(path):
    for relaxation, value in BOUNDS[path].items():
        if value:
            assert bnc.bound(bnc.read(path), relaxation) == pytest.approx(float(value), abs=1e-3)


def test_each_relaxation_is_at_least_the_one_before():
    for seed in range(25):
        problem = random_problem(seed, 7)
        values = [bnc.bound(problem, name) for name in ("preemptive", "lp", "rhs1", "rhs2")]
        values.append(optimum(problem))
        assert values == pytest.approx(sorted(values), abs=1e-5)


@pytest.mark.parametrize("relaxation", ["lp", "rhs2", "completion-time", "linear-ordering"])
@pytest.mark.parametrize("objective", ["completion", "flow"])
def test_a_time_limit_leaves_a_true_bound_and_says_so(relaxation, objective):
    problem = bnc.Problem([1.5, 2, 3, 1], [4, 0, 1, 2], w=[1, 2, 3, 2], objective=objective)
    with pytest.warns(bnc.InputWarning, match="a true bound, but not the relaxation's value"):
        early = bnc.bound(problem, relaxation, time_limit=0)
    assert early <= bnc.bound(problem, relaxation, time_limit=1e6) + 1e-6
    assert relaxation not in ("lp", "rhs2") or early >= bnc.bound(problem, "preemptive")


def test_a_time_limit_keeps_what_the_cuts_have_gained():
    class Expiring:
        name, deferred = "expiring", True

        def separate(self, point):
            raise StoppedError("time-limit")

    problem = bnc.read(SMALL)
    with pytest.warns(bnc.InputWarning, match="the time limit has ended the rhs1 relaxation"):
        reached = bnc.bound(problem, "rhs1", cuts=[Expiring()], time_limit=1e6)
    assert reached == pytest.approx(float(BOUNDS[SMALL]["rhs1"]), abs=1e-3)


def test_the_command_marks_what_a_time_limit_has_ended():
    words = "bound", SMALL, "--relaxation", "preemptive,lp", "--time-limit"
    assert json.loads(run(*words, 0, "--json").stdout)["unfinished"] == ["lp"]
    assert json.loads(run(*words, 1e6, "--json").stdout)["unfinished"] == []
    assert run(*words, 0).stdout.count("(unfinished)") == 1
    assert run(*words, -1).exit_code == 2
