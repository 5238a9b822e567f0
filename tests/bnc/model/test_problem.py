import pytest

import bnc

PROBLEM = bnc.Problem(p=[3, 2, 0], r=[0, 1, 2], w=[1, 4, 5], names=["a", "b", "c"])
GOOD = [("a", 0, 3), ("b", 3, 5), ("c", 2, 2)]


def test_a_job_of_no_length_may_complete_inside_another():
    assert bnc.check(PROBLEM, GOOD) == 3 + 20 + 10


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (GOOD[:2], "'c' is not scheduled"),
        ([*GOOD, ("a", 9, 12)], "twice"),
        ([*GOOD, ("d", 9, 12)], "not in the problem"),
        ([("a", 0, 3), ("b", 2, 4), ("c", 2, 2)], "'a' runs to 3"),
        ([("a", 2, 5), ("b", 0, 2), ("c", 2, 2)], "before its release"),
        ([("a", 0, 2), *GOOD[1:]], "takes 3"),
    ],
)
def test_the_check_names_each_fault(schedule, message):
    with pytest.raises(bnc.ScheduleError, match=message):
        bnc.check(PROBLEM, schedule)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"p": []}, "no jobs"),
        ({"p": [1, -1]}, r"p\[1\] is -1"),
        ({"p": ["1"]}, "must be a number"),
        ({"p": [float("nan")]}, "must be a number"),
        ({"p": [1], "r": [1, 2]}, "r has 2 values"),
        ({"p": [1, 1], "names": ["a", "a"]}, "two jobs are named 'a'"),
        ({"p": [1, 1], "after": [["2"], ["1"]]}, "cycle: '.' before '.' before '.'"),
        ({"p": [1], "after": [["1"]]}, "cycle: '1' before '1'"),
        ({"p": [1], "after": [["x"]]}, "'1' comes after 'x', but no job has that name"),
        ({"p": [1], "objective": "tardiness"}, "needs due dates"),
        ({"p": [1], "objective": "costs"}, "needs start_costs"),
        ({"p": [1], "objective": max}, "rising_from"),
        ({"p": [1], "start_costs": [["x"]]}, r"start_costs\[0\]\[0\] is 'x'"),
        ({"p": [0.5], "start_costs": [[1]]}, "whole times"),
        ({"p": [10**10], "w": [10**10]}, "too large"),
    ],
)
def test_bad_problems(fields, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.Problem(**fields)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"deadline": [None, 4, None]}, "'b' ends at 5, after its deadline of 4"),
        ({"after": [[], [], ["a"]]}, "'c' starts before 'a' is complete"),
        ({"start_costs": [[0], [0] * 3, [0] * 3], "objective": "costs"}, "'b' may not start at 3"),
    ],
)
def test_the_check_knows_the_other_constraints(fields, message):
    with pytest.raises(bnc.ScheduleError, match=message):
        bnc.check(PROBLEM.replace(**fields), GOOD)
