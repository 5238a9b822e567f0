"""How many copies of a set-up matrix are held at once."""

import tracemalloc

import numpy as np
import pytest

import bnc
from bnc.algorithms.min_max.targets import Targets
from bnc.engine.run import Run

N = 300
MATRIX = np.random.default_rng(1).integers(1, 50, (N, N)) * (1 - np.eye(N, dtype=int))


def copies_held(action):
    """The first call makes the imports."""
    action()
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1] / MATRIX.nbytes
    finally:
        tracemalloc.stop()


@pytest.mark.filterwarnings("ignore:.*taking 0 where")
@pytest.mark.parametrize("first", ["0,7", "0,"])
def test_in_reading(tmp_path, first):
    names, rows = [f"J{j}" for j in range(N)], [",".join(map(str, row)) for row in MATRIX]
    rows[0] = f"{first},{rows[0].split(',', 2)[2]}"
    (jobs := tmp_path / "jobs.csv").write_text("job,p\n" + ",1\n".join([*names, ""]))
    lines = map(",".join, [["", *names], *zip(names, rows, strict=True)])
    (setups := tmp_path / "setups.csv").write_text("\n".join(lines))
    assert copies_held(lambda: bnc.read(jobs, setups=setups)) < 5


def test_in_a_run_that_moves_the_origin():
    problem = bnc.Problem([1] * N, r=[10**6] * N, setups=MATRIX)
    assert copies_held(lambda: Run(problem, may_shift=True)) < 1.7


def test_in_the_min_max_search():
    run = Run(bnc.Problem([1] * N, setups=MATRIX, objective="makespan"))
    assert copies_held(lambda: Targets(run)) < 2.7


def test_it_counts_against_the_memory_limit():
    plain, with_matrix = (Run(bnc.Problem([1] * N, setups=each)) for each in (None, MATRIX))
    assert plain.budget.spare - with_matrix.budget.spare >= 2 * MATRIX.nbytes
