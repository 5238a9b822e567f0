"""A method runs only on the features that it declares."""

from collections import Counter
from functools import cache

import pytest
from oracles import optimum, optimum_by_time
from samples import KINDS, general_problem, random_problem
from scopes import SCOPES, with_new_field
from tunings import POSITIONAL_ONLY, WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.best_first import search
from bnc.algorithms.lagrangian.labels.search import LabelSearch
from bnc.algorithms.positional.search import PositionalSearch
from bnc.engine.run import Run
from bnc.engine.tuning import ScopeChoice
from bnc.lab.generators import paper
from bnc.lab.peers import run_peer
from bnc.model import features as features_module
from bnc.model.features import MEANINGS
from bnc.model.objective import Objective
from bnc.model.terms import TERMS
from bnc.plugins.discovery import HEURISTIC, installed, load
from bnc.plugins.discovery import KINDS as PLUGIN_KINDS
from bnc.plugins.scopes import scope_of

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

ENGINE = ("the horizon", "timing an order", "the check")
RELAXATIONS = ("preemptive", "lp", "rhs2", "completion-time", "precedence", "linear-ordering")
# Left to themselves, these end in each of the exact stages.
PROBLEMS = [
    paper(12),
    paper(12).replace(p=paper(12).p * 10, r=paper(12).r * 10),
    paper(8).replace(r=[0] * 8, after=[[2], [], [4]] + [[]] * 5),
    paper(8, 10**6).replace(after=[[2]] + [[]] * 7),
    paper(25).replace(due=[50] * 25, objective="earliness-tardiness"),
    bnc.Problem([4, 4, 1], deadline=[5, 5, 20]),
]


WITH_RELEASES = [random_problem(seed, 7) for seed in range(30)]
GENERAL = [general_problem(seed, kind, 5) for kind in KINDS for seed in range(3)]
brute_force = cache(optimum_by_time)


@pytest.fixture
def teach(monkeypatch):
    def teach(*names):
        for scope in map(SCOPES.get, names):
            monkeypatch.setattr(scope, "features", scope.features | {"cooling"})

    return teach


@pytest.mark.parametrize(
    ("fields", "features"),
    [
        ({}, ""),
        ({"r": [3, 3], "due": [1, 1], "objective": "flow"}, ""),
        ({"r": [0, 3]}, "release-dates"),
        ({"deadline": [None, 9]}, "deadlines"),
        ({"p": [0, 1, 1], "after": [[], [], [2]]}, "precedence zero-lengths"),
        ({"p": [0, 1], "after": [[], [1]]}, "precedence zero-lengths zero-length-precedence"),
        ({"p": [0, 1], "after": [[2], []]}, "precedence zero-lengths zero-length-precedence"),
        ({"due": [1, 1], "objective": "earliness-tardiness"}, "nonlinear-costs"),
        ({"due": [1, 9], "objective": "earliness-tardiness"}, "nonlinear-costs falling-costs"),
        ({"start_costs": [[1, 2], [1, 2]]}, "nonlinear-costs arbitrary-costs deadlines"),
        ({"objective": max, "rising_from": 0}, "nonlinear-costs arbitrary-costs"),
    ],
)
def test_a_problem_has_its_features(fields, features):
    assert Run(bnc.Problem(**{"p": [1, 1]} | fields)).features == set(features.split())


def test_every_declaration_uses_known_names_and_every_built_in_has_one():
    plugins = [(kind, load(kind, name)) for kind in PLUGIN_KINDS for name in installed(kind)]
    assert all(plugin.supported_features for _, plugin in plugins)
    for scope in (*SCOPES.values(), *(scope_of(*pair) for pair in plugins)):
        assert scope.features <= set(MEANINGS), scope.name


@pytest.mark.parametrize("problem", PROBLEMS)
def test_nothing_answers_for_a_field_that_nobody_declares(problem):
    new, schedule = with_new_field(problem), bnc.solve(problem, time_limit=0).schedule
    for method in ("auto", "branch-and-cut", *installed(HEURISTIC)):
        with pytest.raises(bnc.InputError, match="does not support cooling"):
            bnc.solve(new, method=method)
    for relaxation in RELAXATIONS if problem.objective == "completion" else ["lp"]:
        with pytest.raises(bnc.InputError, match="does not support cooling"):
            bnc.bound(new, relaxation)
    with pytest.raises(bnc.InputError, match="the check does not support cooling"):
        bnc.check(new, schedule)
    assert run_peer(new, {"options": {"peer": "scip"}})["status"] == "unsupported"


def test_nor_for_an_objective_that_nobody_declares(monkeypatch):
    new = Objective({TERMS["completion"]._replace(features=("new",)): 1})
    monkeypatch.setattr(features_module, "objective_of", lambda _: new)
    with pytest.raises(bnc.InputError, match="does not support new"):
        bnc.solve(bnc.Problem([1, 2]))


