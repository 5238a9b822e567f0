"""The objectives F₁ to F₆, and any other Σ w·f(C) with f non-decreasing."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

from bnc.support.errors import InputError, require_choice

COSTS = ("linear", "square", "square-wait", "square-tardiness", "discounted", "exp-lateness")
Shape = Literal["convex", "concave", "other"]
# A function for a preemptive shop is examined at this many points in each unit of time.
SAMPLES = 8
ROUNDING = 1e-12


class ShopCost(NamedTuple):
    of: Callable[[int, float], float]
    """The cost of a job at a completion time. It is an int wherever it is exact."""
    order: list[int]
    """The jobs by falling weight: the order in which they complete, by Lemma 1."""
    shape: Shape


def number(what: str, value: Any) -> float:
    if isinstance(value, Integral):
        return int(value)
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    return float(value)


def named_cost(
    name: str, w: Sequence[float], machines: int, due: Sequence[float] | None, rate: float | None
) -> ShopCost:
    require_choice("cost", name, COSTS)
    if (rate is not None) != (name in ("discounted", "exp-lateness")):
        raise InputError("a rate goes with the costs discounted and exp-lateness, and they need it")
    if name == "square-tardiness" and due is None:
        raise InputError("square-tardiness needs a due date")
    dues, speed = due or [0] * len(w), number("the rate", rate or 0)
    if name == "square-tardiness" and len(set(dues)) > 1:
        raise InputError(
            "square-tardiness needs one due date for all jobs: the method orders the jobs by "
            "weight alone, which is only right if they share one function of the completion time"
        )
    if rate is not None and speed <= 0:
        raise InputError(f"the rate must be above zero, not {rate}: the cost must rise with time")
    if name == "exp-lateness":
        # exp(−α·D) is part of the weight. Logarithms keep it from underflowing.
        keys = [math.log(x) - speed * d if x else -math.inf for x, d in zip(w, dues, strict=True)]
        return ShopCost(
            lambda j, end: _exponential(keys[j] + speed * end), _falling(keys), "convex"
        )
    functions: dict[str, Callable[[float], float]] = {
        "linear": lambda end: end,
        "square": lambda end: end**2,
        "square-wait": lambda end: (end - machines) ** 2,
        "square-tardiness": lambda end: max(end - dues[0], 0) ** 2,
        "discounted": lambda end: -math.expm1(-speed * end),
    }
    shape: Shape = "concave" if name in ("linear", "discounted") else "convex"
    return ShopCost(lambda j, end: w[j] * functions[name](end), _falling(w), shape)


def function_cost(
    function: Callable[[float], float], w: Sequence[float], machines: int, preemptive: bool
) -> ShopCost:
    def value(end: float) -> float:
        return number(f"the cost at time {end:g}", function(end))

    ends: Sequence[float] = range(machines, len(w) + machines + 1)
    if preemptive:
        ends = [machines + k / SAMPLES for k in range(len(w) * SAMPLES + 1)]
    values = list(map(value, ends))
    steps = [Fraction(b) - Fraction(a) for a, b in pairwise(values)]
    for end, step in zip(ends, steps, strict=False):
        if step < 0:
            raise InputError(
                f"the cost falls after time {end:g}; the method completes each job as early as its "
                "weight allows, so it needs a cost that never decreases"
            )
    is_exact = all(isinstance(each, int) for each in values)
    noise = 0 if is_exact else ROUNDING * max(map(abs, values)) * preemptive
    bends = [b - a for a, b in pairwise(steps)]
    shape: Shape = "other"
    if all(bend <= noise for bend in bends):
        shape = "concave"
    elif all(bend >= -noise for bend in bends):
        shape = "convex"
    elif preemptive:
        raise InputError("with preemption, the cost must be convex or concave")
    return ShopCost(lambda j, end: w[j] * value(end), _falling(w), shape)


def _falling(keys: Sequence[float]) -> list[int]:
    return sorted(range(len(keys)), key=lambda j: -keys[j])


def _exponential(exponent: float) -> float:
    if exponent > 650:
        raise InputError("exp-lateness overflows: lower the rate, or give later due dates")
    return math.exp(exponent)
