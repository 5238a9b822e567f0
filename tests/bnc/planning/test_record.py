"""What really happened: the columns actual_start, actual_end and actual_machine."""

from datetime import datetime

import pytest
from goal_replans import NoRule, compare_with_brute_force, goal_morning, replanned
from goal_samples import goal_arguments
from machine_samples import machine_arguments
from samples import ROOT

import bnc
from bnc.formats.jobs.writer import as_json

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def jobs(starts, ends=None, **others):
    arguments = {"p": [4, 2, 3], "w": [1, 1, 5], "names": ["A", "B", "C"]} | others
    return bnc.Problem(**arguments, actual_start=starts, actual_end=ends)


def recorded_morning(seed, sample):
    """The past of a drawn morning as a record."""
    if (morning := goal_morning(seed, 4, False, sample, has_record=True)) is None:
        return None
    today, old, now, _ = morning
    past = {slot.job: slot for slot in old if slot.start < now}
    slots = [past.get(name) for name in today.names]
    starts = [slot and slot.start for slot in slots]
    ends = [slot.end if slot and slot.end <= now else None for slot in slots]
    return (
        morning._replace(today=today.replace(actual_start=starts, actual_end=ends))
        if past
        else None
    )


@pytest.mark.parametrize("sample", [goal_arguments, machine_arguments])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 19, 38, 55, 58, 72])
def test_a_record_of_the_old_plan_gives_the_best_plan(seed, sample):
    if morning := recorded_morning(seed, sample):
        compare_with_brute_force(morning)


def test_the_record_needs_no_plan_and_need_not_be_one():
    problem = jobs([1, None, None], [7, None, None], r=[2, 0, 0], deadline=[6, None, None])
    result, notes = replanned(problem, None, 8)
    assert list(map(tuple, result.schedule)) == [("A", 1, 7), ("C", 8, 11), ("B", 11, 13)]
    assert (result.status, result.objective, notes) == ("optimal", 75, "")
    assert bnc.check(problem, result.schedule) == 75
    assert (result.changes.started, result.changes.added) == (("A",), ())
    assert bnc.Report(result).summary["idle_time"] == 2
    assert bnc.Report(problem, result.schedule).summary["file_order"] is None
    with pytest.raises(bnc.ScheduleError, match="but takes 4"):
        bnc.check(problem, [("A", 1, 6), *result.schedule[1:]])


@pytest.mark.parametrize(("now", "end"), [(2, 5), (9, 9)])
def test_a_job_that_is_running_takes_its_length_and_ends_no_sooner_than_now(now, end):
    problem = jobs([1, None, None])
    result, notes = replanned(problem, None, now)
    assert list(map(tuple, result.schedule[:2])) == [("A", 1, end), ("C", end, end + 3)]
    assert ("still running" in notes) == (now == 9)
    assert bnc.check(problem, result.schedule) == result.objective
    with pytest.raises(bnc.ScheduleError, match="but takes 4"):
        bnc.check(problem, [("A", 1, 3), *result.schedule[1:]])


def test_the_record_overrules_the_old_plan():
    old = [("A", 0, 4), ("B", 4, 6), ("C", 6, 9)]
    result, _ = replanned(jobs([None, 1, None], [None, 3, None]), old, 7)
    assert list(map(tuple, result.schedule)) == [("B", 1, 3), ("C", 7, 10), ("A", 10, 14)]
    assert (result.changes.started, result.changes.moved) == (("B",), {"C": 6, "A": 0})


def test_a_job_may_have_started_before_its_predecessor():
    problem = jobs([0, None, None], after=[["B"], [], ["A"]], skip_cost=[None, 1, None])
    result, notes = replanned(problem, None, 1)
    assert "'A' before 'B'" in notes and result.skipped == ("B",)
    assert bnc.check(problem, result.schedule) == result.objective == 4 + 35 + 1


def test_without_now_the_record_changes_nothing():
    result, notes = replanned(jobs([0.25, None, None], [9, None, None]), None, None)
    assert result.schedule == bnc.solve(jobs(None)).schedule and "only with --now" in notes


@pytest.mark.parametrize(
    ("starts", "ends", "message"),
    [
        ([0, 3, None], [4, 5, None], "job 'B' starts at 3, but 'A' runs to 4"),
        ([0, 5, None], None, "job 'B' starts at 5, but 'A' has no actual end"),
        ([10, None, None], None, "job 'A' starts at 10, after --now 9"),
        ([1, None, None], [10, None, None], "job 'A' ends at 10, after --now 9"),
        ([3, None, None], [2, None, None], "job 'A' ends at 2, before it starts at 3"),
        (None, [None, 2, None], "job 'B' has an actual end, but no actual start"),
        ([-1, None, None], None, "job 'A' starts at -1, before time 0"),
    ],
)
def test_a_record_that_cannot_be_true_is_named(starts, ends, message):
    with pytest.raises(bnc.InputError, match=message):
        bnc.solve(jobs(starts, ends), now=9)


