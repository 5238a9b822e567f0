"""Where the dual begins: the price of machine time, as the best schedule suggests it."""

import numpy as np

from bnc.algorithms.lagrangian.dual.driver import first_metric
from bnc.algorithms.lagrangian.setups.families.costs import FamilyCosts
from bnc.support.arrays import Floats, Ints
from bnc.windows.costs import shaped_cost
from bnc.windows.time_windows import TimeWindows

# A schedule's delay costs overstate the price, since the jobs would give way to each other.
PRICE_SHARE = 0.4
# A job's delay cost is its mean over so many jobs' lengths each way, which evens out the breaks.
DELAY_LENGTHS = 20
# Where time is free, a multiplier still moves as if it had this share of the mean price.
LEAST_PRICE = 0.2


class TimePrices:
    """For these jobs, with a schedule's `starts` of all."""

    def __init__(self, windows: TimeWindows, jobs: Ints, starts: Ints) -> None:
        assert windows.setups is not None
        self._starts, p, group = starts[jobs], windows.p[jobs], windows.setups.group[jobs]
        order, setup = np.argsort(self._starts), np.zeros(len(jobs))
        setup[order] = windows.setups.along(jobs[order])
        # The jobs of a family share its set-ups.
        self._lengths = p + np.bincount(group, setup)[group] / np.bincount(group)[group]
        ends, reach = (self._starts + p)[order], int(DELAY_LENGTHS * self._lengths.mean())
        idle = np.diff(ends, prepend=0) - (p + setup)[order]
        slopes, price = _slopes(windows, jobs[order], ends, reach), 0.0
        self._ends, self._order, self._prices = ends, order, np.zeros(len(jobs))
        for place in reversed(range(len(jobs))):
            price = self._prices[place] = max(price + PRICE_SHARE * slopes[place], 0)
            price *= max(1 - idle[place] / reach, 0)

    def multipliers(self, costs: FamilyCosts, block_length: int, unit: float) -> Floats:
        """Each job's least cost with its machine time paid for. `unit` is 1 in fixed point."""
        times = block_length * np.arange(len(costs.cheapest))
        least = costs.put_off / unit
        prices = np.interp(times, self._ends, self._prices, right=0)
        for cheapest, price in zip(costs.cheapest, prices, strict=True):
            np.minimum(least, cheapest / unit + price * self._lengths, out=least)
        return least

    def metric(self) -> Floats:
        """A multiplier moves the more, the dearer time is where its job runs."""
        metric = first_metric(len(self._starts) + 1, self._lengths, self._starts)
        if (mean := self._prices.mean()) > 0:
            sizes = np.ones(len(metric))
            sizes[self._order] = np.sqrt((self._prices / mean + LEAST_PRICE) / (1 + LEAST_PRICE))
            metric *= np.outer(sizes, sizes)
        return metric


def _slopes(windows: TimeWindows, jobs: Ints, ends: Ints, reach: int) -> Floats:
    clock, costs, sooner, later = windows.wall_clock, windows.costs, ends - reach, ends + reach
    if windows.objective.is_arbitrary:
        return np.zeros(len(jobs))
    if clock is not None:
        costs, sooner, later = clock.costs, clock.end_at(sooner), clock.end_at(later)
    return (shaped_cost(costs, jobs, later) - shaped_cost(costs, jobs, sooner)) / (2 * reach)
