"""Driving the r-algorithm on any network: its first metric, and its rounds of steps.

A network only has to supply a `Stepper`. What to do between two rounds, and when to stop, is up to
its own method. Work is counted in estimated seconds, never measured, so a solve is reproducible.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.dual.r_algorithm import RAlgorithm, next_row, take_step
from bnc.algorithms.lagrangian.pricing.prices import StartPrices
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

# Takes so many steps, or fewer if the r-algorithm reaches its end or its target.
Stepper = Callable[[RAlgorithm, int], None]

# How much more the first steps move the price of time than a single job's multiplier.
COUPLING = 0.3
# An error in the price of time fades over this share of Σp.
PRICE_REACH = 0.3
# A stepper returns after about this long, so that the solve can be stopped.
SECONDS_PER_CALL = 0.1


class Round(NamedTuple):
    """The steps between two looks at the gap, cut into equal calls of a stepper."""

    calls: int
    steps_per_call: int
    seconds_per_call: float

    @staticmethod
    def of_at_most(steps: int, seconds_per_step: float) -> "Round":
        per_call = _steps_per_call(seconds_per_step, steps)
        return Round(steps // per_call, per_call, per_call * seconds_per_step)

    @staticmethod
    def of_at_least(steps: float, seconds_per_step: float, most_per_call: int) -> "Round":
        per_call = _steps_per_call(seconds_per_step, most_per_call)
        return Round(math.ceil(steps / per_call), per_call, per_call * seconds_per_step)

    def take(
        self,
        r_algorithm: RAlgorithm,
        stepper: Stepper,
        threshold: Callable[[], int],
        check_limits: Callable[[], None],
    ) -> Iterator[float]:
        """Yield the seconds of each call. It ends early once the bound is above `threshold`."""
        for _ in range(self.calls):
            check_limits()
            stepper(r_algorithm, self.steps_per_call)
            yield self.seconds_per_call
            if r_algorithm.is_over or r_algorithm.value > threshold():
                return


def step_seconds(sweep_nanoseconds: int, multipliers: int) -> float:
    """One sweep of the network, and one update of the metric."""
    return 1e-9 * (sweep_nanoseconds + multipliers**2 / 4)


def first_metric(
    size: int, p: Ints | Floats, starts: Ints | None, coupling: float = COUPLING
) -> Floats:
    """For `size` multipliers. The first are of jobs with lengths `p`, which a schedule `starts`.

    A multiplier is mostly its job's length times the price of time there, and that changes slowly.
    So the multipliers of jobs that run close together should move together. The dual is flat along
    such changes, and would need hundreds of steps to find that out.
    """
    metric = np.eye(size)
    if starts is not None:
        middles, sizes = (starts + p / 2) / (PRICE_REACH * p.sum()), p / p.mean()
        together = np.outer(sizes, sizes) * np.exp(-np.abs(middles[:, None] - middles))
        metric[: len(p), : len(p)] += coupling * together
    return metric


def stepper_from(
    best_path: Callable[[Ints, Ints, Ints], tuple[int, int]], prices: StartPrices | None
) -> Stepper:
    """For a network whose sweep is called from Python.

    `best_path(multipliers, jobs, starts)` writes the path, and returns its value and length.
    """

    def take_steps(r_algorithm: RAlgorithm, steps: int) -> None:
        for _ in range(steps):
            row = next_row(r_algorithm)
            path = best_path(r_algorithm.trial, r_algorithm.jobs[row], r_algorithm.starts[row])
            if _take_step(r_algorithm, prices, *path):
                break

    return take_steps


def _steps_per_call(seconds_per_step: float, most: int) -> int:
    return min(math.ceil(SECONDS_PER_CALL / seconds_per_step), most)


@inner_kernel
def _take_step(
    r_algorithm: RAlgorithm, prices: StartPrices | None, value: int, length: int
) -> bool:
    return take_step(r_algorithm, prices, value, length)
