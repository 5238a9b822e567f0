"""Frozen slots, the kept order, and what a replanning says that it gains."""

import random
from itertools import pairwise, permutations, product

import pytest
from goal_replans import goal_morning, replanned
from machine_samples import machine_arguments
from replans import rush_morning

import bnc
from bnc.report.change_lines import change_lines

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

OLD = [("A", 0, 4), ("B", 4, 6), ("C", 6, 9)]


def jobs(**others):
    arguments = {"p": [4, 2, 3, 1], "w": [1, 1, 5, 9], "names": ["A", "B", "C", "Rush"]}
    return bnc.Problem(**arguments | others)


def starts(result):
    return {slot.job: slot.start for slot in result.schedule}


def drawn_morning(seed, machines):
    """Four old jobs that have not started, and a new one."""
    draw, old, free = random.Random(seed), [], dict.fromkeys(machines, 1)
    p, w, due = ([draw.randint(1, most) for _ in range(5)] for most in (4, 5, 12))
    for j in range(4):
        start = free[machine := draw.choice(machines)] + draw.choice([0, 0, 3])
        free[machine] = start + p[j]
        old.append(bnc.Slot(str(j + 1), start, free[machine], machine=machine))
    skip_cost = [draw.choice([None, 3, 20]) for _ in p] if seed % 2 else None
    problem = bnc.Problem(
        p, w=w, due=due, objective="tardiness", machines=machines, skip_cost=skip_cost
    )
    return problem, old, draw.choice([None, 3, 7]), draw.random() < 0.6


def least_cost(problem, old, freeze, keep_order):
    """From time 1 on, over every order, and each job's machine or none."""
    machines, costs = sorted({x.machine for x in old} | set(problem.machines or ())), []
    slots = dict(enumerate(old))
    frozen = {j: slot.start for j, slot in slots.items() if slot.start < (freeze or 0)}
    kept = slots if keep_order else frozen
    skip_cost = problem.skip_cost or [None] * 5
    choices = [
        [slots[j].machine] if j in kept else machines + [None] * (skip_cost[j] is not None)
        for j in range(5)
    ]
    for order, places in product(permutations(range(5)), product(*choices)):
        olds = ([j for j in order if j in kept and places[j] == x] for x in machines)
        if any(a > b for each in olds for a, b in pairwise(each)):
            continue
        free, cost = dict.fromkeys(machines, 1), 0
        for j in order:
            if places[j] is None:
                cost += skip_cost[j]
            elif (start := frozen.get(j, free[places[j]])) < free[places[j]]:
                break
            else:
                free[places[j]] = start + problem.p[j]
                cost += problem.w[j] * max(free[places[j]] - problem.due[j], 0)
        else:
            costs.append(cost)
    return min(costs)


@pytest.mark.parametrize("machines", [["X"], ["X", "Y"]])
@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_the_best_of_those_that_keep_so_much(seed, machines):
    problem, old, freeze, keep_order = drawn_morning(seed, machines)
    result, _ = replanned(problem, old, 1, freeze=freeze, keep_order=keep_order)
    best = least_cost(problem, old, freeze, keep_order)
    assert (result.status, result.objective) == ("optimal", best)
    assert bnc.check(problem, result.schedule) == best
    if problem.skip_cost is None:
        assert result.changes.old_order_objective == least_cost(problem, old, freeze, True)


def test_a_frozen_job_that_cannot_keep_its_slot_is_pushed():
    result, notes = replanned(jobs(p=[5, 2, 3, 1]), OLD, 1, freeze=5)
    assert starts(result) == {"A": 0, "B": 5, "Rush": 7, "C": 8}
    assert "not every frozen job can keep its slot" in notes and "'B' at 5" in notes


def test_a_frozen_job_that_waits_for_a_new_one_is_planned_again():
    result, notes = replanned(jobs(after=[[], ["Rush"], [], []]), OLD, 1, freeze=7)
    assert starts(result) == {"A": 0, "Rush": 4, "C": 6, "B": 9} and "not frozen" in notes


def test_an_optional_job_that_would_miss_its_deadline_leaves_the_kept_order():
    problem = jobs(p=[5, 2, 3, 1], deadline=[None, 6, None, None], skip_cost=[None, 1, 1, None])
    result, notes = replanned(problem, OLD, 1, keep_order=True)
    assert result.skipped == ("B",) and "out of the old order" in notes


