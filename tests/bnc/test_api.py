from datetime import time

import pytest

import bnc
from bnc.support.errors import WriteError

JOBS = "job,Duration (min),release,after\nA,45,08:00,\nB,80,08:00,A\n"


@pytest.fixture
def problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs.csv").write_text(JOBS)
    return bnc.read("jobs.csv")


def test_solve_takes_what_the_command_line_does(problem, tmp_path):
    old = bnc.solve(problem, report=["plan.csv", tmp_path / "plan.html"])
    assert "<h1>Plan for" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    for plan, now in (("plan.csv", "08:30"), (old.to_frame(), time(8, 30)), (old, "8:30")):
        new = bnc.solve(problem, replan=plan, now=now)
        assert (new.schedule, new.changes.now, new.changes.started) == (old.schedule, 510, ("A",))
        with pytest.warns(bnc.InputWarning, match="is not awaited"):
            assert bnc.read([{"job": "B", "p": 1, "after": "A"}], replan=plan).names == ("B",)


def test_the_clock_times_of_a_frame_can_be_checked(problem):
    result = bnc.solve(problem)
    slots = result.to_frame()[["job", "start", "end"]].itertuples(index=False)
    assert bnc.check(problem, slots) == result.objective


@pytest.mark.parametrize(
    ("report", "message"),
    [("jobs.csv", "the input"), ("old.csv", "the old plan"), ("x.pdf", "must end"), (3, "name")],
)
def test_a_bad_report_is_refused_before_the_solve(problem, tmp_path, report, message):
    (tmp_path / "old.csv").write_text("job,start,end\nA,08:00,08:45\n")
    with pytest.raises(bnc.InputError, match=message):
        bnc.solve(problem, replan="old.csv", now="08:30", report=report, on_progress=pytest.fail)


def test_a_full_disk_does_not_cost_the_result(problem, monkeypatch):
    def fail(self, path):
        raise WriteError(path, OSError(28, "No space left on device"))

    monkeypatch.setattr(bnc.Report, "save", fail)
    with pytest.warns(bnc.InputWarning, match="No space left"):
        assert bnc.solve(problem, report="plan.csv").status == "optimal"


@pytest.mark.parametrize("option", ["initial", "debug_solution"])
def test_every_schedule_may_be_a_file_a_frame_or_a_result(problem, tmp_path, option):
    old = bnc.solve(problem, report="plan.csv")
    for plan in ("plan.csv", tmp_path / "plan.csv", old.to_frame(), old, iter(old.schedule)):
        assert bnc.solve(problem, **{option: plan}).schedule == old.schedule
    with pytest.raises(bnc.InputError, match="must list a job, a start and an end"):
        bnc.solve(problem, **{option: [1, 2]})
