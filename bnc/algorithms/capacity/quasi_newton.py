"""Maximising a smooth concave function of variables that are at least 0, by projected L-BFGS."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from bnc.support.arrays import Flags, Floats, Ints

STEPS_KEPT = 10
# A step must gain this share of what its slope promises, or is cut to a third.
SUFFICIENT_GAIN, MOST_CUTS = 1e-4, 12

Function = Callable[[Floats], tuple[float, Floats]]
"""The value and the gradient."""
Preconditioner = Callable[[Floats, Flags], Floats]
"""Turns a gradient into about a Newton step of the free variables."""


class Memory:
    """The latest steps, each with the fall of the gradient along it, and their product."""

    def __init__(self) -> None:
        self.steps: deque[tuple[Floats, Floats, float]] = deque(maxlen=STEPS_KEPT)

    def direction(self, gradient: Floats, is_free: Flags, precondition: Preconditioner) -> Floats:
        """The two-loop recursion."""
        shares, gradient = [], gradient * is_free
        for step, fall, curvature in reversed(self.steps):
            shares.append(dot(step, gradient) / curvature)
            gradient -= shares[-1] * fall
        direction = precondition(gradient, is_free)
        if self.steps:
            _, fall, curvature = self.steps[-1]
            direction *= curvature / (dot(fall, precondition(fall, is_free)) or curvature)
        for (step, fall, curvature), share in zip(self.steps, reversed(shares), strict=True):
            direction += (share - dot(fall, direction) / curvature) * step
        return direction * is_free


def ascend(
    function: Function, precondition: Preconditioner, point: Floats, memory: Memory
) -> Iterator[tuple[Floats, float]]:
    """Each better point and its value, until no step gains."""
    value, gradient = function(point)
    while True:
        yield point, value
        is_free = (point > 0) | (gradient > 0)
        direction = memory.direction(gradient, is_free, precondition)
        for cuts in range(MOST_CUTS):
            trial = np.maximum(point + direction / 3**cuts, 0)
            if (promise := dot(gradient, trial - point)) > 0:
                trial_value, trial_gradient = function(trial)
                if trial_value >= value + SUFFICIENT_GAIN * promise:
                    break
        else:
            function(point)
            if not memory.steps:
                return
            memory.steps.clear()
            continue
        step, fall = trial - point, (gradient - trial_gradient) * is_free
        if (curvature := dot(step, fall)) > 0:
            memory.steps.append((step, fall, curvature))
        point, value, gradient = trial, trial_value, trial_gradient


def dot(first: Floats, second: Floats | Ints) -> float:
    """BLAS would wake its threads for this, which costs far more than it saves."""
    return float(np.einsum("i,i", first, second))