def test_an_old_order_against_the_predecessors_is_infeasible():
    result, _ = replanned(jobs(after=[[], ["C"], [], []]), OLD, 1, keep_order=True)
    assert (result.status, set(result.conflict)) == ("infeasible", {"B", "C"})


@pytest.mark.parametrize("option", [{"freeze": 3}, {"keep_order": True}])
def test_there_is_nothing_to_keep_without_an_old_plan(option):
    with pytest.raises(bnc.InputError, match="so give --replan"):
        bnc.solve(jobs(), **option)


def test_a_replanning_says_who_is_late_and_what_it_gains():
    result, _ = replanned(jobs(due=[4, 6, 8, 5], objective="tardiness"), OLD, 1)
    assert starts(result) == {"A": 0, "Rush": 4, "C": 5, "B": 8}
    assert change_lines(result.changes, result._planned()[1])[-3:] == [
        ("newly late", "B"),
        ("newly on time", "C"),
        ("gain over the old order", "7 (it would cost 11)"),
    ]


def test_a_conflict_is_named_where_the_first_changes_have_costs_by_machine():
    today, old, now, _ = goal_morning(29, 4, may_leave=False, sample=machine_arguments)
    result, _ = replanned(today, old, now, freeze=now + 30, keep_order=True)
    assert (result.status, result.conflict) == ("infeasible", today.names)


@pytest.mark.parametrize("goal", ["tardiness", "max-lateness"])
@pytest.mark.parametrize("machines", [1, 3])
def test_a_long_kept_order_is_proved_and_is_what_the_gain_counts_from(goal, machines):
    problem, old = rush_morning(3, machines, 45)
    problem, old = problem.replace(objective=goal), [x for x in old if x.job != "40"]
    kept = bnc.solve(problem, replan=old, now=1, keep_order=True, threads=1)
    assert (kept.status, kept.stats.finished_by) == ("optimal", "start")
    free = bnc.solve(problem, replan=old, now=1, method="ratio")
    assert free.changes.old_order_objective == kept.objective >= free.objective


def test_new_jobs_that_gain_only_together_are_placed_together():
    setups = {"a": {"b": 9, "c": 0}, "b": {"a": 9, "c": 9}, "c": {"a": 9, "b": 0}}
    jobs = {"family": list("abbc"), "w": [1, 9, 1, 0], "setups": setups}
    problem, old = bnc.Problem([1] * 4, **jobs), [("1", 0, 1), ("2", 10, 11)]
    result, _ = replanned(problem, old, 0, keep_order=True, heuristics="none")
    assert (result.objective, result.stats.finished_by) == (32, "start")


def test_a_kept_order_is_compared_with_the_true_order_of_the_file():
    old = [("2", 0, 5), ("1", 5, 6)]
    result = bnc.solve(bnc.Problem([1, 5]), replan=old, now=0, keep_order=True)
    assert (result.objective, bnc.Report(result)._card.baselines["file_order"].objective) == (11, 7)


def test_the_old_order_may_take_a_new_job_ahead_of_its_predecessors_place():
    """R waits for D, which the old plan lists after B. Its best place is still before B."""
    old = [bnc.Slot(x, a, b, machine=k) for x, a, b, k in [("B", 0, 9, "X"), ("D", 1, 2, "Y")]]
    jobs = {"names": list("BDR"), "w": [1, 1, 9], "after": [[], [], ["D"]]}
    problem = bnc.Problem([9, 1, 1], machines=["X", "Y"], eligible=[None, None, ["X"]], **jobs)
    result, _ = replanned(problem, old, 0)
    assert result.changes.old_order_objective == 1 + 9 * 2 + 11


@pytest.mark.parametrize("machines", [None, ["X", "Y"]])
def test_a_job_that_waits_for_a_new_one_keeps_its_place_in_the_old_order(machines):
    old = [bnc.Slot(*slot, machine=machines and "X") for slot in OLD]
    problem = jobs(w=[0, 1, 1, 0], after=[["Rush"], [], [], []], machines=machines)
    result, _ = replanned(problem, old, 0)
    assert result.changes.old_order_objective == 7 + 10
