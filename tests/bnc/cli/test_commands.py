import json
import os
import signal
import subprocess
import sys

import pytest
from commands import run
from samples import INSTANCES

import bnc
from bnc.cli.main import SUMMARIES

SAMPLE = INSTANCES / "small" / "n20_p5_1.csv"


def test_json_is_one_line_for_each_file():
    done = run("solve", SAMPLE, SAMPLE, "--json", "--no-reduce", "--scheme", "R1T1")
    first, second = map(json.loads, done.stdout.splitlines())
    assert (done.exit_code, first["schedule"]) == (0, second["schedule"])
    assert [first[key] for key in ("status", "objective", "bound", "gap")] == [
        *("optimal", 2293, 2293, 0)
    ]
    assert first["stats"]["finished_by"] == "branch-and-cut"
    assert first["stats"]["cuts"]["rhs1"] > first["stats"]["cuts"]["rhs2"] == 0


def test_the_table_shows_names_as_they_are(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,p\n[/bold]x,2\n:smile:,1\n")
    shown = run("solve", tmp_path / "jobs.csv").stdout
    assert all(text in shown for text in ("[/bold]x", ":smile:", "optimal  objective 4"))


def test_a_bad_file_exits_2_and_the_others_are_solved(tmp_path):
    done = run("solve", tmp_path / "missing.csv", SAMPLE, "--json")
    assert (done.exit_code, json.loads(done.stdout)["objective"]) == (2, 2293)
    assert "missing.csv: cannot read it" in done.stderr


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_check_reads_what_solve_saves(tmp_path, name):
    run("solve", SAMPLE, "--output", tmp_path / name)
    assert json.loads(run("check", SAMPLE, tmp_path / name, "--json").stdout)["objective"] == 2293
    wrong = run("check", INSTANCES / "small" / "n20_p5_2.csv", tmp_path / name)
    assert (wrong.exit_code, "Error: " in wrong.stderr) == (1, True)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("name", "message"),
    [("jobs.csv", "overwrite"), ("no/out.csv", "cannot write"), ("out.txt", ".json or .xlsx")],
)
def test_a_bad_output_fails_before_the_solve(tmp_path, name, message):
    (tmp_path / "jobs.csv").write_text("p\n1\n")
    done = run("solve", tmp_path / "jobs.csv", "--output", tmp_path / name)
    assert (done.exit_code, done.stdout, message in done.stderr) == (2, "", True)
    assert (tmp_path / "jobs.csv").read_text() == "p\n1\n"


def test_bound():
    values = json.loads(run("bound", SAMPLE, "--relaxation", "preemptive,rhs1", "--json").stdout)
    assert (values["preemptive"], values["rhs1"]) == pytest.approx((2239, 2284))
    assert run("bound", SAMPLE, "--relaxation", "best").exit_code == 2


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_generate_draws_from_the_stated_ranges(tmp_path, name):
    run("generate", "--jobs", 500, "--max-p", 5, "--output", tmp_path / name)
    paper = bnc.read(tmp_path / name)
    assert (set(paper.p), set(paper.w)) == (set(range(1, 6)), set(range(1, 11)))
    assert 0.45 < paper.r.max() / paper.p.sum() <= 0.5
    words = "generate", "--distribution", "release", "--jobs", 500, "--spread", 2
    run(*words, "--output", tmp_path / name)
    assert 50_000 < bnc.read(tmp_path / name).r.max() <= 50_500
    assert run(*words).stdout == run(*words).stdout != run(*words, "--seed", 1).stdout
    assert run("generate", "--spread", 2).exit_code == 2


