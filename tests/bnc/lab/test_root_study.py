import csv
import json

import pytest
from samples import INSTANCES

import bnc
from bnc.lab import root_study
from bnc.lab.config import read_config
from bnc.lab.summary import summarise
from bnc.lab.tasks import Cell

SMALL, OPTIMUM = INSTANCES / "small" / "n20_p10_3.csv", 5377
EXPIRING = """
from bnc.engine.limits import StoppedError

class Expiring:
    name, deferred = "expiring", True

    def separate(self, point):
        raise StoppedError("time-limit")
"""


def variant(name, *lines):
    return "\n".join(["[[variants]]", f'name = "{name}"', *lines, ""])


def statistics(*names):
    return "".join(f'[[statistics]]\nof = "{name}"\n' for name in names)


def figures(lab):
    rows = csv.DictReader((lab.out / "mine.csv").read_text().splitlines())
    return {(row["statistic"].split(",")[0], row["variant"]): float(row["value"]) for row in rows}


def test_a_root_study_counts_a_run_that_timed_out_and_is_plotted(lab):
    (lab.folder / "own.py").write_text(EXPIRING)
    (lab.folder / "optima.csv").write_text(
        f"file,objective,value\n{SMALL.name},completion,{OPTIMUM}\n"
    )
    lab.config.write_text(
        f'[[instances]]\nfiles = [{json.dumps(str(SMALL))}]\noptima = "optima.csv"\n'
        + variant("whole", 'relaxation = "rhs1"')
        + variant("late", 'relaxation = "rhs1"', 'cuts = ["own.py:Expiring"]')
        + statistics("gap_closed", "separator_seconds", "seconds", "cpu_seconds")
    )
    shown = lab.run("--workers", "1").stdout
    assert "1 timed out." in shown and "sittings" not in shown
    table, (lp, cut) = figures(lab), (bnc.bound(bnc.read(SMALL), each) for each in ("lp", "rhs1"))
    for name in ("whole", "late"):
        assert table["gap_closed", name] == pytest.approx(100 * (cut - lp) / (OPTIMUM - lp))
        assert 0 < table["separator_seconds", name] < table["seconds", name]
        assert table["cpu_seconds", name] > 0
    for suffix, mark in {"png": b"PNG", "pdf": b"%PDF", "svg": b"<svg"}.items():
        assert mark in (lab.out / f"mine-root.{suffix}").read_bytes()[:500]


def test_a_run_without_an_lp_has_a_bound_and_a_second_sitting_is_named(lab):
    first = variant("first", 'relaxation = "lp"') + statistics("bound")
    lab.write(count=1, top="time_limit = 1e-6", rest=first)
    lab.run()
    second = variant("second", 'relaxation = "rhs1"')
    lab.write(count=1, top="time_limit = 1e-6", rest=first + second)
    lab.run()
    assert "mixes runs from 2 sittings" in (lab.out / "mine.md").read_text()
    problem = read_config(lab.config).instances[0].load()
    assert 0 < figures(lab)["bound", "second"] <= bnc.bound(problem)


def relaxed(bound, seconds, cuts=0, **fields):
    outcome = {"status": "relaxed", "bound": bound, "objective": 200, "seconds": seconds}
    return outcome | {"cuts": {"rhs1": cuts}} | fields


@pytest.fixture
def config(lab):
    roots = variant("lp", 'relaxation = "lp"') + variant("cut", 'relaxation = "rhs1"')
    lab.write(rest=roots + variant("best", "hidden = true") + statistics("gap_closed"))
    return read_config(lab.config)


def test_runs_of_earlier_versions_give_shares_too(config):
    proof = {"status": "optimal", "objective": 110, "bound": 110, "seconds": 1}
    runs = {
        0: (relaxed(100, 1), relaxed(104, 2, cuts=3), proof),
        1: (relaxed(110, 1), relaxed(110, 1, sitting="2027-01-02T03:04:05.678+00:00"), proof),
    }
    outcomes = {
        Cell(number, name, 0): outcome
        for number, each in runs.items()
        for name, outcome in zip(("lp", "cut", "best"), each, strict=True)
    }
    summary = summarise(config, outcomes)
    assert summary.rows[0].figures == [(0, None, False), (40, None, False)]
    assert "1 instance whose LP has no gap" in summary.notes[0]
    assert "(undated: lp, cut; 2027-01-02 03:04:05 UTC: cut)" in summary.notes[1]
    outcomes[Cell(0, "cut", 0)] = {"status": "unknown", "stopped_by": "time-limit", "seconds": 9}
    assert "stored no bound" in summarise(config, outcomes).notes[0]


def test_the_curve_is_the_mean_of_the_runs_at_each_time(config):
    outcomes = {
        Cell(0, "cut", 0): relaxed(150, 5, rises=[(1, 100), (3, 150)]),
        Cell(1, "cut", 0): relaxed(120, 6, rises=[(2, 100), (4, 120)]),
    }
    study = root_study.study(config, outcomes)
    seconds, shares = study.curves["cut"]
    assert (seconds.tolist(), shares.tolist()) == ([1, 2, 3, 4, 5, 6], [0, 0, 25, 35, 35, 35])
    assert (study.instances, study.has_all_optima) == (2, False)
