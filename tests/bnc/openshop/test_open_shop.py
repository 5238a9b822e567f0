import math
import random
from functools import cache, partial
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import minimize

import bnc
from bnc.openshop import completions
from bnc.openshop.check import Operation, completion_times
from bnc.openshop.timetable import parallel_schedule

COSTS = {
    "linear": ({}, lambda end, m, due: end),
    "square": ({}, lambda end, m, due: end**2),
    "square-wait": ({}, lambda end, m, due: (end - m) ** 2),
    "square-tardiness": ({}, lambda end, m, due: max(end - due, 0) ** 2),
    "discounted": ({"rate": 0.3}, lambda end, m, due: 1 - math.exp(-0.3 * end)),
    "exp-lateness": ({"rate": 0.7}, lambda end, m, due: math.exp(0.7 * (end - due))),
}


def brute_force(n, m, cost):
    """Every way to fill each unit of time, by the machines that each job has yet to visit."""

    @cache
    def rest(now, needs):
        if not any(needs):
            return 0
        options = [[None, *(j for j in range(n) if needs[j] >> k & 1)] for k in range(m)]
        best = math.inf
        for picks in product(*options):
            busy = [j for j in picks if j is not None]
            # A machine need not stay idle beside a free job that needs it.
            waits = any(picks[k] is None and set(options[k][1:]) - set(busy) for k in range(m))
            if len(set(busy)) == len(busy) and not waits:
                left = [
                    need & ~(1 << picks.index(j)) if j in busy else need
                    for j, need in enumerate(needs)
                ]
                done = sum(cost(j, now + 1) for j in busy if not left[j])
                best = min(best, done + rest(now + 1, tuple(left)))
        return best

    return rest(0, (2**m - 1,) * n)


def cases(count):
    for seed in range(count):
        draw = random.Random(seed)
        n, m = [(4, 3), (5, 2), (6, 2), (4, 3), (2, 3), (3, 1)][seed % 6]
        yield draw, [draw.choice([0, 1, 1, 2, 3, 7]) for _ in range(n)], m


@pytest.mark.parametrize("name", COSTS)
def test_the_six_costs_against_brute_force(name):
    options, f = COSTS[name]
    for draw, w, m in cases(8):
        due = [draw.randint(1, 5) for _ in w] if name == "exp-lateness" else [3] * len(w)
        best = brute_force(len(w), m, lambda j, end, w=w, m=m, due=due: w[j] * f(end, m, due[j]))
        for parallel in (False, True):
            result = bnc.open_shop(w, m, name, due=due, parallel=parallel, **options)
            assert (result.status, result.objective) == ("optimal", pytest.approx(best))


def test_any_rising_function_against_brute_force():
    methods = set()
    for draw, w, m in cases(18):
        values = np.cumsum([draw.choice([0, 0, 1, 9]) for _ in range(20)]).tolist()
        result = bnc.open_shop(w, m, values.__getitem__)
        best = brute_force(len(w), m, lambda j, end, w=w, values=values: w[j] * values[end])
        assert (result.status, result.objective, result.tolerance) == ("optimal", best, 0)
        methods.add(result.method)
    assert "integer-program" in methods


def ends(result):
    return sorted({piece.job: piece.end for piece in result.schedule}.values())


def test_the_schedules_of_figure_1():
    assert ends(bnc.open_shop([5, 5, 1], 2, "square")) == [2, 2, 4]
    assert ends(bnc.open_shop([1, 1, 1], 2, "square")) == [2, 3, 3]
    assert max(piece.end for piece in parallel_schedule([3, 3, 3], 2, 1)) == 3


def test_preemption_reaches_the_fractional_vertex_of_section_3_2():
    result = bnc.open_shop([9, 9, 1, 1], 3, "square", preemptive=True)
    assert ends(result) == pytest.approx([3, 3, 4.5, 4.5], abs=0.01)
    assert result.objective < bnc.open_shop([9, 9, 1, 1], 3, "square").objective


