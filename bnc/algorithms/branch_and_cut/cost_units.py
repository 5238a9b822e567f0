"""The costs of columns and changeovers, made small enough for SCIP's floats."""

import math

import numpy as np

from bnc.engine.grid import Columns
from bnc.support.arrays import Ints
from bnc.windows.costs import FORBIDDEN

# SCIP's tolerances tell whole numbers apart up to about this size.
LARGEST_EXACT = 2**24


class CostUnits:
    """Objective value = offset + unit × SCIP's value, at least. Equal unless costs are huge."""

    def __init__(
        self, columns: Columns, arc_costs: Ints, upper_bound: int | None, is_min_max: bool
    ) -> None:
        """`arc_costs` are those of the model's other variables. None of them is negative."""
        firsts = np.flatnonzero(np.diff(columns.job, prepend=-1))
        least = np.minimum.reduceat(columns.cost, firsts)
        self.least, self.is_min_max = least, is_min_max
        self.offset = self.total(least)
        if is_min_max:
            excess = np.maximum(columns.cost - self.offset, 0)
        else:
            excess = columns.cost - np.repeat(least, np.diff(firsts, append=len(columns.job)))
        self.unit = math.gcd(np.gcd.reduce(excess), np.gcd.reduce(arc_costs)) or 1
        self.is_exact, self._most = True, FORBIDDEN
        if upper_bound is not None:
            room = max(upper_bound - self.offset, 0)
            if room > self.unit * LARGEST_EXACT:
                self.unit, self.is_exact = room // LARGEST_EXACT + 1, False
            # What alone costs more than the best schedule needs no true cost.
            self._most = room + self.unit
        self.costs = self.scaled(excess)

    def scaled(self, excess: Ints) -> Ints:
        return np.minimum(excess, self._most) // self.unit

    def total(self, costs: Ints) -> int:
        return int(costs.max() if self.is_min_max else costs.sum())

    def cutoff(self, objective: int) -> int:
        """The least value in SCIP that no schedule cheaper than `objective` has."""
        return -((self.offset - objective) // self.unit)

    def objective(self, value: float) -> float:
        return self.offset + self.unit * value

    def bound(self, value: float) -> int:
        """The whole-number bound that follows from an LP bound, with a margin for its error."""
        return self.offset + self.unit * math.ceil(value - 1e-3 - 1e-8 * abs(value))
