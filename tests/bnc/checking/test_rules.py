import json
import pickle

import pytest
from commands import run

import bnc


def violations(problem, schedule, **rules):
    with pytest.raises(bnc.ScheduleError) as caught:
        bnc.check(problem, schedule, **rules)
    assert pickle.loads(pickle.dumps(caught.value)).violations == str(caught.value).splitlines()
    return caught.value.violations


def test_a_wrong_list_of_jobs_hides_no_other_violation():
    problem = bnc.Problem(
        [2, 2, 2, 2],
        [1, 0, 0, 0],
        names=list("abcd"),
        deadline=[None, 3, None, None],
        after=[["b", "c"], [], [], ["a"]],
    )
    schedule = [("a", 0, 2), ("x", 2, 3), ("b", 3, 6), ("a", 7, 9), ("d", "soon", 9)]
    assert violations(problem, schedule, horizon=1) == [
        "job 'x' is not in the problem",
        "job 'a' is scheduled twice",
        "job 'c' is not scheduled",
        "job 'd': soon is not a time of this problem",
        "job 'a' starts at 0, before its release at 1",
        "job 'b' runs from 3 to 6, but takes 2",
        "job 'b' ends at 6, after its deadline of 3",
        "job 'a' starts before 'b' is complete",
        "job 'a' ends at 2, after the horizon of 1",
        "job 'b' ends at 6, after the horizon of 1",
    ]
    assert len(violations(problem, [])) == 4


def test_each_job_under_a_long_one_is_named():
    schedule = [("1", 0, 9), ("2", 1, 2), ("3", 4, 5), ("4", 9, 10)]
    assert violations(bnc.Problem([9, 1, 1, 1]), schedule) == [
        "job '2' starts at 1, but '1' runs to 9",
        "job '3' starts at 4, but '1' runs to 9",
    ]


def test_breaks_and_setups():
    problem = bnc.Problem([2, 2, 2], breaks=[(3, 5)], pausable=[0, 1, 1], setup=[3, 1, 0])
    assert violations(problem, [("1", 2, 6), ("2", 6, 8), ("3", 8, 10)]) == [
        "job '1' may not pause, but runs from 2 to 6",
        "job '1' needs a set-up of 3 as the first job, but has only 2 for it",
        "job '2' needs a set-up of 1 after '1', but has only 0 for it",
    ]


def test_a_wrong_length_hides_no_fault_against_the_breaks():
    problem = bnc.Problem([1, 1], breaks=[(3, 5), (8, 10), (12, 13)], pausable=[1, 0])
    assert violations(problem, [("1", 4, 9), ("2", 10, 14)]) == [
        "job '1' runs from 4 to 9, which holds 3 of work, but takes 1",
        "job '1' starts at 4, when the machine is off",
        "job '1' ends at 9, when the machine is off",
        "job '2' runs from 10 to 14, which holds 3 of work, but takes 1",
        "job '2' may not pause, but runs from 10 to 14",
    ]


@pytest.mark.parametrize("schedule", ["plan.csv", 7, [("1", 0)], ["abc"]])
def test_what_is_no_schedule_is_refused(schedule):
    with pytest.raises(bnc.InputError, match="the schedule must"):
        bnc.check(bnc.Problem([1]), schedule)


def test_each_forbidden_start_is_named():
    problem = bnc.Problem([1, 1], start_costs=[[None, 1], [1]])
    assert violations(problem, [("1", 0, 1), ("2", 1, 2)]) == [
        "job '1' may not start at 0",
        "job '2' may not start at 1",
    ]


def test_the_command_lists_them_all(tmp_path):
    (jobs := tmp_path / "jobs.csv").write_text("job,p\na,1\nb,1\n")
    (plan := tmp_path / "plan.csv").write_text("job,start,end\na,0,2\nc,2,3\n")
    done = run("check", jobs, plan, "--json")
    record = json.loads(done.stdout)
    assert (done.exit_code, record["reason"]) == (1, "job 'c' is not in the problem")
    assert [line.strip() for line in done.stderr.splitlines()[1:]] == record["violations"]
    assert "3 violations" in done.stderr


@pytest.mark.parametrize(
    ("plan", "encoding"),
    [("job;start;end\nŁódź;0;1,125", "cp1250"), ("job,start,end\nŁódź,0,1.125", "utf-8")],
)
def test_reading_options_hold_for_a_plan_unless_bnc_could_have_written_it(tmp_path, plan, encoding):
    (jobs := tmp_path / "jobs.csv").write_text("job;p\nŁódź;1,125\n", encoding="cp1250")
    (mine := tmp_path / "plan.csv").write_text(plan, encoding=encoding)
    done = run("check", jobs, mine, "--encoding", "cp1250", "--decimal", ",")
    assert (done.exit_code, done.stderr) == (0, "")
