"""`check_cuts` with breaks, set-ups, optional jobs and min-max objectives."""

import itertools
import json

import numpy as np
import pytest
from commands import run as command
from goal_samples import goal_case, in_steps
from oracles import shop_optimum
from samples import shop_problem

import bnc
from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning
from bnc.lab.workbench import enumeration
from bnc.lab.workbench.judge import Judge
from bnc.lab.workbench.report import CutReport
from bnc.lab.workbench.sizes import Sizes
from bnc.model.features import MEANINGS

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def test_the_enumeration_sees_exactly_the_schedules_with_room_for_their_setups():
    setups = {"setups": [[0, 0, 3], [1, 0, 0], [2, 1, 0]], "initial_setups": [1, 0, 2]}
    run = Run(bnc.Problem([1, 2, 1], breaks=[(3, 5)], pausable=[1, 0, 1], **setups))
    grid, jobs = build_grid(run.windows, run.budget), np.arange(3)
    values = np.random.default_rng(0).integers(50, size=grid.cost.shape).astype(float)
    through = np.full_like(values, -np.inf)
    for starts in map(np.array, itertools.product(*map(np.flatnonzero, grid.allowed))):
        if run.timing.cost(run.timing.at(starts)) is not None:
            through[jobs, starts] = through[jobs, starts].clip(values[jobs, starts].sum())
    assert np.array_equal(enumeration.most_valuable_through(run.windows, grid, values), through)
    most, starts = enumeration.most_valuable(run.windows, grid, values)
    assert most == through.max()
    assert run.timing.cost(run.timing.at(starts)) is not None


@pytest.mark.parametrize("most_steps", [0, 10**7])
@pytest.mark.parametrize("kind", ["flow", "max-lateness"])
def test_gaps_are_measured_to_the_true_optimum(kind, most_steps):
    problem = shop_problem(2, kind, 4, breaks=1, setups=1).replace(deadline=None, after=None)
    run = Run(problem, tuning=Tuning(Sizes(most_enumeration_steps=most_steps)))
    assert Judge(run, CutReport(name="")).best_cost == shop_optimum(problem)


@pytest.mark.parametrize("seed", range(25))
def test_the_enumeration_knows_optional_jobs_and_the_costs_of_changes(seed):
    chances = {"zeros": 0, "far": 0, "then": 0, "largest": 0, "after_release": 0.6, "optional": 0.8}
    problem, best = goal_case(seed, 3, precedence=0.7, **chances)
    if best is None:
        return
    run = Run(problem)
    assert Judge(run, CutReport(name="")).best_cost == in_steps(run, best[0])
    grid = build_grid(run.windows, run.budget)
    grid.allowed[:, 11:] = False
    values = np.random.default_rng(seed).integers(-9, 20, size=grid.cost.shape).astype(float)
    through, most = np.full_like(values, -np.inf), -np.inf
    choices = ([-1, *np.flatnonzero(row)] for row in grid.allowed)
    for starts in map(np.array, itertools.product(*choices)):
        if run.timing.cost(run.timing.at(starts)) is not None:
            cells = np.flatnonzero(starts >= 0), starts[starts >= 0]
            through[cells] = through[cells].clip(values[cells].sum())
            most = max(most, values[cells].sum())
    assert np.array_equal(enumeration.most_valuable_through(run.windows, grid, values), through)
    assert enumeration.most_valuable(run.windows, grid, values)[0] == most


class AllRun:
    name = "all-run"
    supported_features = tuple(MEANINGS)

    def separate(self, point):
        yield bnc.Cut([(0, 0, point.x.shape[1])], rhs=1, sense=">=")


@pytest.mark.parametrize("can_enumerate", [True, False])
def test_a_cut_that_needs_every_job_to_run_is_invalid(monkeypatch, can_enumerate):
    monkeypatch.setattr("bnc.lab.workbench.judge.can_enumerate", lambda *_: can_enumerate)
    setups = [[0, 1, 2, "x"], [2, 0, 1, 1], [1, 1, 0, 2], [1, 2, 1, 0]]
    fields = {"skip_cost": [99, 9, None, 14], "setups": setups, "after": [[], [], [], [2]]}
    problem = bnc.Problem([3, 2, 4, 2], [0, 1, 0, 2], objective="flow + setup-time", **fields)
    assert bnc.check_cuts(AllRun(), on=problem).counterexample.starts[0] == -1
    assert bnc.check_cuts("precedence", on=problem).valid


def test_random_instances_get_the_data_of_their_objective():
    words = ["--objective", "flow + setup-cost + skip-cost", "--jobs", 5, "--instances", 6]
    record = json.loads(command("check-cuts", "rhs1", "--json", *words).stdout)
    assert record["valid"] and record["checked"] and record["instances"] == 6


def test_a_counterexample_under_a_sum_can_be_read_back():
    objective = "flow + tardiness + 0.001*skip-cost"
    words = [f"{__file__}:AllRun", "--objective", objective, "--jobs", 3]
    record = json.loads(command("check-cuts", *words, "--json").stdout)
    assert bnc.read(record["instance"]).objective == objective
    assert "left out" in command("check-cuts", *words).stdout


def test_a_min_max_objective_is_checked_or_refused():
    class Silent:
        name = "silent"

        def separate(self, point):
            return []

    report = bnc.check_cuts("rhs1", objective="makespan", jobs=5, instances=2)
    assert report.valid
    assert report.checked
    with pytest.raises(bnc.InputError, match="'silent' does not support min-max"):
        bnc.check_cuts(Silent(), objective="makespan")
