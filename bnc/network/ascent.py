"""Improving the multipliers of "each job exactly once", by Shor's r-algorithm.

It is a subgradient method that stretches space along the difference of successive subgradients.
On these networks it needs a quarter of the paths that the volume algorithm needs.
"""

from collections import deque
from typing import Protocol

import numpy as np

from bnc.compilation import inner_kernel
from bnc.network.costs import UNREACHABLE
from bnc.problem import Floats, Ints

DILATION = 2.5
FIRST_STEP = 0.1
SHORTER, LONGER = 0.95, 1.2
PATHS_KEPT = 12


class Network(Protocol):
    def shortest_path(self, multipliers: Ints, jobs: Ints, starts: Ints) -> tuple[int, int]: ...


class Ascent:
    """Climbs from `multipliers` towards the value `target`.

    Attributes:
        multipliers: The best so far, with a zero for idle time at the end.
        value: Their Lagrangian bound.
        paths: The jobs and starts of the latest paths.
        is_over: No step can raise the bound: the last path is a schedule, or there is none.
    """

    def __init__(self, multipliers: Ints, target: int, limit: int, horizon: int) -> None:
        n = len(multipliers) - 1
        self.multipliers, self.value = multipliers.copy(), -UNREACHABLE
        self.paths: deque[tuple[Ints, Ints]] = deque(maxlen=PATHS_KEPT)
        self.is_over = False
        self._target, self._limit = target, limit
        self._trial, self._position = multipliers.copy(), multipliers[:n].astype(np.float64)
        self._jobs, self._starts = np.empty((2, horizon + 1), np.int64)
        self._space = np.eye(n)
        self._slope, self._turning_slope, self._direction = np.zeros((3, n))
        self._scratch = np.zeros((2, n))
        self._step, self._steps_taken = 0.0, 0

    def step(self, network: Network) -> None:
        value, length = network.shortest_path(self._trial, self._jobs, self._starts)
        self.paths.append((self._jobs[:length].copy(), self._starts[:length].copy()))
        if value > self.value:
            self.value, self.multipliers = value, self._trial.copy()
        squared_norm, progress = _find_slope(self._jobs, length, self._direction, self._slope)
        if squared_norm == 0 or value >= UNREACHABLE:
            self.is_over = True
            return
        if self._step == 0:
            self._step = FIRST_STEP * max(self._target - value, 1) / squared_norm**0.5
        if progress <= 0:
            if self._steps_taken == 1:
                self._step *= SHORTER
            _turn(self._space, self._slope, self._turning_slope, self._direction, self._scratch)
            self._steps_taken = 0
        self._steps_taken += 1
        _move(self._position, self._step, self._direction, self._limit, self._trial)
        if self._steps_taken % 3 == 0:
            self._step = min(self._step * LONGER, self._limit)


@inner_kernel
def _find_slope(jobs: Ints, length: int, direction: Floats, slope: Floats) -> tuple[float, float]:
    """Write the path's subgradient. Return its squared norm, and its product with `direction`."""
    for j in range(len(slope)):
        slope[j] = 1.0
    for place in range(length):
        slope[jobs[place]] -= 1.0
    squared_norm = progress = 0.0
    for j in range(len(slope)):
        squared_norm += slope[j] ** 2
        progress += slope[j] * direction[j]
    return squared_norm, progress


@inner_kernel
def _turn(space: Floats, slope: Floats, last: Floats, direction: Floats, scratch: Floats) -> None:
    """Dilate `space` along slope − last, and point `direction` up the slope in the new space."""
    n, axis, image = len(slope), scratch[0], scratch[1]
    is_first = True
    for j in range(n):
        is_first &= last[j] == 0
        last[j] = slope[j] - last[j]
    if not is_first:
        _unit_image(space, last, axis)
        _combine_rows(space, axis, image)
        for k in range(n):
            share = (1 / DILATION - 1) * axis[k]
            for j in range(n):
                space[k, j] += share * image[j]
    _unit_image(space, slope, axis)
    _combine_rows(space, axis, direction)
    for j in range(n):
        last[j] = slope[j]


@inner_kernel
def _unit_image(space: Floats, vector: Floats, image: Floats) -> None:
    """image = space · vector, scaled to length 1. Most of a subgradient is zero."""
    n = len(vector)
    for k in range(n):
        image[k] = 0.0
    for j in range(n):
        if vector[j] != 0:
            for k in range(n):
                image[k] += space[k, j] * vector[j]
    squared_norm = 1e-300
    for k in range(n):
        squared_norm += image[k] ** 2
    for k in range(n):
        image[k] /= squared_norm**0.5


@inner_kernel
def _combine_rows(space: Floats, shares: Floats, total: Floats) -> None:
    n = len(shares)
    for j in range(n):
        total[j] = 0.0
    for k in range(n):
        for j in range(n):
            total[j] += shares[k] * space[k, j]


@inner_kernel
def _move(position: Floats, step: float, direction: Floats, limit: int, trial: Ints) -> None:
    for j in range(len(position)):
        position[j] = min(max(position[j] + step * direction[j], -limit), limit)
        trial[j] = int(position[j])
