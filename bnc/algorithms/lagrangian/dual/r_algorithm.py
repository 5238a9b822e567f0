"""Improving the multipliers of "each job exactly once", by Shor's r-algorithm.

It is a subgradient method that goes straight on while the bound rises that way. Then it turns, and
dilates space along the difference of the last two subgradients, so that it does not zigzag.
On these networks it needs a quarter of the paths that the volume algorithm needs.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.algorithms.lagrangian.pricing.prices import StartPrices, find_violations, priced_count
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import kernel_part

DILATION = 3.0
FIRST_STEP = 0.2
# The step shrinks if it must turn again at once, and grows after every third that goes straight on.
SHORTER, LONGER = 0.95, 1.2
PATHS_KEPT = 12
# Rows of the vectors. POSITION is the multipliers before rounding, SLOPE the latest subgradient,
# and TURNING the one at the last turn. IMAGE is room for a product with the metric.
POSITION, SLOPE, TURNING, DIRECTION, IMAGE = range(5)
# Places of the counters. VALUE is the best bound, and LIMIT the largest size of a multiplier.
# STRAIGHT counts the steps since the last turn, and CUTS is as in `begin_r_algorithm`.
VALUE, TARGET, LIMIT, STEPS, STRAIGHT, IS_OVER, CUTS = range(7)
# Places of the settings: the step's length, the share that a turn takes off the metric, the share
# of the way to the target that the first step goes, and the factor by which a step shrinks.
STEP, SHRINKAGE, OPENING, SHORTENING = range(4)


class RAlgorithm(NamedTuple):
    """A network writes its best path at the `trial` multipliers, and calls `take_step`."""

    multipliers: Ints
    """The best so far."""
    trial: Ints
    jobs: Ints
    starts: Ints
    lengths: Ints
    """The latest paths, each in the row that `next_row` gave."""
    metric: Floats
    """Turns a subgradient into a direction. It holds all dilations so far."""
    vectors: Floats
    counters: Ints
    settings: Floats

    @property
    def value(self) -> int:
        """The Lagrangian bound of `multipliers`."""
        return int(self.counters[VALUE])

    @property
    def is_over(self) -> bool:
        """No step can raise the bound: the last path is a schedule, or there is none."""
        return bool(self.counters[IS_OVER])

    def forget_value(self) -> None:
        """Before it goes on in another network, where the best value so far means nothing."""
        self.counters[VALUE] = -UNREACHABLE

    def last_path(self) -> tuple[Ints, Ints]:
        """Its jobs and starts."""
        row = (self.counters[STEPS] - 1) % PATHS_KEPT
        return self.jobs[row, : self.lengths[row]], self.starts[row, : self.lengths[row]]

    def paths(self) -> list[tuple[Ints, Ints]]:
        """The jobs and starts of the latest paths, the last one first."""
        steps = int(self.counters[STEPS])
        rows = [(steps - age) % PATHS_KEPT for age in range(1, min(steps, PATHS_KEPT) + 1)]
        return [(self.jobs[k, : self.lengths[k]], self.starts[k, : self.lengths[k]]) for k in rows]


def begin_r_algorithm(
    multipliers: Ints,
    target: int,
    limit: int,
    horizon: int,
    metric: Floats | None = None,
    first_step: float = FIRST_STEP,
    shorter: float = SHORTER,
    cuts: int = 0,
) -> RAlgorithm:
    """From `multipliers` towards the value `target`. No multiplier gets past ± `limit`.

    No path has more than `horizon` + 1 jobs. The first step goes the share `first_step` of the way
    that would reach the target. The last multipliers may be of `cuts`, in place of precedence. They
    are never negative, and the network writes their slopes.
    """
    n = len(multipliers)
    vectors, paths = np.zeros((5, n)), np.empty((2, PATHS_KEPT, horizon + 1), np.int64)
    vectors[POSITION] = multipliers
    return RAlgorithm(
        *(multipliers.copy(), multipliers.copy(), paths[0], paths[1]),
        *(np.zeros(PATHS_KEPT, np.int64), np.eye(n) if metric is None else metric, vectors),
        np.array([-UNREACHABLE, target, limit, 0, 0, False, cuts], np.int64),
        np.array([0.0, 1 - DILATION**-2, first_step, shorter]),
    )


@kernel_part
def next_row(r_algorithm: RAlgorithm) -> int:
    row: int = r_algorithm.counters[STEPS] % PATHS_KEPT
    return row


@kernel_part
def take_step(r_algorithm: RAlgorithm, prices: StartPrices | None, value: int, length: int) -> bool:
    """Move on from the path just written. Say whether the method has reached its end or target."""
    multipliers, trial, jobs, starts, lengths, metric, vectors, counters, settings = r_algorithm
    row = next_row(r_algorithm)
    lengths[row], counters[STEPS] = length, counters[STEPS] + 1
    if value > counters[VALUE]:
        counters[VALUE] = value
        for j in range(len(trial)):
            multipliers[j] = trial[j]
    first_price = len(trial) - (counters[CUTS] if prices is None else priced_count(prices))
    squared_norm, progress = _find_slope(
        prices, first_price, jobs[row, :length], starts[row], vectors
    )
    if squared_norm == 0 or value >= UNREACHABLE:
        counters[IS_OVER] = True
        return True
    if counters[STEPS] == 1:
        distance = max(counters[TARGET] - value, 1)
        settings[STEP] = settings[OPENING] * distance / np.sqrt(squared_norm)
    if progress <= 0:
        if counters[STRAIGHT] == 1:
            settings[STEP] *= settings[SHORTENING]
        _turn(metric, vectors, settings[SHRINKAGE] if counters[STRAIGHT] else 0.0)
        counters[STRAIGHT] = 0
    counters[STRAIGHT] += 1
    for j in range(vectors.shape[1]):
        position = vectors[POSITION, j] + settings[STEP] * vectors[DIRECTION, j]
        if abs(position) <= counters[LIMIT]:
            vectors[POSITION, j] = position
            trial[j] = int(position if j < first_price else max(position, 0.0))
    if counters[STRAIGHT] % 3 == 0:
        settings[STEP] = min(settings[STEP] * LONGER, counters[LIMIT])
    has_arrived: bool = value > counters[TARGET]
    return has_arrived


@kernel_part
def _find_slope(
    prices: StartPrices | None, first_price: int, jobs: Ints, starts: Ints, vectors: Floats
) -> tuple[float, float]:
    """Write the path's subgradient. Return its squared norm, and its product with the direction."""
    slope = vectors[SLOPE]
    for j in range(first_price - 1):
        slope[j] = 1.0
    for j in jobs:
        slope[j] -= 1.0
    if prices is not None and priced_count(prices):
        find_violations(prices, jobs, starts, slope[first_price:])
    # A price's multiplier is its position cut off at zero, so slack pushes it no further.
    for k in range(first_price, len(slope)):
        if vectors[POSITION, k] <= 0:
            slope[k] = max(slope[k], 0.0)
    squared_norm = progress = 0.0
    for j in range(len(slope)):
        squared_norm += slope[j] * slope[j]
        progress += slope[j] * vectors[DIRECTION, j]
    return squared_norm, progress


