"""The bounds on all places of a job, against a trial of each."""

import random

import numpy as np
import pytest
from goal_samples import goal_arguments
from machine_samples import machine_arguments

import bnc
from bnc.engine.run import Run
from bnc.planning.old_places import OldPlaces
from bnc.planning.restoring.places import Places
from bnc.planning.restoring.places.costing import OVERRUN
from bnc.planning.restoring.trials import Order, Trials

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


@pytest.mark.parametrize("sample", [goal_arguments, machine_arguments])
@pytest.mark.parametrize("seed", range(20))
def test_a_bound_is_the_cost_unless_jobs_wait(sample, seed):
    run, draw = Run(bnc.Problem(**sample(seed, 6, then=0))), random.Random(seed)
    trials = Trials(run, OldPlaces({}, {}, []))
    jobs = np.flatnonzero(run.shop.has_place)
    order, _ = trials.timed(Order(np.array(draw.sample([*jobs], len(jobs)), int), trials.machines))
    places, most = Places(run, trials), draw.randint(run.bound, run.objective)
    places.aim_at(most)
    lifted = places.lifted(order, order.jobs[: draw.randint(1, 2)])
    bounds, windows = places.bounds(lifted, places.goal), run.windows
    may_wait = any(kind.windows.costs.early.max() > 0 for kind in run.shop.kinds)
    is_exact = windows.is_shaped and not (run.shop.precedence or may_wait)
    for place in np.flatnonzero(np.isfinite(bounds)):
        if not trials.keeps_precedence(each := lifted.put(place)):
            continue
        rating = places.rated(each).rating
        assert bounds[place] <= rating or min(bounds[place], rating) > OVERRUN / 2
        if is_exact and min(bounds[place], rating) <= places.goal:
            assert bounds[place] == rating
