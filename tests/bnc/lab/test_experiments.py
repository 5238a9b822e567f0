import csv
import json
import re
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from oracles import optimum
from samples import INSTANCES
from tables import workbook

import bnc
from bnc.cli.main import main
from bnc.lab import catalogue, profiles, supervisor
from bnc.lab.config import read_config
from bnc.lab.tasks import Cell, tasks_of
from bnc.model.problem import as_given

TABLES = [f"table{name}" for name in ("1", "2", "3a", "3b", "4", "5a", "5b", "6a", "6b", "7", "8")]


def test_the_tables_are_listed_and_share_their_runs():
    shown = CliRunner().invoke(main, ["experiment", "--list"]).stdout
    assert all(name in shown for name in TABLES)
    tasks = {name: [t for _, t in tasks_of(read_config(*catalogue.find(name)))] for name in TABLES}
    keys = {name: {task.key for task in tasks[name]} for name in TABLES}
    assert keys["table1"] == keys["table2"]
    assert keys["table4"] <= keys["table5a"] | keys["table5b"]
    assert len(keys["table5b"] & keys["table6a"] & keys["table7"]) == 40
    for task in (task for name in TABLES for task in tasks[name]):
        options = task.settings["options"]
        assert options.get("reduce") is not True
        assert {*options.get("heuristics", ())} <= {
            "ratio",
            "mean-start",
            "max-start",
            "first-start",
        }


def test_table_1_on_eight_jobs_holds_the_true_gaps(lab):
    text = catalogue.find("table1")[0].read_text(encoding="utf-8")
    text = re.sub(r"(?m)^jobs = \d+$", "jobs = 8", text)
    lab.config.write_text(re.sub(r"(?m)^count = \d+$", "count = 2", text), encoding="utf-8")
    assert lab.run("--workers", "1").exit_code == 0
    rows = csv.DictReader((lab.out / "mine.csv").read_text().splitlines())
    cells = {
        (row["statistic"], row["variant"]): row for row in rows if row["instances"] == "(30, 5)"
    }
    problems = [
        each.load() for each in read_config(lab.config).instances if each.group == "(30, 5)"
    ]
    for variant, relaxation in {"LP": "lp", "RHS-1": "rhs1", "RHS-2": "rhs2"}.items():
        gaps = [100 * (1 - bnc.bound(each, relaxation) / optimum(each)) for each in problems]
        shown = [float(cells[name, variant]["value"]) for name in ("G av (%)", "G max (%)")]
        assert shown == pytest.approx([np.mean(gaps), max(gaps)], abs=1e-6)
    assert float(cells["G av (%)", "RHS-1"]["value"]) > 0
    assert cells["G av (%)", "RHS-1"]["published"] == "0.179"


def test_a_config_with_files_bounds_and_published_figures(lab):
    lab.config.write_text(f"""
        title = "50% & more"
        [[instances]]
        name = "p_5"
        files = [{json.dumps(str(INSTANCES / "small" / "n20_p5_[13].csv"))}]
        [[variants]]
        name = "LP"
        relaxation = "lp"
        [[variants]]
        name = "auto"
        [[variants]]
        name = "gub"
        branching = "gub"
        [[statistics]]
        of = "bound_gap"
        aggregate = "max"
        published.p_5 = [1.25, 0, 0]
        [[statistics]]
        of = "closed"
        aggregate = "sum"
    """)
    done = lab.run()
    assert (done.exit_code, "1.476" in done.stdout, "1.25" in done.stdout) == (0, True, True)
    rows = list(csv.DictReader((lab.out / "mine.csv").read_text().splitlines()))
    gap = 100 * (2293 - 2259.1667) / 2293
    assert [float(row["value"]) for row in rows] == pytest.approx([gap, 0, 0, 1, 2, 2], abs=1e-4)
    assert r"\caption{50\% \& more}" in (lab.out / "mine.tex").read_text()
    assert r"| p\_5 | bound\_gap, max | 1.476 | 1.25 |" in (lab.out / "mine.md").read_text()
    assert {path.suffix for path in lab.out.glob("mine-profile.*")} == {".png", ".pdf", ".svg"}
    for record in lab.records():
        assert (record["format"], record["seed"]) == (1, 0)
        assert {"bnc-sched", "scip"} <= set(record["outcome"]["versions"])


def test_only_changed_runs_are_repeated(lab):
    lab.write("Marking")
    lab.run()
    lab.write("Marking", count=3, top='title = "renamed"')
    lab.run()
    assert len(lab.marks()) == 3
    lab.write("Marking", count=3, top="time_limit = 99")
    lab.run()
    assert len(lab.marks()) == 6
    with (lab.folder / "faulty.py").open("a") as source:
        source.write("# edited\n")
    lab.run()
    assert len(lab.marks()) == 9


def test_failures_are_recorded_and_the_batch_goes_on(lab):
    methods = "Raising", "Dying", "Hanging", "Hungry", "Marking"
    lab.write(*methods, count=1, top="time_limit = 1\ngrace = 7\nmemory_limit = 0.45")
    done = lab.run()
    statuses = {r["options"]["method"].split(":")[1]: r["outcome"]["status"] for r in lab.records()}
    assert [statuses[m] for m in methods] == [
        "crashed",
        "crashed",
        "hung",
        "out-of-memory",
        "feasible",
    ]
    assert (done.exit_code, "1 hung" in done.stdout) == (0, True)
    assert "ZeroDivisionError: from the plug-in" in done.stderr
    lab.write("Raising", "Marking", count=1, top="time_limit = 1\nmemory_limit = 0.45")
    assert "stored already" in lab.run().stderr
    assert "1 runs to do" in lab.run("--retry-failed").stderr


