"""All schedules of a small problem, by dynamic programming over sets of jobs.

It judges cuts, so it uses no dominance rule and shares no code with the solver's searches.
"""

import numpy as np

from bnc.engine.grid import Grid
from bnc.model.time_windows import TimeWindows
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.compilation import kernel

# Sets × jobs × times, for one cut: about a twentieth of a second.
MOST_STEPS = 5e7


def can_enumerate(windows: TimeWindows) -> bool:
    n = int(np.count_nonzero(windows.p))
    is_small = 2**n * n * (windows.horizon + 1) <= MOST_STEPS
    return is_small and not windows.zero_length_with_precedence.any()


def most_valuable(windows: TimeWindows, grid: Grid, values: Floats) -> tuple[float, Ints]:
    """The largest sum of `values[job, start]` in a feasible schedule, and its starts.

    The sum is −∞ if there is none.
    """
    values = np.where(grid.allowed, values, -np.inf)
    starts, busy = values.argmax(axis=1), np.flatnonzero(grid.p)
    p, own = grid.p[busy], values[busy]
    best = _best_by_set(p, own, windows.precedence.closure[np.ix_(busy, busy)])
    if best[-1, -1] == -np.inf:
        return -np.inf, starts
    jobs, end = len(best) - 1, grid.horizon
    while jobs:
        value = best[jobs, end]
        end = int((best[jobs] == value).argmax())
        last = next(
            j
            for j in range(len(p))
            if jobs >> j & 1
            and p[j] <= end
            and best[jobs ^ 1 << j, end - p[j]] + own[j, end - p[j]] == value
        )
        jobs, end = jobs ^ 1 << last, end - p[last]
        starts[busy[last]] = end
    return float(values[np.arange(len(starts)), starts].sum()), starts


def most_valuable_through(windows: TimeWindows, grid: Grid, values: Floats) -> Floats:
    """That sum among the schedules that start job j at s. It is −∞ for a job of zero length."""
    values = np.where(grid.allowed, values, -np.inf)
    busy, times = np.flatnonzero(grid.p), grid.horizon + 1
    p, own, precedes = grid.p[busy], values[busy], windows.precedence.closure[np.ix_(busy, busy)]
    mirrored = np.full_like(own, -np.inf)
    for j, length in enumerate(p.tolist()):
        mirrored[j, : times - length] = own[j, : times - length][::-1]
    before = _best_by_set(p, own, precedes)
    # after[jobs, t] is the most that these jobs can give if none starts before t.
    after = _best_by_set(p, mirrored, precedes.T.copy())[:, ::-1]
    through, sets = np.full_like(values, -np.inf), np.arange(len(before))
    for j, length in enumerate(p.tolist()):
        earlier = sets[sets >> j & 1 == 0]
        around = before[earlier, : times - length] + after[sets[-1] ^ earlier ^ 1 << j, length:]
        through[busy[j], : times - length] = around.max(axis=0)
    return np.asarray(through + values + values[grid.p == 0].max(axis=1).sum())


@kernel
def _best_by_set(p: Ints, values: Floats, precedes: Flags) -> Floats:
    """best[jobs, t] is the most that this set of jobs can give if it runs first and ends by t."""
    n, times = values.shape
    best = np.full((1 << n, times), -np.inf)
    for t in range(times):
        best[0, t] = 0.0
    for jobs in range(1, 1 << n):
        for j in range(n):
            may_be_last = jobs >> j & 1 == 1
            for k in range(n):
                may_be_last &= jobs >> k & 1 == 1 or not precedes[k, j]
            for start in range(times - p[j] if may_be_last else 0):
                value = best[jobs ^ 1 << j, start] + values[j, start]
                best[jobs, start + p[j]] = max(best[jobs, start + p[j]], value)
        for t in range(1, times):
            best[jobs, t] = max(best[jobs, t], best[jobs, t - 1])
    return best
