import random
from datetime import datetime, timedelta

import pytest
from samples import SHOP_KINDS, shop_problem

import bnc
from bnc.checking.rules import violations
from bnc.engine.translation.exact_timing import earliest_solution
from bnc.model.solution import Solution

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")


def earliest_spans(problem, order):
    solution = earliest_solution(problem, order, problem.r.tolist(), problem.fixed_start)
    return list(solution.spans.values())


def faults(problem, spans):
    return list(violations(problem, Solution.of_spans(spans)))


@pytest.mark.parametrize("kind", [kind for kind in SHOP_KINDS if kind != "costs"])
def test_an_order_is_feasible_and_no_job_could_start_a_step_earlier(kind):
    for seed in range(6):
        problem, order = shop_problem(seed, kind).replace(after=None), list(range(5))
        if not callable(problem.objective):
            problem = problem.replace(deadline=None)
        random.Random(seed).shuffle(order)
        spans = earliest_spans(problem, order)
        assert not [fault for fault in faults(problem, spans) if "deadline" not in fault]
        for j, (start, end) in enumerate(spans):
            moved = ([*spans[:j], (start - 1, last), *spans[j + 1 :]] for last in range(end + 1))
            assert all(faults(problem, other) for other in moved)


def test_an_order_gives_way_to_precedence_and_fixed_starts():
    problem = bnc.Problem(
        [2, 2, 1, 1], fixed_start=[None, None, 4, None], setup=[0, 0, 1, 0], after=[[4], [], [], []]
    )
    assert earliest_spans(problem, range(4)) == [(5, 7), (0, 2), (4, 5), (2, 3)]


def test_an_order_keeps_to_shifts_for_months():
    monday = datetime(2027, 3, 1, 8)
    problem = bnc.Problem([1] * 9, [monday] * 9, unit="hours", shifts="mon 08:00-09:00")
    last = earliest_spans(problem, range(9))[-1][0]
    assert problem.units.shown_time(last) == monday + timedelta(weeks=8)
