from datetime import UTC, datetime

import pytest

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

OLD = [("A", 0, 2), ("B", 2, 5), ("C", 5, 6)]


def jobs(p=(2, 3, 1), **fields):
    return bnc.Problem(p, names=list("ABC"), **fields)


@pytest.mark.parametrize(
    ("fields", "starts", "note"),
    [
        ({"p": [1, 3, 1]}, [0, 2, 5], "'A' keeps its start, but now ends at 1"),
        ({"p": [4, 3, 1]}, [0, 4, 7], "'A' is not complete. .* started: 'B' at 4, 'C' at 7"),
        ({"p": [2, 0, 1]}, [0, 2, 5], "'B' keeps its start, but now ends at 2"),
        ({"p": [4, 0, 1]}, [0, 2, 5], "'A' keeps its start, but now ends at 4"),
        ({"p": [4, 0, 1], "after": [[], ["A"], []]}, [0, 4, 5], "'A' is not complete"),
        ({"r": [0, 4, 0]}, [0, 4, 7], "'B' cannot start at 2, for it is released later"),
        ({"fixed_start": [1, None, None]}, [1, 3, 6], "its fixed start is later"),
        ({"breaks": [(0.5, 1.5)]}, [0, 3, 6], "now ends at 3, not at 2"),
        ({"breaks": [(2, 3)]}, [0, 3, 6], "the machine is off"),
        ({"breaks": [(3, 4)], "pausable": [True, False, True]}, [0, 4, 7], "may not pause"),
        ({"setup": [1, 1, 0]}, [1, 4, 7], "its set-up is not done"),
        ({"after": [["C"], [], []]}, [8, 2, 5], "has not started. .* planned again: 'A'"),
        ({"breaks": [(1, 9)]}, [0, 11, 10], "planned again: 'B', 'C'"),
        ({"start_costs": [[None, *[1] * 9]] * 3}, [1, 3, 6], "its costs forbid that"),
    ],
)
def test_an_old_plan_that_cannot_have_run_is_pushed(fields, starts, note):
    with pytest.warns(bnc.InputWarning, match=note):
        result = bnc.solve(problem := jobs(**fields), replan=OLD, now=8)
    assert [slot.start for slot in sorted(result.schedule)] == starts
    assert (result.status, result.objective) == ("optimal", bnc.check(problem, result.schedule))


def test_a_job_that_was_pushed_has_moved_even_if_it_has_started():
    result = bnc.solve(jobs(p=[4, 3, 1]), replan=OLD, now=6)
    assert result.changes == bnc.Changes(
        now=6, started=("A", "B"), moved={"B": 2, "C": 5}, added=(), dropped=()
    )
    frame = result.to_frame()
    assert list(frame["change"]) == ["started", "started", "moved"]
    assert list(frame["old start"][1:]) == [2, 5]


@pytest.mark.parametrize(("now", "start", "dropped"), [(4, 4, ("B",)), (6, 7, ())])
def test_a_job_that_has_left_the_file_is_pushed_too(now, start, dropped):
    result = bnc.solve(bnc.Problem([4, 1], names=["A", "C"]), replan=OLD, now=now)
    assert (result.schedule[1].start, result.changes.dropped) == (start, dropped)


def test_a_resolution_does_not_round_the_past():
    problem = jobs(p=[2.3, 3, 1], resolution=2)
    result = bnc.solve(problem, replan=OLD, now=3)
    assert result.schedule[:2] == (("A", 0, 2.3), ("B", 2.3, 5.3))
    assert bnc.check(problem, result.schedule) == result.objective


@pytest.mark.parametrize("now", [9, 11, 20])
def test_a_breakdown_does_not_use_up_a_setup_that_is_not_known(now):
    setups = {"red": {"blue": 4}, "blue": {"red": 1}}
    problem = bnc.Problem([1], names=["N"], family=["blue"], setups=setups, breaks=[(2, 9)])
    assert bnc.solve(problem, replan=[("A", 0, 2), ("N", 6, 7)], now=now).schedule[0].start == 13


def test_a_note_says_what_the_check_cannot_know():
    problem = bnc.Problem([1], names=["C"], initial_setups=[9])
    with pytest.warns(bnc.InputWarning, match="bnc check will miss a set-up of 9"):
        assert bnc.solve(problem, replan=OLD, now=4).schedule == (("C", 5, 6),)


@pytest.mark.parametrize(
    ("release", "start", "hour"),
    [("10:00", None, 10), ("08:00", "2027-03-01 10:00", 8), (None, "2027-03-01 10:00", 8)],
)
def test_time_0_holds_back_only_a_job_whose_release_it_is(release, start, hour):
    job = {"job": "A", "p": 4} | ({"release": f"2027-03-01 {release}"} if release else {})
    old = [("A", datetime(2027, 3, 1, 8), datetime(2027, 3, 1, 12))]
    problem = bnc.read([job], unit="hours", start=start)
    assert bnc.solve(problem, replan=old, now="2027-03-01 11:00").schedule[0].start.hour == hour


def test_a_release_at_time_0_may_be_written_in_another_zone():
    job = {"job": "A", "p": 4, "release": "2027-03-01 09:00+00:00"}
    problem = bnc.read([job], unit="hours", start="2027-03-01 10:00+01:00")
    old = [("A", *(datetime(2027, 3, 1, hour, tzinfo=UTC) for hour in (8, 12)))]
    assert "A" in bnc.solve(problem, replan=old, now="2027-03-01 11:00+00:00").changes.moved
