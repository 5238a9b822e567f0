"""Replanning on several machines."""

import json

import numpy as np
import pytest
from commands import run
from goal_replans import NoRule, compare_with_brute_force, goal_morning, replanned, values_in
from machine_samples import machine_arguments

import bnc
from bnc.engine.run import Run
from bnc.planning.old_places import OldPlaces
from bnc.planning.restoring.old_order import OldOrder

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

OLD = [("a", 0, 4, "A"), ("b", 0, 2, "B"), ("c", 2, 5, "B"), ("d", 4, 6, "A")]


def shop(machines=("A", "B"), p=(4, 2, 3, 2), names="abcd", **fields):
    return bnc.Problem(p, names=list(names), machines=machines, **fields)


def slots(result):
    return sorted((*slot, slot.machine) for slot in result.schedule)


@pytest.mark.parametrize("seed", range(24))
def test_the_new_plan_is_the_best_with_that_past(seed):
    if morning := goal_morning(seed, 4, sample=machine_arguments):
        compare_with_brute_force(morning)


@pytest.mark.parametrize("seed", range(4))
def test_a_constraint_class_sees_the_past_on_its_machines(seed):
    if morning := goal_morning(seed, 4, False, machine_arguments, after_release=0, optional=0):
        compare_with_brute_force(morning, constraints=[NoRule()], horizon=200)


