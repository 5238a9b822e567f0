"""The stretch before the cut, as a problem of its own.

Few jobs are released yet, so the LP fills the machine with fractions of them, and can be far off.
Here each job either starts before the cut, or is *parked* in a slot of its own beyond it, at its
least reduced cost from the cut on. Idle time is paid for by a refund: the problem is charged the
price of the whole stretch, and each job gets back that of the time that it uses.
"""

import numpy as np

from bnc.algorithms.stretches.reduced_costs import ReducedCosts
from bnc.algorithms.stretches.tuning import StretchTuning
from bnc.model.problem import Problem
from bnc.support.arrays import Floats, Ints


class Opening:
    """Its times count from the first start of any of its jobs.

    Attributes:
        jobs: Those that are worth starting before the cut.
        starts: Theirs in the best schedule of the whole problem, or their slots.
    """

    def __init__(self, reduced: ReducedCosts, cut: int, best_starts: Ints) -> None:
        rows, most, up_to = reduced.rows, reduced.most, reduced.idle_prices
        self.jobs = jobs = np.array([j for j, row in rows.items() if row.first < cut], np.int64)
        self._reduced, self.cut, self._p = reduced, cut, reduced.p[jobs]
        self._origin = min((rows[j].first for j in jobs.tolist()), default=cut)
        self._length, self._charge = cut - self._origin, int(up_to[cut])
        self._slots = self._length + self._p.max(initial=0) + np.cumsum(self._p) - self._p
        self._parked = [rows[j].since(cut).least(most) for j in jobs.tolist()]
        own = best_starts[jobs]
        self.starts = np.where(own < cut, own - self._origin, self._slots)

    @property
    def cells(self) -> int:
        return len(self.jobs) * int(self._slots.max(initial=0))

    def problem(self) -> Problem:
        firsts = [self._reduced.rows[j].first - self._origin for j in self.jobs.tolist()]
        return Problem(self._p, firsts, start_costs=map(self._start_costs, range(len(firsts))))

    def cumulative_prices(self, horizon: int) -> Floats:
        prices = self._price_up_to(self._origin + np.arange(horizon + 1))
        return np.array(prices - prices[0], np.float64)

    def gain(self, bound: int) -> int:
        """From a bound on its `problem`."""
        return max(bound + self._charge, 0)

    def order(self, starts: Ints) -> Ints:
        """Of the jobs that a schedule of its `problem` does not park."""
        return self.jobs[np.argsort(starts)[: np.count_nonzero(starts < self._length)]]

    def _start_costs(self, k: int) -> Ints:
        """Any other start is dearer than the slot. A row with gaps would be slow to check."""
        first, costs = self._reduced.rows[self.jobs[k]].before(self.cut)
        starts = first + np.arange(len(costs))
        refund = self._price_up_to(starts + self._p[k]) - self._price_up_to(starts)
        row = np.full(self._slots[k] + 1, self._parked[k] + self._reduced.most)
        row[starts - self._origin], row[-1] = costs - refund, self._parked[k]
        return row

    def _price_up_to(self, times: Ints) -> Ints:
        return self._reduced.idle_prices[np.minimum(times, self.cut)]


def choose_opening(
    reduced: ReducedCosts, best_starts: Ints, tuning: StretchTuning
) -> tuple[Opening, float]:
    """The opening, and about what each later job of the best schedule pays."""
    starts, paid = reduced.paid_by(best_starts)
    early, later = np.split(paid, [tuning.most_opening_jobs - tuning.margin_jobs])
    typical = float(later.sum(dtype=float)) / max(len(later), 1) + 1
    steep = int(np.append(0, np.cumsum(early - tuning.steepness * typical)).argmax())
    count = min(steep + tuning.margin_jobs, len(starts) - 1)
    while count > 0:
        opening = Opening(reduced, int(starts[count]), best_starts)
        if opening.cells <= tuning.most_opening_cells:
            return opening, typical
        count //= 2
    return Opening(reduced, 0, best_starts), typical
