"""What users stored with a released version opens whole."""

import json
import pickle
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest
from commands import run

import bnc

STORED = Path(__file__).parent / "stored"
SCHEDULES = {
    "plain": [("007", 1, 2.5), ("#3", 2, 2), ("Gehäuse, left", 4, 6.25), ("=1+2", 6.25, 9.25)],
    "dated": [
        ("mill", datetime(2027, 3, 1, 8), datetime(2027, 3, 1, 9, 30)),
        ("turn", datetime(2027, 3, 1, 9, 30), datetime(2027, 3, 1, 9, 45)),
        ("grind", datetime(2027, 3, 1, 9, 45), datetime(2027, 3, 2, 5, 45)),
    ],
    "zoned": [
        ("mill", datetime(2027, 3, 28, 0, tzinfo=UTC), datetime(2027, 3, 28, 2, tzinfo=UTC)),
        ("turn", datetime(2027, 3, 28, 2, tzinfo=UTC), datetime(2027, 3, 28, 2, 30, tzinfo=UTC)),
    ],
}


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize(
    ("name", "objective", "value"),
    [("plain", "completion", 42), ("dated", "tardiness", 3), ("zoned", "completion", 4.5)],
)
def test_a_schedule_opens_checks_and_restarts(name, objective, value, suffix):
    saved = STORED / f"{name}-schedule.{suffix}"
    assert bnc.read_schedule(saved) == SCHEDULES[name]
    words = STORED / f"{name}.csv", "--objective", objective, "--json"
    assert json.loads(run("check", *words, saved).stdout)["objective"] == value
    restarted = run("solve", *words, "--initial", saved, "--time-limit", 0)
    assert json.loads(restarted.stdout)["objective"] == value


@pytest.mark.parametrize(
    ("name", "value"), [("generated.csv", 471), ("generated.json", 471), ("costs.json", 56)]
)
@pytest.mark.filterwarnings("error::bnc.InputWarning")
def test_a_generated_instance_opens(name, value):
    assert bnc.solve(bnc.read(STORED / name)).objective == value


@pytest.mark.parametrize(
    ("name", "objective", "value"),
    [
        ("families.json", "tardiness", 185),
        ("families.json", "max-lateness", 20),
        ("matrix.json", "tardiness", 8572),
        ("own-setups.csv", "earliness-tardiness", 111),
        ("shifts.json", "tardiness", 260.75),
    ],
)
@pytest.mark.filterwarnings("error::bnc.InputWarning", "ignore:.*as a set-up before each job")
def test_an_instance_of_format_2_opens(name, objective, value):
    assert bnc.solve(bnc.read(STORED / "format-2" / name, objective=objective)).objective == value


@pytest.mark.parametrize("place", ["experiment", "format-2/experiment"])
def test_an_experiment_resumes_without_a_rerun(tmp_path, monkeypatch, place):
    folder = shutil.copytree(STORED, tmp_path / "stored") / place
    monkeypatch.setenv("BNC_STUDY", str(folder))

    def runs():
        return {path.name: path.read_bytes() for path in (folder / "out" / "runs").iterdir()}

    before = runs()
    done = run("experiment", *folder.glob("*.toml"), "--out", folder / "out", "--retry-failed")
    messages = [line for line in done.stderr.splitlines() if not line.startswith("Note: ")]
    assert (done.exit_code, messages) == (0, ["Every run is stored already."])
    assert runs() == before
    # The table holds the runs' seconds, which no rerun would repeat.
    assert (folder / "out" / "study.csv").read_text() == (folder / "table.csv").read_text()


def test_pickled_results_still_give_their_reports():
    plain, replanned = pickle.loads((STORED / "format-2" / "results.pickle").read_bytes())
    assert plain.schedule == replanned.schedule == (("3", 0, 1), ("1", 1, 3), ("2", 5, 8))
    for result in (plain, replanned):
        summary = bnc.Report(result).summary
        assert (summary["objective"], summary["setup_time"], summary["idle_time"]) == (4, 1, 0)
        assert list(result.to_frame()["end"]) == [1, 3, 8]


def test_pickled_results_of_a_table_keep_its_columns(tmp_path):
    for result in pickle.loads((STORED / "format-2" / "read-results.pickle").read_bytes()):
        assert list(result.to_frame()["Price"]) == [12.5, 3]
        bnc.Report(result).save(tmp_path / "plan.html")
        assert ">12,50<" in (tmp_path / "plan.html").read_text(encoding="utf-8")
