"""A cut on partial schedules, in which any job may be left out: P_S* of van den Akker et al.

Only the jobs that the cut counts matter there, and a small right-hand side admits few of them. So
this enumeration works at any size. What holds for partial schedules holds for complete ones.
"""

import numpy as np

from bnc.engine.grid import Grid
from bnc.plugins.cut import LEAST_VIOLATION
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import kernel
from bnc.windows.costs import FORBIDDEN

# For one cut: about a tenth of a second.
MOST_STEPS = 100_000_000
MOST_DISTINCT_COEFFICIENTS = 20


def liftable_starts(grid: Grid, coefficients: Floats, rhs: float) -> Flags | None:
    """The starts whose coefficient could be raised. None unless the cut is proved valid here."""
    # Each job starts once, so adding a constant to its row and to the rhs changes nothing.
    least = coefficients.min(axis=1, where=grid.allowed, initial=0, keepdims=True)
    if least[grid.skip_costs < FORBIDDEN].any():
        # That does not hold for a job that may be left out.
        return None
    coefficients, rhs = (coefficients - least) * grid.allowed, rhs - least.sum()
    # The intervals of starts with one positive coefficient. Each ends where the next change is.
    padded = np.pad(coefficients, ((0, 0), (1, 1)))
    jobs, changes = np.nonzero(padded[:, 1:] != padded[:, :-1])
    kept = np.flatnonzero(padded[jobs, changes + 1])
    job, first, last = jobs[kept], changes[kept], changes[kept + 1] - 1
    levels = np.union1d(coefficients[job, first], 0.0)
    if not grid.p[job].all() or len(levels) > MOST_DISTINCT_COEFFICIENTS:
        return None
    free_until = np.full((len(levels), *coefficients.shape), -1)
    if not _is_valid(grid.p, job, first, last, coefficients[job, first], rhs, levels, free_until):
        return None
    ends = np.arange(grid.horizon + 1) + grid.p[:, None]
    liftable = grid.allowed & (grid.p[:, None] > 0)
    for level, until in zip(levels, free_until, strict=True):
        liftable &= (coefficients != level) | (np.maximum.accumulate(until, axis=1) < ends)
    return np.asarray(liftable)


@kernel
def _is_valid(
    p: Ints,
    job: Ints,
    first: Ints,
    last: Ints,
    coefficient: Floats,
    rhs: float,
    levels: Floats,
    free_until: Ints,
) -> bool:
    """Try each sequence of intervals, with every job as early as it can be.

    `free_until[level, j, t]` becomes the latest end of an idle period from t, in a partial schedule
    without job j that a start with that level's coefficient would make tight.
    """
    n, horizon = len(p), free_until.shape[2] - 1
    chosen, end, total = np.full(n + 1, -1), np.zeros(n + 1, np.int64), np.zeros(n + 1)
    is_used = np.zeros(n, np.bool_)
    depth = steps = 0
    while depth >= 0:
        if chosen[depth] < 0:
            steps += len(job) + (depth + 1) * len(levels) * n
            if total[depth] > rhs + LEAST_VIOLATION or steps > MOST_STEPS:
                return False
            until = horizon
            for gap in range(depth, -1, -1):
                for level in range(len(levels)):
                    is_tight = total[depth] + levels[level] >= rhs - LEAST_VIOLATION
                    for j in range(n if is_tight else 0):
                        if not is_used[j] and free_until[level, j, end[gap]] < until:
                            free_until[level, j, end[gap]] = until
                if gap > 0:
                    until = min(last[chosen[gap - 1]], until - p[job[chosen[gap - 1]]])
        else:
            is_used[job[chosen[depth]]] = False
        k = chosen[depth] + 1
        while k < len(job) and (is_used[job[k]] or last[k] < end[depth]):
            k += 1
        if k == len(job):
            depth -= 1
            continue
        chosen[depth], chosen[depth + 1], is_used[job[k]] = k, -1, True
        end[depth + 1] = max(end[depth], first[k]) + p[job[k]]
        total[depth + 1] = total[depth] + coefficient[k]
        depth += 1
    return True
