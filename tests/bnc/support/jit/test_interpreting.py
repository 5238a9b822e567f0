import json
import subprocess
import sys

from samples import INSTANCES

import bnc
from bnc.algorithms.best_first import search
from bnc.lab.generators import paper

SOLVING = """
import atexit, sys
from bnc.cli.main import run
atexit.register(lambda: print("numba" in sys.modules, file=sys.stderr))
run()
"""


def test_a_tiny_problem_is_proved_without_numba():
    command = [sys.executable, "-c", SOLVING, "solve", INSTANCES / "sample.csv", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["status"] == "optimal"
    assert done.stderr == "False\n"


def test_the_schedule_does_not_depend_on_where_machine_code_takes_over(monkeypatch):
    for seed in range(30):
        problem, schedules = paper(15, [2, 10, 10**8][seed % 3], seed), set()
        for calls in (0, 1, 1000):
            answers = iter([True] * calls)
            monkeypatch.setattr(search, "may_interpret", lambda _, left=answers: next(left, False))
            schedules.add(bnc.solve(problem).schedule)
        assert len(schedules) == 1
