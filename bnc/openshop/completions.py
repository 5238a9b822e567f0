"""Optimal completion times: section 4 of the paper. Place i holds the i-th heaviest job.

Every method also returns a bound. That of an LP is recomputed exactly from its duals.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from bnc.openshop.costs import ShopCost
from bnc.openshop.polyhedron import in_rising_order

# The LP's largest coefficient, if its own are not small whole numbers.
LP_MAGNITUDE = 2.0**20
LARGEST_EXACT = 2**26


class Completions(NamedTuple):
    times: list[float]
    bound: Fraction
    method: str


def closed_form(cost: ShopCost, m: int) -> Completions:
    """Section 4.3: with a concave cost, the jobs run in batches of m."""
    times: list[float] = [m * (i // m + 1) for i in range(len(cost.order))]
    return Completions(times, total(cost, times), "closed-form")


def unimodular_lp(cost: ShopCost, m: int) -> Completions:
    """Section 4.1."""
    points = _whole_times(len(cost.order), m)
    times, prices = _piecewise_lp(cost, m, points, unit=1)
    return Completions(times, _dual_bound(cost, m, prices, points), "unimodular-lp")


def continuous(cost: ShopCost, m: int, tolerance: float, refinements: int = 9) -> Completions:
    """Section 4.2, by the LP of section 4.1 on ever finer grids around its own solution.

    Its times are multiples of 1 / 4**k, for k up to `refinements`.
    """
    whole = points = _whole_times(len(cost.order), m)
    bound = None
    for unit in (4**k for k in range(refinements + 1)):
        times, prices = _piecewise_lp(cost, m, points, unit)
        time_prices = _time_prices(prices, len(times), m)
        best = [_minimiser(cost, i, float(time_prices[i]), whole[i]) for i in range(len(times))]
        found = _dual_bound(cost, m, prices, [[time] for time in best])
        bound = found if bound is None else max(bound, found)
        if total(cost, times) - bound <= tolerance * abs(bound):
            break
        step = 1 / (4 * unit)
        points = [
            sorted(
                {*ends, *(time + k * step for k in range(-4, 5)), round(aim / step) * step}
                if len(ends) > 1
                else ends
            )
            for ends, time, aim in zip(whole, times, best, strict=True)
        ]
        points = [
            [t for t in row if ends[0] <= t <= ends[-1]]
            for row, ends in zip(points, whole, strict=True)
        ]
    return Completions(times, bound or Fraction(0), "convex-program")


def integer_program(cost: ShopCost, m: int) -> Completions:
    """Any cost, on the polyhedron (1), with a binary variable for each job and completion time."""
    n, points = len(cost.order), _whole_times(len(cost.order), m)
    place = np.repeat(np.arange(n), [len(row) for row in points])
    ends = np.concatenate(points)
    least = [cost.of(j, row[0]) for j, row in zip(cost.order, points, strict=True)]
    extra = [
        cost.of(cost.order[i], int(end)) - least[i] for i, end in zip(place, ends, strict=True)
    ]
    is_exact = all(isinstance(each, int) for each in extra) and max(extra) * n <= LARGEST_EXACT
    scale = 1.0 if is_exact else LP_MAGNITUDE / (max(extra) or 1)
    picks = sparse.csr_array((np.ones(len(ends)), (place, np.arange(len(ends)))))
    completions = picks * ends
    windows, needs = _windows(n, m)
    constraints = [
        optimize.LinearConstraint(picks, 1, 1),
        optimize.LinearConstraint(windows @ completions, needs),
        optimize.LinearConstraint(completions.tocsr()[1:] - completions.tocsr()[:-1], 0),
    ]
    solved = optimize.milp(
        np.array(extra, np.float64) * scale,
        integrality=np.ones(len(ends)),
        bounds=optimize.Bounds(0, 1),
        constraints=constraints,
        options={"mip_rel_gap": 0},
    )
    _require_solved(solved)
    above = (
        math.ceil(solved.mip_dual_bound - 1e-3)
        if is_exact
        else (solved.mip_dual_bound - 1e-5) / scale
    )
    bound = sum(map(Fraction, least), Fraction(max(above, 0)))
    return Completions(ends[solved.x > 0.5].tolist(), bound, "integer-program")


def total(cost: ShopCost, times: Sequence[float]) -> Fraction:
    return sum(map(Fraction, map(cost.of, cost.order, times)), Fraction(0))


def _whole_times(n: int, m: int) -> list[list[float]]:
    """Theorem 3."""
    return [list(range(max(i, m), i + m)) for i in range(1, n + 1)]


def _windows(n: int, m: int) -> tuple[Any, Any]:
    """Result B: each m successive completion times, up to the μ-th, add up to at least μ·m."""
    last = np.arange(m, n)
    rows, columns = np.repeat(last - m, m), (last[:, None] - np.arange(m)).ravel()
    matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(last), n))
    return matrix, (last + 1) * m


def _piecewise_lp(
    cost: ShopCost, m: int, points: list[list[float]], unit: int
) -> tuple[list[float], list[Fraction]]:
    """Problem (16), with the cost drawn straight between `points`. Its times, and its duals."""
    n = len(points)
    place = np.repeat(np.arange(n), [len(row) - 1 for row in points])
    lengths = np.concatenate([np.diff(row) for row in points])
    rises = [
        b - a
        for j, row in zip(cost.order, points, strict=True)
        for a, b in pairwise(cost.of(j, time) for time in row)
    ]
    slopes = np.array(rises, np.float64) / lengths
    scale = 2.0 ** (math.frexp(LP_MAGNITUDE)[1] - math.frexp(slopes.max())[1])
    pieces = sparse.csr_array(
        (np.ones(len(place)), (place, np.arange(len(place)))), (n, len(place))
    )
    windows, needs = _windows(n, m)
    solved = optimize.linprog(
        np.concatenate((np.zeros(n), slopes * scale)),
        A_ub=sparse.hstack((-windows, sparse.csr_array((len(needs), len(place))))),
        b_ub=-needs,
        A_eq=sparse.hstack((sparse.eye_array(n), -pieces)),
        b_eq=[row[0] for row in points],
        bounds=[(None, None)] * n + [(0, length) for length in lengths],
        method="highs-ds",
    )
    _require_solved(solved)
    ticks = in_rising_order([round(time * unit) for time in solved.x[:n]], m, unit)
    prices = np.maximum(-solved.ineqlin.marginals / scale, 0).tolist()
    is_whole = unit == 1 and all(isinstance(rise, int) for rise in rises)
    return (
        [tick if unit == 1 else tick / unit for tick in ticks],
        [Fraction(round(price) if is_whole else price) for price in prices],
    )


def _time_prices(prices: list[Fraction], n: int, m: int) -> list[Fraction]:
    """What a unit of time earns at each place: the prices of the windows that hold it."""
    sums = [Fraction(0), *accumulate(prices)]
    return [sums[min(i, n - m)] - sums[max(i - m, 0)] for i in range(n)]


def _dual_bound(
    cost: ShopCost, m: int, prices: list[Fraction], choices: list[list[float]]
) -> Fraction:
    """The Lagrangian bound, given that each job's best time is among its `choices`."""
    time_prices = _time_prices(prices, len(choices), m)
    paid = sum((price * (k + m + 1) * m for k, price in enumerate(prices)), Fraction(0))
    return paid + sum(
        min(Fraction(cost.of(j, time)) - price * Fraction(time) for time in times)
        for j, price, times in zip(cost.order, time_prices, choices, strict=True)
    )


def _minimiser(cost: ShopCost, place: int, price: float, ends: list[float]) -> float:
    """Where a convex cost, less `price` for each unit of time, is least. By trisection."""
    j, low, high = cost.order[place], float(ends[0]), float(ends[-1])
    while high - low > 1e-12 * high:
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        if cost.of(j, right) - cost.of(j, left) >= price * (right - left):
            high = right
        else:
            low = left
    return low


def _require_solved(solved: Any) -> None:
    if not solved.success:
        raise RuntimeError(f"HiGHS did not solve the model: {solved.message}")
