"""All schedules of a small problem, by dynamic programming over sets of jobs.

It judges cuts, so it uses no dominance rule and shares no code with the solver's searches.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from bnc.engine.grid import Grid
from bnc.model.constraints.setups import START, Setups
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import kernel
from bnc.windows.time_windows import TimeWindows


class Changes(NamedTuple):
    """From each job, and last the start, to each job, and last the end. Or one column for all."""

    time: Ints
    cost: Ints
    opens: Ints
    """The first start of the second job."""
    closes: Ints
    """The last start of the first."""


def can_enumerate(windows: TimeWindows, most_steps: float) -> bool:
    n = int(np.count_nonzero(windows.p))
    successors = 1 if windows.setups is None else n + 1
    is_small = 2**n * n * successors * (windows.horizon + 1) <= most_steps
    return is_small and not windows.zero_length_with_precedence.any()


def most_valuable(
    windows: TimeWindows, grid: Grid, values: Floats, is_charged: bool = False
) -> tuple[float, Ints]:
    """The largest sum of `values[job, start]` in a feasible schedule, and its starts.

    The sum is −∞ if there is none. If it `is_charged`, the costs of changes and skips come off.
    """
    values, busy = np.where(grid.allowed, values, -np.inf), np.flatnonzero(grid.p)
    skips = np.where(windows.is_optional, -windows.skip_costs * is_charged, -np.inf)
    runs_alone = (grid.p == 0) & (values.max(axis=1) >= skips)
    starts = np.where(runs_alone, values.argmax(axis=1), SKIPPED)
    p, own, changes = grid.p[busy], values[busy], _changes(windows, busy, is_charged)
    precedes, none_skipped = (
        windows.precedence.closure[np.ix_(busy, busy)],
        np.full(len(p), -np.inf),
    )
    best = _best_by_set(p, own, precedes, changes, _sums_by_set(none_skipped))
    totals = best[:, -1, -1] + _sums_by_set(skips[busy])[::-1]
    jobs, following, time, kinds = int(totals.argmax()), -1, grid.horizon, best.shape[1]
    while jobs and totals.max() > -np.inf:
        gap, cost, opens, _ = (each[:, following] for each in changes)
        last, time = next(
            (j, start)
            for j in range(len(p))
            if jobs >> j & 1 and time >= opens[j]
            for start in range(time - gap[j] - p[j] + 1)
            if best[jobs ^ 1 << j, j % kinds, start] + own[j, start] - cost[j]
            == best[jobs, following, time]
        )
        jobs, following, starts[busy[last]] = jobs ^ 1 << last, last % kinds, time
    return float(totals.max() + np.maximum(values.max(axis=1), skips)[grid.p == 0].sum()), starts


def cheapest(windows: TimeWindows, grid: Grid) -> Ints | None:
    """An optimal schedule, if there is any."""
    values = -grid.cost.astype(np.float64)
    if windows.objective.is_min_max:

        def within(limit: int) -> Floats:
            return np.where(grid.cost <= limit, 0, -np.inf)

        limits = np.unique(grid.cost[grid.allowed]).tolist()
        first = bisect_left(limits, 0.0, key=lambda at: most_valuable(windows, grid, within(at))[0])
        values = within(limits[first] if first < len(limits) else 0)
    gain, starts = most_valuable(windows, grid, values, is_charged=True)
    return starts if gain > -np.inf else None


def most_valuable_through(windows: TimeWindows, grid: Grid, values: Floats) -> Floats:
    """That sum among the schedules that start job j at s. It is −∞ for a job of zero length."""
    values, skips = (
        np.where(grid.allowed, values, -np.inf),
        np.where(windows.is_optional, 0, -np.inf),
    )
    busy, times = np.flatnonzero(grid.p), grid.horizon + 1
    p, own, precedes = grid.p[busy], values[busy], windows.precedence.closure[np.ix_(busy, busy)]
    mirrored, changes = np.full_like(own, -np.inf), _changes(windows, busy, is_charged=False)
    for j, length in enumerate(p.tolist()):
        mirrored[j, : max(times - length, 0)] = own[j, : max(times - length, 0)][::-1]
    before = _best_by_set(p, own, precedes, changes, _sums_by_set(np.full(len(p), -np.inf)))
    # The jobs that are left out count as coming last.
    sets, skipped = np.arange(len(before)), _sums_by_set(skips[busy])
    for i, j in np.argwhere(precedes).tolist():
        skipped[sets >> i & 1 > sets >> j & 1] = -np.inf
    if windows.setups is not None:
        time, cost, opens, _ = (each.T.copy() for each in changes)
        changes = Changes(time, cost, 0 * opens, grid.horizon - np.append(p, 0)[:, None] - opens)
    # after[jobs, j, t] is the most that these jobs can give if they follow job j, which ends at t.
    after = _best_by_set(p, mirrored, precedes.T.copy(), changes, skipped)[:, :, ::-1]
    through = np.full_like(values, -np.inf)
    for j, length in enumerate(p.tolist()):
        earlier, kind, count = sets[sets >> j & 1 == 0], j % before.shape[1], max(times - length, 0)
        later = sets[-1] ^ earlier ^ 1 << j
        around = before[earlier, kind, :count] + after[later, kind, length:]
        through[busy[j], :count] = around.max(axis=0)
    return np.asarray(through + values + np.maximum(values.max(axis=1), skips)[grid.p == 0].sum())


def _changes(windows: TimeWindows, busy: Ints, is_charged: bool) -> Changes:
    zeros = np.zeros((len(busy) + 1, 1 if windows.setups is None else len(busy) + 1), np.int64)

    def listed(setups: Setups | None) -> Ints:
        if setups is None:
            return zeros
        return np.pad(setups.time(np.append(busy, START)[:, None], busy), ((0, 0), (0, 1)))

    time, releases = listed(windows.setups), windows.setup_releases
    opens = time if releases is None else time + np.append(releases[busy], 0)
    return Changes(time, listed(windows.change_costs) * is_charged, opens, zeros + windows.horizon)


def _sums_by_set(values: Floats) -> Floats:
    sums = np.zeros(1)
    for value in values:
        sums = np.append(sums, sums + value)
    return sums


@kernel
def _best_by_set(
    p: Ints, values: Floats, precedes: Flags, changes: Changes, skipped: Floats
) -> Floats:
    """best[jobs, k, t] is the most that this set can give if it comes first, and k starts at t.

    `skipped[jobs]` is what it gives if none of it runs.
    """
    (n, times), kinds = values.shape, changes.time.shape[1]
    best = np.full((1 << n, kinds, times), -np.inf)
    for jobs in range(1 << n):
        for k in range(kinds):
            for t in range(changes.opens[n, k], times):
                best[jobs, k, t] = skipped[jobs] - changes.cost[n, k]
        for j in range(n):
            may_be_last = jobs >> j & 1 == 1
            for k in range(n):
                may_be_last &= jobs >> k & 1 == 1 or not precedes[k, j]
            before = best[jobs ^ 1 << j, j % kinds]
            for k in range(kinds if may_be_last else 0):
                gap, so_far = p[j] + changes.time[j, k], -np.inf
                for t in range(gap, times):
                    if t - gap <= changes.closes[j, k]:
                        so_far = max(so_far, before[t - gap] + values[j, t - gap])
                    if t >= changes.opens[j, k]:
                        best[jobs, k, t] = max(best[jobs, k, t], so_far - changes.cost[j, k])
    return best
