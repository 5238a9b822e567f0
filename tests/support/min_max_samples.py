"""Min-max problems with more jobs than `oracles.shop_optimum` can take, and their optima."""

import math
import random

from oracles import _setup
from samples import random_precedence

import bnc


def batch_problem(seed, n=7):
    """Few families, like jobs and one-sided windows, so that the rules on batches apply."""
    draw = random.Random(seed)

    def each(values):
        return draw.choices(values, k=n)

    def sometimes(share, values):
        return values if draw.random() < share else None

    keys, times = "abcdefgh"[: draw.choice([1, 2, 3, 3, 4, 8])], draw.choice([(0, 1, 2, 9), (2, 3)])
    within = draw.choice([(0,), (0,), times])
    rows = {a: {b: draw.choice(within if a == b else times) for b in keys} for a in "-" + keys}
    family, span = each(keys), draw.choice([1, 2, 4, 6]) * n
    rows = {a: {b: rows[a][b] for b in family} for a in ["-", *family]}
    return bnc.Problem(
        each(draw.choice([(1, 2, 3, 7), (2, 2, 3), range(1, 9)])),
        r=sometimes(0.7, each(range(span))),
        due=each(range(-3, span, draw.choice([1, n]))),
        deadline=sometimes(0.25, each([None, *range(3 * n, 7 * n, n)])),
        after=sometimes(0.25, random_precedence(draw, n, 0.15)),
        breaks=sometimes(0.3, [(start, start + 2) for start in draw.sample(range(6 * n), 3)]),
        pausable=sometimes(0.5, each([True, False])),
        family=family,
        initial_setups=sometimes(0.6, rows.pop("-")),
        setups=sometimes(0.9, rows),
        setup=sometimes(0.2, each([0, 1, 3])),
        objective=draw.choice(["makespan", "max-lateness"]),
    )


def batch_optimum(problem):
    """Every order, each job as soon as it can be. None if infeasible. No job has length 0."""
    n, p, best = len(problem), problem.p.tolist(), math.inf
    off = {t for start, end in problem.breaks or () for t in range(start, end)}
    setups = {(i, j): _setup(problem, i, j) for i in (None, *range(n)) for j in range(n)}
    needs = [{problem.names.index(name) for name in names} for names in problem.after or [()] * n]
    due = problem.due if problem.objective == "max-lateness" else [0] * n
    seen = {}

    def worked(time, length):
        while off and length:
            time, length = time + 1, length - (time not in off)
        return time + length

    def extend(done, last, free, cost):
        nonlocal best
        if cost >= best or seen.get((done, last, free), math.inf) <= cost:
            return
        seen[done, last, free] = cost
        if len(done) == n:
            best = cost
        for j in (j for j in range(n) if j not in done and needs[j] <= done):
            start = max(worked(free, setups[last, j]), int(problem.r[j]))
            while (
                problem.pausable and not problem.pausable[j] and worked(start, p[j]) > start + p[j]
            ):
                start += 1
            end = worked(start, p[j])
            if not problem.deadline or end <= (problem.deadline[j] or end):
                extend(done | {j}, j, end, max(cost, end - due[j]))

    extend(frozenset(), None, 0, -math.inf)
    return None if best == math.inf else best
