"""The branch-and-cut with the costs of changes, optional jobs and set-ups after release."""

import math
import random

import numpy as np
import pyscipopt
import pytest
from goal_oracle import every_schedule, goal_values
from goal_samples import goal_arguments, goal_case, values_of
from rules import Rule

import bnc
from bnc.algorithms.branch_and_cut.export import model_file
from bnc.model.features import MEANINGS

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

NEW = ("setup-costs", "forbidden-changes", "setup-after-release", "optional-jobs")
VARIANTS = [
    {"reduce": False, "heuristics": "none"},
    {"method": "branch-and-cut", "heuristics": "none"},
    {"branching": "variable", "heuristics": "none", "cuts": "none"},
    {"method": "branch-and-cut"},
    {"reduce": False},
]


def assert_solved(problem, best, **options):
    result = bnc.solve(problem, **options)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or values_of(problem, result.schedule) == best
    return result


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_that_of_brute_force(seed):
    assert_solved(*goal_case(seed, 4, then=0, largest=0.05, far=0), **VARIANTS[seed % 5])


@pytest.mark.parametrize("seed", range(20))
def test_optional_jobs_with_precedence(seed):
    chances = {"setups": 0.2, "setup_costs": 0, "then": 0, "largest": 0, "far": 0, "zeros": 0.4}
    problem, best = goal_case(seed, 6, optional=1, precedence=1, **chances)
    assert_solved(problem, best, **VARIANTS[seed % 3])


@pytest.mark.parametrize("seed", range(12))
def test_a_large_and_a_small_part_of_the_costs_both_count(seed):
    given = goal_arguments(seed, 5, setups=1, setup_costs=0, then=0, listed=0, far=0)
    best = goal_values(given | {"objective": "flow + skip-cost", "then": "setup-time"})
    factor = 10**7 + 19
    objective = f"{factor}*flow + {factor}*skip-cost + setup-time"
    problem = bnc.Problem(**given | {"objective": objective})
    assert_solved(problem, best and [factor * best[0] + best[1]], **VARIANTS[seed % 3])


def test_one_step_is_gained_on_billions():
    weight, initial = 5 * 10**9, [bnc.Slot("1", 0, 1), bnc.Slot("2", 1, 2)]
    problem = bnc.Problem([1, 1], w=[weight, weight + 1])
    assert_solved(problem, [3 * weight + 1], initial=initial, **VARIANTS[0])


def test_a_tour_takes_few_nodes():
    draw = np.random.default_rng(1)
    places = draw.integers(3, size=7) * 4 + draw.integers(2, size=7)
    setups = np.abs(places[:, None] - places).tolist()
    given = {"p": [1] * 7, "setups": setups, "deadline": [22] * 7, "objective": "setup-time"}
    result = assert_solved(bnc.Problem(**given), goal_values(given), **VARIANTS[0])
    assert result.stats.cuts["subtours"]
    assert result.stats.nodes < 30


def test_jobs_of_one_family_wait_for_their_own_releases():
    fields = {"family": list("abb"), "setups": {"a": {"b": 3}}, "deadline": [1, None, None]}
    problem = bnc.Problem([1, 1, 1], [0, 0, 3], w=[1, 1, 9], setup_after_release=True, **fields)
    assert_solved(problem, [1 + 5 + 9 * 6], **VARIANTS[0])


def test_every_job_may_be_left_out():
    problem = bnc.Problem([2, 3], deadline=[1, 9], skip_cost=[4, 1], setups=[[0, 1], [1, 0]])
    none_can_run = problem.replace(deadline=[1, 1], objective="flow + setup-time")
    for each in (problem, none_can_run, problem.replace(setups=None)):
        assert assert_solved(each, [5], **VARIANTS[0]).skipped == ("1", "2")


@pytest.mark.parametrize("seed", range(12))
def test_bounds_rise_and_a_written_model_has_the_optimum(tmp_path, seed):
    problem, best = goal_case(seed, 4, largest=0.3, pins=0.4, far=0)
    best = math.inf if best is None else best[0]
    bounds = [bnc.bound(problem, name) for name in ("lp", "rhs1", "rhs2")]
    assert bounds[0] - 1e-6 <= bounds[1] <= bounds[2] + 1e-6 <= best + 2e-6
    if best < math.inf:
        suffix = (".lp", ".mps")[seed % 2]
        (path := tmp_path / f"model{suffix}").write_bytes(model_file(problem, suffix, 1))
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(path))
        scip.optimize()
        assert scip.getObjVal() == pytest.approx(float(best), abs=1e-6)