@pytest.mark.parametrize("name", ["square", "square-wait", "square-tardiness", "exp-lateness"])
def test_the_preemptive_optimum_against_a_general_solver(name):
    options, f = COSTS[name]
    for seed in range(6):
        draw = random.Random(seed)
        n, m = draw.randint(4, 9), draw.randint(2, 4)
        w = sorted((draw.randint(1, 6) for _ in range(n)), reverse=True)
        rules = [lambda c, mu=mu, m=m: c[mu - m : mu].sum() - mu * m for mu in range(m + 1, n + 1)]
        best = minimize(
            lambda c, w=w, m=m: sum(a * f(b, m, 4) for a, b in zip(w, c, strict=True)) / 1000,
            np.arange(n) + m,
            bounds=[(m, None)] * n,
            constraints=[{"type": "ineq", "fun": rule} for rule in [*rules, np.diff]],
            tol=1e-12,
        )
        for parallel in (False, True):
            result = bnc.open_shop(w, m, name, due=4, preemptive=True, parallel=parallel, **options)
            assert result.status == "optimal"
            assert result.objective == pytest.approx(1000 * best.fun, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("preemptive", [False, True])
def test_ties_and_flat_costs_still_give_a_timetable(preemptive):
    for seed in range(60):
        draw = random.Random(seed)
        w = [draw.choice([0, 1, 1, 2]) for _ in range(draw.randint(5, 25))]
        options = {"due": draw.randint(0, len(w)), "preemptive": preemptive}
        assert (
            bnc.open_shop(w, draw.randint(2, 7), "square-tardiness", **options).status == "optimal"
        )


@pytest.mark.parametrize(
    ("w", "cost", "options", "message"),
    [
        ([1, -1], "linear", {}, "'2' has the negative weight"),
        ([1, 1, 1], lambda end: -end, {}, "never decreases"),
        ([1, 1], "square-tardiness", {"due": [1, 2]}, "one due date for all jobs"),
        ([1, 1], "discounted", {}, "rate"),
        ([1, 1], "exp-lateness", {"rate": -1}, "must rise"),
        ([1] * 900, "exp-lateness", {"rate": 1}, "overflows"),
        ([1, 1, 1], math.floor, {"preemptive": True}, "convex or concave"),
        ([], "linear", {}, "operations"),
    ],
)
def test_refusals(w, cost, options, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.open_shop(w, 2, cost, **options)


def test_the_check_catches_any_swapped_or_missing_operation():
    good = bnc.open_shop([1, 1], 2).schedule
    broken = [good[1:], [*good, good[0]._replace(start=5, end=6)]]
    for a, b in combinations(range(4), 2):
        if good[a].job == good[b].job:
            broken.append(
                [good[a]._replace(start=good[b].start, end=good[b].end), *good[:a], *good[a + 1 :]]
            )
    assert completion_times(good, ["1", "2"], 2, False, False) == [2, 2]
    for timetable in broken:
        with pytest.raises(bnc.ScheduleError):
            completion_times(timetable, ["1", "2"], 2, False, False)


def test_the_check_allows_a_start_within_a_unit_only_with_preemption():
    timetable = [Operation("1", 1, 0.5, 1.5)]
    assert completion_times(timetable, ["1"], 1, True, False) == [1.5]
    with pytest.raises(bnc.ScheduleError, match="preempted"):
        completion_times(timetable, ["1"], 1, False, False)


@pytest.mark.parametrize(
    ("cost", "method"), [("linear", "closed-form"), ("square", "unimodular-lp")]
)
def test_each_shape_of_cost_gets_its_polynomial_method(cost, method):
    assert bnc.open_shop([1, 2, 3, 4], 3, cost).method == method


def test_a_grid_too_coarse_for_the_optimum_proves_nothing(monkeypatch):
    monkeypatch.setattr(completions, "continuous", partial(completions.continuous, refinements=0))
    result = bnc.open_shop([9, 9, 1, 1], 3, "square", preemptive=True)
    assert result.status == "feasible"
    assert result.bound <= 18 * 3**2 + 2 * 4.5**2 < result.objective


def test_a_long_timetable_is_coloured():
    draw = random.Random(0)
    result = bnc.open_shop([draw.randint(1, 10) for _ in range(1000)], 20, "square")
    assert (result.status, len(result.schedule)) == ("optimal", 20_000)