def test_a_job_has_started_on_its_only_machine_or_else_on_its_old_one():
    problem = jobs([0, 1, None], machines=["X", "Y"], eligible=["Y", None, None])
    with pytest.raises(bnc.InputError, match="on which machine these jobs have started: 'B';"):
        bnc.solve(problem, now=2)
    old = [bnc.Slot("A", 0, 4, machine="X"), bnc.Slot("B", 4, 6, machine="X")]
    result, _ = replanned(problem, old, 2)
    assert [(x.job, x.start, x.machine) for x in result.schedule] == [
        ("A", 0, "Y"),
        ("B", 1, "X"),
        ("C", 3, "X"),
    ]


def test_the_actual_machine_overrules_the_old_plan_and_decides_the_next_setup():
    shop = {"machines": ["X", "Y"], "eligible": [None, "Y", "X"], "setups": {"A": {"B": 9}}}
    problem = jobs([0, None, None], [4, None, None], actual_machine=["Y", "X", None], **shop)
    result, _ = replanned(problem, [bnc.Slot("A", 0, 4, machine="X")], 4)
    slots = [(x.job, x.start, x.machine) for x in result.schedule]
    assert slots == [("A", 0, "Y"), ("C", 4, "X"), ("B", 13, "Y")]
    with pytest.raises(bnc.InputError, match="job 'A' on machine 'Z', but the machines are"):
        bnc.solve(problem.replace(actual_machine=["Z", None, None]), now=4)


def test_a_job_may_have_run_where_it_is_not_allowed_but_is_never_planned_there():
    shop = {"machines": ["X", "Y"], "eligible": ["X"] * 3, "actual_machine": ["Y", "Y", None]}
    problem = jobs([0, None, None], **shop)
    result, notes = replanned(problem, None, 1)
    assert ([x.machine for x in result.schedule], notes) == (["Y", "X", "X"], "")
    assert bnc.check(problem, result.schedule) == result.objective
    assert {x.machine for x in bnc.solve(problem).schedule} == {"X"}


@pytest.mark.parametrize("end", [3, None])
def test_a_job_may_have_run_where_it_has_no_time(end):
    shop = {"p": [{"X": 4}, 2, 3], "machines": ["X", "Y"], "actual_machine": ["Y", None, None]}
    result, notes = replanned(jobs([0, None, None], [end, None, None], **shop), None, 5)
    assert result.schedule[0] == bnc.Slot("A", 0, end or 5, machine="Y") and "'A' on 'Y'" in notes


@pytest.mark.parametrize(("planned", "start"), [(7, 7), (8, 8), (12, 9), (5, 9)])
def test_only_a_setup_that_the_old_plan_has_under_way_lies_before_now(planned, start):
    problem = jobs([0, None, None], [4, None, None], setups={"A": {"B": 9, "C": 3}})
    result, notes = replanned(problem, [("A", 0, 4), ("C", planned, planned + 3)], 6)
    assert (result.schedule[1].start, notes) == (start, "")


@pytest.mark.parametrize("machines", [None, ["X"], ["X", "Y"]])
@pytest.mark.parametrize("option", [{"freeze": 6}, {"keep_order": True}])
def test_a_setup_under_way_does_not_serve_another_job(option, machines):
    shop = {"machines": machines, "eligible": machines and ["X"] * 3}
    problem = jobs(None, w=[1, 1, 4], setups={"A": {"B": 3, "C": 3}, "B": {"C": 1}}, **shop)
    old = (
        [bnc.Slot("A", 0, 4, "X"), bnc.Slot("B", 7, 9, "X")]
        if machines
        else [("A", 0, 4), ("B", 7, 9)]
    )
    assert replanned(problem, old, 6, **option)[0].schedule[1][:2] == ("B", 7)
    assert replanned(problem.replace(w=[1, 1, 50]), old, 6, **option)[0].schedule[1][:2] == ("C", 9)


