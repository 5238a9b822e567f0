"""The network of families on one grid, as the r-algorithm sees it.

Work is counted in estimated seconds, never measured, so that a solve is reproducible.
"""

from collections.abc import Callable

import numpy as np

from bnc.algorithms.lagrangian.dual.driver import step_seconds, stepper_from
from bnc.algorithms.lagrangian.dual.r_algorithm import SHORTER, RAlgorithm, begin_r_algorithm
from bnc.algorithms.lagrangian.setups.ends import LIMIT, NO_PATH, EndCosts, in_fixed_point
from bnc.algorithms.lagrangian.setups.families.costs import family_costs, summarise
from bnc.algorithms.lagrangian.setups.families.network import BYTES_PER_ENTRY, family_network, sweep
from bnc.algorithms.lagrangian.setups.families.path import shortest_path
from bnc.algorithms.lagrangian.setups.families.prices import TimePrices
from bnc.engine.run import Run
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.simd import SHORT_WIDTH as WIDTH
from bnc.support.jit.simd import Shorts
from bnc.support.memory import MemoryLimitError
from bnc.windows.costs import FORBIDDEN

# For one job and one time.
SECONDS_PER_LISTING = 8e-9
# The multipliers add up to a few times the cost of delaying all jobs by this share of Σp.
DELAY_SHARE = 1 / 8
# At first there is room for an entry of every so many jobs in each block.
JOBS_PER_ENTRY = 4
# With more multipliers the r-algorithm needs more steps, so they shrink more slowly.
FEW_MULTIPLIERS = 80


class FamilyRelaxation:
    """It may begin from `prices`, which are multipliers for all jobs in the units of the costs.

    Attributes:
        jobs: The problem's index of each job in the network.
        multipliers: The best for the whole problem, in fixed point.
        keep_pace: Is told the seconds of all work.
    """

    def __init__(
        self,
        run: Run,
        step: int,
        horizon: int,
        prices: Floats | None = None,
        keep_pace: Callable[[float], None] = lambda _: None,
    ) -> None:
        self._run, self._step, self.keep_pace, windows = run, step, keep_pace, run.windows
        ends, self._horizon = EndCosts(windows, run.objective, step), horizon
        self.scale = scale = ends.scale(int(DELAY_SHARE * windows.p.sum()))
        self._skips_are_cheapest = ends.skips == 0
        self.jobs, self.costs = family_costs(windows, ends, scale, horizon, run.check_limits)
        self._network = family_network(self.costs, self.costs.waits.size // JOBS_PER_ENTRY + 2)
        n = len(self.jobs)
        own, self._metric = np.zeros(n) if prices is None else prices[self.jobs], np.eye(n + 1)
        if run.starts is not None:
            time_prices = TimePrices(windows, self.jobs, run.starts)
            self._metric = time_prices.metric()
            if prices is None:
                own = time_prices.multipliers(self.costs, step * WIDTH, scale.unit)
        self.multipliers = in_fixed_point(own, scale)
        self._unconfined: dict[int, tuple[Shorts, int]] = {}
        self._stepper, self.spent = stepper_from(self._shortest_path, None), 0.0
        self.spend(self.costs.fixed.size * SECONDS_PER_LISTING)

    @property
    def threshold(self) -> int:
        """The largest value of a path that is still of interest."""
        return self.scale.threshold(self._run.objective)

    def prices(self, multipliers: Ints | None = None) -> Floats:
        """These multipliers, or else the best, for all jobs and in the units of the costs."""
        prices = np.zeros(len(self._run.problem))
        prices[self.jobs] = (self.multipliers if multipliers is None else multipliers)[:-1]
        return prices / self.scale.unit

    def true_ends(self, spans: Ints) -> Ints:
        """For all jobs, the first end and the stop of the schedules within these `spans`."""
        costs, ends = self.costs, np.tile([0, FORBIDDEN], (len(self._run.problem), 1))
        first, stop = (spans.T + costs.length - costs.origin).clip(0) * self._step
        # A job that is put off may end at any time past the horizon, or be skipped.
        ends[self.jobs, 0] = np.minimum(first, self._horizon) * (spans[:, 0] > 0)
        ends[self.jobs, 1] = np.where(spans[:, 1] > costs.fixed.shape[1], FORBIDDEN, stop)
        return ends

    @property
    def step_seconds(self) -> float:
        """Of the last one."""
        return self._network.seconds(self.costs) + step_seconds(0, len(self.jobs))

    def begin(self, multipliers: Ints, first_step: float) -> RAlgorithm:
        most_jobs = self.costs.fixed.shape[1] + len(self.jobs)
        shorter = 1 - (1 - SHORTER) * min(FEW_MULTIPLIERS / len(multipliers), 1)
        return begin_r_algorithm(
            multipliers, self.threshold, LIMIT, most_jobs, self._metric.copy(), first_step, shorter
        )

    def take_step(self, r_algorithm: RAlgorithm) -> None:
        """A path that runs each job once is offered to the run."""
        self._stepper(r_algorithm, 1)
        self.spend(self.step_seconds)
        if r_algorithm.is_over:
            (jobs, slots), windows = r_algorithm.last_path(), self._run.windows
            starts = np.where(self._skips_are_cheapest, SKIPPED, windows.cheapest_starts())
            is_skipped = windows.is_optional[self.jobs[jobs]] & (slots == self.costs.fixed.shape[1])
            starts[self.jobs[jobs]] = np.where(is_skipped, SKIPPED, slots * self._step)
            self._run.offer_order_at(starts, windows.p)

    def confine(self, j: int, first: int, stop: int) -> None:
        """Let job j begin only within these times. The network's width stands for any later one."""
        costs = self.costs
        if j not in self._unconfined:
            self._unconfined[j] = costs.fixed[j].copy(), costs.put_off[j]
        (whole, put_off), row = self._unconfined[j], costs.fixed[j]
        row[:], costs.put_off[j] = NO_PATH, put_off if stop > len(row) else NO_PATH
        row[first:stop] = whole[first:stop]
        summarise(costs, j)

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        self.keep_pace(seconds)

    def _shortest_path(self, multipliers: Ints, jobs: Ints, starts: Ints) -> tuple[int, int]:
        run = self._run
        run.check_limits()
        while not sweep(self.costs, self._network, multipliers, run.check_limits):
            run.check_limits()
            entries = 2 * len(self._network.entries)
            if not run.budget.fits(self.costs.fixed.nbytes + 2 * entries * BYTES_PER_ENTRY):
                raise MemoryLimitError("the network of families needs more memory than is allowed")
            self._network = family_network(self.costs, entries)
        return shortest_path(self.costs, self._network, multipliers, jobs, starts)
