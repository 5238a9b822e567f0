import re
from datetime import datetime, timedelta
from fractions import Fraction

import pytest
from rules import Apart

import bnc
from bnc.model.source import SavedSchedule
from bnc.planning.forecast import Forecast
from bnc.planning.old_plan import exact_plan
from bnc.planning.past import Past
from bnc.planning.remainder import Remainder

OLD = [("A", 0, 2), ("B", 2, 5), ("C", 5, 6)]
SETUPS = {"red": {"blue": 4, "white": 6}, "blue": {"red": 1, "white": 9}, "white": {"red": 1}}


def jobs(p=(2, 3, 1), **fields):
    return bnc.Problem(p, names=list("ABC"), **fields)


def at(day, hour):
    return datetime(2027, 3, day) + timedelta(hours=hour)


def rest_of(problem, old, now):
    return Remainder(
        Past(Forecast(problem, exact_plan(problem, old, now))), keeps_past=False
    ).problem


def starts(result):
    return {job: start for job, start, _ in result.schedule}


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"deadline": [1, None, None]}, "'A' ends at 2, after its deadline of 1"),
        ({"fixed_start": [None, 1, None]}, "'B' starts at 2, but its start is fixed at 1"),
    ],
)
def test_what_the_past_has_missed_is_noted(fields, fault):
    with pytest.warns(bnc.InputWarning, match=f"stays as it is, though job {fault}"):
        result = bnc.solve(jobs(**fields), replan=OLD, now=3)
    assert (result.status, list(result.schedule), result.objective) == ("optimal", OLD, 13)


@pytest.mark.parametrize(
    ("fields", "now", "end"),
    [
        ({"p": [2, 5, 1]}, 3, 7),
        ({"p": [2, 2, 1]}, 3, 4),
        ({"breaks": [(4, 7)]}, 3, 8),
        ({"p": [2, 5, 1]}, 5, 7),
    ],
)
def test_the_running_job_ends_when_todays_file_says(fields, now, end):
    with pytest.warns(bnc.InputWarning, match=f"'B' keeps its start, but now ends at {end}"):
        result = bnc.solve(jobs(**fields), replan=OLD, now=now)
    assert result.schedule[1:] == (("B", 2, end), ("C", end, end + 1))


def test_a_running_job_that_has_left_the_file_keeps_the_machine():
    with pytest.warns(bnc.InputWarning, match="'B' is not in the file, .* until 5"):
        result = bnc.solve(bnc.Problem([1], names=["C"]), replan=OLD, now=3)
    assert result.schedule == (("C", 5, 6),) and result.changes.dropped == ()


def test_a_plan_that_has_all_started_is_only_costed():
    result = bnc.solve(jobs(), replan=OLD, now=50)
    assert (result.status, result.objective, result.changes.started) == (
        "optimal",
        13,
        tuple("ABC"),
    )


@pytest.mark.parametrize(
    ("fields", "now", "reason"),
    [
        (
            {"fixed_start": [None, 2, None], "p": [4, 3, 1]},
            3,
            "'B' is fixed at 2, but 'A' runs to 4",
        ),
        ({"fixed_start": [None, None, 4]}, 3, "'C' is fixed at 4, but 'B' runs to 5"),
        ({"deadline": [None, 3, None]}, 2, "'B' must end by 3, but it has not started by now, 2"),
        ({"fixed_start": [None, 7, 8]}, 1, "'C' is fixed at 8, but 'B' is fixed from 7 to 10"),
        ({"fixed_start": [None, None, 6], "setup": [0, 0, 2]}, 3, "too little time for its set-up"),
    ],
)
def test_what_the_past_puts_out_of_reach_is_named(fields, now, reason):
    result = bnc.solve(jobs(**fields), replan=OLD, now=now)
    assert result.status == "infeasible" and reason in result.note and result.conflict


