"""What the page and the workbook say of a plan: its notes, its verdict, and long lengths."""

import dataclasses
import html
import pickle
import re
from pathlib import Path

import openpyxl
import pytest
from commands import run

import bnc
from bnc.report.wording import duration_text

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

REPORTS = "--report", "plan.html", "--report", "plan.xlsx"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text("job,p,due,<b>Note\na,1,5,x\nb,2,5,y\n")
    Path("off.csv").write_text("start,end\n")
    Path("old.csv").write_text("job,start,end\n#c,9,10\na,0,1\nb,1,3\n")


def written_notes():
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<b>Note" not in page
    on_the_page = list(map(html.unescape, re.findall("<li>(.*?)</li>", page)))
    rows = openpyxl.load_workbook("plan.xlsx")["Summary"].values
    assert on_the_page == [row[1] for row in rows if row[0] == "note"]
    return on_the_page


def saved(report):
    for name in REPORTS[1::2]:
        report.save(name)
    return Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "words",
    [
        "solve jobs.csv --method ratio",
        "solve jobs.csv --method ratio --replan old.csv --now 1",
        "check jobs.csv old.csv --objective tardiness",
    ],
)
def test_each_note_of_a_command_is_in_its_reports(words):
    told = re.findall("Note: (.*)", run(*words.split(), "--breaks", "off.csv", *REPORTS).stderr)
    assert len(told) >= 3 and sorted(written_notes()) == sorted(set(told))


def test_notes_go_with_their_problem_and_their_result():
    problem = bnc.read("jobs.csv").replace(w=[2, 1])
    other = bnc.solve(bnc.Problem([1]), method="ratio")
    result = bnc.solve(problem, replan="old.csv", now=1, method="ratio")
    saved(bnc.Report(pickle.loads(pickle.dumps(result))))
    for part in ("ignoring '<b>Note'", "taken as a comment", "ignores the due dates"):
        assert sum(part in note for note in written_notes()) == 1
    saved(bnc.Report(other))
    assert written_notes() == []
    saved(bnc.Report(bnc.Problem([0.1 + 0.2]), [("1", 0, 0.3)]))
    assert written_notes() == ["taking 0.30000000000000004 as 3/10"]


@pytest.mark.parametrize(
    ("bound", "claim"), [(0, None), (-5, None), (1, None), (966, "3.4%"), (999.99, "0.1%")]
)
def test_a_plan_without_a_proof_says_so(bound, claim):
    result = bnc.solve(bnc.Problem([1000]), method="ratio")
    stats = dataclasses.replace(result.stats, stopped_by="time-limit")
    result = dataclasses.replace(result, status="feasible", bound=bound, stats=stats)
    verdict = re.search('"verdict">(.*)<', saved(bnc.Report(result)))[1]
    assert "no proof" in verdict and re.findall(r"[\d.]+%", verdict) == [claim] * bool(claim)
    assert written_notes() == ["no proof: the time limit was reached"]


def test_long_lengths_are_in_days_for_people_and_in_numbers_for_programs():
    problem = bnc.Problem([25_016], due=[0], unit="minutes", objective="tardiness")
    page = saved(report := bnc.Report(problem, [("1", 0, 25_016)]))
    words = "17 days 8 h 56 min"
    assert "25,016" not in page and f"{words} late" in page and f"{words}</td>" in page
    rows = openpyxl.load_workbook("plan.xlsx")["Summary"].values
    assert ("makespan", 25_016, "minutes", words) in rows
    assert report.summary["max_lateness"] == 25_016


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0, "0"),
        (0.2, "0.2 s"),
        (125, "2 min 5 s"),
        (-7260, "-2 h 1 min"),
        (86_399, "1 day"),
    ],
)
def test_a_duration_in_words(seconds, text):
    assert duration_text(seconds) == text


@pytest.mark.parametrize("words", ["solve jobs.csv", "check jobs.csv old.csv"])
def test_too_many_jobs_for_a_page_are_refused_before_their_cells_are_read(words):
    Path("jobs.csv").write_text("p,due\n" + "1,no date\n" * 20_001)
    assert "at most 20,000 jobs" in run(*words.split(), "--report", "plan.html").stderr
