"""Optimal idle-time insertion: the cheapest starts of jobs in a fixed order.

A job's idle time is its start less the work before it. It never falls along the order.
"""

import numpy as np

from bnc.support import heap
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.windows.costs import FORBIDDEN
from bnc.windows.time_windows import TimeWindows


def insert_idle_time(
    windows: TimeWindows, order: Ints, work_before: Ints, ready: Ints
) -> Ints | None:
    """The cheapest starts, or None if the jobs do not fit. All are by place in `order`."""
    p, costs = windows.p[order], windows.costs
    least = np.maximum.accumulate((ready - work_before).clip(0))
    most = _suffix_minima(windows.latest[order] - work_before)
    if (least > most).any():
        return None
    idle = np.empty_like(order)
    if costs.table.size:
        totals = np.empty((len(order), most[-1] + 1), np.int64)
        fits = _idle_times_by_table(order, work_before, least, costs.table, totals, idle)
        return work_before + idle if fits else None
    # Within its window, a job costs the same but for a constant if it is due at the nearer end.
    # Both ends rise along the order, so then no job has a reason to leave its window.
    wanted = (costs.pivot[order] - p - work_before).clip(least, most)
    _best_idle_times_of_prefixes(
        wanted, costs.early[order], costs.late[order], np.empty((2, len(order)), np.int64), idle
    )
    return np.asarray(work_before + np.maximum(_suffix_minima(idle), least))


def _suffix_minima(values: Ints) -> Ints:
    return np.minimum.accumulate(values[::-1])[::-1]


@inner_kernel
def _best_idle_times_of_prefixes(
    wanted: Ints, early: Ints, late: Ints, scratch: Ints, idle: Ints
) -> None:
    """`idle[k]` becomes the least idle time at which the jobs up to place k are cheapest.

    Their cost with at most so much idle time is convex, and flat in the end. A heap holds its
    breakpoints, the last on top. Each comes and goes once, so this takes O(n log n).
    """
    breakpoints, slope_rise, size = scratch[0], scratch[1], 0
    for place in range(len(wanted)):
        slope_rise[place] = early[place] + late[place]
        heap.push(breakpoints, size, place, _is_later, wanted)
        size += 1
        last_slope = late[place]
        while size and slope_rise[breakpoints[0]] <= last_slope:
            last_slope -= slope_rise[breakpoints[0]]
            size -= 1
            heap.pop(breakpoints, size, _is_later, wanted)
        idle[place] = 0
        if size:
            slope_rise[breakpoints[0]] -= last_slope
            idle[place] = wanted[breakpoints[0]]


@kernel_part
def _is_later(times: Ints, a: int, b: int) -> bool:
    return bool(times[a] > times[b])


@inner_kernel
def _idle_times_by_table(
    order: Ints, work_before: Ints, least: Ints, cost: Ints, totals: Ints, idle_times: Ints
) -> bool:
    """Write the `idle_times`, or say that forbidden starts leave none.

    `totals[k, idle]` becomes the least cost up to place k with at most that much idle time.
    """
    spare = totals.shape[1]
    for place, j in enumerate(order):
        own, before, total = cost[j, work_before[place] :], totals[place - 1], totals[place]
        best = FORBIDDEN
        for idle in range(spare):
            so_far = before[idle] if place else 0
            if idle >= least[place] and max(so_far, own[idle]) < FORBIDDEN:
                best = min(best, so_far + own[idle])
            total[idle] = best
    if totals[-1, -1] == FORBIDDEN:
        return False
    idle = spare - 1
    for place in range(len(order) - 1, -1, -1):
        while idle and totals[place, idle - 1] == totals[place, idle]:
            idle -= 1
        idle_times[place] = idle
    return True
