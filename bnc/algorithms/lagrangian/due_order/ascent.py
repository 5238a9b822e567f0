"""The steps of the dual. They sweep only a *core*, which is the cheapest paths of the network.

That only guides them. Each bound comes from a sweep of the whole network.
"""

import math
from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from bnc.algorithms.lagrangian.dual.driver import first_metric
from bnc.algorithms.lagrangian.dual.r_algorithm import (
    PATHS_KEPT,
    VALUE,
    RAlgorithm,
    begin_r_algorithm,
    next_row,
    take_step,
)
from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.network import RibbonNetwork, follow, sweep_back
from bnc.algorithms.lagrangian.due_order.stages import Stages
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import inner_kernel

FIRST_STEP = 0.02
# A round takes its steps on one core. The last is one that closes less than this of the gap.
LEAST_STEPS, STEPS_PER_JOB, LEAST_GAIN = 24, 0.07, 0.04
# The core reaches this share of the gap above the best path, and further if it misleads the steps.
FIRST_REACH, WIDER, NARROWER = 0.06, 2.0, 0.92
LATEST_PATHS = 100
# A kernel returns after this long, so that the solve can be stopped.
SECONDS_PER_CALL = 0.1


class Ascent:
    """The multipliers, as the networks change.

    Attributes:
        tentative_bound: The networks may lack paths from this value up.
        paths: The latest, as jobs and their completions.
    """

    def __init__(self, run: Run, stages: Stages, cumulative_prices: Floats | None = None) -> None:
        cumulative_prices = (
            np.zeros(run.windows.horizon + 1) if cumulative_prices is None else cumulative_prices
        )
        self._run, self._stages, self._reach = run, stages, FIRST_REACH
        self.multipliers, self.tentative_bound = (
            stages.first_multipliers(cumulative_prices),
            UNREACHABLE,
        )
        self.paths: deque[tuple[Ints, Ints]] = deque(maxlen=LATEST_PATHS)

    @property
    def threshold(self) -> int:
        """The largest value of a path that is still of interest."""
        return min(self._target, self.tentative_bound - 1)

    @property
    def _target(self) -> int:
        return self._stages.scale.threshold(self._run.objective)

    def evaluated(self, network: RibbonNetwork, multipliers: Ints) -> BestPaths:
        paths = BestPaths(network, multipliers)
        self._run.raise_bound(self._stages.scale.bound(min(paths.value, self.tentative_bound)))
        self._run.check_limits()
        return paths

    def solve(self, network: RibbonNetwork) -> Generator[float, None, BestPaths]:
        """Improve the multipliers, and return the best paths at them. Yields estimated seconds."""
        best, r_algorithm = self.evaluated(network, self.multipliers), self._begin()
        self.paths.clear()
        while (value := best.value) <= self.threshold:
            gap = self._target - value
            core = best.pruned(min(value + int(self._reach * gap), self.threshold))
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
            if gain <= LEAST_GAIN * gap and not may_widen:
                break
        return best

    def _begin(self) -> RAlgorithm:
        stages, starts = self._stages, self._run.starts
        starts = None if starts is None else starts[stages.jobs]
        metric = first_metric(len(self.multipliers), stages.p, starts)
        limit, longest = stages.scale.multiplier_limit, stages.work // int(stages.p.min())
        return begin_r_algorithm(self.multipliers, self._target, limit, longest, metric, FIRST_STEP)

    def _take_round(self, core: RibbonNetwork, r_algorithm: RAlgorithm) -> Iterator[float]:
        n, to_go = len(self._stages.p), np.empty(core.nodes, np.int64)
        # Its best value so far was that of another core.
        r_algorithm.counters[VALUE] = -UNREACHABLE
        seconds = 1e-9 * (core.work + n * n / 4)
        steps = min(math.ceil(SECONDS_PER_CALL / seconds), PATHS_KEPT)
        for _ in range(math.ceil((LEAST_STEPS + STEPS_PER_JOB * n) / steps)):
            _take_steps(core, r_algorithm, to_go, steps)
            latest = r_algorithm.paths()[:steps]
            self.paths += [(jobs.copy(), ends.copy()) for jobs, ends in reversed(latest)]
            if r_algorithm.is_over:
                self._run.offer(self._stages.order(self.paths[-1][0]))
            yield steps * seconds
            if r_algorithm.is_over or r_algorithm.value > self.threshold:
                return


@inner_kernel
def _take_steps(network: RibbonNetwork, r_algorithm: RAlgorithm, to_go: Ints, steps: int) -> None:
    for _ in range(steps):
        row, trial = next_row(r_algorithm), r_algorithm.trial
        value = sweep_back(network, trial, to_go)
        length = follow(network, trial, to_go, r_algorithm.jobs[row], r_algorithm.starts[row])
        if take_step(r_algorithm, None, value, length):
            break
