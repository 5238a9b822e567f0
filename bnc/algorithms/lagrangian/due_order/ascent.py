"""The steps of the dual. They sweep only a *core*: the arcs on the cheapest paths of the network.

The core only guides them. Each bound comes from a sweep of the whole network.
"""

from collections import deque
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from bnc.algorithms.lagrangian.dual.driver import Round, first_metric, step_seconds
from bnc.algorithms.lagrangian.dual.r_algorithm import (
    RAlgorithm,
    begin_r_algorithm,
    next_row,
    take_step,
)
from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.layers import Layers
from bnc.algorithms.lagrangian.due_order.network import RangeNetwork, follow, sweep_back
from bnc.algorithms.lagrangian.due_order.tuning import DueOrderEffort
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

# The first step goes this share of the way to the target. The multipliers start out close.
FIRST_STEP = 0.02
# The core reaches this share of the gap above the best path, and further if it misleads the steps.
FIRST_REACH, WIDER, NARROWER = 0.06, 2.0, 0.92
LATEST_PATHS = 100


class Ascent:
    """The multipliers, as the networks change.

    Attributes:
        tentative_bound: The networks may lack paths from this value up.
        paths: The latest, as jobs and their completions.
    """

    def __init__(self, run: Run, layers: Layers, cumulative_prices: Floats | None = None) -> None:
        if cumulative_prices is None:
            cumulative_prices = np.zeros(run.windows.horizon + 1)
        self._run, self._layers, self._reach = run, layers, FIRST_REACH
        self.multipliers = layers.first_multipliers(cumulative_prices)
        self.tentative_bound = UNREACHABLE
        self._effort = run.tuning[DueOrderEffort]
        self.paths: deque[tuple[Ints, Ints]] = deque(maxlen=LATEST_PATHS)

    @property
    def threshold(self) -> int:
        """The largest value of a path that is still of interest."""
        return min(self._target, self.tentative_bound - 1)

    @property
    def _target(self) -> int:
        return self._layers.scale.threshold(self._run.objective)

    def evaluated(self, network: RangeNetwork, multipliers: Ints) -> BestPaths:
        paths = BestPaths(network, multipliers)
        self._run.raise_bound(self._layers.scale.bound(min(paths.value, self.tentative_bound)))
        self._run.check_limits()
        return paths

    def solve(self, network: RangeNetwork) -> Generator[float, None, BestPaths]:
        """Improve the multipliers, and return the best paths at them. Yields estimated seconds."""
        best, r_algorithm = self.evaluated(network, self.multipliers), self._begin()
        self.paths.clear()
        while (value := best.value) <= self.threshold:
            gap = self._target - value
            reach = min(value + int(self._reach * gap), self.threshold)
            core = best.survivors(reach, self._effort.least_gap).network()
            del best
            yield network.pruning_seconds
            yield from self._take_round(core, r_algorithm)
            best = self.evaluated(network, r_algorithm.multipliers.copy())
            gain, promise = best.value - value, r_algorithm.value - value
            if gain >= 0:
                self.multipliers = best.multipliers
            else:
                del best
                best = BestPaths(network, self.multipliers)
            if gain < 0 or r_algorithm.is_over:
                r_algorithm = self._begin()
            may_widen = 2 * gain < promise and self._reach < 1
            self._reach = min(self._reach * (WIDER if may_widen else NARROWER), 1)
            if gain <= self._effort.least_gain * gap and not may_widen:
                break
        return best

    def _begin(self) -> RAlgorithm:
        layers, starts = self._layers, self._run.starts
        starts = None if starts is None else starts[layers.jobs]
        metric = first_metric(len(self.multipliers), layers.p, starts)
        limit, longest = layers.scale.multiplier_limit, layers.work // int(layers.p.min())
        return begin_r_algorithm(self.multipliers, self._target, limit, longest, metric, FIRST_STEP)

    def _take_round(self, core: RangeNetwork, r_algorithm: RAlgorithm) -> Iterator[float]:
        effort, n = self._effort, len(self._layers.p)
        steps = effort.least_steps + effort.steps_per_job * n
        plan = Round.of_at_least(steps, step_seconds(core.work, n), effort.most_steps_per_call)
        stepper = partial(_take_steps, core, np.empty(core.nodes, np.int64))
        r_algorithm.forget_value()
        for seconds in plan.take(
            r_algorithm, stepper, lambda: self.threshold, self._run.check_limits
        ):
            latest = r_algorithm.paths()[: plan.steps_per_call]
            self.paths += [(jobs.copy(), ends.copy()) for jobs, ends in reversed(latest)]
            if r_algorithm.is_over:
                self._run.offer(self._layers.order(self.paths[-1][0]))
            yield seconds


@inner_kernel
def _take_steps(network: RangeNetwork, to_go: Ints, r_algorithm: RAlgorithm, steps: int) -> None:
    for _ in range(steps):
        row, trial = next_row(r_algorithm), r_algorithm.trial
        value = sweep_back(network, trial, to_go)
        length = follow(network, trial, to_go, r_algorithm.jobs[row], r_algorithm.starts[row])
        if take_step(r_algorithm, None, value, length):
            break
