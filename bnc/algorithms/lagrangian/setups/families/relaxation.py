"""The network of families on one grid, as the r-algorithm sees it.

Work is counted in estimated seconds, never measured, so that a solve is reproducible.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from bnc.algorithms.lagrangian.dual.driver import step_seconds, stepper_from
from bnc.algorithms.lagrangian.dual.r_algorithm import SHORTER, SLOPE, RAlgorithm, begin_r_algorithm
from bnc.algorithms.lagrangian.setups.ends import LIMIT, NO_PATH, EndCosts, in_fixed_point
from bnc.algorithms.lagrangian.setups.families.costs import family_costs, summarise
from bnc.algorithms.lagrangian.setups.families.cuts import Cuts, PricedCuts
from bnc.algorithms.lagrangian.setups.families.network import BYTES_PER_ENTRY, family_network, sweep
from bnc.algorithms.lagrangian.setups.families.path import shortest_path
from bnc.algorithms.lagrangian.setups.time_prices import TimePrices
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
        multipliers: The best for the whole problem, in fixed point. Those of the `cuts` come last.
        keep_pace: Is told the seconds of all work.
    """

    def __init__(
        self,
        run: Run,
        step: int,
        horizon: int,
        prices: Floats | None = None,
        keep_pace: Callable[[float], None] = lambda _: None,
        cuts: Cuts | None = None,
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
                blocks, put_off = self.costs.cheapest, self.costs.put_off
                own = time_prices.multipliers(blocks, step * WIDTH, put_off, scale.unit)
        self.multipliers, self._cuts = in_fixed_point(own, scale), None
        if cuts is not None:
            self._cuts = PricedCuts(cuts, self.costs, self.jobs, step)
            self._metric, heights = self._cuts.metric(self._metric), cuts.prices
            own = own + self._cuts.paid(heights)[:-1]
            self.multipliers = in_fixed_point(np.concatenate([own, [0], heights]), scale)[:-1]
        self._unconfined: dict[int, tuple[Shorts, int]] = {}
        self.spent = 0.0
        self.spend(self.costs.fixed.size * SECONDS_PER_LISTING)

    @property
    def threshold(self) -> int:
        """The largest value of a path that is still of interest."""
        return self.scale.threshold(self._run.objective)

    def prices(self, multipliers: Ints | None = None) -> Floats:
        """These multipliers, or else the best, for all jobs and in the units of the costs.

        They are less what each job is likely to pay for the cuts.
        """
        multipliers = self.multipliers if multipliers is None else multipliers
        prices, n = np.zeros(len(self._run.problem)), len(self.jobs)
        prices[self.jobs] = multipliers[:n]
        if self._cuts is not None:
            prices[self.jobs] -= self._cuts.paid(multipliers[n + 1 :])[:n]
        return prices / self.scale.unit

    def cuts(self) -> Cuts | None:
        """At their best prices."""
        prices = self.multipliers[len(self.jobs) + 1 :] / self.scale.unit
        return None if self._cuts is None else self._cuts.cuts._replace(prices=prices)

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
        seconds = self._network.seconds(self.costs) + step_seconds(0, len(self.multipliers))
        return seconds + (0 if self._cuts is None else self._cuts.seconds)

    def begin(self, multipliers: Ints, first_step: float) -> RAlgorithm:
        n, metric = len(self.jobs), self._metric.copy()
        most_jobs, cuts = self.costs.fixed.shape[1] + n, len(multipliers) - n - 1
        shorter = 1 - (1 - SHORTER) * min(FEW_MULTIPLIERS / (n + 1), 1)
        return begin_r_algorithm(
            multipliers, self.threshold, LIMIT, most_jobs, metric, first_step, shorter, cuts
        )

    def take_step(self, r_algorithm: RAlgorithm) -> None:
        """A path that runs each job once is offered to the run."""
        stepper_from(partial(self._shortest_path, r_algorithm.vectors[SLOPE]), None)(r_algorithm, 1)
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

    def _shortest_path(
        self, slopes: Floats, multipliers: Ints, jobs: Ints, starts: Ints
    ) -> tuple[int, int]:
        run, cuts, first_cut = self._run, self._cuts, len(self.jobs) + 1
        run.check_limits()
        costs = self.costs if cuts is None else cuts.costs_at(multipliers[first_cut:])
        while not sweep(costs, self._network, multipliers, run.check_limits):
            run.check_limits()
            entries = 2 * len(self._network.entries)
            if not run.budget.fits(self.costs.fixed.nbytes + 2 * entries * BYTES_PER_ENTRY):
                raise MemoryLimitError("the network of families needs more memory than is allowed")
            self._network = family_network(self.costs, entries)
        value, length = shortest_path(costs, self._network, multipliers, jobs, starts)
        if cuts is not None:
            cuts.write_slopes(costs, jobs[:length], starts[:length], slopes[first_cut:])
        return value, length
