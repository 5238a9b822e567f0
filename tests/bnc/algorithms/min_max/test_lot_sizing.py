"""The lot-sizing bound, against every order."""

import random

import numpy as np
import pytest
from min_max_samples import batch_optimum, batch_problem

import bnc
from bnc.algorithms.min_max.lot_sizing.moats import moats_of, tolls_between
from bnc.algorithms.min_max.lot_sizing.tuning import LotSizingEffort
from bnc.algorithms.min_max.targets import Targets
from bnc.algorithms.min_max.with_setups import WithSetups
from bnc.engine.run import Run
from bnc.engine.tuning import Tuning

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def bound_of(problem, **effort):
    """No schedule is known, so nothing caps the bound."""
    run = Run(problem, tuning=Tuning(LotSizingEffort(**{"most_iterations": 40, **effort})))
    WithSetups(run, Targets(run)).size_lots(1)
    return run.bound


def clustered(seed):
    """Two pairs of near families, so that each pair has a moat, and due dates that bind."""
    draw, family = random.Random(seed), [0, 1, 2, 3] * 2
    setups = {
        a: {b: (a // 2 != b // 2) * 9 + draw.randrange(4) for b in range(4) if a != b}
        for a in range(4)
    }
    p, due = draw.choices([1, 2, 9], k=8), draw.choices(range(0, 80, draw.choice([1, 20])), k=8)
    return bnc.Problem(p, due=due, family=family, setups=setups, objective="max-lateness")


@pytest.mark.parametrize(
    ("draw", "seeds"), [(lambda seed: batch_problem(seed, 6), 70), (clustered, 20)]
)
def test_the_bound_is_true_and_often_close(draw, seeds):
    close = 0
    for seed in range(seeds):
        if (optimum := batch_optimum(problem := draw(seed))) is not None:
            bound = bound_of(problem, most_lots=(100, 100, 2)[seed % 3])
            assert bound <= optimum
            close += max(optimum - 9, Run(problem).bound) < bound
    assert close > seeds / 5


def test_it_sees_that_families_must_return():
    """Each day is full with one job of each family, and so needs a set-up of its own."""
    days, setups = np.arange(40) // 2 + 1, {0: {1: 30}, 1: {0: 30}}
    problem = bnc.Problem(
        [100] * 40, due=200 * days, family=[0, 1] * 20, setups=setups, objective="max-lateness"
    )
    assert 150 < bound_of(problem, most_iterations=300) <= bnc.solve(problem).objective


def test_no_set_up_is_shorter_than_its_tolls_and_those_add_up_to_the_tour():
    places = np.array([0, 1, 20, 21, 50, 52])
    between = np.abs(places - places[:, None]) + np.maximum(places - places[:, None], 0)
    inside, toll, shift, error = moats_of(between, np.ones(6), lambda: None)
    assert (tolls_between(inside, toll) <= between + shift - shift[:, None] + 1e-6).all()
    assert toll.sum() == pytest.approx(3 * 52) and error < 1e-6
