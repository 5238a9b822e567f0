"""Every objective, with every kind of constraint, against brute force."""

import math
import random
from collections import Counter

import pytest
from oracles import optimum_by_time
from samples import KINDS, general_problem, random_precedence
from tunings import POSITIONAL_ONLY, WEAK_BOUNDS, solve

import bnc
from bnc.windows.time_windows import TimeWindows


def assert_exact(problem, best, *records, **options):
    result = solve(problem, *records, **options)
    status = "infeasible" if best is None else "optimal"
    assert (result.status, result.objective, result.bound) == (status, best, best), options
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_every_route(kind):
    cases = [(p := general_problem(seed, kind), optimum_by_time(p)) for seed in range(40)]
    assert 0 < sum(best is None for _, best in cases) < 25
    for problem, best in cases:
        assert_exact(problem, best)
        assert_exact(problem, best, method="branch-and-cut")
        assert bnc.bound(problem, "rhs2") <= (math.inf if best is None else best + 1e-6)
        rules = ["deviation", "gub", "variable"] + ["positional"] * bool(
            TimeWindows(problem).is_regular
        )
        for rule in rules:
            assert_exact(
                problem, best, reduce=False, cuts="none", heuristics="none", branching=rule
            )
    results = [assert_exact(*case, *WEAK_BOUNDS, heuristics="none") for case in cases]
    stages = Counter(result.stats.finished_by for result in results)
    assert stages["label-search"] >= 3


@pytest.mark.parametrize(
    "kind", ["completion", "flow", "tardiness", "late-jobs", "rising function"]
)
def test_the_positional_search(kind):
    problems = [general_problem(seed, kind) for seed in range(100, 180)]
    results = [
        assert_exact(p, optimum_by_time(p), POSITIONAL_ONLY, heuristics="none") for p in problems
    ]
    assert sum(result.stats.finished_by == "positional-search" for result in results) > 20


@pytest.mark.parametrize("kind", ["flow", "tardiness", "earliness-tardiness", "late-jobs"])
def test_a_common_divisor_is_taken_out(kind):
    unit = 10**9
    for seed in range(15):
        small = general_problem(seed, kind)
        dates = {"due": small.due, "deadline": small.deadline}
        scaled = {key: row and [date and date * unit for date in row] for key, row in dates.items()}
        best = optimum_by_time(small)
        best = best and best * (1 if kind == "late-jobs" else unit)
        assert_exact(small.replace(p=small.p * unit, r=small.r * unit, **scaled), best)


def test_precedence_without_release_dates():
    stages = Counter()
    for seed in range(80):
        draw, n = random.Random(seed), 8
        p, w = ([draw.randint(seed % 2, 4) for _ in range(n)] for _ in range(2))
        after = random_precedence(draw, n, 0.25)
        if seed % 3:
            # Long light jobs before short heavy ones: here the relaxation is not whole.
            p, w = [3, 3, 3, 3, seed % 2, 0, 0, 1], [0, 0, seed % 2, 1, 3, 3, 3, 3]
            after = [[]] * 4 + [draw.sample([1, 2, 3, 4], draw.choice([2, 3])) for _ in range(4)]
        objective = draw.choice(["completion", "flow"])
        problem = bnc.Problem(p, [seed % 4] * n, w, after=after, objective=objective)
        stages[
            assert_exact(problem, optimum_by_time(problem), heuristics="none").stats.finished_by
        ] += 1
    assert min(stages["minimum-cut"], stages["linear-ordering"]) > 10


def test_a_conflict_is_infeasible_alone_and_has_no_job_to_spare():
    sizes = Counter()
    for seed in range(150):
        problem = general_problem(seed, "flow" if seed % 2 else "costs")
        conflict = bnc.solve(problem).conflict
        if conflict:
            sizes[len(conflict)] += 1
            assert optimum_by_time(only(problem, conflict)) is None
            for spared in conflict if len(conflict) > 1 else ():
                assert optimum_by_time(only(problem, set(conflict) - {spared})) is not None
    assert {1, 2, 3} <= set(sizes)


def only(problem, names):
    jobs = [j for j, name in enumerate(problem.names) if name in names]
    fields = "p", "r", "w", "names", "deadline", "after", "start_costs"
    kept = {key: getattr(problem, key) for key in fields if getattr(problem, key) is not None}
    kept = {key: [values[j] for j in jobs] for key, values in kept.items()}
    if "after" in kept:
        kept["after"] = [[name for name in row if name in names] for row in kept["after"]]
    return bnc.Problem(**kept)


def test_jobs_that_fit_only_with_preemption_are_infeasible():
    problem = bnc.Problem([4, 1, 2], r=[0, 2, 0], deadline=[5, 3, 50])
    for options in ({}, {"reduce": False}):
        assert bnc.solve(problem, **options).conflict == ("1", "2")


def test_positional_branching_is_refused_where_waiting_can_pay():
    problem = bnc.Problem([1, 1], due=[5, 5], objective="earliness-tardiness")
    with pytest.raises(bnc.InputError, match=r"positional.* by waiting.* Use deviation, gub or"):
        bnc.solve(problem, branching="positional")


def test_ignored_due_dates_are_mentioned():
    with pytest.warns(bnc.InputWarning, match="ignores the due dates"):
        bnc.solve(bnc.Problem([1], due=[5]))
    assert bnc.solve(bnc.Problem([7], due=[5]), objective="tardiness").objective == 2


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda j, end: -end, "falls after time"), (lambda j, end: end / 2, "whole numbers")],
)
def test_a_function_that_breaks_its_promise_is_refused(function, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.solve(bnc.Problem([1, 2], objective=function, rising_from=0))
