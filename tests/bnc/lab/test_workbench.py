import json

import numpy as np
import pytest
from commands import run
from oracles import coefficients, optimum_by_time
from samples import ROOT, general_problem, point_of

import bnc
from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.lab.workbench.enumeration import most_valuable

TOO_WIDE = (ROOT / "examples" / "straddle.py").read_text().replace("t + 1),", "t + 2),")


def test_enumeration_finds_the_optimum():
    tried = 0
    for seed in range(80):
        problem = general_problem(seed, "costs")
        run_, best = Run(problem), optimum_by_time(problem)
        if best is not None and not run_.windows.zero_length_with_precedence.any():
            grid = build_grid(run_.windows, run_.budget)
            assert most_valuable(run_.windows, grid, -grid.cost.astype(float))[0] == -best
            tried += 1
    assert tried > 15


@pytest.mark.parametrize("name", ["rhs1", "rhs2", "precedence"])
def test_the_built_in_classes_are_valid(name):
    record = json.loads(run("check-cuts", name, "--instances", 20, "--json").stdout)
    alone, built_in, on_top = (trial["gap_closed"] for trial in record["trials"].values())
    assert record["valid"] and record["checked"] > 0
    assert 0 < alone <= on_top + 1e-6 and built_in <= on_top + 1e-6 <= 1.001


def test_an_invalid_cut_comes_with_its_counterexample(tmp_path):
    (tmp_path / "wide.py").write_text(TOO_WIDE)
    words = "check-cuts", f"{tmp_path / 'wide.py'}:Straddle"
    shown, found = run(*words), json.loads(run(*words, "--json").stdout)
    assert shown.exit_code == 1 and "A feasible schedule that it cuts off" in shown.stdout
    problem, starts = bnc.read(found["instance"]["jobs"]), np.array(found["starts"])
    bnc.check(problem, zip(problem.names, starts, starts + problem.p, strict=True))
    table = coefficients(bnc.Cut(found["terms"], found["rhs"]), len(starts), 200)
    assert table[np.arange(len(starts)), starts].sum() > found["rhs"]


def test_the_diagram():
    point = point_of([2, 3], {(0, 1): 0.5, (0, 4): 0.5, (1, 40): 1.0})
    assert bnc.Cut([(0, 0, 3), (0, 1, 2), (0, 3, 4, -1)], rhs=0).diagram(point).splitlines() == [
        "start     0   1   2   3",
        "job 0    ░░░░.50▓░░░░▒▒▒▒  ▒ -1",
        "░ counts once and ▓ twice. Here the sum is 1 > 0.",
    ]