@kernel_part
def _turn(metric: Floats, vectors: Floats, shrinkage: float) -> None:
    """Shrink `metric` along the change of slope, and point the direction up the slope in it."""
    slope, turning, image = vectors[SLOPE], vectors[TURNING], vectors[IMAGE]
    for j in range(len(slope)):
        turning[j] = slope[j] - turning[j]
    _unit_image(metric, turning, image)
    for k in range(len(slope)):
        share, row, turning[k] = shrinkage * image[k], metric[k], slope[k]
        for j in range(len(row) if share else 0):
            row[j] -= share * image[j]
    _unit_image(metric, slope, vectors[DIRECTION])


@kernel_part
def _unit_image(metric: Floats, vector: Floats, image: Floats) -> None:
    """image = metric · vector, over the vector's length in it. Most of a subgradient is zero."""
    for j in range(len(image)):
        image[j] = 0.0
    for k in range(len(image)):
        share, row = vector[k], metric[k]
        for j in range(len(row) if share else 0):
            image[j] += share * row[j]
    squared_length = 0.0
    for j in range(len(image)):
        squared_length += image[j] * vector[j]
    # Rounding can leave no length. The method then stalls, which costs no correctness.
    factor = 1 / np.sqrt(squared_length) if squared_length > 1e-200 else 0.0
    for j in range(len(image)):
        image[j] *= factor
