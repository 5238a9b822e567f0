"""Slow answers that share no code with the solver."""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations

import numpy as np
import pyscipopt

from bnc.model.problem import arguments_of

NEVER = 2**62


def optimum(problem):
    """Try every order. Of two beginnings with the same jobs, the later goes on only if cheaper."""
    columns = (tuple(column.tolist()) for column in (problem.p, problem.r, problem.w))
    return _optimum(*columns, problem.deadline or (None,) * len(problem))


@cache
def _optimum(p, r, w, deadline):
    """Many tests draw the same problems."""
    busy = [j for j in range(len(p)) if p[j] > 0]
    # For each set of jobs, the ends and costs of its orders.
    layer = {0: [(0, sum(w[j] * r[j] for j in range(len(p)) if p[j] == 0))]}
    for _ in busy:
        longer = defaultdict(list)
        for done, beginnings in layer.items():
            cheapest = math.inf
            for now, cost in sorted(beginnings):
                for j in busy if cost < cheapest else ():
                    end = max(now, r[j]) + p[j]
                    if not done >> j & 1 and (deadline[j] is None or end <= deadline[j]):
                        longer[done | 1 << j].append((end, cost + w[j] * end))
                cheapest = min(cheapest, cost)
        layer = longer
    return min((cost for orders in layer.values() for _, cost in orders), default=math.inf)


def job_cost(problem, j, end):
    """None if job j may not complete at `end`."""
    start, weight, objective = end - problem.p[j], int(problem.w[j]), problem.objective
    deadline = problem.deadline[j] if problem.deadline else None
    if start < problem.r[j] or (deadline is not None and end > deadline):
        return None
    if callable(objective):
        return objective(j, end)
    if objective == "costs":
        return dict(enumerate(problem.start_costs[j])).get(start)
    if objective in ("completion", "flow"):
        return weight * (end - (objective == "flow") * int(problem.r[j]))
    lateness = 0 if problem.due[j] is None else end - problem.due[j]
    if objective == "late-jobs":
        return weight * (lateness > 0)
    early = int(problem.earliness_weight[j]) * (objective == "earliness-tardiness")
    return max(weight * lateness, -early * lateness)


