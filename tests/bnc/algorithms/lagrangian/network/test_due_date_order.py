import itertools
import random

import numpy as np
import pytest
from networks import drawn_columns
from oracles import optimum_by_time
from tunings import WEAK_BOUNDS, solve

import bnc
from bnc.algorithms.lagrangian.network.due_date_rules import GAP, GAP_STOP, STOP


def drawn(seed, objective, n):
    """Few values, so that ties and zeros abound."""
    draw = random.Random(seed)
    p = [draw.choice([0, 1, 1, 2, 3, 4]) for _ in range(n - 1)] + [2]
    release = draw.choice([0, 3])
    due = [draw.choice([None, *range(release + sum(p) + 3)]) for _ in p[1:]] + [release + 4]
    w = [draw.randint(0, 2) for _ in p]
    return bnc.Problem(p, [release] * n, w, due=due, objective=objective)


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
def test_the_best_ranked_schedule_has_no_needless_start(objective):
    too_soon = too_late = followed = 0
    for seed in range(300):
        costs, columns, _ = drawn_columns(drawn(seed, objective, 6), seed)
        orders = np.array(list(itertools.permutations(range(len(costs.r)))))
        p = costs.p[orders]
        starts = costs.r[0] + p.cumsum(axis=1) - p
        ties = (costs.urgency[orders] * p * starts).sum(axis=1)
        best = np.lexsort((ties, costs.cost[orders, starts].sum(axis=1)))[0]
        kept = set(zip(*columns.columns(), strict=True))
        assert set(zip(orders[best], starts[best], strict=True)) <= kept, seed
        too_soon += any((j, costs.r[0]) not in kept for j in orders[0])
        too_late += (costs.spans[GAP] < costs.spans[GAP_STOP]).any()
        followed += (costs.spans[STOP] <= starts[0, -1] + p[0, -1] - costs.p[:-1]).any()
    assert min(too_soon, too_late) > 30
    assert followed > 30 if objective == "tardiness" else not followed


@pytest.mark.parametrize("options", [{}, {"method": "branch-and-cut"}])
@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
def test_with_the_other_rules(objective, options):
    for seed in range(40):
        problem = drawn(seed, objective, 7)
        result = solve(problem, *WEAK_BOUNDS, heuristics="none", **options)
        assert result.objective == result.bound == optimum_by_time(problem), seed
