import json
import sys

import pytest
from commands import run
from samples import INSTANCES, ROOT

TWENTY = INSTANCES / "small" / "n20_p5_1.csv"
READING = (
    "--objective flow --unit days --start 2027-03-01 --resolution 0.25 --encoding cp1250 "
    "--decimal , --date-order day-first --format table"
)
COMMON_KEYS = {"file", "status", "objective", "bound", "gap", "seconds", "schedule", "stats"}
STATS_KEYS = {"nodes", "cuts", "finished_by", "stopped_by", "stage_seconds", "plugins"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dated.csv").write_bytes("job;p;r\nž;1,250;02/03/2027\n".encode("cp1250"))
    (tmp_path / "sch.txt").write_text("1\n2\n4 1 2\n6 3 4\n")
    (tmp_path / "tight.csv").write_text("p,r,deadline\n4,0,9\n1,1,2\n")
    (tmp_path / "impossible.csv").write_text("p,deadline\n4,3\n")
    return tmp_path


def record(words, *more, exit_code=0):
    done = run(*words.split(), *more, "--json")
    assert done.exit_code == exit_code, done.output
    return json.loads(done.stdout)


def test_solve_with_every_flag(folder):
    run("solve", TWENTY, "--output", "best.csv")
    solved = record(
        "solve --method branch-and-cut --time-limit 600 --memory-limit 2 --gap 0 --seed 1 "
        "--initial best.csv --debug-solution best.csv --output out.json --plot out.svg "
        "--cuts rhs1,rhs2 --branching variable --heuristics ratio --no-reduce --scheme R12 "
        "--no-reduced-cost-fixing --forcing always --delete-after 9 --max-cuts 9 --max-rounds 9 "
        "--cut-frequency 2 --write-model out.mps",
        TWENTY,
    )
    assert set(solved) >= COMMON_KEYS | {"conflict", "guarantee", "note"}
    assert set(solved["stats"]) >= STATS_KEYS
    assert set(solved["stats"]["plugins"]["rhs1"]) >= {"calls", "cuts", "seconds"}
    assert set(solved["schedule"][0]) >= {"job", "start", "end"}
    assert (solved["status"], solved["objective"], solved["file"]) == ("optimal", 2293, str(TWENTY))
    assert json.loads((folder / "out.json").read_text()) == solved
    assert "<svg" in (folder / "out.svg").read_text()
    assert "x_0_" in (folder / "out.mps").read_text()
    assert (folder / "best.csv").read_text().startswith("job,start,end\n")


@pytest.mark.parametrize(
    ("file", "words", "value"),
    [
        ("dated.csv", READING, 1.25),
        ("sch.txt", "--format orlib-sch --instance 1 --due-fraction 0.5", 14),
    ],
)
def test_the_reading_flags_of_solve_bound_and_check(file, words, value):
    assert record(f"solve {file} {words} --output out.csv")["objective"] == value
    checked = record(f"check {file} out.csv {words}")
    assert checked.items() >= {"file": file, "feasible": True, "objective": value}.items()
    bounds = record(f"bound {file} {words} --relaxation lp,rhs2 --memory-limit 1")
    assert bounds["file"] == file and 0 < bounds["lp"] <= bounds["rhs2"] <= value + 1e-6


@pytest.mark.parametrize(
    ("command", "flag", "values"),
    [
        ("solve", "--objective", "completion flow tardiness earliness-tardiness late-jobs costs"),
        ("solve", "--objective", "makespan max-lateness"),
        ("solve", "--unit", "seconds minutes hours days weeks"),
        ("solve", "--decimal", ". ,"),
        ("solve", "--date-order", "day-first month-first"),
        ("solve", "--scheme", "R12T12 R12T1 R12 R1T1"),
        ("solve", "--forcing", "never tree always"),
        ("open-shop --machines 2", "--cost", "linear square square-wait"),
        ("open-shop --machines 2 --rate 0.5", "--cost", "discounted exp-lateness"),
    ],
)
def test_each_choice(folder, command, flag, values):
    (folder / "all.json").write_text('[{"p": 1, "w": 2, "due": 1, "start_costs": [3]}]')
    for value in values.split():
        assert record(f"{command} all.json {flag} {value}")["status"] == "optimal"


def test_exit_codes_and_their_keys(folder):
    assert record("solve impossible.csv", exit_code=3)["conflict"] == ["1"]
    assert record("bound impossible.csv", exit_code=3)["lp"] is None
    assert record("solve tight.csv --method ratio", exit_code=4)["status"] == "unknown"
    assert run("solve", "missing.csv").exit_code == run("solve", "--no-such-flag").exit_code == 2
    (folder / "wrong.csv").write_text("job,start,end\n1,0,4\n2,4,5\n")
    refusal = record("check tight.csv wrong.csv", exit_code=1)
    assert refusal["feasible"] is False and "deadline" in refusal["reason"]
    guarantee = record("solve --method best-alpha", TWENTY)["guarantee"]
    assert guarantee == {"factor": 1.7451, "in_expectation": False}


def test_ctrl_c_exits_with_130(folder):
    (folder / "press.py").write_text(
        "class Press:\n"
        "    name, when = 'press', 'start'\n"
        "    def propose(self, point): raise KeyboardInterrupt\n"
    )
    assert run("solve", TWENTY, "--method", "press.py:Press").exit_code == 130


def test_open_shop_with_every_flag(folder):
    solved = record(
        "open-shop --machines 2 --cost square-tardiness --due 3 --preemptive --parallel "
        "--tolerance 0.001 --output out.csv --plot out.svg",
        INSTANCES / "sample.csv",
    )
    assert set(solved) >= COMMON_KEYS | {"tolerance"} and "finished_by" in solved["stats"]
    assert set(solved["schedule"][0]) >= {"job", "machine", "start", "end"}
    assert (folder / "out.csv").read_text().startswith("job,machine,start,end\n")


def test_generate_draws_what_it_drew(folder):
    words = "--distribution release --jobs 2 --max-p 9 --spread 2 --seed 1 --output drawn.csv"
    assert run("generate", *words.split()).exit_code == 0
    assert (folder / "drawn.csv").read_text() == "job,p,r,w\n1,2,10,8\n2,8,9,3\n"
    assert run("generate", "--distribution", "bad", "--jobs", 2).stdout.endswith("2,80,0,1000\n")


def test_plugins_and_check_cuts(folder):
    listed = record("plugins")["plugins"]
    assert all(set(each) >= {"kind", "name", "from", "summary"} for each in listed)
    assert {each["kind"] for each in listed} >= {"cut class", "heuristic", "branching rule"}
    valid = record("check-cuts rhs1 --instances 2 --seed 0")
    assert (valid["valid"], valid["name"]) == (True, "rhs1") and valid["checked"] > 0
    for trial in ("alone", "rhs1 and rhs2", "on top of them"):
        assert set(valid["trials"][trial]) >= {"gap_closed", "cuts", "seconds"}
    wide = (ROOT / "examples" / "straddle.py").read_text().replace("t + 1),", "t + 2),")
    (folder / "wide.py").write_text(wide)
    invalid = record("check-cuts wide.py:Straddle", exit_code=1)
    assert invalid["valid"] is False and set(invalid) >= {"instance", "terms", "rhs", "starts"}


def test_check_cuts_and_bound_on_a_file_of_ones_own():
    words = "check-cuts rhs1 --objective flow --time-limit 60 --memory-limit 1 --on"
    counts = {"instances", "skipped", "pool", "checked", "proved", "maximal", "not_maximal"}
    assert set(record(words, INSTANCES / "sample.csv")) >= counts | {"method", "caveats"}
    assert record("check-cuts rhs1 --jobs 5 --instances 1")["method"] == "enumeration"
    assert record("bound --cuts rhs1", TWENTY)["lp"] > record("bound", TWENTY)["lp"]


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("check", "--plot"),
        ("check-cuts", "--column --sheet --dates --day-end --shifts --breaks --setups"),
        ("check-cuts", " ".join(READING.split()[::2]) + " --instance --due-fraction"),
        ("benchmark", "--shifts --breaks --setups --threads"),
        ("warm-up", "--help"),
    ],
)
def test_the_flags_that_no_other_test_here_gives(command, flags):
    assert set(run(command, "--help").stdout.split()) >= set(flags.split())


