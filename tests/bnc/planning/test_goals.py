"""Replanning with sums, goals in order, optional jobs and the rules of set-ups."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from goal_replans import NoRule, compare_with_brute_force, goal_morning, replanned, values_in
from goal_samples import goal_case, values_of

import bnc
from bnc.engine.run import Run
from bnc.planning.old_places import OldPlaces
from bnc.planning.restoring.old_order import OldOrder

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@pytest.mark.parametrize(
    "chances",
    [{}, {"optional": 1, "then": 1}, {"setups": 1, "after_release": 1, "forbidden": 1}],
    ids=["any", "optional", "set-ups"],
)
def test_against_brute_force(chances):
    for morning in filter(None, (goal_morning(seed, **chances) for seed in range(15))):
        compare_with_brute_force(morning)


def compare_under_constraints(seed):
    if (morning := goal_morning(seed, 4, far=0)) is not None:
        try:
            compare_with_brute_force(morning, constraints=[NoRule()], horizon=100)
        except bnc.InputError as error:
            assert "cannot count the flow time of optional jobs" in str(error)


def test_under_constraints_against_brute_force():
    for seed in range(6):
        compare_under_constraints(seed)


def moves_nothing(seed):
    problem, best = goal_case(seed, optional=0.8)
    if best is not None:
        old = bnc.solve(problem, threads=1, seed=seed)
        ends = [int(problem.r.min()), *(end for _, _, end in old.schedule)]
        new, _ = replanned(problem, old, ends[seed % len(ends)] + seed % 2)
        assert (set(new.schedule), values_in(new)) == (set(old.schedule), best)


def test_a_best_plan_stays_as_it_is():
    for seed in range(12):
        moves_nothing(seed)


def two_colours(**changes):
    """After A, which has started, B needs a change of colour, and C does not."""
    arguments = {"names": list("ABC"), "family": ["red", "blue", "red"], "objective": "setup-time"}
    arguments |= {"setups": {"red": {"blue": 3}, "blue": {"red": 5}}, "initial_setups": {"red": 1}}
    return bnc.Problem([2, 2, 2], **arguments | changes)


OLD = [("A", 1, 3), ("B", 6, 8), ("C", 13, 15)]


def starts(result):
    return {job: start for job, start, _ in result.schedule}


def test_a_setup_under_way_counts_in_full_and_need_not_wait_for_now():
    problem = two_colours(deadline=[None, 8, None], setup_after_release=True, then="changeovers")
    result, _ = replanned(problem, OLD, 5)
    assert (values_in(result), result.changes.moved) == ([9, 3], {})


def test_a_setup_that_waits_for_a_later_release_pushes_the_old_plan():
    result, notes = replanned(two_colours(r=[0, 5, 0], setup_after_release=True), OLD, 9)
    assert starts(result)["B"] == 8 and "its set-up is not done" in notes


def test_no_old_start_comes_back_that_leaves_no_time_for_a_setup_after_the_release():
    problem = two_colours(r=[0, 5, 0], setup_after_release=True, after=[[], [], ["B"]])
    assert starts(replanned(problem, OLD, 2)[0])["B"] == 8


@pytest.mark.parametrize(("goal", "value"), [("completion", 21), ("flow", 18)])
def test_what_an_optional_job_costs_counts_from_before_now(goal, value):
    jobs = {"skip_cost": [None, 20, 10], "r": [1, 2, 0], "w": [1, 1, 9], "objective": goal}
    result, _ = replanned(two_colours(**jobs), OLD, 2)
    assert (result.objective, starts(result)) == (value, {"A": 1, "B": 6})


def test_a_largest_lateness_in_the_past_leaves_room_to_later_goals():
    jobs = {"objective": "max-lateness", "then": "skip-cost", "skip_cost": [None, 5, 7]}
    for due, values in (([7, 9, 8], [-5, 7]), ([7, None, None], [-5, 0])):
        result, _ = replanned(bnc.Problem([2] * 3, due=due, **jobs), [("1", 0, 2)], 1)
        assert (result.status, values_in(result)) == ("optimal", values)


def test_a_forbidden_change_holds_across_now_but_does_not_undo_the_past():
    problem = two_colours(setups={"red": {"blue": "x"}})
    assert replanned(problem, OLD, 2)[0].conflict
    result, notes = replanned(problem, OLD, 7)
    assert result.changes.started == ("A", "B") and "'B' may not follow 'A'" in notes


def test_the_change_from_a_job_that_has_left_is_priced_or_said_to_be_unknown():
    tables = {"setups": {"red": {"blue": "x"}, "blue": {}}, "initial_setups": None}
    tables["setup_costs"] = {"red": {"green": 4}, "grey": {"green": 9}}
    old = bnc.solve(two_colours(**tables, family=["red"] * 3, fixed_start=[0, 2, 4]))
    today = bnc.Problem([2, 2], names=["B", "C"], family=["blue", "green"], **tables)
    result, notes = replanned(today.replace(objective="setup-cost"), old, 1)
    assert (result.objective, list(starts(result))) == (4, ["C", "B"])
    assert "bnc check will find another value" in notes
    _, notes = replanned(today, old.schedule, 1)
    assert "pays for its dearest and may be one that is forbidden" in notes


def test_the_changes_name_what_is_left_out_and_taken_back():
    jobs = {"names": list("ABC"), "due": [2, 4, 4], "w": [9] * 3, "objective": "tardiness"}
    old = bnc.solve(bnc.Problem([2, 2, 2], skip_cost=[10, 5, 3], **jobs))
    jobs |= {"names": list("ABCD"), "due": [0, 4, 4, 4], "w": [9] * 4}
    result, _ = replanned(bnc.Problem([2] * 4, skip_cost=[0, 5, 7.5, 1], **jobs), old, 1)
    changes = result.changes
    assert (result.objective, changes.started, changes.added) == (24, ("A",), ("C",))
    assert (changes.left_out, changes.taken_back) == ({"B": 5, "D": 1}, {"C": 7.5})
    report = bnc.Report(result)
    assert report._overview.remarks[1:] == [
        ("taken back, which saves 7.5", "C (7.5)"),
        ("newly left out, which costs 6", "B (5), D (1)"),
    ]
    assert report.to_frame()["change"].tolist() == ["started", "taken back", "left out", "left out"]


def test_of_equal_choices_the_old_plan_stands():
    problem = bnc.Problem([2] * 4, deadline=[2, 4, 4, 99], skip_cost=[1] * 3 + [0], w=[0] * 4)
    for job in "23":
        result, _ = replanned(problem, [("1", 0, 2), (job, 2, 4)], 1)
        assert list(starts(result)) == ["1", job] and not result.changes.left_out


def test_single_choices_that_gain_nothing_are_undone():
    run = Run(bnc.Problem([1] * 4, w=[0] * 4, skip_cost=[0] * 4))
    found = run.timing.timed(np.array([0, 2, 3]))
    old_order = OldOrder(run, OldPlaces({0: 0, 1: 1, 2: 2}, {}, skipped=[3]))
    assert old_order.restored(found, most=0).order.tolist() == [0, 1, 2]


def test_an_optional_job_whose_deadline_has_passed_is_left_out_with_its_successors():
    jobs = {"deadline": [None, 3, None], "after": [[], [], ["2"]], "w": [0] * 3}
    problem, old = bnc.Problem([9, 0, 1], skip_cost=[None, 4, 6], **jobs), [("1", 0, 9)]
    assert replanned(problem, old, 5)[0].skipped == ("2", "3")
    assert replanned(problem.replace(skip_cost=[None, 4, None]), old, 5)[0].conflict == ("2",)


def test_a_cost_function_with_optional_jobs_and_flow_time_after_it():
    jobs = {"objective": lambda _, end: end // 10, "deadline": [30] * 3, "then": "flow"}
    result, _ = replanned(bnc.Problem([4, 3, 2], skip_cost=[5] * 3, **jobs), [("1", 0, 4)], 6)
    assert values_in(result) == [1, 23]


@pytest.mark.parametrize(("goal", "start", "value"), [("flow", 0, 4), ("completion", 3, 7)])
def test_a_setup_before_time_0(goal, start, value):
    """The old plan's last job ended on the day before today's first release."""
    day, hour = datetime(2027, 3, 2), timedelta(hours=1)
    jobs = {"names": ["B"], "unit": "hours", "skip_cost": [99], "setups": {"A": {"B": 3}}}
    today = bnc.Problem([1], [day], objective=f"{goal} + setup-time", **jobs)
    result, notes = replanned(today, [("A", day - 9 * hour, day - 8 * hour)], day - hour)
    assert (result.objective, starts(result)) == (value, {"B": day + start * hour})
    assert ("no set-up is planned before" in notes) == bool(start)


def test_a_resolution_where_no_job_need_run():
    jobs = {"objective": "max-lateness", "then": "skip-cost", "due": [9, 3], "resolution": 2}
    problem = bnc.Problem([3, 3], skip_cost=[1, 1], **jobs)
    assert replanned(problem, [("1", 5, 8)], 1)[0].skipped == ("1", "2")


def test_progress_has_the_whole_plan_by_each_goal():
    seen, problem = [], two_colours(objective="changeovers", then="completion")
    result, _ = replanned(problem, OLD, 2, on_progress=seen.append)
    assert values_in(result) == [2, 18] and seen[-1].then[0].objective == 18
    assert all(values_of(problem, x.schedule)[0] == x.objective for x in seen if x.schedule)