def test_a_relaxation_of_an_instance_with_decimals_is_stored(lab):
    (jobs := lab.folder / "jobs.csv").write_text("p,r,w\n1.5,0,1\n2,0.5,3\n1,1,2\n")
    lab.config.write_text(
        '[[instances]]\nfiles = ["jobs.csv"]\n[[variants]]\nname = "LP"\nrelaxation = "lp"\n'
    )
    assert lab.run().exit_code == 0
    (record,) = lab.records()
    assert record["outcome"]["bound"] == pytest.approx(bnc.bound(bnc.read(jobs), "lp"))


def test_an_experiment_without_any_result_fails(lab):
    lab.write("Raising", "Dying", count=1)
    done = lab.run()
    assert done.exit_code == 2 and "mine: all 2 runs have failed" in done.stderr


def test_the_memory_guard_sees_through_a_launcher(lab, monkeypatch):
    (launcher := lab.folder / "launcher").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setattr(supervisor, "HAS_LAUNCHER", True)
    lab.write("Hungry", count=1, top="time_limit = 1\ngrace = 60\nmemory_limit = 0.45")
    lab.run()
    assert [record["outcome"]["status"] for record in lab.records()] == ["out-of-memory"]


def test_a_plug_in_cannot_reach_the_pipe_that_brings_the_tasks(lab):
    lab.write("Listening", count=1, top="time_limit = 1\ngrace = 60")
    assert lab.run().exit_code == 0


def test_names_stay_text_in_the_tables(lab):
    lab.write(count=1, rest='name = "@sum"\n[[variants]]\nname = "=1+2"')
    lab.run()
    assert (
        (lab.out / "mine.csv")
        .read_text()
        .splitlines()[1]
        .startswith("""'@sum,"solved, sum",'=1+2,1,""")
    )


def test_time_outs_show_in_the_table(lab):
    lab.write(top="time_limit = 1e-6", rest='[[variants]]\nname = "paper"\nreduce = false')
    assert "of 2 runs, 2 timed out" in lab.run().stdout


def test_variants_that_disagree_fail_loudly(lab):
    wrong = 'name = "wrong"\nbranching = "faulty.py:Discarding"\ncuts = "none"\nheuristics = []'
    lab.write(count=8, rest=f'[[variants]]\nname = "right"\n[[variants]]\n{wrong}')
    done = lab.run()
    assert (done.exit_code, "'wrong' proves at least" in done.stderr) == (1, True)
    assert "CONTRADICTION" in (lab.out / "mine.md").read_text()


@pytest.mark.parametrize(
    ("top", "rest", "message"),
    [
        ("time_limt = 5", "", "unknown key 'time_limt'; did you mean 'time_limit'?"),
        ("time_limit = 0", "", "time_limit must be a number above zero"),
        ("seeds = [-1]", "", "a seed must be"),
        ("seeds = [", "", "not valid TOML"),
        ("", "max_q = 3", "[[instances]] number 1: the paper distribution takes"),
        ("", '[[instances]]\nfiles = ["none*.csv"]', "number 2: no file matches"),
        ("", '[[variants]]\nname = "a"\nbranching = "best"', "unknown branching rule 'best'"),
        ("", '[[variants]]\nname = "a"\ncuts = ["gone.py:X"]', "gone.py: no such file"),
        ("", '[[variants]]\nname = "a"\nreduce = "no"', "reduce must be true or false"),
        ("", '[[variants]]\nname = "a"\ncut_policy.scheme = "R3"', "unknown scheme 'R3'"),
        ("", '[[statistics]]\nof = "speed"', "unknown metric 'speed'"),
        ("", '[[statistics]]\nof = "nodes"\npublished.all = [1, 2]', "2 given for 1 variants"),
    ],
)
def test_a_fault_is_named_before_anything_runs(lab, top, rest, message):
    lab.write(top=top, rest=rest)
    done = lab.run()
    assert (done.exit_code, message in done.stderr, lab.out.exists()) == (2, True, False)


def test_the_profile_counts_an_unproved_run_as_never_finishing(lab):
    lab.write("Marking", "Slow")
    runs = {(0, "Marking"): 1, (1, "Marking"): 6, (0, "Slow"): 4, (1, "Slow"): 0}
    outcomes = {
        Cell(*key, 0): {"status": "optimal" if seconds else "feasible", "seconds": seconds}
        for key, seconds in runs.items()
    }
    curves = profiles.ratios(read_config(lab.config), outcomes)
    assert [curve.tolist() for curve in curves.values()] == [[1, 1], [4, np.inf]]


def test_a_config_says_how_to_read_its_files(lab):
    rows = [["Job", "Oven (h)", "Release", "Due"], ["A", 3, 46447, 46448]]
    (lab.folder / "jobs.xlsx").write_bytes(workbook(rows))
    lab.config.write_text("""
        [[instances]]
        files = ["jobs.xlsx"]
        column = { p = "Oven (h)" }
        sheet = "Sheet"
        dates = "serial"
        day_end = "17:00"
    """)
    assert as_given(read_config(lab.config).instances[0].load(), "due") == [41]
