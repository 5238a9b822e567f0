import csv
import json
import os
import subprocess
import sys
from datetime import datetime

import openpyxl
import pyscipopt
import pytest
from commands import run
from samples import INSTANCES, ROOT

FOLDER = ROOT / "tests" / "everyday"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
TIMESTAMPS = [FOLDER / "timestamps.csv", "--objective", "tardiness", "--unit", "hours"]
NAMES = ["=1+2", "[/bold]x", "$x^$", "007", "#1", "'=x", "a\nb", "-"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['arguments']}")
def test_each_file_has_its_outcome(case):
    done = run("solve", FOLDER / case["file"], *case["arguments"].split(), "--json")
    assert done.exit_code == int(case["exit"])
    assert all(
        word in done.stderr.replace(case["file"], "") for word in case["message_contains"].split()
    )
    if case["objective"]:
        record = json.loads(done.stdout)
        assert (record["status"], str(record["objective"])) == ("optimal", case["objective"])


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize(
    "words",
    [
        TIMESTAMPS,
        [*TIMESTAMPS, "--unit", "minutes", "--start", "2027-03-01 09:10:07"],
        [FOLDER / "exact_fit.csv"],
        [FOLDER / "decimal_hours.csv", "--resolution", "0.7"],
        [FOLDER / "clock_cycles.csv"],
    ],
)
def test_a_saved_schedule_checks_and_restarts(tmp_path, words, suffix):
    saved = tmp_path / f"out.{suffix}"
    value = json.loads(run("solve", *words, "--json", "--output", saved).stdout)["objective"]
    assert (
        json.loads(run("check", words[0], saved, *words[1:], "--json").stdout)["objective"] == value
    )
    again = run("solve", *words, "--json", "--initial", saved, "--time-limit", 0)
    assert json.loads(again.stdout)["objective"] <= value


def test_dates_come_back_as_dates():
    first = json.loads(run("solve", *TIMESTAMPS, "--json").stdout)["schedule"][0]
    assert datetime.fromisoformat(first["start"]) == datetime(2027, 3, 1, 8)
    assert "▒░ late" in run("solve", *TIMESTAMPS).stdout


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_names_stay_text(tmp_path, suffix):
    jobs, saved = tmp_path / "jobs.json", tmp_path / f"out.{suffix}"
    jobs.write_text(json.dumps([{"job": name, "p": k + 1} for k, name in enumerate(NAMES)]))
    assert run("solve", jobs, "--output", saved, "--plot", tmp_path / "a.svg").exit_code == 0
    assert run("check", jobs, saved).exit_code == 0
    if suffix == "xlsx":
        cells = openpyxl.load_workbook(saved).active["A"][1:]
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    if suffix == "csv":
        assert saved.read_text().splitlines()[1] == "'=1+2,0,1"


@pytest.mark.parametrize("suffix", ["svg", "pdf"])
def test_a_plot_of_dates(tmp_path, suffix):
    assert run("solve", *TIMESTAMPS, "--plot", tmp_path / f"a.{suffix}").exit_code == 0
    assert suffix.encode() in (tmp_path / f"a.{suffix}").read_bytes()[:200].lower()


def test_standard_input():
    done = run("solve", "-", "--json", input="Task\tDuration\na\t1:30\nb\t0:20\n")
    assert json.loads(done.stdout)["objective"] == 13 / 6


def test_several_files_give_a_summary():
    names = "exact_fit", "negative_duration", "impossible_deadlines", "zero_duration"
    done = run("solve", *(FOLDER / f"{name}.csv" for name in names))
    statuses = [line.split()[1] for line in done.stdout.splitlines()[2:]]
    assert (done.exit_code, statuses) == (2, ["optimal", "bad", "infeasible", "optimal"])
    assert run("solve", *[FOLDER / "exact_fit.csv"] * 2, "--cuts", "x").stderr.count("Error") == 1


def test_a_bad_initial_schedule(tmp_path):
    (tmp_path / "old.csv").write_text("job,start,end\nA,0,0.1\nB,0,0.2\nC,0.3,0.7\n")
    done = run("solve", FOLDER / "exact_fit.csv", "--initial", tmp_path / "old.csv")
    assert done.exit_code == 2 and "'B' starts at 0, but 'A' runs to 0.1" in done.stderr


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_another_solver_gets_the_optimum_from_the_model(tmp_path, suffix):
    run("solve", FOLDER / "exact_fit.csv", "--write-model", tmp_path / f"model.{suffix}")
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / f"model.{suffix}"))
    model.optimize()
    assert model.getObjVal() == pytest.approx(2.7)


@pytest.mark.parametrize("words", [[], ["--json"]])
def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path, words):
    reading, writing = os.pipe()
    os.close(reading)
    words = ["solve", INSTANCES / "sample.csv", "--output", tmp_path / "out.csv", *words]
    done = subprocess.run(
        [sys.executable, "-m", "bnc", *words], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert b"Error" not in done.stderr and b"Exception" not in done.stderr
    assert (tmp_path / "out.csv").exists()


def test_a_terminal_without_unicode():
    command = [sys.executable, "-m", "bnc", "solve", FOLDER / "spreadsheet_export.csv"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.run(command, capture_output=True, env=environment, check=True).stdout
    assert b"Geh?use" in printed and b"##=" in printed and b"\x1b" not in printed
