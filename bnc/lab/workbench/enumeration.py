"""All schedules of a small problem, by dynamic programming over sets of jobs.

It judges cuts, so it uses no dominance rule and shares no code with the solver's searches.
"""

from bisect import bisect_left

import numpy as np

from bnc.engine.grid import Grid
from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import kernel
from bnc.windows.time_windows import TimeWindows


def can_enumerate(windows: TimeWindows, most_steps: float) -> bool:
    n = int(np.count_nonzero(windows.p))
    successors = 1 if windows.setups is None else n + 1
    is_small = 2**n * n * successors * (windows.horizon + 1) <= most_steps
    return is_small and not windows.zero_length_with_precedence.any()


def most_valuable(windows: TimeWindows, grid: Grid, values: Floats) -> tuple[float, Ints]:
    """The largest sum of `values[job, start]` in a feasible schedule, and its starts.

    The sum is −∞ if there is none.
    """
    values = np.where(grid.allowed, values, -np.inf)
    starts, busy = values.argmax(axis=1), np.flatnonzero(grid.p)
    p, own, setups = grid.p[busy], values[busy], _setups(windows, busy)
    best = _best_by_set(p, own, windows.precedence.closure[np.ix_(busy, busy)], setups)
    if best[-1, -1, -1] == -np.inf:
        return -np.inf, starts
    jobs, following, time, kinds = len(best) - 1, -1, grid.horizon, setups.shape[1]
    while jobs:
        value = best[jobs, following, time]
        lasts = int((best[jobs, following] == value).argmax()) - setups[:-1, following] - p
        last, time = next(
            (j, start)
            for j, start in enumerate(lasts.tolist())
            if jobs >> j & 1
            and start >= 0
            and best[jobs ^ 1 << j, j % kinds, start] + own[j, start] == value
        )
        jobs, following, starts[busy[last]] = jobs ^ 1 << last, last % kinds, time
    return float(values[np.arange(len(starts)), starts].sum()), starts


def cheapest(windows: TimeWindows, grid: Grid) -> Ints | None:
    """An optimal schedule, if there is any."""
    values = -grid.cost.astype(np.float64)
    if windows.objective.is_min_max:

        def within(limit: int) -> Floats:
            return np.where(grid.cost <= limit, 0, -np.inf)

        limits = np.unique(grid.cost[grid.allowed]).tolist()
        first = bisect_left(limits, 0.0, key=lambda at: most_valuable(windows, grid, within(at))[0])
        values = within(limits[first] if first < len(limits) else 0)
    gain, starts = most_valuable(windows, grid, values)
    return starts if gain > -np.inf else None


def most_valuable_through(windows: TimeWindows, grid: Grid, values: Floats) -> Floats:
    """That sum among the schedules that start job j at s. It is −∞ for a job of zero length."""
    values = np.where(grid.allowed, values, -np.inf)
    busy, times = np.flatnonzero(grid.p), grid.horizon + 1
    p, own, precedes = grid.p[busy], values[busy], windows.precedence.closure[np.ix_(busy, busy)]
    mirrored, setups = np.full_like(own, -np.inf), _setups(windows, busy)
    for j, length in enumerate(p.tolist()):
        mirrored[j, : times - length] = own[j, : times - length][::-1]
    before = _best_by_set(p, own, precedes, setups)
    # after[jobs, j, t] is the most that these jobs can give if they follow job j, which ends at t.
    backwards = setups if windows.setups is None else setups.T.copy()
    after = _best_by_set(p, mirrored, precedes.T.copy(), backwards)[:, :, ::-1]
    through, sets = np.full_like(values, -np.inf), np.arange(len(before))
    for j, length in enumerate(p.tolist()):
        earlier, kind = sets[sets >> j & 1 == 0], j % setups.shape[1]
        later = sets[-1] ^ earlier ^ 1 << j
        around = before[earlier, kind, : times - length] + after[later, kind, length:]
        through[busy[j], : times - length] = around.max(axis=0)
    return np.asarray(through + values + values[grid.p == 0].max(axis=1).sum())


def _setups(windows: TimeWindows, busy: Ints) -> Ints:
    """From each job, and last the start, to each job, and last the end. Or one column for all."""
    if windows.setups is None:
        return np.zeros((len(busy) + 1, 1), np.int64)
    return np.pad(windows.setups.time(np.append(busy, START)[:, None], busy), ((0, 0), (0, 1)))


@kernel
def _best_by_set(p: Ints, values: Floats, precedes: Flags, setups: Ints) -> Floats:
    """best[jobs, k, t] is the most that this set can give if it runs first, and k starts at t."""
    (n, times), kinds = values.shape, setups.shape[1]
    best = np.full((1 << n, kinds, times), -np.inf)
    for k in range(kinds):
        for t in range(setups[n, k], times):
            best[0, k, t] = 0.0
    for jobs in range(1, 1 << n):
        for j in range(n):
            may_be_last = jobs >> j & 1 == 1
            for k in range(n):
                may_be_last &= jobs >> k & 1 == 1 or not precedes[k, j]
            before = best[jobs ^ 1 << j, j % kinds]
            for k in range(kinds if may_be_last else 0):
                ready = best[jobs, k, p[j] + setups[j, k] :]
                for start in range(len(ready)):
                    ready[start] = max(ready[start], before[start] + values[j, start])
        for k in range(kinds):
            for t in range(1, times):
                best[jobs, k, t] = max(best[jobs, k, t], best[jobs, k, t - 1])
    return best
