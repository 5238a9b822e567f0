import csv
import subprocess
import sys
import warnings

import pytest
from commands import run
from oracles import optimum_by_time as optimum
from samples import ROOT, general_problem, random_problem

import bnc
from bnc.formats.jobs.writer import as_json
from bnc.lab import worker
from bnc.lab.benchmark import benchmark_config, compare
from bnc.lab.config import read_config
from bnc.lab.peers import run_peer, standing
from bnc.lab.tasks import Cell, tasks_of

PROGRAM = """#!{python}
import sys
assert open(sys.argv[-1]).read() == "2\\n3 0 0 0 1\\n1 1 0 0 5\\n"
print("OPT={value} time=0.0002\\nf={value}")
"""


def benchmark(*words):
    return run("benchmark", *words)


def test_the_peers_agree_with_brute_force(tmp_path):
    rows = ["file,objective,value,proved"]
    for kind in ("earliness-tardiness", "late-jobs", "costs"):
        problems = (general_problem(seed, kind) for seed in range(50))
        problem = next(each for each in problems if each.after and optimum(each) is not None)
        (tmp_path / f"{kind}.json").write_text(as_json(problem))
        rows.append(f"{kind}.json,{kind},{optimum(problem)},yes")
    (tmp_path / "optima.csv").write_text("\n".join(rows))
    result = benchmark(tmp_path, "--out", tmp_path / "out")
    assert result.exit_code == 0 and "% in heuristics" in result.stdout
    runs = list(csv.DictReader((tmp_path / "out" / "benchmark-runs.csv").read_text().splitlines()))
    # It takes no listed costs, and has a test of its own.
    runs = [each for each in runs if each["solver"] != "pyjobshop"]
    assert {each["solver"] for each in runs} == {"bnc", "scip", "highs", "cp-sat"}
    assert [each["status"] for each in runs] == ["optimal"] * 12


def scip_with_weights_times(factor):
    small = random_problem(2, 6)
    problem = bnc.Problem(small.p, small.r, small.w * factor + range(6))
    settings = {"options": {"peer": "scip"}, "time_limit": 60, "memory_limit": 1}
    return run_peer(problem, settings), optimum(problem)


def test_scip_keeps_its_proof_when_costs_are_large():
    outcome, best = scip_with_weights_times(10**8)
    assert (outcome["status"], outcome["objective"]) == ("optimal", best)


def test_scip_is_not_believed_where_its_floats_cannot_tell_schedules_apart():
    outcome, best = scip_with_weights_times(10**13)
    assert (outcome["status"], outcome["stopped_by"]) == ("feasible", "precision-limit")
    assert outcome["bound"] <= best <= outcome["objective"]


# In a process of its own, as in a benchmark: its bundled libraries can clash with HiGHS's.
CP_SAT = """
from bnc.lab import peers
from bnc.lab.generators import paper
from bnc.lab.peers import cp_sat, run_peer

solve = cp_sat.cp_model.CpSolver.solve

def counted(solver, model):
    print(solver.parameters.num_workers)
    # A limit on its counted work, which the default settings exceed many times over.
    solver.parameters.max_deterministic_time = 3
    return solve(solver, model)

cp_sat.cp_model.CpSolver.solve, peers.usable_cores = counted, lambda: 2
for peer in ("cp-sat", "cp-sat-parallel"):
    print(run_peer(paper(16), {"options": {"peer": peer}, "time_limit": 600})["status"])
"""


def test_cp_sat_is_set_up_to_prove_with_one_worker_or_all():
    done = subprocess.run([sys.executable, "-c", CP_SAT], capture_output=True, text=True)
    assert done.stdout.split() == ["1", "optimal", "2", "optimal"], done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="the mock is a script")
@pytest.mark.parametrize(("value", "exit_code"), [(15, 0), (14, 1), (16, 1)])
def test_a_program_that_contradicts_us_fails_the_benchmark(tmp_path, value, exit_code):
    jobs, program = tmp_path / "jobs.csv", tmp_path / "program"
    jobs.write_text("p,r,w\n3,0,1\n1,1,5\n")
    program.write_text(PROGRAM.format(python=sys.executable, value=value))
    program.chmod(0o755)
    result = benchmark(jobs, "--solvers", "bnc,sipsi", "--sipsi", program)
    assert result.exit_code == exit_code
    assert "sipsi wins on jobs.csv" in result.stdout


