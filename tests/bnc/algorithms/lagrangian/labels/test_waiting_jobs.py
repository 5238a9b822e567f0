"""The waiting-job rule, and the raised multipliers of overdue jobs."""

import itertools
import random

import numpy as np
from oracles import optimum_by_time
from samples import KINDS, general_problem
from tunings import WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.lagrangian.labels import overdue_jobs
from bnc.algorithms.lagrangian.labels import search as label_search
from bnc.algorithms.lagrangian.labels.tuning import LabelTuning
from bnc.algorithms.lagrangian.labels.waiting_jobs import find_arrivals, leaves_job_waiting
from bnc.algorithms.lagrangian.network.costs import network_costs
from bnc.algorithms.lagrangian.network.dominance import DEPTH
from bnc.engine.grid import build_grid
from bnc.lab.generators import release
from bnc.support.memory import MemoryBudget
from bnc.windows.time_windows import TimeWindows


def skewed(seed, n):
    draw = random.Random(seed)
    p = [draw.choice([1, 1, 2, 3, 4, 9]) for _ in range(n)]
    w = [draw.choice([0, 1, 2, 3, 9, 40, length]) * 10 ** (12 * (seed % 7 == 0)) for length in p]
    return bnc.Problem(p, [draw.randint(0, sum(p) * (1 + seed % 3) // 3) for _ in p], w)


def starts_of(costs, order):
    starts, now = [], 0
    for j in order:
        starts.append(max(now, int(costs.r[j])))
        now = starts[-1] + int(costs.p[j])
    return starts


def neighbours(order):
    for a, b in itertools.combinations(range(len(order)), 2):
        yield (*order[:a], order[b], *order[a:b], *order[b + 1 :])
        yield (*order[:a], order[b], *order[a + 1 : b], order[a], *order[b + 1 :])


def is_dropped(costs, arrivals, order):
    """Whether the rule drops any label on the way, those that end idle included."""
    idle, done, now = len(order), 0, 0
    past = [(idle, -1)] * (DEPTH + 1)
    for j, start in zip(order, starts_of(costs, order), strict=True):
        labels = [(done, [(idle, t), *past]) for t in range(now, start)]
        done, now, past = done | 1 << j, start + costs.p[j], [(j, start), *past]
        for jobs, recent in [*labels, (done, past)]:
            if leaves_job_waiting(
                costs, arrivals, np.array([jobs]), np.array(recent), np.arange(idle)
            ):
                return True
    return False


def check_orders(seed, n):
    """Return whether the rule drops the order by falling release."""
    windows = TimeWindows(skewed(seed, n))
    _, costs, _ = network_costs(windows, build_grid(windows, MemoryBudget()), 10**17, True)
    arrivals, w = find_arrivals(costs), costs.rate.tolist()
    values = {
        order: sum(w[j] * start for j, start in zip(order, starts_of(costs, order), strict=True))
        for order in itertools.permutations(range(n))
    }
    for order, value in values.items():
        if all(values[other] >= value for other in neighbours(order)):
            assert not is_dropped(costs, arrivals, order), (seed, order)
    return is_dropped(costs, arrivals, np.argsort(-costs.r).tolist())


def test_the_rule_drops_only_orders_that_one_move_improves():
    assert sum(check_orders(seed, 5) for seed in range(200)) > 50


def test_any_raise_for_overdue_jobs_is_exact(monkeypatch):
    raises, raised = [], overdue_jobs.OverdueJobs.raised
    rash = LabelTuning(work_per_label=10**9, share_of_regret=3)
    monkeypatch.setattr(
        overdue_jobs.OverdueJobs, "raised", lambda *given: raises.append(1) or raised(*given)
    )
    for seed, kind in itertools.product(range(6), KINDS):
        problem = general_problem(seed, kind)
        result = solve(problem, *WEAK_BOUNDS, rash, heuristics="none")
        assert result.objective == optimum_by_time(problem)
    assert len(raises) > 50


def test_the_raise_saves_labels(monkeypatch):
    def labels_made(*records):
        counts.clear()
        problem = release(30, max_p=20, spread=0.5)
        return solve(problem, *WEAK_BOUNDS, *records, heuristics="none").bound, sum(counts)

    counts, schedule = [], label_search.LabelSearch.schedule
    monkeypatch.setattr(
        label_search.LabelSearch, "schedule", lambda own: counts.append(own.labels) or schedule(own)
    )
    value, with_raise = labels_made()
    same, without = labels_made(LabelTuning(share_of_regret=0))
    assert value == same
    assert with_raise < without