def test_experiment_flags():
    tables = "guarantees table1 table2 table3a table3b table4 table5a table5b table6a table6b"
    listed = {line.split()[0] for line in run("experiment", "--list").stdout.splitlines()}
    assert listed >= {*tables.split(), "table7", "table8"}
    both = run("experiment", "table1", "--workers", 1, "--scheduler", "tcp://127.0.0.1:1")
    assert both.exit_code == 2 and "does not go with --scheduler" in both.stderr


def test_benchmark_with_every_flag(folder):
    (folder / "wt.txt").write_text("1 2 0 " * 125)
    words = (
        "wt.txt --format orlib-wt --every 125 --objective tardiness --solvers bnc --time-limit 60 "
        "--memory-limit 2 --out bench"
    )
    done = run("benchmark", *words.split(), "--sipsi", sys.executable, "--sips", sys.executable)
    header, row = (folder / "bench" / "benchmark-runs.csv").read_text().splitlines()
    assert header.startswith("set,instance,solver,status,objective,bound,seconds,megabytes")
    assert done.exit_code == 0 and row.startswith("wt,wt 1,bnc,optimal,2,2,")


@pytest.mark.parametrize("flag", ["--version", "--help", "-h"])
def test_the_flags_of_the_program(flag):
    done = run(flag)
    assert done.exit_code == 0 and ("version" if flag == "--version" else "solve") in done.stdout
