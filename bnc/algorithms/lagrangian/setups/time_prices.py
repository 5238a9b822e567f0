"""Where the dual begins: the price of machine time, as the best schedule suggests it."""

import numpy as np

from bnc.algorithms.lagrangian.dual.driver import first_metric
from bnc.model.constraints.setups import Setups
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.simd import Shorts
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
        setups = windows.setups_or_zeros
        p, runs = windows.p[jobs], starts[jobs] != SKIPPED
        order = np.flatnonzero(runs)[np.argsort(starts[jobs][runs])]
        self._starts = np.where(runs, starts[jobs], windows.earliest[jobs])
        self._lengths, self._change_costs = p + _shares(setups, jobs, order), 0.0 * p
        if (costs := windows.change_costs) is not None:
            self._change_costs = _shares(costs, jobs, order) - costs.extremes(windows.p)[0][jobs]
        ends, reach = (self._starts + p)[order], int(DELAY_LENGTHS * self._lengths.mean())
        idle = np.diff(ends, prepend=0) - p[order] - setups.along(jobs[order])
        slopes, price = _slopes(windows, jobs[order], ends, reach), 0.0
        self._ends, self._prices = np.append(0, ends), np.zeros(len(order) + 1)
        for place in reversed(range(len(order))):
            price = max(price + PRICE_SHARE * slopes[place], 0)
            self._prices[place : place + 2] = price
            price *= max(1 - idle[place] / reach, 0)

    @property
    def mean(self) -> float:
        return float(self._prices.mean())

    def at(self, times: Ints) -> Floats:
        return np.asarray(np.interp(times, self._ends, self._prices, right=0))

    def multipliers(self, blocks: Shorts, length: int, put_off: Ints, unit: float) -> Floats:
        """Each job's least cost with its machine time paid for.

        It is given for `blocks` of this `length`, and for all later times. `unit` is a cost of 1.
        """
        prices, least = self.at(length * np.arange(len(blocks))), put_off / unit
        for cheapest, price in zip(blocks, prices, strict=True):
            paid = cheapest / unit + price * self._lengths + self._change_costs
            np.minimum(least, paid, out=least)
        return least

    def metric(self) -> Floats:
        """A multiplier moves the more, the dearer time is where its job runs."""
        metric = first_metric(len(self._starts) + 1, self._lengths, self._starts)
        prices = self.at(self._starts)
        if (mean := prices.mean()) > 0:
            sizes = np.ones(len(metric))
            sizes[:-1] = np.sqrt((prices / mean + LEAST_PRICE) / (1 + LEAST_PRICE))
            metric *= np.outer(sizes, sizes)
        return metric


def _shares(setups: Setups, jobs: Ints, order: Ints) -> Floats:
    """The jobs of a family share its set-ups in this order."""
    group, size = setups.group[jobs], len(setups.between)
    totals = np.bincount(group[order], setups.along(jobs[order]), size)
    return np.asarray(totals / np.bincount(group[order], minlength=size).clip(1))[group]


def _slopes(windows: TimeWindows, jobs: Ints, ends: Ints, reach: int) -> Floats:
    clock, costs, sooner, later = windows.wall_clock, windows.costs, ends - reach, ends + reach
    if not windows.is_shaped:
        return np.zeros(len(jobs))
    if clock is not None:
        costs, sooner, later = clock.costs, clock.end_at(sooner), clock.end_at(later)
    return (shaped_cost(costs, jobs, later) - shaped_cost(costs, jobs, sooner)) / (2 * reach)
