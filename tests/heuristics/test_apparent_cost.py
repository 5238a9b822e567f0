import numpy as np

import bnc
from bnc.engine.timing import Timing
from bnc.windows.time_windows import TimeWindows
from bnc_heuristics.ratio import DueDateRule


def test_many_jobs_are_also_dispatched_by_apparent_tardiness_cost():
    draw = np.random.default_rng(0)
    p, w, _ = draw.integers(1, 10, size=(3, 400))
    r = draw.integers(p.sum() // 2 + 1, size=400)
    due = r + p + draw.integers(p.sum() // 2, size=400)
    problem = bnc.Problem(p, r, w, due=due, objective="tardiness")
    timing, orders = Timing(TimeWindows(problem)), DueDateRule().propose(bnc.Point(problem))
    by_due_date, *others = (timing.cost(timing.timed(np.array(order))) for order in orders)
    assert min(others) < 0.7 * by_due_date


def test_dispatching_keeps_families_together():
    setups = {"a": {"b": 50}, "b": {"a": 50}}
    problem = bnc.Problem([3, 4, 5, 6, 7, 8], family=list("ababab"), setups=setups)
    orders = [list(order) for order in DueDateRule().propose(bnc.Point(problem))]
    assert [0, 2, 4, 1, 3, 5] in orders