def test_a_written_model_says_that_it_lacks_the_later_goals():
    problem = bnc.Problem([1, 2], skip_cost=[5, None], then="flow")
    with pytest.warns(bnc.InputWarning, match="for the first goal alone, without flow"):
        assert b"skip_0" in model_file(problem, ".lp", 1)


class Sums(Rule):
    """Any signs, so that a job may have to run, to wait or to be left out. One is on weights."""

    name = "sums"
    supported_features = tuple(MEANINGS)

    def __init__(self, draw, n, horizon):
        def term():
            first = draw.randint(0, horizon // 2)
            return draw.randrange(n), first, first + horizon // 2, draw.choice([-1, -1, 1, 2])

        self.cut = bnc.Cut([term() for _ in range(3)], draw.randint(-1, 1))
        self.until, self.most = draw.randint(2, horizon // 2), draw.randint(3, 6)

    def all(self, w):
        return self.cut, bnc.Cut([(j, 0, self.until, x) for j, x in enumerate(w)], self.most)

    def holds(self, starts, w):
        return all(
            sum(c for j, first, stop, c in cut.terms if starts[j] in range(first, stop)) <= cut.rhs
            for cut in self.all(w)
        )

    def cuts(self, point):
        assert np.array_equal(point.w, point.problem.w)
        return self.all(point.w.tolist())


@pytest.mark.parametrize("seed", range(20))
def test_with_a_constraint_class(seed):
    given, horizon = goal_arguments(seed, 4, then=0, largest=0, far=0, optional=0.8), 16
    problem, rule = bnc.Problem(**given), Sums(random.Random(seed), 4, horizon)
    schedules = sorted(every_schedule(given, horizon), key=lambda each: each[0])
    best = next(([cost] for cost, starts in schedules if rule.holds(starts, given["w"])), None)
    options = {"constraints": [rule], "horizon": horizon}
    result = assert_solved(problem, best, **options, **[*VARIANTS, {}, {}][seed % 7])
    if best is not None:
        assert bnc.check(problem, result.schedule, **options) == result.objective


class FirstRuns(Rule):
    name = "first-runs"
    supported_features = tuple(MEANINGS)

    def cuts(self, point):
        yield bnc.Cut([(0, 0, point.x.shape[1], -1)], rhs=-1)


def test_a_class_sees_no_start_of_a_job_that_is_left_out():
    problem = bnc.Problem([2, 3], skip_cost=[1, 2], breaks=[(1, 2)])
    result = assert_solved(problem, [5], constraints=[FirstRuns()], horizon=9)
    assert result.skipped == ("2",)
    with pytest.raises(bnc.ScheduleError, match=r"'first-runs', by leaving out job '1'$"):
        bnc.check(problem, [], constraints=[FirstRuns()])


def test_a_debug_solution_that_leaves_a_job_out_shows_an_invalid_cut():
    fields = {"skip_cost": [1, 30, 30, 30], "objective": "setup-time", "family": list("aabb")}
    problem = bnc.Problem(
        [9, 2, 2, 3], setup=[2, 0, 0, 0], setups={"a": {"b": 3}, "b": {"a": 3}}, **fields
    )
    options = {"reduce": False, "heuristics": "none"}
    options["debug_solution"] = bnc.solve(problem, **options).schedule
    assert bnc.solve(problem, **options).skipped == ("1",)
    with pytest.raises(bnc.PluginError, match=r"the debug solution violates .* \('1'\) left out"):
        bnc.solve(problem, cuts=[FirstRuns()], **options)


@pytest.mark.parametrize("option", ["cuts", "constraints", "heuristics", "branching"])
@pytest.mark.parametrize("lacking", NEW)
def test_a_plug_in_that_lacks_a_feature_is_refused(option, lacking):
    class Older:
        name = "older"
        supported_features = tuple(set(MEANINGS) - {lacking})
        separate = propose = branch = lambda self, point: []

    fields = {"skip_cost": [9, None], "setups": [[0, "x"], [1, 0]], "setup_after_release": True}
    problem = bnc.Problem([1, 2], [0, 1], objective="flow + setup-time", **fields)
    with pytest.raises(bnc.InputError, match=f"'older' does not support {lacking}"):
        bnc.solve(problem, horizon=9, **{option: Older() if option == "branching" else [Older()]})


@pytest.mark.parametrize("seed", range(6))
def test_the_default_route_proves_what_no_network_states(seed):
    chances = {"then": 0, "largest": 0, "far": 0, "optional": 0.7, "after_release": 0.6}
    assert_solved(*goal_case(seed, 5, zeros=1, precedence=1, **chances))
