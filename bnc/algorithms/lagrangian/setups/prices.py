"""Precedence in the network with set-ups: the prices of `pricing`, added to its costs.

A job that is left out counts as starting after all times. So the same prices make its successors
stay out, and one more segment for each arc, past the horizon, does nothing else.
"""

import numpy as np

from bnc.algorithms.lagrangian.pricing.prices import (
    AFTER,
    HIGH,
    UNIT_LENGTHS,
    StartPrices,
    rewards_at,
)
from bnc.algorithms.lagrangian.pricing.segments import MOST_SEGMENTS, cut_segments, with_segments
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.ends import LIMIT, NO_PATH
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import Shorts
from bnc.windows.costs import FORBIDDEN

# No price is more than half of this, which still leaves the sums within 32 bits.
PRICE_LIMIT = 4 * LIMIT


class PricedCosts:
    """`costs.fixed` and `costs.most_multiplier` hold the prices of the last `update`.

    Attributes:
        prices: None without precedence.
        skipped_start: What stands for the start of a job that is left out.
    """

    def __init__(self, costs: SetupCosts, p: Ints, precedes: Flags) -> None:
        self.costs, self.plain = costs, costs
        self.prices: StartPrices | None = None
        self._is_optional, times = costs.skip < FORBIDDEN, costs.fixed.shape[1]
        unit = UNIT_LENGTHS * int(p.sum()) // (len(p) + 1) + 1
        self.skipped_start = times + (unit + len(p)) * bool(self._is_optional.any())
        can_follow = costs.successions.lag[:-1, :-1] >= 0
        # No path is out of order with a job that must be first, or with one that must be last.
        can_break = np.outer(can_follow.any(axis=0), can_follow.any(axis=1))
        self._arcs = np.argwhere(precedes & can_follow & (can_break | self._is_optional[:-1]))
        if len(self._arcs):
            p, allowed = np.append(p, 0), costs.fixed < NO_PATH
            self.costs = costs._replace(
                fixed=costs.fixed.copy(), most_multiplier=costs.most_multiplier.copy()
            )
            self._last_starts = times - 1 - allowed[:, ::-1].argmax(axis=1) - p
            is_long = np.append(self._is_optional[:-1], True)
            self.prices = StartPrices(
                segments=np.empty((0, 5), np.int64),
                unit=unit,
                steepest=0,
                p=p,
                first=(allowed.argmax(axis=1) - p).clip(0),
                last=np.where(is_long, self.skipped_start, self._last_starts),
                milestone_costs=np.empty((0, 0), np.int64),
                table=np.empty((0, 0), np.int64),
                rewards=np.zeros(len(p), np.int64),
                notes=np.zeros((3, len(p)), np.int64),
                earlier_run=np.empty(0, np.int64),
            )

    @property
    def seconds(self) -> float:
        """Of one update."""
        return 0 if self.prices is None else 2e-9 * self.prices.work

    def cut(self, multipliers: Ints, starts: Ints, pieces: int) -> Ints:
        """Give each arc so many segments, and return the multipliers that go with them."""
        if self.prices is None:
            return multipliers
        prices, last = self.prices._replace(last=self._last_starts), self.skipped_start
        starts = np.where(starts == SKIPPED, self.costs.fixed.shape[1], starts)
        arcs = self._arcs[self._is_optional[self._arcs[:, 0]]][:MOST_SEGMENTS]
        zeros = (starts[arcs].sum(axis=1) + prices.p[arcs[:, 0]]) // 2
        past_horizon = np.column_stack(
            [arcs, 0 * zeros + last - prices.unit, 0 * zeros + last, zeros]
        )
        segments = np.vstack([cut_segments(prices, self._arcs, starts, pieces), past_horizon])
        self.prices, multipliers = with_segments(self.prices, multipliers, segments, PRICE_LIMIT)
        return multipliers.clip(-LIMIT, LIMIT)

    def update(self, multipliers: Ints) -> Ints:
        """Return the jobs' own multipliers."""
        if self.prices is not None and len(self.prices.segments):
            self.prices.update(multipliers)
            _add_prices(self.prices, self.plain.fixed, self.costs.fixed)
            jobs = np.flatnonzero(self.costs.skip < FORBIDDEN)
            priced = self.plain.most_multiplier[jobs] + self.prices.table[jobs, self.skipped_start]
            self.costs.most_multiplier[jobs] = np.minimum(priced, LIMIT)
        return multipliers[: len(self.costs.skip)]

    def rewards(self, multipliers: Ints) -> Ints:
        """`rewards_at` for each time, after an update. Empty if nothing is priced."""
        if self.prices is None or not len(self.prices.segments):
            return np.empty((0, 0), np.int64)
        rewards = np.empty(self.plain.fixed.shape[::-1], np.int64)
        _list_rewards(self.prices, multipliers, rewards)
        return rewards

    def optional_segments(self, multipliers: Ints) -> Ints:
        """Those of arcs to a job that may be left out: their columns up to HIGH, and the slope."""
        if (prices := self.prices) is None:
            return np.empty((0, HIGH + 2), np.int64)
        slopes = np.minimum(multipliers[len(prices.p) :] // prices.unit, prices.steepest)
        is_used = self._is_optional[prices.segments[:, AFTER]] & (slopes > 0)
        return np.column_stack([prices.segments[:, : HIGH + 1], slopes])[is_used]


@inner_kernel
def _list_rewards(prices: StartPrices, multipliers: Ints, rewards: Ints) -> None:
    for time in range(len(rewards)):
        rewards_at(prices, multipliers, time, rewards[time])


@inner_kernel
def _add_prices(prices: StartPrices, plain: Shorts, priced: Shorts) -> None:
    for j in range(len(plain) - 1):
        added, first_end = (
            prices.table[j, prices.first[j] : prices.last[j] + 1],
            prices.first[j] + prices.p[j],
        )
        own, total = plain[j, first_end:], priced[j, first_end:]
        for t in range(min(len(added), len(own))):
            total[t] = own[t] + added[t] * (own[t] < NO_PATH)