@pytest.mark.parametrize("missing", ENGINE)
def test_each_part_of_the_engine_must_know_a_feature(teach, missing):
    teach(*(name for name in SCOPES if name != missing))
    with pytest.raises(bnc.InputError, match=f"{missing} does not support cooling"):
        bnc.solve(with_new_field(paper(5)))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_method_claims_a_proof_once_only_the_engine_knows_the_field(teach, problem):
    assert bnc.solve(problem).status in ("optimal", "infeasible")
    teach(*ENGINE)
    result = bnc.solve(new := with_new_field(problem))
    assert result.status == ("unknown" if problem.deadline else "feasible")
    assert (list(result.stats.stage_seconds), result.stats.plugins) == (["start", "heuristics"], {})
    assert result.bound == Run(problem).bound
    teach("the time-indexed grid")
    assert list(bnc.solve(new).stats.stage_seconds) == ["start", "heuristics"]
    for method in ("branch-and-cut", "ratio"):
        with pytest.raises(bnc.InputError, match=f"{method}'? does not support cooling"):
            bnc.solve(new, method=method)


@pytest.mark.parametrize(
    ("names", "last_stage"),
    [
        (["the best-first search"], "best-first"),
        (["the branch-and-cut"], "branch-and-cut"),
        (["the time-indexed relaxation"], "level-one"),
        (["the time-indexed relaxation", "the arc-time-indexed relaxation"], "level-two"),
    ],
)
def test_a_method_that_declares_the_field_runs_alone(teach, names, last_stage):
    teach(*ENGINE, "the time-indexed grid", *names)
    problem = paper(10, seed=2)
    result = bnc.solve(with_new_field(problem))
    assert (result.stats.finished_by, result.stats.plugins) == (last_stage, {})
    assert result.bound <= optimum(problem) <= result.objective
    assert result.status == "optimal" or last_stage.startswith("level")


def test_a_conflict_is_not_shrunk_without_a_field_that_it_would_drop(teach):
    teach(*ENGINE, "the overload check")
    assert bnc.solve(PROBLEMS[-1]).conflict == ("1", "2")
    assert bnc.solve(with_new_field(PROBLEMS[-1])).conflict == ("1", "2", "3")


def test_times_keep_their_common_divisor_and_are_not_rounded(teach):
    teach(*ENGINE)
    problem = bnc.Problem([10, 20])
    assert Run(problem, may_scale=True).problem.p.tolist() == [1, 2]
    assert Run(with_new_field(problem), may_scale=True).problem.p.tolist() == [10, 20]
    with pytest.raises(bnc.InputError, match="a resolution does not support cooling"):
        bnc.solve(with_new_field(problem.replace(resolution=3)))


@pytest.fixture
def work(monkeypatch):
    """Counts the states or labels that each search makes."""
    counts = Counter()

    def counting(owner, name, search_name, count):
        original = getattr(owner, name)

        def counted(*arguments):
            result = original(*arguments)
            counts[search_name] += count(*arguments)
            return result

        monkeypatch.setattr(owner, name, counted)

    counting(search, "advance", "best-first", lambda _, __, pool, *___: pool.counters[0])
    counting(PositionalSearch, "_extend", "positional", lambda _, layer, __: len(layer.end))
    counting(LabelSearch, "schedule", "labels", lambda labels: labels.labels)
    return counts


@pytest.mark.parametrize(
    ("rule", "where"),
    [
        *(("earlier-completion", "best-first"), ("earlier-completion", "positional")),
        *(("best-ratio", "best-first"), ("cost-of-delay", "best-first")),
        *(("same-jobs", "positional"), ("adjacent-swap", "labels")),
        *(("reordering", "labels"), ("idle-time", "labels"), ("waiting-job", "labels")),
    ],
)
def test_a_search_is_exact_and_longer_without_a_rule(work, rule, where):
    problems = WITH_RELEASES if where == "best-first" else WITH_RELEASES + GENERAL
    route = {"best-first": (), "positional": (POSITIONAL_ONLY,), "labels": WEAK_BOUNDS}[where]

    def solve_all(*records):
        work.clear()
        bounds = [solve(each, *route, *records, heuristics="none").bound for each in problems]
        return bounds, work[where]

    optima, with_rule = solve_all()
    values, without = solve_all(ScopeChoice(without=[SCOPES[f"the {rule} rule"]]))
    assert values == optima == list(map(brute_force, problems))
    assert without > with_rule


class Picky:
    name, supported_features = "picky", ["release-dates"]

    def separate(self, point):
        return None

    propose = branch = separate


@pytest.mark.parametrize("option", ["cuts", "branching", "heuristics", "method"])
def test_a_plug_in_that_the_user_names_is_refused_outside_its_features(option):
    assert bnc.solve(paper(6), **{option: Picky()}).schedule
    with pytest.raises(bnc.InputError, match=r"'picky' does not support deadlines \(a job has"):
        bnc.solve(paper(6).replace(deadline=[99] * 6), **{option: Picky()})


def test_a_plug_in_that_declares_nothing_gets_no_new_feature(teach):
    class Silent:
        name, separate = "silent", Picky.separate

    teach(*(name for name in SCOPES if "declares nothing" not in name))
    with pytest.raises(bnc.InputError, match="'silent' does not support cooling"):
        bnc.solve(with_new_field(paper(6)), cuts=[Silent()])


def test_a_declaration_that_is_no_list_of_names():
    plugin = Picky()
    plugin.supported_features = True
    with pytest.raises(bnc.InputError, match="'picky' must list names in supported_features"):
        bnc.solve(paper(6), cuts=[plugin])
