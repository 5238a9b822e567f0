"""The best of all schedules of a small problem, by dynamic programming over sets of jobs.

It judges cuts, so it uses no dominance rule and shares no code with the solver's searches.
"""

import numpy as np

from bnc.engine.grid import Grid
from bnc.model.time_windows import TimeWindows
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.compilation import kernel


def most_valuable(windows: TimeWindows, grid: Grid, values: Floats) -> tuple[float, Ints]:
    """The largest sum of `values[job, start]` in a feasible schedule, and its starts.

    No job of zero length may take part in a precedence constraint.
    """
    values = np.where(grid.allowed, values, -np.inf)
    starts, busy = values.argmax(axis=1), np.flatnonzero(grid.p)
    precedes = np.ascontiguousarray(windows.precedence.closure[np.ix_(busy, busy)])
    starts[busy] = _best_starts(grid.p[busy], values[busy], precedes)
    return float(values[np.arange(len(starts)), starts].sum()), starts


@kernel
def _best_starts(p: Ints, values: Floats, precedes: Flags) -> Ints:
    n, times = values.shape
    # best[jobs, t] is the most that this set of jobs can give if it must end by time t.
    best = np.full((1 << n, times), -np.inf)
    last_job = np.full((1 << n, times), -1)
    for t in range(times):
        best[0, t] = 0.0
    for jobs in range(1, 1 << n):
        for j in range(n):
            may_be_last = jobs >> j & 1 == 1
            for k in range(n):
                may_be_last &= not (jobs >> k & 1 and precedes[j, k])
            for start in range(times - p[j] if may_be_last else 0):
                value = best[jobs ^ 1 << j, start] + values[j, start]
                if value > best[jobs, start + p[j]]:
                    best[jobs, start + p[j]], last_job[jobs, start + p[j]] = value, j
        for t in range(1, times):
            if best[jobs, t - 1] > best[jobs, t]:
                best[jobs, t], last_job[jobs, t] = best[jobs, t - 1], -1
    starts, jobs, t = np.zeros(n, np.int64), (1 << n) - 1, times - 1
    while jobs and t >= 0:
        j = last_job[jobs, t]
        t -= 1 if j < 0 else p[j]
        if j >= 0:
            starts[j], jobs = t, jobs ^ 1 << j
    return starts
