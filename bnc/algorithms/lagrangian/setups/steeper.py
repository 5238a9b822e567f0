"""Further bounds for the labels, at multiples of the best multipliers.

Where the dual is near 0, it puts a low price on time, and a label can waste much before the bound
drops it. Yet the true cost rises steeply once the jobs no longer fit. Higher multipliers give a
lower bound at the start, but a higher one for such a label.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.ends import LIMIT
from bnc.algorithms.lagrangian.setups.tuning import SetupEffort
from bnc.support.arrays import Ints
from bnc.support.jit.simd import Shorts


class Steeper(NamedTuple):
    """Each has a column."""

    values: Shorts
    multipliers: Ints
    left: Ints
    """Room for the sum of the multipliers of the jobs that a label has yet to run."""


def steeper_bounds(
    costs: SetupCosts,
    best: Ints,
    gap: int,
    values: Shorts,
    gap_at: Callable[[Ints], int],
    effort: SetupEffort,
) -> Steeper:
    """Those that promise to pay. `gap_at` some multipliers writes the network's `values`."""
    columns, chosen, weight = [], [], int(np.abs(best).sum())
    share = effort.steeper_share
    for factor in effort.steeper_factors if gap > 0 else ():
        multipliers = np.clip(factor * best, -LIMIT, costs.most_multiplier)
        # No gap is less than that of the best multipliers, so these must first of all be higher.
        if share * (new_weight := int(np.abs(multipliers).sum())) <= weight:
            break
        if (new_gap := gap_at(multipliers)) * weight >= share * gap * new_weight:
            break
        columns.append(values.copy())
        chosen.append(multipliers)
        gap, weight = new_gap, new_weight
    return Steeper(
        np.array(columns, np.int32).reshape(len(chosen), len(values)).T.copy(),
        np.array(chosen, np.int64).reshape(len(chosen), len(best)).T.copy(),
        np.zeros(len(chosen), np.int64),
    )
