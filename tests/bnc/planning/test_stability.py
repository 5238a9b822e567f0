from itertools import pairwise

import pytest
from replans import rush_morning

import bnc


def order_of(result):
    return "".join(slot.job for slot in result.schedule)


def in_a_row(names, length=2):
    return [(name, k * length, (k + 1) * length) for k, name in enumerate(names)]


def test_equal_jobs_keep_their_old_order_around_a_rush_order():
    problem = bnc.Problem([2] * 7, w=[1] * 6 + [9], names=list("ABCDEFR"))
    result = bnc.solve(problem, replan=in_a_row("EBFADC"), now=1)
    assert order_of(result) == "ERBFADC"
    assert result.changes == bnc.Changes(
        now=1,
        started=("E",),
        moved={"B": 2, "F": 4, "A": 6, "D": 8, "C": 10},
        added=("R",),
        dropped=(),
    )


def test_only_the_jobs_that_must_change_places_do():
    due = [4, *[99] * 6, 6]
    problem = bnc.Problem([2] * 8, names=list("ABCDEFGH"), due=due, objective="tardiness")
    result = bnc.solve(problem, replan=in_a_row("GFEDCBAH"), now=0)
    assert result.objective == 0
    assert [name for name in order_of(result) if name not in "AH"] == list("GFEDCB")
    assert order_of(result)[:3] == "GAH"


def test_a_new_job_takes_a_gap_and_a_dropped_job_leaves_one():
    problem = bnc.Problem([2] * 4, names=list("ACDN"), due=[9, 9, 8, 6], objective="tardiness")
    result = bnc.solve(problem, replan=in_a_row("ABCD"), now=0)
    assert order_of(result) == "ANCD"
    assert (result.changes.moved, result.changes.dropped) == ({}, ("B",))


def test_old_starts_stay_between_the_steps_and_past_the_horizon():
    problem = bnc.Problem([10, 10, 10], due=[40, 900, 20], objective="tardiness")
    result = bnc.solve(problem, replan=[("1", 7, 17), ("2", 503.5, 513.5), ("3", 17, 27)], now=0)
    assert result.objective == 0 and result.schedule[-1] == ("2", 503.5, 513.5)


def test_a_past_that_sets_the_largest_lateness_frees_the_rest():
    problem = bnc.Problem([2] * 3, names=list("ABC"), due=[-50, 9, 0], objective="max-lateness")
    result = bnc.solve(problem, replan=in_a_row("ABC"), now=1)
    assert (result.status, result.objective, result.changes.moved) == ("optimal", 52, {})


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"method": "ratio"}])
def test_a_solve_that_is_cut_short_is_no_worse_than_the_old_plan(options):
    problem = bnc.Problem([9, 1, 1], r=[0, 1, 2], w=[1, 9, 9])
    old = bnc.solve(problem)
    assert bnc.solve(problem, replan=old, now=0, **options).schedule == old.schedule


def test_a_resolution_leaves_an_old_plan_that_it_cannot_beat():
    problem = bnc.Problem([1.3, 1.3, 1.3], deadline=[3.9] * 3, resolution=1)
    old = [("2", 0, 1.3), ("3", 1.3, 2.6), ("1", 2.6, 3.9)]
    result = bnc.solve(problem, replan=old, now=1)
    assert (result.status, list(result.schedule)) == ("feasible", old)


@pytest.mark.parametrize(("seed", "machines", "n"), [(4, 1, 110), (1, 3, 300)])
def test_a_rush_order_in_a_long_book_reorders_few_jobs(seed, machines, n):
    problem, old = rush_morning(seed, machines, n)
    result = bnc.solve(problem, replan=old, now=1, threads=1)
    assert result.status == "optimal" and result.changes.gain > 0
    orders = ([int(x.job) for x in result.schedule if x.machine in (None, k)] for k in "123")
    steps_back = {(a, b) for each in orders for a, b in pairwise(each) if b < a <= n}
    assert len(steps_back) + len(result.changes.reassigned) <= 8
