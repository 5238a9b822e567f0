"""Constraint classes, each with a plain statement of its rule for brute force."""

import random
from itertools import combinations

import numpy as np
from oracles import job_cost, violation

import bnc


class Rule:
    def separate(self, point):
        return (cut for cut in self.cuts(point) if violation(cut, point) > 1e-6)


class Apart(Rule):
    name = "apart"

    def __init__(self, jobs=(0, 1), distance=6):
        self.jobs, self.distance = jobs, distance

    def holds(self, starts, problem):
        pairs = combinations(self.jobs, 2)
        return all(abs(starts[i] - starts[j]) >= self.distance for i, j in pairs)

    def cuts(self, point):
        for t in np.unique(point.support.start).tolist():
            yield bnc.Cut([(j, t, t + self.distance) for j in self.jobs], rhs=1)


class WeightInShift(Rule):
    name = "weight-in-shift"

    def __init__(self, length, most):
        self.length, self.most = length, most

    def holds(self, starts, problem):
        shifts = (np.array(starts) + problem.p) // self.length
        return np.bincount(shifts, problem.w).max() <= self.most

    def cuts(self, point):
        jobs = list(enumerate(zip(point.p.tolist(), point.w.tolist(), strict=True)))
        for t in range(0, point.x.shape[1], self.length):
            yield bnc.Cut([(j, t - p, t + self.length - p, w) for j, (p, w) in jobs], self.most)


class Inequalities(Rule):
    """Any signs, so that some of them force a job to wait."""

    name = "inequalities"

    def __init__(self, draw, n, horizon):
        def term():
            first = draw.randint(0, horizon - 2)
            stop = first + draw.randint(1, horizon // 2)
            return draw.randrange(n), first, stop, draw.choice([-2, -1, -1, 0.5, 1, 1, 3])

        self.all = [bnc.Cut([term() for _ in range(4)], draw.randint(-1, 1)) for _ in range(2)]

    def holds(self, starts, problem):
        return all(
            sum(c for j, first, stop, c in cut.terms if first <= starts[j] < stop) <= cut.rhs
            for cut in self.all
        )

    def cuts(self, point):
        return self.all


class Lazy(Rule):
    """It says nothing about fractional points, and forbids one schedule at a time."""

    name = "lazy"

    def holds(self, starts, problem):
        return sum((j + 1) * start for j, start in enumerate(starts)) % 3 == 0

    def cuts(self, point):
        job, start, _ = point.support
        if len(job) == len(point.p) and not self.holds(start.tolist(), point.problem):
            yield bnc.Cut([(j, s, s + 1) for j, s in zip(job, start, strict=True)], len(job) - 1)


def random_rules(seed, n, horizon):
    draw = random.Random(seed)
    rules = [
        Apart(draw.sample(range(n), draw.randint(2, 3)), draw.randint(2, 6)),
        WeightInShift(draw.randint(3, 6), draw.randint(4, 6)),
        Inequalities(draw, n, horizon),
        Lazy(),
    ]
    return draw.sample(rules, draw.choice([1, 1, 2]))


def optimum_under(rules, problem, horizon):
    """Try every start of every job. None if there is no schedule."""
    n, p = len(problem), problem.p.tolist()
    after = problem.after or [()] * n
    arcs = {(problem.names.index(name), j) for j in range(n) for name in after[j]}

    def fits(i, s, j, t):
        is_before, is_after = s + p[i] <= t, t + p[j] <= s
        if (i, j) in arcs or (j, i) in arcs:
            return is_before if (i, j) in arcs else is_after
        return is_before or is_after or not (p[i] and p[j])

    schedules = [(0, ())]
    for j in range(n):
        costs = {end - p[j]: job_cost(problem, j, end) for end in range(p[j], horizon + 1)}
        schedules = [
            (total + cost, (*starts, t))
            for total, starts in schedules
            for t, cost in costs.items()
            if cost is not None and all(fits(i, s, j, t) for i, s in enumerate(starts))
        ]
    accepted = (c for c, s in sorted(schedules) if all(rule.holds(s, problem) for rule in rules))
    return next(accepted, None)