def test_plugins_lists_each_kind():
    shown = run("plugins").stdout
    assert all(name in shown for name in ("rhs2", "local-search", "positional"))


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_and_saves_the_best_schedule(tmp_path, number):
    (tmp_path / "ready.py").write_text(
        "import sys\n"
        "class Ready:\n"
        "    name, when = 'ready', 'start'\n"
        "    def propose(self, point): print('ready', file=sys.stderr, flush=True)\n"
    )
    file, output = INSTANCES / "release" / "n50_R0.6.csv", tmp_path / "best.json"
    words = ["--no-reduce", "--heuristics", f"{tmp_path / 'ready.py'}:Ready", "--output", output]
    with subprocess.Popen(
        [sys.executable, "-m", "bnc", "solve", file, "--json", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert "ready\n" in iter(child.stderr.readline, "")
        child.send_signal(number)
        printed, _ = child.communicate()
    assert (child.returncode, json.loads(printed)["status"]) == (130, "feasible")
    assert output.read_text() == printed


@pytest.mark.parametrize(
    ("text", "words", "code", "message"),
    [
        ("job,p,r,deadline\na,5,2,9\nb,4,3,10\nc,2,0,40\n", [], 3, "'a', 'b' cannot all fit"),
        ("job,p,deadline\na,5,4\n", [], 3, "use `due`"),
        ("job,p,after\na,1,b\nb,1,a\n", [], 2, "cycle: 'a' before 'b' before 'a'"),
        ("job,p,after\na,1,\nb,1,x\n", [], 2, "line 3, column 3 (after): no job is named 'x'"),
        ("p,due\n1,2\n", [], 0, "ignores the due dates"),
        ("p,r,deadline\n4,0,9\n1,1,2\n", ["--method", "ratio"], 4, "no schedule was found"),
    ],
)
def test_exit_codes_and_messages(tmp_path, text, words, code, message):
    (tmp_path / "jobs.csv").write_text(text)
    done = run("solve", tmp_path / "jobs.csv", "--json", *words)
    assert (done.exit_code, done.stderr.count("\n"), message in done.stderr) == (code, 1, True)
    if code > 2:
        assert json.loads(done.stdout)["status"] == {3: "infeasible", 4: "unknown"}[code]


def test_open_shop_prints_saves_and_draws(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,w\n$x^$,1\nb,1\nc,1\n")
    words = "open-shop", tmp_path / "jobs.csv", "--machines", 2, "--cost", "square"
    done = run(*words, "--output", tmp_path / "out.csv", "--plot", tmp_path / "out.svg")
    assert "optimal  objective 22" in done.stdout
    assert (tmp_path / "out.csv").read_text().splitlines()[0] == "job,machine,start,end"
    assert "$x^$" in (tmp_path / "out.svg").read_text()
    assert len(json.loads(run(*words, "--json").stdout)["schedule"]) == 6


def test_solve_draws(tmp_path):
    assert run("solve", SAMPLE, "--plot", tmp_path / "out.png").exit_code == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert run("solve", SAMPLE, "--plot", tmp_path / "out.gif").exit_code == 2


FAILING = """
class Failing:
    name = "failing"
    def __init__(self): {constructor}
    def separate(self, point): yield 1 / 0
    propose = branch = separate
{module}
"""


@pytest.mark.parametrize(
    ("option", "constructor", "module", "line"),
    [
        *((option, "pass", "", 5) for option in ("--cuts", "--method", "--branching")),
        ("--cuts", "1 / 0", "", 4),
        ("--cuts", "pass", "1 / 0", 7),
    ],
)
def test_an_exception_in_a_plug_in_exits_2(tmp_path, option, constructor, module, line):
    (file := tmp_path / "mine.py").write_text(
        FAILING.format(constructor=constructor, module=module)
    )
    without_cuts = ["--cuts", "none", "--no-reduce"] if option == "--branching" else []
    done = run("solve", SAMPLE, *without_cuts, option, f"{file}:Failing")
    assert (done.exit_code, done.stderr.count("Error: "), done.stdout) == (2, 2, "")
    assert "failing" in done.stderr.lower() and "raised ZeroDivisionError" in done.stderr
    assert done.stderr.count(", line ") == 1 and f"mine.py, line {line}: " in done.stderr


@pytest.mark.parametrize("distribution", ["paper", "release", "costs", "bad"])
def test_generate_refuses_too_many_jobs(distribution):
    done = run("generate", "--distribution", distribution, "--jobs", 3_000_000_000)
    assert done.exit_code == 2 and "from 1 to 2000000" in done.stderr


@pytest.mark.parametrize("command", ["", *SUMMARIES])
def test_any_code_page_can_show_the_help(command):
    assert run(*command.split(), "--help").stdout.isascii()