@pytest.mark.parametrize(
    ("name", "family", "now", "start", "begun_by"),
    [
        ("B", "blue", 2, 7, None),
        ("B", "blue", 5, 7, 2),
        ("B", "blue", 10, 10, 5),
        ("B", "blue", 11, 11, None),  # As in the old plan.
        ("N", "blue", 10, 10, 6),
        ("N", "blue", 11, 11, None),  # The change to blue serves it too.
        ("N", "white", 9, 9, 3),
        ("N", "red", 9, 9, None),
    ],
)
def test_a_setup_may_use_past_idle_time_with_a_note(name, family, now, start, begun_by, recwarn):
    own = int(name == "B")
    problem = bnc.Problem(
        [2, 1], names=["A", name], family=["red", family], setups=SETUPS, setup=[0, own]
    )
    plan = SavedSchedule([("A", 0, 2), ("B", 11, 12)])
    plan.labels = {"family": {"B": "blue"}}
    assert starts(bnc.solve(problem, replan=plan, now=now))[name] == start
    notes = [str(each.message).partition(",")[0] for each in recwarn]
    assert notes == [f"the set-up for job '{name}' must have begun by {begun_by}"] * bool(begun_by)


def test_a_setup_stays_out_of_the_past_as_the_note_says():
    problem = bnc.Problem([2, 1], names=["A", "N"], family=["red", "white"], setups=SETUPS)
    with pytest.warns(bnc.InputWarning, match="by 3, .* give --freeze"):
        bnc.solve(problem, replan=[("A", 0, 2)], now=9)
    assert starts(bnc.solve(problem, replan=[("A", 0, 2)], now=9, freeze=9))["N"] == 15


def test_the_family_of_a_job_that_has_left_the_file_comes_from_the_old_plan():
    old = bnc.solve(bnc.Problem([2], names=["A"], family=["red"], setups=SETUPS))
    today = bnc.Problem([1], names=["N"], family=["white"], setups=SETUPS)
    assert starts(bnc.solve(today, replan=old, now=2)) == {"N": 8}
    with pytest.warns(bnc.InputWarning, match="'A' ran last, but its set-ups are not known"):
        assert starts(bnc.solve(today, replan=old.schedule, now=2)) == {"N": 11}
        # The old plan shows that it needs no more than 6.
        assert starts(bnc.solve(today, replan=[("A", 0, 2), ("N", 8, 9)], now=2)) == {"N": 8}


@pytest.mark.parametrize(
    "calendar",
    [{"shifts": "mon-fri 08:00-16:00"}, {"breaks": [(at(1, 16), at(2, 8))]}],
)
def test_time_off_counts_before_todays_first_release(calendar):
    """With A gone, time 0 is a day later. B's set-up of 4 gets one hour on each day."""
    fields = {"family": ["red", "blue"], "setups": SETUPS, "unit": "hours", **calendar}
    monday = bnc.Problem([7, 1], r=[at(1, 8), at(2, 9)], names=["A", "B"], **fields)
    old = bnc.solve(monday)
    assert old.schedule[1] == ("B", at(2, 11), at(2, 12))
    tuesday = bnc.Problem([1], r=[at(2, 9)], names=["B"], **fields | {"family": ["blue"]})
    for now in (at(1, 15), at(1, 20), at(2, 10)):
        result = bnc.solve(tuesday, replan=old, now=now)
        assert (result.schedule, result.objective) == (old.schedule[1:], 3)


def test_saved_dates_that_lost_digits_make_no_finer_steps():
    problem = bnc.Problem([Fraction(1, 7)] * 4, r=[at(1, 8)] * 4, unit="hours")
    old = bnc.solve(problem)
    now = at(1, 8.2)
    assert rest_of(problem, old, now).units.time == Fraction(1, 7)
    assert bnc.solve(problem, replan=old, now=now).schedule == old.schedule


