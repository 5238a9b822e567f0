"""What each start costs with the prices, beyond the job's cheapest start.

The prices are rounded once, to whole parts of a unit of cost. Any prices give a true bound, and
from there on all is in integers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints
from bnc.windows.cost_range import cost_range

# Rounding loses up to a part for each job, so the gap has at least so many for each.
PARTS_PER_JOB = 16
# Two of these must add up within 32 bits.
MOST_GAIN = 2**29
# A job's cost in parts, and the price of all time, each stay under this.
LARGEST = 2**60


class Row(NamedTuple):
    """A job's reduced costs for a range of starts."""

    first: int
    costs: NDArray[np.int32]

    @property
    def stop(self) -> int:
        return self.first + len(self.costs)

    def before(self, time: int) -> "Row":
        return Row(self.first, self.costs[: max(time - self.first, 0)])

    def since(self, time: int) -> "Row":
        return Row(max(time, self.first), self.costs[max(time - self.first, 0) :])

    def least(self, most: int) -> int:
        return int(self.costs.min(initial=most))

    def at(self, time: int, most: int) -> int:
        return self.since(time).before(time + 1).least(most)


class ReducedCosts:
    """All in parts of a unit of cost.

    Attributes:
        most: No greater gain is claimed. So a start or a unit of idle time that costs more can
            count as this, or be left out.
        idle_prices: For each time of the grid, what it costs to be idle until then.
        rows: By job. One of zero length is in nobody's way, so it adds nothing and has none.
    """

    def __init__(self, run: Run, cumulative_prices: Floats, gap: float) -> None:
        windows, gap = run.windows, max(gap, 1)
        largest = max(*map(abs, cost_range([windows])), 1)
        self._parts = min(int(PARTS_PER_JOB * len(windows.p) / gap), LARGEST // largest) + 1
        self.p, self.most = windows.p, min(int((gap + 1) * self._parts), MOST_GAIN)
        rounded = (cumulative_prices * self._parts).clip(0, LARGEST).astype(np.int64)
        up_to = np.maximum.accumulate(rounded)
        self.idle_prices = np.append(0, np.minimum(np.diff(up_to), self.most).cumsum())
        self.rows: dict[int, Row] = {}
        self._value = int(up_to[0] - up_to[-1])
        for j, p in enumerate(self.p.tolist()):
            run.check_limits()
            first, stop = int(windows.earliest[j]), int(windows.latest[j]) + 1
            costs = windows.cost(j, np.arange(first, stop)) * self._parts
            costs += up_to[first + p : stop + p]
            costs -= up_to[first:stop]
            self._value += (cheapest := int(costs.min()))
            if p:
                self.rows[j] = self._cheap_part(first, costs, cheapest)

    @property
    def bytes(self) -> int:
        return sum(row.costs.nbytes for row in self.rows.values())

    def bound(self, gain: int) -> int:
        """On the optimum, if every schedule adds so much to the dual's value."""
        return -(-(self._value + min(gain, self.most)) // self._parts)

    def paid_by(self, starts: Ints) -> tuple[Ints, Ints]:
        """A schedule's starts in order, and what it pays for each and the idle time before it."""
        jobs = np.array(sorted(self.rows, key=starts.item), np.int64)
        own = [self.rows[j].at(starts[j], self.most) for j in jobs.tolist()]
        up_to, starts = self.idle_prices, starts[jobs]
        idle = up_to[starts] - up_to[np.append(0, starts + self.p[jobs])[:-1]]
        return starts, idle + own

    def _cheap_part(self, first: int, costs: Ints, cheapest: int) -> Row:
        is_cheap = costs <= cheapest + self.most
        begin, stop = int(is_cheap.argmax()), len(costs) - int(is_cheap[::-1].argmax())
        reduced = np.minimum(costs[begin:stop] - cheapest, self.most)
        return Row(first + begin, reduced.astype(np.int32))
