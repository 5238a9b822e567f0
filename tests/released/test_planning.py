"""Replanning and reports, on the two days of a paint shop."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest
from commands import run

import bnc

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

STORED = Path(__file__).parent / "stored" / "format-2"
SHOP = {
    "objective": "tardiness",
    "shifts": "mon-fri 08:00-12:00,13:00-17:00",
    "breaks": "holidays.csv",
    "setups": "changeovers.csv",
}
FLAGS = [word for name, value in SHOP.items() for word in (f"--{name}", value)]
FLAGS += ["--column", "family=Colour"]
NOW = datetime(2027, 3, 2, 9)
OLD_PLANS = ["schedule.json", "report.csv", "report.xlsx"]
REPORTS = ["new.csv", "new.xlsx", "new.html"]
REPORT_FLAGS = [word for name in REPORTS for word in ("--report", name)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "shop"))


def read(day, **more):
    return bnc.read(f"{day}.csv", column={"family": "Colour"}, **SHOP, **more)


def saved(day):
    return json.loads(Path(f"{day}-schedule.json").read_text())


def includes(whole, part):
    """Objects may have gained keys, at any depth."""
    if isinstance(part, dict):
        return all(key in whole and includes(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(includes, whole, part))
    return whole == part


def assert_as_saved(done, day):
    expected = {key: value for key, value in saved(day).items() if key not in ("seconds", "stats")}
    assert done.exit_code == 0 and includes(json.loads(done.stdout), expected), done.output


def cells(path):
    book = pytest.importorskip("openpyxl").load_workbook(path)
    assert book.sheetnames[:2] == ["Plan", "Summary"]
    return list(book["Plan"].values)


def assert_reports_as_saved(day):
    assert Path("new.csv").read_bytes() == Path(f"{day}-report.csv").read_bytes()
    assert cells("new.xlsx") == cells(f"{day}-report.xlsx")
    assert "lockers" in Path("new.html").read_text(encoding="utf-8")


def test_a_solve_writes_what_it_wrote():
    plot = "--plot", "new.svg", "--convergence"
    assert_as_saved(run("solve", "monday.csv", *FLAGS, *REPORT_FLAGS, *plot, "--json"), "monday")
    assert_reports_as_saved("monday")
    assert "<svg" in Path("new.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", OLD_PLANS)
def test_a_stored_plan_is_checked_and_reported(kind):
    words = "monday.csv", f"monday-{kind}", *FLAGS, *REPORT_FLAGS
    checked = json.loads(run("check", *words, "--json").stdout)
    assert includes(checked, {"feasible": True, "summary": saved("monday")["summary"]})
    assert_reports_as_saved("monday")


@pytest.mark.parametrize("kind", OLD_PLANS)
def test_a_stored_plan_is_replanned(kind):
    replan = "--replan", f"monday-{kind}", "--now", "2027-03-02 09:00"
    done = run("solve", "tuesday.csv", *FLAGS, *replan, *REPORT_FLAGS, "--json")
    assert_as_saved(done, "tuesday")
    assert_reports_as_saved("tuesday")


@pytest.mark.parametrize("kind", OLD_PLANS)
def test_a_stored_replan_is_the_next_old_plan(kind):
    old = f"tuesday-{kind}"
    result = bnc.solve(read("tuesday", replan=old), replan=old, now="2027-03-02 13:30")
    assert list(result.schedule) == bnc.read_schedule(old) and result.objective == 105.25
    assert (result.changes.started, result.changes.moved) == (("shelves", "lockers", "rush"), {})


def test_a_stored_report_is_the_next_file_of_jobs():
    for report in ("monday-report.csv", "monday-report.xlsx"):
        problem = bnc.read(report, column={"family": "Colour"}, **SHOP)
        assert bnc.solve(problem).objective == 14.75


@pytest.mark.parametrize(
    "old_plan",
    [lambda old: old, lambda old: old.schedule, lambda old: old.to_frame()],
    ids=["result", "slots", "frame"],
)
def test_replanning_from_python(old_plan):
    old, seen = old_plan(bnc.solve(read("monday"))), []
    result = bnc.solve(
        read("tuesday"), replan=old, now=NOW, report=REPORTS, on_progress=seen.append
    )
    assert (result.status, result.objective, result.bound) == ("optimal", 105.25, 105.25)
    assert (seen[-1].objective, len(seen[-1].schedule)) == (105.25, 5)
    assert result.changes == bnc.Changes(
        now=NOW,
        started=("shelves", "lockers"),
        moved={"gates": datetime(2027, 3, 2, 16, 15), "=rails": datetime(2027, 3, 2, 13, 15)},
        added=("rush",),
        dropped=(),
    )
    assert_reports_as_saved("tuesday")


def test_the_outcomes_of_a_replan():
    old = [bnc.Slot("A", 0, 2), bnc.Slot("B", 2, 4), bnc.Slot("C", 4, 6)]
    today = bnc.Problem([2, 2], names=["A", "C"])
    result = bnc.solve(today, replan=old, now=1)
    assert (result.changes.dropped, result.changes.moved) == (("B",), {"C": 4})
    over = bnc.solve(today, replan=old, now=9)
    assert (over.status, over.objective, over.stats.finished_by) == ("optimal", 8, "old-plan")
    missed = bnc.solve(today.replace(deadline=[None, 3]), replan=old, now=1)
    assert (missed.status, missed.conflict, missed.changes) == ("infeasible", ("A", "C"), None)
    for options in ({"replan": old}, {"now": 1}, {"replan": old, "now": 1, "initial": old}):
        with pytest.raises(bnc.InputError):
            bnc.solve(today, **options)


def test_a_report_from_python():
    seen, problem = [], read("monday")
    result = bnc.solve(problem, on_progress=seen.append, report="one.csv")
    assert Path("one.csv").read_bytes() == Path("monday-report.csv").read_bytes()
    headings = Path("one.csv").read_text(encoding="utf-8").splitlines()[0].split(",")
    for report in (bnc.Report(result), bnc.Report(subject=problem, schedule=result.schedule)):
        assert includes(report.summary, saved("monday")["summary"])
        assert list(report.to_frame()) == list(result.to_frame()) == headings
        for name in REPORTS:
            report.save(file=name)
        assert_reports_as_saved("monday")
    report.plot(file="new.png", convergence=seen)
    assert Path("new.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(bnc.InputError):
        report.save("monday.csv")
