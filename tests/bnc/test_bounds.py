import pytest
from oracles import optimum
from samples import known, random_problem

import bnc

BOUNDS = {path: row for path, row in known("small", "bounds.csv").items() if "n20" in path.name}


@pytest.mark.parametrize("path", BOUNDS, ids=lambda path: path.stem)
def test_known_bounds(path):
    for relaxation, value in BOUNDS[path].items():
        if value:
            assert bnc.bound(bnc.read(path), relaxation) == pytest.approx(float(value), abs=1e-3)


def test_each_relaxation_is_at_least_the_one_before():
    for seed in range(25):
        problem = random_problem(seed, 7)
        values = [bnc.bound(problem, name) for name in ("preemptive", "lp", "rhs1", "rhs2")]
        values.append(optimum(problem))
        assert values == pytest.approx(sorted(values), abs=1e-5)
