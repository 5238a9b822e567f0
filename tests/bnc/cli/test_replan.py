import json
from pathlib import Path

import openpyxl
import pytest
from commands import run
from rich.cells import cell_len

HEADER = "Order,Colour,Duration (h),Release,Due,After\n"
MONDAY = """A,red,6,2027-03-01 08:00,2027-03-01 15:00,
B,blue,2,2027-03-02 09:00,2027-03-02 14:00,A
C,blue,3,2027-03-02 09:00,2027-03-03 12:00,
D,blue,1,2027-03-02 09:00,2027-03-05 12:00,
"""
TUESDAY = """B,blue,2,2027-03-02 09:00,2027-03-02 14:00,A
C,blue,3,2027-03-02 09:00,2027-03-03 12:00,
R,blue,1,2027-03-02 08:30,2027-03-02 10:30,
"""
MATRIX = "hours,red,blue,white\nred,0,1,2\nblue,1,0,2\nwhite,1,4,0\n"
OPTIONS = ("--setups", "setups.csv", "--shifts", "mon-fri 08:00-16:00", "--objective", "tardiness")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("mon", HEADER + MONDAY), ("tue", HEADER + TUESDAY), ("setups", MATRIX)):
        (tmp_path / f"{name}.csv").write_text(text)


def replanned(plan, *words):
    return run("solve", "tue.csv", *OPTIONS, "--replan", plan, "--now", "2027-03-02 08:30", *words)


@pytest.mark.parametrize(
    ("option", "plan"),
    [("--report", "plan.csv"), ("--report", "plan.xlsx"), ("--output", "plan.json")],
)
def test_a_report_carries_the_setup_state_of_a_job_that_is_done_and_gone(option, plan):
    assert run("solve", "mon.csv", *OPTIONS, option, plan).exit_code == 0
    done = replanned(plan, "--json")
    result = json.loads(done.stdout)
    assert (result["status"], result["objective"]) == ("optimal", 0)
    first = result["schedule"][0]
    assert (first["job"], first["start"], first["setup"]) == ("R", "2027-03-02T08:30:00", 1)
    assert result["changes"] == {
        "now": "2027-03-02T08:30:00",
        "started": [],
        "moved": {"B": "2027-03-02T09:00:00", "C": "2027-03-02T11:00:00"},
        "added": ["R"],
        "dropped": ["D"],
        "left_out": {},
        "taken_back": {},
        "newly_late": [],
        "newly_on_time": [],
        "old_order_objective": 0,
        "gain": 0,
    }
    assert "'R' must have begun by 2027-03-01 15:30" in done.stderr
    assert "is not awaited" in done.stderr and "not known" not in done.stderr


def test_the_terminal_says_what_moved_and_what_is_not_known():
    run("solve", "mon.csv", *OPTIONS, "--output", "plan.csv")
    done = replanned("plan.csv", "--report", "new.html", "--report", "new.xlsx")
    assert done.exit_code == 0 and "'A' ran last, but its set-ups are not known" in done.stderr
    assert "replanned at 2027-03-02 08:30: 0 started, 2 moved, 0 unmoved" in done.stdout
    assert "added: R\ndropped: D\n" in done.stdout
    assert "Dropped: D</p>" in Path("new.html").read_text(encoding="utf-8")
    summary = list(openpyxl.load_workbook("new.xlsx")["Summary"].values)
    assert summary[2][:2] == ("replanned at 2027-03-02 08:30", "0 started, 2 moved, 0 unmoved")


def test_wide_characters_in_the_changes_fit_in_80_columns(tmp_path):
    (tmp_path / "old.csv").write_text("job,start,end\nA,0,3\n")
    jobs = "job,p\nA,3\n" + "".join(f"旋盤旋盤{k},1\n" for k in range(12))
    done = run("solve", "-", "--replan", "old.csv", "--now", 1, input=jobs)
    assert "added: 旋" in done.stdout and max(map(cell_len, done.stdout.splitlines())) <= 80


def test_setups_by_name_or_within_a_family_outlast_the_job(tmp_path):
    (tmp_path / "old.csv").write_text("job,start,end,family\nA,0,2,x\n")
    for jobs, setups in (
        ("job,p\nB,1\n", ",A,B\nA,0,3\nB,7,0\n"),
        ("job,p,family\nB,1,x\n", ",x,y\nx,3,8\ny,7,0\n"),
    ):
        (tmp_path / "setups.csv").write_text(setups)
        words = "--setups", "setups.csv", "--replan", "old.csv", "--now", 2, "--json"
        assert json.loads(run("solve", "-", *words, input=jobs).stdout)["objective"] == 6


@pytest.mark.parametrize(("unit", "length"), [("hours", 1), ("minutes", 60)])
def test_now_is_a_clock_time_where_the_file_has_those(unit, length):
    jobs = f"job,Duration ({unit}),release\nA,{length},08:00\nB,{length},08:00\n"
    run("solve", "-", "--report", "plan.csv", input=jobs)
    words = "--replan", "plan.csv", "--now", "08:20"
    done = run("solve", "-", *words, input=f"{jobs}R,{length / 4},08:00\n")
    assert "replanned at 08:20: 1 started, 1 moved" in done.stdout and "(+00:15)" in done.stdout


