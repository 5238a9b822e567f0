"""Slow answers that share no code with the solver."""

from functools import cache
from itertools import combinations

import numpy as np
import pyscipopt


def optimum(problem):
    """Try every order, remembering each (time, jobs left)."""
    p, r, w = problem.p.tolist(), problem.r.tolist(), problem.w.tolist()

    @cache
    def rest(now, left):
        ends = {j: max(now, r[j]) + p[j] for j in left}
        return min((w[j] * end + rest(end, left - {j}) for j, end in ends.items()), default=0)

    timeless = sum(w[j] * r[j] for j in range(len(p)) if p[j] == 0)
    return timeless + rest(0, frozenset(j for j in range(len(p)) if p[j] > 0))


def coefficients(cut, n, horizon):
    table = np.zeros((n, horizon + 1))
    for job, first, stop, *coefficient in cut.terms:
        table[job, max(first, 0) : max(stop, 0)] += coefficient[0] if coefficient else 1
    return table


def largest_left_side(cut, p, horizon):
    """The cut's largest left side over all partial schedules, by (time, set of jobs)."""
    n = len(p)
    table, sets = coefficients(cut, n, horizon), np.arange(2**n)
    best = np.zeros((horizon + max(p) + 2, 2**n))
    for t in range(horizon, -1, -1):
        best[t] = best[t + 1]
        for j in np.flatnonzero(table[:, t]):
            unused = sets[sets >> j & 1 == 0]
            taken = table[j, t] + best[t + p[j], unused | 1 << j]
            best[t, unused] = np.maximum(best[t, unused], taken)
    return best[0, 0]


def violation(cut, point):
    return (coefficients(cut, len(point.p), point.x.shape[1] - 1) * point.x).sum() - cut.rhs


def largest_violation(point, rhs):
    """The most that any valid inequality with whole coefficients and this rhs is violated by."""
    entries = list(zip(*(array.tolist() for array in point.support), strict=True))

    def compatible(a, b):
        (i, s, _), (j, t, _) = entries[a], entries[b]
        return i != j and (s + point.p[i] <= t or t + point.p[j] <= s)

    model = pyscipopt.Model()
    model.hideOutput()
    chosen = [model.addVar(vtype="I", ub=rhs, obj=value) for _, _, value in entries]
    for size in range(2, rhs + 2):
        for group in combinations(range(len(entries)), size):
            if all(compatible(a, b) for a, b in combinations(group, 2)):
                model.addCons(pyscipopt.quicksum(chosen[k] for k in group) <= rhs)
    model.setMaximize()
    model.optimize()
    return model.getObjVal() - rhs
