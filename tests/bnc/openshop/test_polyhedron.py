from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from scipy.optimize import linprog

import bnc
from bnc.openshop.polyhedron import in_rising_order, is_in_polyhedron, is_nondominated
from bnc.openshop.timetable import parallel_schedule

SHAPES = [(3, 1), (2, 3), (3, 2), (4, 3), (5, 2), (5, 3), (6, 3)]


def rising(n, m, unit=1):
    """Sorted times, in steps of 1 / unit, from too early to too late."""
    return list(combinations_with_replacement(range((m - 1) * unit, (n + m) * unit + 1), n))


def can_meet(deadlines, m):
    """Each way to give each unit of time to m of the jobs that still need it."""

    @cache
    def rest(now, needs):
        if any(need and now + need > end for need, end in zip(needs, deadlines, strict=True)):
            return False
        waiting = [j for j, need in enumerate(needs) if need]
        return not waiting or any(
            rest(now + 1, tuple(need - (j in running) for j, need in enumerate(needs)))
            for running in combinations(waiting, min(m, len(waiting)))
        )

    return rest(0, (m,) * len(deadlines))


@pytest.mark.parametrize(("n", "m"), SHAPES[:-1])
def test_result_b(n, m):
    for times in rising(n, m):
        assert is_in_polyhedron(times, m) == can_meet(times, m), times


@pytest.mark.parametrize(("n", "m", "unit"), [*((*shape, 1) for shape in SHAPES), (4, 3, 2)])
def test_non_dominance_against_all_other_points(n, m, unit):
    points = [[Fraction(tick, unit) for tick in ticks] for ticks in rising(n, m, unit)]
    inside = np.array([times for times in points if is_in_polyhedron(times, m)], float)
    least = [times for times in inside.tolist() if (inside <= times).all(axis=1).sum() == 1]
    assert [times for times in points if is_nondominated(times, m)] == least != []


def test_the_points_of_figure_1_and_section_3_2():
    points = (2, 2, 4), (2, 3, 3), (3, 3, 3), (2, 4, 2)
    assert [is_nondominated(times, 2) for times in points] == [True, True, False, False]
    assert is_nondominated((3, 3, 4.5, 4.5), 3)


@pytest.mark.parametrize(("n", "m"), SHAPES)
def test_theorems_2_and_3_a_nondominated_point_is_met_exactly_and_lies_within_the_bounds(n, m):
    for times in (times for times in rising(n, m) if is_in_polyhedron(times, m)):
        pieces = parallel_schedule(times, m, 1)
        ends = [max(piece.end for piece in pieces if piece.job == j) for j in range(n)]
        assert all(end <= time for end, time in zip(ends, times, strict=True))
        if is_nondominated(times, m):
            assert tuple(ends) == times
            assert all(max(i, m) <= time <= i + m - 1 for i, time in enumerate(times, 1))


def test_section_3_2_the_polyhedron_12_has_whole_vertices():
    n, m = 7, 3
    rows = [-np.isin(range(n), range(mu - m, mu)).astype(float) for mu in range(m + 1, n + 1)]
    limits = [-mu * m for mu in range(m + 1, n + 1)]
    bounds = [(max(i, m), None) for i in range(1, n + 1)]
    for costs in np.random.default_rng(0).random((15, n)):
        vertex = linprog(costs, A_ub=rows, b_ub=limits, bounds=bounds).x
        assert vertex == pytest.approx(vertex.round())


@pytest.mark.parametrize("unit", [1, 4])
def test_section_3_2_a_point_of_12_leads_to_one_of_1_that_costs_no_more(unit):
    n, m, draw, unsortable = 10, 5, np.random.default_rng(unit), 0
    places = np.arange(1, n + 1)
    points = draw.integers(places.clip(m) * unit, (places + m - 1) * unit + 1, (600, n))
    for ticks in points:
        # Raised as little as the windows need, many are tight.
        for mu in range(m + 1, n + 1):
            ticks[mu - 1] += max(mu * m * unit - ticks[mu - m : mu].sum(), 0)
        risen = np.array(in_rising_order(ticks.tolist(), m, unit))
        assert is_in_polyhedron(risen / unit, m)
        # Every convex cost with falling weights is a sum of these.
        before, after = ((t[:, None] - range(20 * unit)).clip(0).cumsum(0) for t in (ticks, risen))
        assert (after <= before).all()
        unsortable += not is_in_polyhedron(np.sort(ticks) / unit, m)
    assert unsortable > 0


@pytest.mark.parametrize("preemptive", [False, True])
def test_a_shop_whose_lp_optimum_cannot_be_sorted(preemptive):
    w, m, due = ([1] * 12 + [0] * 7, 7, 8) if preemptive else ([1] * 21 + [0] * 4, 7, 16)
    result = bnc.open_shop(w, m, lambda end: max(end - due, 0), preemptive=preemptive)
    assert result.status == "optimal"
