"""Where the precedence prices have their segments, and the first multipliers of those.

A price of one segment only moves weight from a job to its predecessor, and converges quickly. One
of several can move any rising cost, which closes a third more of the gap for tardiness.
"""

import numpy as np

from bnc.algorithms.lagrangian.pricing.prices import (
    AFTER,
    BEFORE,
    HIGH,
    LOW,
    ZERO,
    StartPrices,
)
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.simd import WIDTH

# A step of the r-algorithm takes time with the square of their number.
MOST_SEGMENTS = 1200


def cut_segments(prices: StartPrices, arcs: Ints, starts: Ints, per_arc: int) -> Ints:
    """So many for each arc, over the times at which the windows let it be broken.

    The arcs with the least slack in the schedule `starts` come first. Each φ is zero between its
    two jobs in that schedule, so the jobs' own multipliers need not change when φ gets steeper.
    """
    before, after = arcs.T
    low, high = prices.first[after], prices.last[before] + prices.p[before]
    ends = starts[before] + prices.p[before]
    chosen = np.argsort(starts[after] - ends, kind="stable")
    chosen = chosen[(low < high)[chosen]][:MOST_SEGMENTS]
    per_arc = min(per_arc, MOST_SEGMENTS // max(len(chosen), 1))
    arc, piece = np.repeat(chosen, per_arc), np.tile(np.arange(per_arc), len(chosen))
    lows, highs = (low[arc] + (high - low)[arc] * k // per_arc for k in (piece, piece + 1))
    zeros = (ends + starts[after])[arc] // 2
    segments: Ints = np.column_stack([before[arc], after[arc], lows, highs, zeros])[lows < highs]
    return segments


def with_segments(
    prices: StartPrices, multipliers: Ints, segments: Ints, limit: int
) -> tuple[StartPrices, Ints]:
    """Other segments, with the multipliers that keep the prices as near as they can be.

    Column ZERO of `segments` is the time at which the whole φ of its arc is to be zero.
    """
    count, old = len(multipliers) - len(prices.segments), prices.segments
    slopes = np.minimum(multipliers[count:] // prices.unit, prices.steepest)
    is_same = (segments[:, None, BEFORE] == old[:, BEFORE]) & (
        segments[:, None, AFTER] == old[:, AFTER]
    )
    new, was = np.nonzero(is_same)

    def old_phi(times: Ints) -> Floats:
        rise = times[new].clip(old[was, LOW], old[was, HIGH]) - old[was, ZERO]
        return np.bincount(new, slopes[was] * rise, len(segments)).astype(np.float64)

    widths = segments[:, HIGH] - segments[:, LOW]
    heights = (old_phi(segments[:, HIGH]) - old_phi(segments[:, LOW])) * prices.unit / widths
    _, one_of_each = np.unique(segments[:, [BEFORE, AFTER]], axis=0, return_index=True)
    shifts, moved = old_phi(segments[:, ZERO])[one_of_each], np.zeros(len(prices.p))
    np.add.at(moved, segments[one_of_each, BEFORE], -shifts)
    np.add.at(moved, segments[one_of_each, AFTER], shifts)
    multipliers = np.append(multipliers[:count] + moved[:count], heights).clip(-limit, limit)

    segments = segments.copy()
    segments[:, ZERO] = segments[:, ZERO].clip(segments[:, LOW], segments[:, HIGH])
    spans = np.bincount(segments[:, [BEFORE, AFTER]].ravel(), np.repeat(widths, 2))
    times = prices.last[count - 1] + 1
    fitted = prices._replace(
        segments=segments,
        # No price exceeds half of a multiplier's limit, so paths stay within theirs.
        steepest=limit // (2 * int(spans.max(initial=1))),
        table=np.zeros((len(prices.p), times + WIDTH), np.int64),
        earlier_run=np.empty(times, np.int64),
    )
    return fitted, multipliers.astype(np.int64)