def test_the_past_adds_nothing_to_the_problem_that_is_solved():
    problem = bnc.Problem([10**6, 2, 3], setups={"1": {"2": 4, "3": 1}, "2": {"3": 5}})
    rest = rest_of(problem, [("1", 0, 10**6)], 1)
    assert (rest.names, rest.r.tolist(), rest.initial_setups) == (("2", "3"), [0, 0], (4, 1))


def test_the_simple_orders_keep_the_past_and_its_setup_state():
    fields = {"family": ["red", "blue", "red"], "setups": SETUPS, "due": [9, 9, 3]}
    result = bnc.solve(jobs(objective="tardiness", **fields), replan=[("A", 1, 3)], now=2)
    summary = bnc.Report(result).summary
    # B runs from 7 to 10 and C from 11 to 12; or C from 3 to 4 and B from 8 to 11.
    assert summary["file_order"] == {"feasible": True, "objective": 10, "gain": 7, "late_jobs": 2}
    assert summary["due_date_order"]["objective"] == result.objective == 3


def test_progress_is_told_of_the_whole_plan():
    reports = []
    result = bnc.solve(jobs(w=[1, 1, 5]), replan=OLD, now=1, on_progress=reports.append)
    assert (reports[-1].objective, reports[-1].schedule) == (23, result.schedule)
    assert all(report.bound <= 23 for report in reports)


def test_the_gap_is_that_of_the_whole_plan():
    problem = bnc.Problem([1, 9, 1, 1], r=[0, 1, 2, 3], w=[10**6, 1, 9, 9])
    result = bnc.solve(problem, replan=[("1", 0, 1), ("2", 1, 10)], now=1, gap=0.01)
    assert (result.status, result.stats.stopped_by) == ("feasible", "gap-limit")


def test_the_reason_for_no_plan_is_in_todays_times():
    problem = jobs(breaks=[(4, 5)], pausable=[True, False, True], deadline=[None, 7, None])
    result = bnc.solve(problem, replan=OLD, now=1)
    assert result.conflict == ("B",) and "but from 2 to 7," in result.note


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(bnc.InputWarning) as caught:
        bnc.solve(jobs(deadline=[1, 9, 9], due=[9] * 3), replan=OLD, now=5, heuristics="mean-start")
    assert [each.filename for each in caught] == [__file__] * 3


def test_a_constraint_class_sees_the_past():
    result = bnc.solve(jobs(), replan=OLD, now=1, constraints=[Apart((0, 2), 8)], horizon=20)
    assert (result.status, starts(result)) == ("optimal", {"A": 0, "B": 2, "C": 8})


def test_a_constraint_class_sees_a_past_that_was_pushed_beyond_a_deadline():
    problem = jobs(p=[4, 3, 1], deadline=[None, 5, None])
    with pytest.warns(bnc.InputWarning):
        result = bnc.solve(problem, replan=OLD, now=5, constraints=[Apart((0, 2), 8)], horizon=20)
    assert (result.status, starts(result)) == ("optimal", {"A": 0, "B": 4, "C": 8})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replan": OLD}, "--replan and --now go together"),
        ({"replan": 7, "now": 1}, "bnc.read_schedule opens a file"),
        ({"replan": OLD * 2, "now": 1}, "has job 'A' twice"),
        ({"replan": [("A", 3, 1)], "now": 1}, "'A' ends before it starts"),
        ({"replan": [("A", at(1, 8), at(1, 9))], "now": 1}, "is a date, and no release is one"),
        ({"replan": OLD, "now": -1}, "--now is -1, but it must be zero or more"),
        ({"replan": OLD, "now": 1, "initial": OLD}, "neither --initial nor"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(bnc.InputError, match=re.escape(message)):
        bnc.solve(jobs(), **options)


def test_a_plan_that_has_not_begun_says_nothing_of_the_machine():
    problem = jobs(family=["red", "blue", "red"], setups=SETUPS)
    with pytest.warns(bnc.InputWarning, match="so the initial set-ups hold"):
        assert bnc.solve(problem, replan=[("A", 5, 7)], now=1).schedule[0].start == 1