@pytest.mark.parametrize(
    ("now", "message"), [("08:30", "needs a day"), ("soon", "must be a number, a date such as")]
)
def test_a_time_that_does_not_fit_the_file_is_refused(now, message):
    run("solve", "mon.csv", *OPTIONS, "--output", "plan.csv")
    done = run("solve", "mon.csv", *OPTIONS, "--replan", "plan.csv", "--now", now)
    assert done.exit_code == 2 and message in done.stderr


def test_the_date_order_holds_for_a_plan_that_a_spreadsheet_has_saved(tmp_path):
    (tmp_path / "old.csv").write_text("job,start,end\nA,02/03/2027 09:00,02/03/2027 10:00\n")
    words = "--replan", "old.csv", "--now", "02/03/2027 09:30", "--date-order", "day-first"
    done = run("solve", "-", *words, input="job,p (h),r\nA,1,02/03/2027 08:00\n")
    assert "replanned at 2027-03-02 09:30: 1 started" in done.stdout


def test_jobs_that_no_longer_fit_are_named(tmp_path):
    (tmp_path / "old.csv").write_text("job,start,end\nA,0,3\nB,3,5\n")
    jobs = "job,p,deadline\nA,3,\nB,2,6\nR,2,6\n"
    done = run("solve", "-", "--replan", "old.csv", "--now", 1, input=jobs)
    assert done.exit_code == 3 and "jobs 'B', 'R' cannot all fit" in done.stderr
    assert "from --now on" in done.stderr


@pytest.mark.parametrize(
    ("rows", "now", "message"),
    [
        (
            "A,60,,,09:00\nB,60,,,09:30",
            None,
            "fixed at 09:30, but 'A' is fixed from 09:00 to 10:00",
        ),
        (
            "A,60,,,\nB,60,,,11:00\nC,9,,,11:30",
            "08:30",
            "fixed at 11:30, but 'B' is fixed from 11:00",
        ),
        ("A,60,,,\nB,60,,09:10,", "08:30", "must end by 09:10, but 'A' runs to 09:00"),
        ("A,90,08:00,,", "08:30", "now ends at 09:30, not at 09:00"),
        ("B,60,09:15,,", "09:30", "taken as started: 'B' at 09:15"),
        ("A,60,08:00,,", "9.35", "as 9.35 minutes from 00:00, which is 00:09:21"),
    ],
)
def test_messages_keep_to_the_clock(tmp_path, rows, now, message):
    (tmp_path / "old.csv").write_text("job,start,end\nA,08:00,09:00\nB,09:00,10:00\n")
    words = ("--replan", "old.csv", "--now", now) * bool(now)
    jobs = f"job,Duration (min),release,deadline,fixed_start\n{rows}\n"
    assert message in run("solve", "-", *words, input=jobs).stderr


def test_an_html_report_is_no_plan():
    run("solve", "mon.csv", *OPTIONS, "--report", "plan.html")
    for done in (replanned("plan.html"), run("check", "mon.csv", "plan.html")):
        assert done.exit_code == 2 and "an HTML report cannot be read back" in done.stderr


def test_a_breakdown_loses_no_order(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p\nA,4\nB,6\nC,2\n")
    (tmp_path / "old.csv").write_text("job,start,end\nA,0,4\nB,4,10\nC,10,12\n")
    (tmp_path / "down.csv").write_text("start,end\n1,19\n")
    words = "--replan", "old.csv", "--now", 23, "--output", "new.csv"
    done = run("solve", "jobs.csv", "--breaks", "down.csv", *words)
    assert "2 started, 2 moved, 0 unmoved" in done.stdout and "planned again: 'C'" in done.stderr
    assert run("check", "jobs.csv", "new.csv", "--breaks", "down.csv").exit_code == 0


def test_serial_dates_hold_for_a_plan_that_a_spreadsheet_has_saved(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p (h),release\nA,2,2027-06-14 08:00\n")
    (tmp_path / "old.csv").write_text("job,start,end\nA,46552.3333333333,46552.4166666667\n")
    words = "solve", "jobs.csv", "--replan", "old.csv", "--now"
    done = run(*words, "46552.375", "--dates", "serial")
    assert "replanned at 2027-06-14 09:00: 1 started, 0 moved" in done.stdout
    assert "give --dates serial" in run(*words, "2027-06-14 09:00").stderr
    assert run("check", "jobs.csv", "old.csv", "--dates", "serial").exit_code == 0


def test_a_first_plan_says_that_it_begins_at_the_earliest_release():
    Path("book.csv").write_text("job,p (h),release\nA,1,2027-03-03\nB,1,2027-03-08\n")
    assert (
        "2027-03-03 00:00:00; if that has passed, give --start" in run("solve", "book.csv").stderr
    )
    assert not run("solve", "book.csv", "--start", "2027-03-08").stderr
    assert "give that time as --start" in run("solve", "book.csv", "--now", "2027-03-08").stderr


def test_of_many_moves_the_farthest_are_named():
    Path("old.csv").write_text(
        "job,start,end\n" + "".join(f"J{k},{k},{k + 1}\n" for k in range(25))
    )
    rows = "".join(f"J{k},1,{k + 1}\n" for k in range(24))
    Path("jobs.csv").write_text(f"job,p,r\n{rows}J24,1,99\n")
    done = run("solve", "jobs.csv", "--replan", "old.csv", "--now", "0")
    assert "moved: J24 (+75), J0 (+1)," in done.stdout
