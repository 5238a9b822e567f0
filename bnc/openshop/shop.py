"""`open_shop`."""

import importlib
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from bnc.openshop.check import Operation, completion_times
from bnc.openshop.costs import ShopCost, function_cost, named_cost, number
from bnc.support.errors import InputError, require_amount, require_count

MOST_OPERATIONS, MOST_MACHINES = 2_000_000, 1000
DEFAULT_TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class OpenShopResult:
    """A checked timetable. If it is "optimal", none costs less by more than `tolerance` × its cost.

    The tolerance is 0 if the costs are whole numbers and there is no preemption.
    """

    status: Literal["optimal", "feasible"]
    objective: float
    bound: float
    tolerance: float
    seconds: float
    schedule: tuple[Operation, ...]
    method: str

    @property
    def gap(self) -> float:
        return (self.objective - self.bound) / (abs(self.objective) or 1)


def open_shop(
    w: Iterable[float],
    machines: int,
    cost: str | Callable[[float], float] = "linear",
    *,
    names: Iterable[object] | None = None,
    due: float | Iterable[float] | None = None,
    rate: float | None = None,
    preemptive: bool = False,
    parallel: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
) -> OpenShopResult:
    """Minimise Σ w·f(C), when each job needs one unit of time on each machine, in any order.

    Args:
        cost: f, by its name or as any non-decreasing function of the completion time.
        due: One date, or one for each job, for "square-tardiness" and "exp-lateness".
        rate: r of "discounted", or α of "exp-lateness".
        preemptive: Operations may be interrupted at any time.
        parallel: Instead, each job needs `machines` units on any of the identical machines.
        tolerance: The relative error allowed with preemption, or costs that are not whole.
    """
    weights = [number("a weight", weight) for weight in w]
    n = len(weights)
    labels = [str(name) for name in (range(1, n + 1) if names is None else names)]
    dates = [due] * n if isinstance(due, int | float) else due
    dues = None if dates is None else [number("a due date", date) for date in dates]
    _check_input(weights, labels, dues, machines)
    require_amount("the tolerance", tolerance)
    # Importing SciPy is start-up, so it comes before the clock starts.
    importlib.import_module("bnc.openshop.completions")
    importlib.import_module("bnc.openshop.timetable")
    began = time.perf_counter()
    if callable(cost):
        costs = function_cost(cost, weights, machines, preemptive)
    else:
        costs = named_cost(cost, weights, machines, dues, rate)

    schedule, bound, method = _timetable(costs, labels, machines, preemptive, parallel, tolerance)
    ends = completion_times(schedule, labels, machines, preemptive, parallel)
    terms = list(map(costs.of, range(n), ends))
    value = sum(map(Fraction, terms))
    is_exact = all(isinstance(term, int) for term in terms) and method != "convex-program"
    allowed = 0.0 if is_exact else tolerance
    objective, least = (int(value), math.ceil(bound)) if is_exact else (float(value), float(bound))
    if least - objective > max(allowed, 1e-9 * (not is_exact)) * abs(objective):
        raise RuntimeError(f"the timetable costs {objective}, which contradicts the bound {least}")
    is_proved = objective - least <= allowed * abs(objective)
    return OpenShopResult(
        status="optimal" if is_proved else "feasible",
        objective=objective,
        bound=objective if is_proved else least,
        tolerance=allowed,
        seconds=time.perf_counter() - began,
        schedule=schedule,
        method=method,
    )


def _check_input(w: list[float], names: list[str], due: list[float] | None, machines: int) -> None:
    require_count("the number of machines", machines, least=1, most=MOST_MACHINES)
    if not 0 < len(w) * machines <= MOST_OPERATIONS:
        raise InputError(f"there must be from 1 to {MOST_OPERATIONS:,} operations")
    if not len(w) == len(names) == len(set(names)) == len(w if due is None else due):
        raise InputError("each job needs one weight, one name of its own, and at most one due date")
    for name, weight in zip(names, w, strict=True):
        if weight < 0:
            raise InputError(
                f"job {name!r} has the negative weight {weight}; it would gain by waiting for ever"
            )


def _timetable(
    cost: ShopCost, names: list[str], m: int, preemptive: bool, parallel: bool, tolerance: float
) -> tuple[tuple[Operation, ...], Fraction, str]:
    from bnc.openshop import completions, timetable

    n = len(names)
    # With one machine, or one for each job, the batches of the closed form suit any cost.
    if cost.shape == "concave" or m == 1 or n <= m:
        best = completions.closed_form(cost, m)
    elif preemptive:
        best = completions.continuous(cost, m, tolerance)
    elif cost.shape == "convex":
        best = completions.unimodular_lp(cost, m)
    else:
        best = completions.integer_program(cost, m)
    unit = max(Fraction(end).denominator for end in best.times)
    pieces = timetable.parallel_schedule([int(end * unit) for end in best.times], m, unit)
    if not parallel and unit == 1:
        pieces = timetable.unit_timetable(pieces, n, m)
    elif not parallel:
        pieces = timetable.preemptive_timetable(pieces, n, m, unit)
    pieces.sort(key=lambda piece: (piece.start, piece.machine))
    operations = (
        Operation(
            names[cost.order[job]], machine + 1, *(t if unit == 1 else t / unit for t in span)
        )
        for job, machine, *span in pieces
    )
    return tuple(operations), best.bound, best.method
