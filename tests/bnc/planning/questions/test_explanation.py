"""What is in a job's way, and what is claimed without a proof."""

import dataclasses
from datetime import date

import pytest

import bnc
from bnc.planning.questions.explanation import explanation
from bnc.planning.questions.solves import Solves, Waits


def shop(**fields):
    fields = {"p": [3, 2, 1], "due": [4, 20, 20], "objective": "tardiness"} | fields
    return bnc.Problem(names=["J", "K", "L"], **fields)


def obstacles(found):
    assert found.on_time.status == "infeasible" and found.proved
    return [(each.kind, *each.jobs) for each in found.obstacles if each.kind != "length"]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"r": [2, 0, 0]}, [("release",)]),
        ({"due": [-1, 20, 20]}, []),
        ({"setup": [2, 0, 0]}, [("setup",)]),
        ({"breaks": [(1, 3)]}, [("time-off",)]),
        ({"after": [["K"], [], []]}, [("predecessor", "K")]),
        ({"fixed_start": [2, None, None]}, [("fixed-start",)]),
        ({"fixed_start": [None, 1, None]}, [("fixed-start", "K")]),
        ({"deadline": [None, 4, 30]}, [("deadline", "K")]),
    ],
)
def test_what_is_in_the_way(fields, expected):
    assert obstacles(bnc.explain(shop(**fields), "J")) == expected


@pytest.mark.parametrize(
    ("now", "expected"), [(1, [("now",), ("running", "K")]), (3, [("started",)])]
)
def test_the_past_is_in_the_way(now, expected):
    old = [("K", 0, 2), ("J", 2, 5), ("L", 5, 6)]
    assert obstacles(bnc.explain(shop(), "J", replan=old, now=now)) == expected


def test_a_search_that_finds_nothing_proves_nothing():
    limits = []

    def solve(problem, time_limit, **options):
        limits.append(time_limit)
        result = bnc.solve(problem, **options)
        nothing = {"status": "unknown", "objective": None, "bound": 0, "schedule": ()}
        return result if len(limits) == 1 else dataclasses.replace(result, **nothing)

    found = explanation(shop(r=[2, 0, 0]), 0, Solves(solve, {}, 100), Waits())
    assert (found.on_time.status, found.earliest_status) == ("unknown", "feasible")
    assert not found.proved and "but there may be one" in str(found) and not found.obstacles
    assert limits[0] <= 40 and limits[1] <= 30 and limits[2] < 100


def test_the_earliest_plan_stands_in_if_no_better_one_is_found():
    calls = []

    def solve(problem, **options):
        calls.append(result := bnc.solve(problem, **options))
        nothing = {"status": "unknown", "objective": None, "schedule": ()}
        return result if len(calls) < 3 else dataclasses.replace(result, **nothing)

    problem = shop(due=[3, 2, 20], w=[1, 9, 1])
    found = explanation(problem, 0, Solves(solve, {}, 100), Waits())
    assert (found.on_time.status, found.newly_late) == ("feasible", ("K",))
    assert found.on_time.objective == bnc.check(problem, found.on_time.schedule)
    assert found.on_time.changes.newly_on_time == ("J",) and not found.proved


@pytest.mark.parametrize(
    "goal", [{"objective": lambda job, end: end * job, "rising_from": 0}, {"objective": "makespan"}]
)
@pytest.mark.filterwarnings("ignore::bnc.InputWarning")
def test_a_goal_need_not_know_of_due_dates(goal):
    found = bnc.explain(shop(**goal), "J")
    assert found.proved and found.earliest_end == 3 and found.on_time.schedule[0].end <= 4


def test_what_is_proved_is_not_called_unproved():
    p = [3 + j % 7 for j in range(30)]
    problem = bnc.Problem(p, due=[1, *range(20, 49)], objective="tardiness")
    found = bnc.explain(problem, 1, method="ratio")
    assert not found.proved and found.sentences[-2] == "It is proved that no plan has it on time."
    assert found.sentences[-1].startswith("Not proved: which plan is the best. ")


def test_the_set_up_that_a_job_cannot_escape_bounds_its_end():
    setups = {"initial_setups": {"a": 0, "b": 20}, "setups": {"a": {"b": 9}, "b": {"a": 9}}}
    problem = bnc.Problem([5, 1, 1], family=list("abb"), due=[None, None, 0], machines=2, **setups)
    result = bnc.solve(problem, objective="max-lateness", time_limit=0)
    assert result.bound == 15


def test_a_due_date_that_has_passed_is_named():
    found = bnc.explain(shop(actual_start=[None, 3, None]), "J", now=5)
    assert "by now, 5, and its due date has passed." in str(found)


def test_a_due_day_stays_that_day_if_each_machine_has_its_own_shifts():
    machines = [{"name": name, "shifts": "08:00-16:00"} for name in "XY"]
    day = date(2027, 3, 1)
    fields = {"due": [day], "start": day, "unit": "hours", "objective": "tardiness"}
    problem = bnc.Problem([9], machines=machines, **fields)
    assert "after its due date of 2027-03-01 24:00." in str(bnc.explain(problem, "1"))