@pytest.mark.parametrize("seed", range(10))
def test_nothing_moves_in_a_plan_that_is_still_the_best(seed):
    problem = bnc.Problem(**machine_arguments(seed, 4))
    first = bnc.solve(problem, threads=1)
    if first.schedule:
        result, _ = replanned(problem, first, first.schedule[len(first.schedule) // 2].start)
        assert (values_in(result), slots(result)) == (values_in(first), slots(first))


def test_an_overrun_pushes_its_own_machine_and_its_successors_on_others():
    old = [*OLD, ("e", 5, 6, "B")]
    result, notes = replanned(shop(p=[6, 2, 3, 2, 1], names="abcde"), old, 5.5)
    assert result.changes.started == ("b", "a", "c", "e")
    assert "job 'd' cannot start at 4, for 'a' is not complete" in notes
    # Now d waits for the job that overruns, and holds up the one behind it.
    old = [*OLD[:2], ("c", 6, 9, "A"), OLD[3]]
    result, _ = replanned(shop(p=[4, 9, 3, 2], after=[[], [], [], ["b"]]), old, 8)
    assert result.changes.started == ("a", "b")


def test_a_job_that_is_held_up_holds_up_the_machine_of_its_successor():
    old = [("a", 0, 1, "A"), ("b", 1, 2, "A"), ("c", 2, 3, "B"), ("d", 3, 4, "B")]
    result, _ = replanned(shop(p=[9, 1, 1, 1], after=[[], [], ["b"], []]), old, 5)
    assert result.changes.started == ("a",)


def test_a_breakdown_moves_the_waiting_jobs_but_not_the_one_that_has_started():
    result, _ = replanned(shop(["A", {"name": "B", "breaks": [(1, 50)]}]), OLD, 1)
    assert slots(result) == [("a", 0, 4, "A"), ("b", 0, 51, "B"), ("c", 6, 9, "A"), OLD[3]]
    assert (result.changes.moved, result.changes.reassigned) == ({"c": 2}, {"c": "B"})
    frame = result.to_frame().set_index("job")
    assert frame.loc["c", ["machine", "change", "old machine"]].tolist() == ["A", "moved", "B"]


def test_another_machine_at_the_same_time_is_a_move(tmp_path):
    jobs = [{"name": "a", "p": 2, "r": 1}, {"name": "b", "p": 1}]
    machines = [{"name": "A", "breaks": [[1, 9]]}, "B"]
    (file := tmp_path / "jobs.json").write_text(json.dumps({"machines": machines, "jobs": jobs}))
    (old := tmp_path / "old.csv").write_text("job,start,end,machine\nb,0,1,A\na,1,3,A\n")
    changes = json.loads(run("solve", file, "--replan", old, "--now", 1, "--json").stdout)[
        "changes"
    ]
    assert (changes["moved"], changes["reassigned"]) == ({"a": 1}, {"a": "A"})
    text = run("solve", file, "--replan", old, "--now", 1).stdout
    assert "1 moved (1 to another machine)" in text and "moved: a (from A to B)" in text


def test_each_machine_is_set_up_from_its_own_last_job():
    costs = {"x": {"y": 7}, "y": {"x": 9}}
    problem = shop(p=[1] * 4, family=list("xyyx"), setup_costs=costs, objective="setup-cost")
    old = [("a", 0, 1, "A"), ("b", 0, 1, "B"), ("c", 1, 2, "A"), ("d", 1, 2, "B")]
    result, _ = replanned(problem, old, 1)
    assert (result.objective, result.changes.reassigned) == (0, {"c": "A", "d": "B"})


@pytest.mark.parametrize("now", [0, 1])
def test_what_gains_nothing_goes_back_to_its_machine(now):
    """A new job makes the old plan worse than the solver's, which shares nothing with it."""
    old = [(str(j), j // 3 * 2, j // 3 * 2 + 2, "CAB"[j % 3]) for j in range(12)]
    problem = bnc.Problem(
        [2] * 12 + [1],
        [0] * 12 + [8],
        names=range(13),
        due=[9] * 13,
        objective="tardiness",
        machines=list("ABC"),
    )
    result, _ = replanned(problem, old, now)
    assert (result.objective, result.changes.moved) == (0, {})


def test_a_breakdown_in_a_long_plan_reassigns_only_jobs_of_that_machine():
    old = [(str(j), j // 3 * 2, j // 3 * 2 + 2, "ABC"[j % 3]) for j in range(60)]
    machines = [{"name": "A", "breaks": [(2, 90)]}, "B", "C"]
    fields = {"names": range(60), "due": [60] * 60, "objective": "tardiness"}
    result, _ = replanned(bnc.Problem([2] * 60, machines=machines, **fields), old, 2)
    assert result.objective == 0
    assert result.changes.reassigned == {str(j): "A" for j in range(3, 60, 3)}


def test_a_machine_that_has_gone_keeps_only_what_it_has_started():
    for machines in (["A"], ["C", "A"]):
        result, notes = replanned(shop(machines), OLD, 1)
        assert [slot.job for slot in result.schedule if slot.machine == "B"] == ["b"]
        assert "stays on its machine" in notes and "'b' on 'B'" in notes
        assert bnc.Report(result).summary["machines"]["B"]["jobs"] == 1
    result, notes = replanned(shop(["A"], [4, 3, 2], "acd"), OLD, 1)
    assert (result.changes.reassigned, result.changes.dropped, notes) == ({"c": "B"}, (), "")


def test_a_started_job_stays_where_it_may_no_longer_run():
    result, notes = replanned(shop(p=[4, {"A": 1}, {"A": 1}, 2]), OLD, 1)
    assert OLD[1] in slots(result) and result.changes.reassigned["c"] == "B"
    assert "'b' on 'B'" in notes


def test_a_plan_without_machines_is_understood_if_it_can_be():
    bare = [slot[:3] for slot in OLD]
    result, notes = replanned(shop(eligible=[*"ABBA"]), bare, 3)
    assert (result.changes.started, notes) == (("b", "a", "c"), "")
    result, notes = replanned(shop(), [("a", 0, 4), ("b", 4, 6), ("c", 6, 9), ("d", 9, 11)], 1)
    assert OLD[0] in slots(result) and "as that of machine 'A' alone" in notes
    assert replanned(shop(), bare, 0)[0].status == "optimal"


@pytest.mark.parametrize(
    "machines, old, message",
    [
        (2, [slot[:3] for slot in OLD], "has started job 'b', but not said where"),
        (2, OLD, "the machines 'A', 'B', and today's are '1', '2'"),
        (None, OLD, "today there is one; name those that are left, as in --machines A"),
    ],
)
def test_a_plan_whose_machines_are_in_doubt_is_refused(machines, old, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.solve(shop(machines), replan=old, now=1)


def test_a_pin_behind_every_machines_running_job_is_named():
    result, _ = replanned(shop(fixed_start=[None, None, 1, None]), OLD, 1)
    assert result.note == "job 'c' is fixed at 1, but 'b' runs to 2"


def test_identical_machines_get_their_names_back_even_without_time_for_a_search():
    solve = Run(bnc.Problem([1] * 6, machines=3))
    starts, old = [0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2]
    found = solve.timing.at(np.array(starts), np.array([1, 2, 0, 1, 2, 0]))
    solve.interrupted.set()
    old_order = OldOrder(solve, OldPlaces(dict(enumerate(starts)), dict(enumerate(old)), []))
    assert old_order.restored(found, most=solve.timing.cost(found)).machines.tolist() == old
