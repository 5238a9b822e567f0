"""Precedence in the network with set-ups: the prices of `precedence`, added to its costs."""

import numpy as np

from bnc.algorithms.lagrangian.precedence.prices import (
    UNIT_LENGTHS,
    PrecedencePrices,
    rewards_at,
)
from bnc.algorithms.lagrangian.precedence.segments import cut_segments, with_segments
from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.ends import LIMIT, NO_PATH
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import Shorts
from bnc.windows.costs import FORBIDDEN

# No price is more than half of this, which still leaves the sums within 32 bits.
PRICE_LIMIT = 4 * LIMIT


class PricedCosts:
    """`costs.fixed` holds the prices of the last `update`. Without precedence, `prices` is None.

    An arc to a job that may be left out has no price, and only the labels keep it.
    """

    def __init__(self, costs: SetupCosts, p: Ints, precedes: Flags) -> None:
        self.costs, self._plain = costs, costs.fixed
        self.prices: PrecedencePrices | None = None
        can_follow = costs.successions.lag[:-1, :-1] >= 0
        # No path breaks an arc from a job that must be first, or to one that must be last.
        can_break = np.outer(can_follow.any(axis=0), can_follow.any(axis=1))
        self._arcs = np.argwhere(precedes & can_follow & can_break & (costs.skip[:-1] == FORBIDDEN))
        if len(self._arcs):
            p, allowed = np.append(p, 0), costs.fixed < NO_PATH
            self.costs = costs._replace(fixed=costs.fixed.copy())
            self.prices = PrecedencePrices(
                segments=np.empty((0, 5), np.int64),
                unit=UNIT_LENGTHS * int(p.sum()) // len(p) + 1,
                steepest=0,
                p=p,
                first=(allowed.argmax(axis=1) - p).clip(0),
                last=allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1) - p,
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
        segments = cut_segments(self.prices, self._arcs, starts, pieces)
        self.prices, multipliers = with_segments(self.prices, multipliers, segments, PRICE_LIMIT)
        return multipliers.clip(-LIMIT, LIMIT)

    def update(self, multipliers: Ints) -> Ints:
        """Return the jobs' own multipliers."""
        if self.prices is not None and len(self.prices.segments):
            self.prices.update(multipliers)
            _add_prices(self.prices, self._plain, self.costs.fixed)
        return multipliers[: len(self._plain)]

    def rewards(self, multipliers: Ints) -> Ints:
        """`rewards_at` for each time, after an update. Empty if nothing is priced."""
        if self.prices is None or not len(self.prices.segments):
            return np.empty((0, 0), np.int64)
        rewards = np.empty(self._plain.shape[::-1], np.int64)
        _list_rewards(self.prices, multipliers, rewards)
        return rewards


@inner_kernel
def _list_rewards(prices: PrecedencePrices, multipliers: Ints, rewards: Ints) -> None:
    for time in range(len(rewards)):
        rewards_at(prices, multipliers, time, rewards[time])


@inner_kernel
def _add_prices(prices: PrecedencePrices, plain: Shorts, priced: Shorts) -> None:
    for j in range(len(plain) - 1):
        added, first_end = (
            prices.table[j, prices.first[j] : prices.last[j] + 1],
            prices.first[j] + prices.p[j],
        )
        own, total = plain[j, first_end:], priced[j, first_end:]
        for t in range(len(added)):
            total[t] = own[t] + added[t] * (own[t] < NO_PATH)