def mock_program(folder, line):
    if sys.platform == "win32":
        pytest.skip("the mock is a script")
    (program := folder / "program").write_text(f"#!{sys.executable}\n{line}\n")
    program.chmod(0o755)
    return program


@pytest.mark.parametrize(("printed", "status"), [(3 * 10**10, "optimal"), (7, "unsupported")])
def test_large_costs_go_only_to_a_program_that_can_count_them(tmp_path, printed, status):
    options = {"peer": "sipsi", "program": mock_program(tmp_path, f"print('f={printed}')")}
    settings = {"options": options, "time_limit": 1, "memory_limit": 1}
    assert run_peer(bnc.Problem([3], w=[10**10]), settings)["status"] == status


def test_a_better_schedule_or_bound_wins_without_a_proof(tmp_path):
    program = mock_program(tmp_path, "print('UB=15 LB=13.0004'); raise SystemExit(2)")
    settings = {"options": {"peer": "sipsi", "program": program}, "time_limit": 1}
    theirs = run_peer(bnc.Problem([3, 1], [0, 1], [1, 5]), settings | {"memory_limit": 1})
    config = benchmark_config([], ["bnc", "sipsi"], {"sipsi": program}, 1, 1, 1, {})
    ours = {0: (16, 13), 1: (15, 12), 2: (14, 13)}
    outcomes = {Cell(k, "sipsi", 0): theirs for k in ours}
    outcomes |= {Cell(k, "bnc", 0): standing(*figures, 1.0) for k, figures in ours.items()}
    assert [note for note in compare(config, outcomes).notes if "wins" in note] == [
        "sipsi wins on seed 0: a schedule of 15 against 16.",
        "sipsi wins on seed 1: a bound of 13 against 12.",
    ]


def test_the_table_has_the_plan_and_the_gap_of_each_order_book():
    config = benchmark_config([str(ROOT / "benchmarks/plants.toml")], ["bnc"], {}, 1, 1, 1, {})
    outcomes = {Cell(0, "bnc", 0): standing(200, 150, 1.0), Cell(1, "bnc", 0): standing(0, 0, 1.0)}
    table = {row[:2]: row.figures[0].value for row in compare(config, outcomes).rows}
    assert (table["filling, 40", "objective, mean"], table["filling, 40", "% gap, mean"]) == (
        200,
        25,
    )
    assert (table["oven, 40", "% gap, mean"], table["paint, 40", "% gap, mean"]) == (0, None)


def test_the_peer_is_compared_on_the_same_order_books():
    def lengths(name):
        books = read_config(ROOT / f"benchmarks/{name}.toml").instances
        return {book.group: book.load().p.tolist() for book in books}

    assert lengths("plants-no-calendar").items() <= lengths("plants").items()


def test_the_config_of_the_families_has_each_file_once():
    labels = [each.label for each in read_config(ROOT / "benchmarks/families.toml").instances]
    files = (ROOT / "instances/families").iterdir()
    assert sorted(labels) == sorted(f"../instances/families/{file.name}" for file in files)


def test_a_known_optimum_is_checked_too(tmp_path):
    (tmp_path / "jobs.csv").write_text("p\n3\n")
    (tmp_path / "optima.csv").write_text("file,objective,value,proved\njobs.csv,completion,4,yes")
    result = benchmark(tmp_path, "--solvers", "bnc")
    assert result.exit_code == 1 and "proves at least 4" in result.stderr


@pytest.mark.parametrize(("solver", "message"), [("sipsi", "--sipsi PATH"), ("gurobi", "unknown")])
def test_a_solver_that_is_not_there(solver, message):
    result = benchmark("--solvers", solver)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize(("threads", "stored"), [(1, None), (2, 2)])
def test_threads_reach_our_solver_alone_and_one_keeps_the_digest(
    monkeypatch, tmp_path, threads, stored
):
    config = benchmark_config([], ["bnc", "scip"], {}, 1, 1, 1, {}, threads)
    assert [each.options.get("threads") for each in config.variants] == [stored, None]
    seen = []
    monkeypatch.setattr(worker, "solve", lambda p, **options: seen.append(options) or bnc.solve(p))
    with warnings.catch_warnings():
        worker.execute(next(tasks_of(config))[1], tmp_path)
    assert seen[0]["threads"] == threads
