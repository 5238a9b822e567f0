"""Every route to "optimal" against brute force."""

import itertools

import pytest
from oracles import optimum
from samples import known, random_problem
from tunings import LAGRANGIAN_ONLY, WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.lagrangian.labels.store import LabelStore
from bnc.algorithms.lagrangian.ssdp import dual_solver
from bnc.engine.options import make_plan
from bnc.lab.generators import release
from bnc.support.memory import TooLargeError


def assert_exact(problem, *records, **options):
    result = solve(problem, *records, **options)
    best = optimum(problem)
    assert (result.status, result.objective, result.bound) == ("optimal", best, best)
    assert bnc.check(problem, result.schedule) == best
    return result


@pytest.mark.parametrize("heuristics", [None, "none"])
def test_the_lagrangian_method(heuristics):
    for seed in range(150):
        assert_exact(random_problem(seed), LAGRANGIAN_ONLY, heuristics=heuristics)


@pytest.mark.parametrize(
    ("cuts", "branching", "reduce"),
    list(
        itertools.product(
            ["none", "rhs1", "rhs2", "rhs1,rhs2"],
            ["deviation", "gub", "positional", "variable"],
            [True, False],
        )
    ),
)
def test_every_mix_of_cuts_branching_and_reduction(cuts, branching, reduce):
    branched = 0
    for seed in range(30):
        # Without heuristics the tree must find the optimum, not only confirm it.
        heuristics = "none" if seed % 3 else None
        options = {"cuts": cuts, "branching": branching, "reduce": reduce, "heuristics": heuristics}
        result = assert_exact(random_problem(seed), **options)
        assert result.stats.finished_by == "branch-and-cut"
        branched += result.stats.nodes > 1
    assert branched or cuts != "none"


def test_the_label_search_with_all_dominance_rules(pauses):
    problems = [random_problem(seed, 10) for seed in range(200)]
    results = [assert_exact(problem, *WEAK_BOUNDS, heuristics="none") for problem in problems]
    assert len(pauses) > 50
    assert sum(result.stats.finished_by == "label-search" for result in results) > 100


@pytest.mark.parametrize("branching", ["deviation", "positional"])
@pytest.mark.parametrize("stage", ["arcs", "labels"])
def test_scip_takes_what_does_not_fit_in_memory(monkeypatch, stage, branching):
    def refuse(*_):
        raise TooLargeError

    target = (
        (dual_solver, "build_arc_time_indexed") if stage == "arcs" else (LabelStore, "make_room")
    )
    monkeypatch.setattr(*target, refuse)
    plan = make_plan(heuristics="none")._replace(
        load_parts=make_plan(branching=branching).load_parts
    )
    problems = [random_problem(seed) for seed in range(40)]
    results = [assert_exact(problem, *WEAK_BOUNDS, plan=plan) for problem in problems]
    assert sum(result.stats.finished_by == "branch-and-cut" for result in results) > 20


@pytest.mark.parametrize("factor", [10**6, 10**14])
def test_huge_weights_that_differ_by_one(factor):
    for seed in range(20):
        small = random_problem(seed, 7)
        problem = bnc.Problem(small.p, small.r, small.w * factor + range(len(small)))
        assert_exact(problem, *WEAK_BOUNDS, heuristics="none")
        result = bnc.solve(problem, reduce=False)
        assert result.bound <= optimum(problem) <= result.objective
        assert result.status == "optimal" or result.stats.stopped_by == "precision-limit"


def test_sets_of_jobs_that_fill_a_word_or_spill_over():
    for n in (63, 64, 65):
        problem = release(n, max_p=4, spread=1.3, seed=n)
        expected = solve(problem, *WEAK_BOUNDS, method="branch-and-cut").objective
        assert solve(problem, *WEAK_BOUNDS).bound == expected


@pytest.mark.parametrize("p", [[0], [0, 0], [5]])
@pytest.mark.parametrize("options", [{}, {"method": "branch-and-cut"}, {"reduce": False}])
def test_trivial_problems(p, options):
    assert_exact(bnc.Problem(p, r=[3] * len(p)), **options)
    assert_exact(bnc.Problem(p), **options)


@pytest.mark.parametrize("records", [(), (LAGRANGIAN_ONLY,)], ids=["default", "lagrangian"])
def test_known_optima(records):
    answers = known("small") | known("medium") | known("release")
    for path, row in answers.items():
        if not path.name.startswith(("n100", "n200")):
            result = solve(bnc.read(path), *records)
            assert (result.status, result.objective) == ("optimal", int(row["value"])), path