@pytest.mark.parametrize(("made", "end"), [(1, 10), (4, 9), (5, 9), (6, 9)])
def test_a_length_that_counts_down_is_what_is_left_at_now(tmp_path, made, end):
    (path := tmp_path / "jobs.csv").write_text(
        f"job,Ordered,Made,Actual start,Actual end\nA,8,8,0,4\nB,10,{2 * made},4,\nC,4,2,,\n"
    )
    problem = bnc.read(path, column="p=(Ordered-Made)/2", setups={"B": {"C": 2}})
    result, _ = replanned(problem, None, 6)
    assert [x[1:] for x in result.schedule] == [(0, 4), (4, end), (end + 2, end + 3)]
    assert bnc.check(problem, result.schedule) == result.objective


def test_so_is_one_whose_heading_says_so(tmp_path):
    (path := tmp_path / "jobs.csv").write_text(
        "job,Remaining,Actual start,Actual end\nA,0,0,4\nB,3,4,\n"
    )
    result, notes = replanned(bnc.read(path, column="p=Remaining"), None, 6)
    assert result.schedule[1] == ("B", 4, 9) and "they took time: 'A'." in notes


@pytest.mark.parametrize(
    "headings",
    [
        "Act. start,Act. finish,Act. work center",
        "Start date actual,Actual completion date,Machine used",
        "Ist-Beginn,Ist-Ende,Ist-Arbeitsplatz",
    ],
)
def test_the_record_is_known_by_the_headings_of_exports(headings, tmp_path):
    (path := tmp_path / "jobs.csv").write_text(f"job,p,Machine,{headings}\nA,2,X/Y,1,3,y\nB,1,X\n")
    problem = bnc.read(path, machines="X,Y")
    assert (problem.actual_start, problem.actual_end) == ((1, None), (3, None))
    assert (problem.actual_machine, problem.eligible) == (("Y", None), (("X", "Y"), ("X",)))


@pytest.mark.parametrize(("cell", "fault"), [("Z", "'Z' is not listed"), ("X/Y", "one machine")])
def test_an_actual_machine_is_one_that_is_listed(cell, fault, tmp_path):
    (path := tmp_path / "jobs.csv").write_text(f"job,p,Actual start,Actual machine\nA,2,0,{cell}\n")
    with pytest.raises(bnc.InputError, match=f"line 2, column 4.*{fault}"):
        bnc.solve(bnc.read(path, machines="X,Y"), now=1)


def test_a_dated_record_may_lie_before_the_first_release_and_outside_the_shifts(tmp_path):
    (path := tmp_path / "jobs.csv").write_text(
        "Order,Duration (h),Release,Act. start,Actual end\n"
        "A,2,2027-03-02 08:00,2027-03-01 15:10,2027-03-01 18:07\n"
        "B,3,2027-03-02 08:00,2027-03-02 07:50,\n"
        "C,1,2027-03-02 08:00,,\n"
    )
    problem = bnc.read(path, shifts="mon-fri 08:00-16:00")
    result, _ = replanned(problem, None, "2027-03-02 09:00")
    ends = [datetime(2027, 3, *x) for x in ((1, 18, 7), (2, 11), (2, 12))]
    assert [slot.end for slot in result.schedule] == ends
    assert bnc.check(problem, result.schedule) == result.objective
    assert '"format": 3' in as_json(problem).replace("bnc_", "")


def test_a_record_that_cannot_be_read_matters_only_with_now(tmp_path):
    (path := tmp_path / "jobs.csv").write_text("job,p,Actual start\nA,2,early\nB,1,\n")
    problem = bnc.read(path)
    assert bnc.solve(problem).objective == 4
    with pytest.raises(bnc.InputError, match=r"line 2.*actual start"):
        bnc.solve(problem, now=1)


@pytest.mark.parametrize(("end", "start"), [(18, 18), (21, 36)])
def test_a_constraint_sees_how_long_a_job_really_took(end, start):
    """Jobs of weight 15 may end in each shift of 20. If A ends in the second, C cannot."""
    problem = jobs([0, None, None], [end, None, None], w=[9, 0, 9], p=[4, 0, 5])
    rules = {"constraints": f"{ROOT}/examples/shift_load.py:ShiftLoad", "horizon": 60}
    result, _ = replanned(problem, None, end, **rules)
    assert result.status == "optimal" and result.schedule[-1] == ("C", start, start + 5)
    assert bnc.check(problem, result.schedule, **rules) == result.objective


def test_with_constraints_a_record_must_keep_the_rules():
    with pytest.raises(bnc.InputError, match="the record must keep every rule, but job 'A'"):
        replanned(jobs([0, None, None], r=[1, 0, 0]), None, 2, constraints=[NoRule()], horizon=30)
