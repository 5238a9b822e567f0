"""Which ramps price the precedence constraints, and their first multipliers.

One ramp for each arc only moves weight from a job to its predecessor, and converges quickly. Cut
into pieces it can move any rising cost, which closes a third more of the gap for tardiness.
"""

import numpy as np

from bnc.algorithms.lagrangian.precedence.prices import (
    AFTER,
    BEFORE,
    HIGH,
    LOW,
    ZERO,
    PrecedencePrices,
)
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.simd import WIDTH

# A step of the r-algorithm takes time with the square of their number.
MOST_RAMPS = 1200


def cut_ramps(prices: PrecedencePrices, arcs: Ints, starts: Ints, pieces: int) -> Ints:
    """Ramps over the times at which the windows let an arc be broken.

    The tightest arcs of the schedule `starts` come first. Each φ is zero where that schedule has
    its arc, so that the jobs' own multipliers need not follow the ramps'.
    """
    before, after = arcs.T
    low, high = prices.first[after], prices.last[before] + prices.p[before]
    ends = starts[before] + prices.p[before]
    chosen = np.argsort(starts[after] - ends, kind="stable")
    chosen = chosen[(low < high)[chosen]][:MOST_RAMPS]
    pieces = min(pieces, MOST_RAMPS // max(len(chosen), 1))
    arc, piece = np.repeat(chosen, pieces), np.tile(np.arange(pieces), len(chosen))
    lows, highs = (low[arc] + (high - low)[arc] * k // pieces for k in (piece, piece + 1))
    zeros = (ends + starts[after])[arc] // 2
    ramps: Ints = np.column_stack([before[arc], after[arc], lows, highs, zeros])[lows < highs]
    return ramps


def with_ramps(
    prices: PrecedencePrices, multipliers: Ints, ramps: Ints, limit: int
) -> tuple[PrecedencePrices, Ints]:
    """Other ramps, with the multipliers that keep the prices as near as they can be.

    Column ZERO of `ramps` is the time at which the whole φ of its arc is to be zero.
    """
    count, old = len(multipliers) - len(prices.ramps), prices.ramps
    slopes = np.minimum(multipliers[count:] // prices.unit, prices.steepest)
    is_same = (ramps[:, None, BEFORE] == old[:, BEFORE]) & (ramps[:, None, AFTER] == old[:, AFTER])
    new, was = np.nonzero(is_same)

    def old_phi(times: Ints) -> Floats:
        rise = times[new].clip(old[was, LOW], old[was, HIGH]) - old[was, ZERO]
        return np.bincount(new, slopes[was] * rise, len(ramps)).astype(np.float64)

    widths = ramps[:, HIGH] - ramps[:, LOW]
    heights = (old_phi(ramps[:, HIGH]) - old_phi(ramps[:, LOW])) * prices.unit / widths
    _, one_of_each = np.unique(ramps[:, [BEFORE, AFTER]], axis=0, return_index=True)
    shifts, moved = old_phi(ramps[:, ZERO])[one_of_each], np.zeros(len(prices.p))
    np.add.at(moved, ramps[one_of_each, BEFORE], -shifts)
    np.add.at(moved, ramps[one_of_each, AFTER], shifts)
    multipliers = np.append(multipliers[:count] + moved[:count], heights).clip(-limit, limit)

    ramps = ramps.copy()
    ramps[:, ZERO] = ramps[:, ZERO].clip(ramps[:, LOW], ramps[:, HIGH])
    spans = np.bincount(ramps[:, [BEFORE, AFTER]].ravel(), np.repeat(widths, 2))
    times = prices.last[count - 1] + 1
    fitted = prices._replace(
        ramps=ramps,
        # No price exceeds half of a multiplier's limit, so paths stay within theirs.
        steepest=limit // (2 * int(spans.max(initial=1))),
        table=np.zeros((len(prices.p), times + WIDTH), np.int64),
        earlier_run=np.empty(times, np.int64),
    )
    return fitted, multipliers.astype(np.int64)