def optimum_by_time(problem):
    """Any objective and constraints, one unit of time after another. None if infeasible.

    It looks well past the solver's horizon, and so tests that too.
    """
    n, p = len(problem), problem.p.tolist()
    after = problem.after or [()] * n
    needs = [sum(1 << problem.names.index(name) for name in names) for names in after]
    sets = np.arange(2**n)
    open_to = [sets[(sets >> j & 1 == 0) & (needs[j] & ~sets == 0)] for j in range(n)]
    instant = [j for j in range(n) if p[j] == 0]
    # The least cost of each set of complete jobs: while the machine is free, or runs (job, end).
    free, running = np.where(sets == 0, 0, NEVER), {}

    def complete(j, before, after, cost):
        after[open_to[j] | 1 << j] = np.minimum(
            after[open_to[j] | 1 << j], before[open_to[j]] + cost
        )

    for t in range(sum(p) + 45):
        costs = [job_cost(problem, j, t + p[j]) for j in range(n)]
        assert all(abs(cost or 0) * n < NEVER // 2 for cost in costs), "a sum could overflow"
        for j in range(n):
            if (j, t) in running:
                complete(j, running.pop((j, t)), free, 0)
        # They can follow one another in any order, and while another job runs.
        for j in instant * len(instant):
            for table in (free, *running.values()) if costs[j] is not None else ():
                complete(j, table, table, costs[j])
        for j in range(n):
            if p[j] and costs[j] is not None:
                running[j, t + p[j]] = np.full(2**n, NEVER)
                running[j, t + p[j]][open_to[j]] = free[open_to[j]] + costs[j]
    return int(free[-1]) if free[-1] < NEVER // 2 else None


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


def partial_schedules(p, columns, most_jobs):
    """Each set of up to `most_jobs` (job, start) columns that fit together, as their indices."""

    def extend(chosen, now):
        yield chosen
        if len(chosen) < most_jobs:
            jobs = {columns[k][0] for k in chosen}
            for k, (job, start) in enumerate(columns):
                if start >= now and job not in jobs:
                    yield from extend((*chosen, k), start + p[job])

    return extend((), 0)


def raisable(cut, p, earliest, latest):
    """The starts within the windows whose coefficient can rise by 1, for a valid cut of rhs ≤ 2."""
    p = np.asarray(p)
    times = np.arange(max(latest) + 1)
    job, start = np.nonzero((np.c_[earliest] <= times) & (times <= np.c_[latest]))
    value = coefficients(cut, len(p), max(latest))[job, start]
    end, is_instant = start + p[job], p[job] == 0
    fits = (end[:, None] <= start) | (end <= start[:, None]) | is_instant | is_instant[:, None]
    fits = (fits & (job[:, None] != job))[:, value > 0].astype(float)
    has_pair = (fits @ fits[value > 0] * fits).any(axis=1)
    others = np.maximum((fits * value[value > 0]).max(axis=1), 2 * has_pair)
    return [(job[k], start[k]) for k in np.flatnonzero(value + others < cut.rhs)]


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


def shop_optimum(problem):
    """Breaks, set-ups and any objective, one unit of wall-clock time after another.

    None if infeasible. It looks well past the solver's horizon, and so tests that too.
    """
    n, p = len(problem), problem.p.tolist()
    off = {t for start, end in problem.breaks or () for t in range(start, end)}
    after = problem.after or [()] * n
    needs = [sum(1 << problem.names.index(name) for name in names) for names in after]
    is_max = problem.objective in ("makespan", "max-lateness")
    setups = {(i, j): _setup(problem, i, j) for i in (None, *range(n)) for j in range(n)}
    longest = max(setups.values())
    # The states at time t: (jobs complete, last job, its end if it runs, time to set up in).
    states, best = {(0, None, None, 0): -math.inf if is_max else 0}, None
    for t in range(sum(p) + len(off) + n * longest + 45):
        ends = [_end(off, t, length) for length in p]
        costs = [_shop_cost(problem, j, t, ends[j]) for j in range(n)]
        reached, pending = {}, list(states.items())
        while pending:
            (done, last, end, room), cost = pending.pop()
            if end == t:
                done, end = done | 1 << last, None
            if reached.get((done, last, end, room), math.inf) <= cost:
                continue
            reached[done, last, end, room] = cost
            for j in range(n):
                if costs[j] is not None and not done >> j & 1 and not needs[j] & ~done:
                    total = max(cost, costs[j]) if is_max else cost + costs[j]
                    if p[j] == 0:
                        pending.append(((done | 1 << j, last, end, room), total))
                    elif end is None and t not in off and room >= setups[last, j]:
                        pending.append(((done, j, ends[j], 0), total))
        states = {}
        for (done, last, end, room), cost in reached.items():
            if done == 2**n - 1:
                best = cost if best is None else min(best, cost)
                continue
            key = done, last, end, min(room + (end is None and t not in off), longest)
            states[key] = min(cost, states.get(key, cost))
    return best


def _end(off, time, length):
    while length:
        time, length = time + 1, length - (time not in off)
    return time


def _setup(problem, i, j):
    stated = arguments_of(problem)
    row = stated["initial_setups"] if i is None else stated["setups"]
    for job in (j,) if i is None else (i, j):
        if row:
            row = row[(problem.family or problem.names)[job] if isinstance(row, dict) else job]
    return (row or 0) + (problem.setup[j] if problem.setup else 0)


def _shop_cost(problem, j, start, end):
    pauses = end - start > problem.p[j]
    if start < problem.r[j] or (pauses and problem.pausable and not problem.pausable[j]):
        return None
    if problem.deadline and problem.deadline[j] is not None and end > problem.deadline[j]:
        return None
    if problem.fixed_start and problem.fixed_start[j] not in (None, start):
        return None
    if problem.objective == "makespan":
        return end
    if problem.objective == "max-lateness":
        return -math.inf if problem.due[j] is None else end - problem.due[j]
    if problem.objective == "costs":
        return dict(enumerate(problem.start_costs[j])).get(start)
    return job_cost(problem, j, end)
