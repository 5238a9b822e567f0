"""Optimal idle-time insertion: the cheapest starts of jobs in a fixed order."""

from bnc.model.objectives import FORBIDDEN
from bnc.support.arrays import Ints
from bnc.support.compilation import inner_kernel


@inner_kernel
def insert_idle_time(line: Ints, p: Ints, cost: Ints, totals: Ints, starts: Ints) -> bool:
    """Write the `starts` of the jobs in `line`, or say that they do not fit.

    A job's idle time is its start less the work before it, and never falls along the line.
    `totals[k, idle]` becomes the least cost up to place k with at most that much idle time.
    """
    work, spare = 0, totals.shape[1]
    for place, j in enumerate(line):
        own, before, total, best = cost[j, work:], totals[place - 1], totals[place], FORBIDDEN
        for idle in range(spare):
            so_far = before[idle] if place else 0
            if max(so_far, own[idle]) < FORBIDDEN:
                best = min(best, so_far + own[idle])
            total[idle] = best
        work += p[j]
    if totals[-1, -1] == FORBIDDEN:
        return False
    idle = spare - 1
    for place in range(len(line) - 1, -1, -1):
        while idle and totals[place, idle - 1] == totals[place, idle]:
            idle -= 1
        work -= p[line[place]]
        starts[line[place]] = work + idle
    return True
