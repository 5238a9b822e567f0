"""The stretch from the cut on, as a path that remembers a few jobs at a time.

A path may run any job at its reduced cost, as often as it likes, and so gains next to nothing. But
most jobs are cheap only for a short *span* of starts. Over its span, a job holds one bit of the
path's state: the path runs it there at most once, or else pays a penalty. Its starts outside the
span are cheaper by that penalty, so a true schedule pays just what it costs.
"""

import math
from typing import NamedTuple

import numpy as np

from bnc.algorithms.stretches.paths import Steps, advance
from bnc.algorithms.stretches.reduced_costs import ReducedCosts, Row
from bnc.algorithms.stretches.tuning import StretchTuning
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints

# For one step from one state.
SECONDS_PER_STEP = 1e-10
# The kernel returns after so many, so that the solve can be stopped.
STEPS_PER_CALL = 2 * 10**8
BYTES_PER_STATE, MOST_RING_BYTES = 4, 2**24


class Span(NamedTuple):
    first: int
    stop: int

    @property
    def length(self) -> int:
        return self.stop - self.first


def gain_after(run: Run, reduced: ReducedCosts, cut: int, typical: float) -> int:
    """What any schedule adds from the cut on, beyond what the opening counts.

    The best schedule's jobs each pay about `typical`.
    """
    rows, tuning, most = _rows_since(reduced, cut), run.tuning[StretchTuning], reduced.most
    if not rows:
        return 0
    times, longest = max(row.stop for row in rows.values()) + 1, int(reduced.p.max())
    kinds = len(np.unique(reduced.p))
    affordable = tuning.path_seconds / (SECONDS_PER_STEP * times * kinds)
    fitting = MOST_RING_BYTES / (BYTES_PER_STATE * (longest + 1))
    bits = min(int(math.log2(max(min(affordable, fitting), 1))), tuning.most_bits)
    spans = _spans(run, rows, typical, times, bits)
    steps = _free_steps(reduced, cut, times, bits)
    # A job that can start in the opening owes the path nothing.
    shares = {j: tuning.penalty_share * (reduced.rows[j].first >= cut) for j in spans}
    _add_jobs(steps, reduced.p, rows, spans, shares)
    values = np.full((longest + 1, 1 << bits), most, np.int32)
    # The opening's last job can end at any of these times.
    values[:longest, 0], count = 0, max(STEPS_PER_CALL // (kinds << bits), 1)
    for begin in range(0, times, count):
        run.check_limits()
        advance(steps, begin, min(begin + count, times), values)
    return int(values.min())


def _rows_since(reduced: ReducedCosts, cut: int) -> dict[int, Row]:
    """With times that count from the cut, and less what the opening pays for a parked job."""
    rows = {j: row.since(cut) for j, row in reduced.rows.items() if row.stop > cut}
    return {j: Row(first - cut, costs - costs.min()) for j, (first, costs) in rows.items()}


def _spans(
    run: Run, rows: dict[int, Row], typical: float, times: int, bits: int
) -> dict[int, Span]:
    """Each job's span grows level by level, for as long as a bit is free all over it."""
    tuning, offers = run.tuning[StretchTuning], []
    levels = typical * np.array(tuning.levels)
    for j, row in rows.items():
        run.check_limits()
        for level, span in zip(levels.tolist(), _within(row, levels), strict=True):
            offers.append((span.length / level**tuning.level_power, j, span))
    spans: dict[int, Span] = {}
    held = np.zeros(times, np.int8)
    for _, j, new in sorted(offers):
        old = spans.get(j, Span(new.first, new.first))
        added = held[new.first : old.first], held[old.stop : new.stop]
        if new.length > old.length and all(part.max(initial=0) < bits for part in added):
            spans[j] = new
            for part in added:
                part += 1
    return spans


def _within(row: Row, levels: Floats) -> list[Span]:
    """For each level, from the first start that costs no more to the last."""
    near = np.flatnonzero(row.costs <= levels.max())
    firsts, lasts = (
        row.first + starts[np.searchsorted(-np.minimum.accumulate(row.costs[starts]), -levels)]
        for starts in (near, near[::-1])
    )
    return list(map(Span, firsts.tolist(), (lasts + 1).tolist()))


def _free_steps(reduced: ReducedCosts, cut: int, times: int, bits: int) -> Steps:
    """Only waiting, which is a step of length 1."""
    most, lengths = reduced.most, np.union1d(reduced.p[reduced.p > 0], [1])
    free_costs = np.full((len(lengths), times), most, np.int32)
    prices = np.diff(reduced.idle_prices)[cut : cut + times]
    free_costs[0] = np.pad(prices, (0, times - len(prices)))
    bit_costs = np.full((bits, times), most, np.int32)
    penalties = np.full((bits, times), -1, np.int32)
    return Steps(most, lengths, free_costs, np.ones((bits, times), np.int64), bit_costs, penalties)


def _add_jobs(
    steps: Steps, p: Ints, rows: dict[int, Row], spans: dict[int, Span], shares: dict[int, float]
) -> None:
    held_until = np.zeros(len(steps.penalties), np.int64)
    for j in sorted(rows, key=lambda j: spans.get(j, Span(0, 0))):
        row, (first, stop), penalty = rows[j], spans.get(j, Span(0, 0)), 0
        outside = row.before(first), row.since(stop)
        if j in spans:
            # High bits are faster, for their states lie in long runs.
            bit = np.flatnonzero(held_until <= first)[-1]
            penalty = int(shares[j] * min(part.least(steps.most) for part in outside))
            held_until[bit], steps.penalties[bit, stop] = stop, penalty
            steps.bit_lengths[bit, first:stop] = p[j]
            steps.bit_costs[bit, first:stop] = row.since(first).before(stop).costs
        for part in outside:
            least = steps.free_costs[steps.lengths.searchsorted(p[j]), part.first : part.stop]
            np.minimum(least, part.costs - penalty, out=least)
