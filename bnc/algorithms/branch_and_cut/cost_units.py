"""The costs of columns and changeovers, made small enough for SCIP's floats."""

import math

import numpy as np

from bnc.engine.grid import Columns
from bnc.support.arrays import Ints
from bnc.windows.costs import FORBIDDEN

# SCIP's tolerances tell whole numbers apart up to about this size.
LARGEST_EXACT = 2**24
# It prunes them with a margin of 1e-4. So at that size, half of this part of 1 is still safe.
MOST_PARTS = 2**10


class CostUnits:
    """Objective value = offset + unit × a sum of `costs`, at least. Equal unless costs are huge.

    Attributes:
        parts: So many of those units are 1 in SCIP. Above 1, its values are not whole.
    """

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
        # A largest cost is held by rows, whose tolerance is wider.
        self._exact_room = self.unit * LARGEST_EXACT * (1 if is_min_max else MOST_PARTS)
        self.is_exact, self.parts, self._most = True, 1, FORBIDDEN
        if upper_bound is not None:
            room = max(upper_bound - self.offset, 0)
            if not self.could_be_exact(upper_bound):
                self.unit, self.is_exact = room // LARGEST_EXACT + 1, False
            while room > self.unit * LARGEST_EXACT * self.parts:
                self.parts *= 2
            # What alone costs more than the best schedule needs no true cost.
            self._most = room + self.unit
        self.costs = self.scaled(excess)

    def could_be_exact(self, upper_bound: int) -> bool:
        return upper_bound - self.offset <= self._exact_room

    def scaled(self, excess: Ints) -> Ints:
        return np.minimum(excess, self._most) // self.unit

    def total(self, costs: Ints) -> int:
        return int(costs.max() if self.is_min_max else costs.sum())

    def cutoff(self, objective: int) -> int:
        """The least sum of `costs` that no schedule cheaper than `objective` has."""
        return -((self.offset - objective) // self.unit)

    def limit(self, cutoff: int) -> float:
        """For SCIP, which itself prunes what cannot gain a whole 1 only if its values are whole."""
        return cutoff if self.parts == 1 else (cutoff - 0.5) / self.parts

    def objective(self, value: float) -> float:
        """From a value in SCIP."""
        return self.offset + self.unit * self.parts * value

    def bound(self, value: float) -> int:
        """The whole-number bound that follows from an LP bound, with a margin for its error."""
        return self.offset + self.unit * math.ceil(self.parts * (value - 1e-3 - 1e-8 * abs(value)))
