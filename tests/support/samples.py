"""Seeded problems and points."""

import csv
import random
from pathlib import Path

import numpy as np

import bnc
from bnc.algorithms.branch_and_cut.search import root_point
from bnc.engine.grid import Columns
from bnc.engine.run import Run
from bnc.model.objective import NAMED_OBJECTIVES

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"


def known(folder, table="optima.csv"):
    """The rows of a table of known answers, by the instance's path."""
    rows = csv.DictReader((INSTANCES / folder / table).read_text().splitlines())
    return {INSTANCES / folder / row.pop("file"): row for row in rows}


def random_problem(seed, most_jobs=9):
    """Odd seeds draw from so few values that ties and zeros abound."""
    draw = random.Random(seed)
    n = draw.randint(1, most_jobs) if seed % 5 == 0 else most_jobs
    if seed % 2:
        p = [draw.choice([0, 1, 2, 2, 4, 4, 6]) for _ in range(n)]
        w = [draw.choice([0, 1, 2, length]) for length in p]
    else:
        p, w = ([draw.randint(1, 9) for _ in range(n)] for _ in range(2))
    latest = int(sum(p) * draw.choice([0.3, 0.5, 0.5, 1.2]))
    return bnc.Problem(p, [draw.randint(0, latest) for _ in range(n)], w)


MIN_MAX_OBJECTIVES = sorted(name for name, each in NAMED_OBJECTIVES.items() if each.is_min_max)
DUE_OBJECTIVES = [name for name, each in NAMED_OBJECTIVES.items() if each.needs_due_dates]
SUMS = tuple(name for name in NAMED_OBJECTIVES if name not in MIN_MAX_OBJECTIVES)
KINDS = (*SUMS, "rising function", "any function")
SHOP_KINDS = (*KINDS, *MIN_MAX_OBJECTIVES)


def random_precedence(draw, n, density):
    order = draw.sample(range(1, n + 1), n)
    after = {j: [i for i in order[:k] if draw.random() < density] for k, j in enumerate(order)}
    return [after[j] for j in range(1, n + 1)]


def general_problem(seed, kind, n=6):
    """Any mix of releases, deadlines, precedence, zeros, ties and negative costs."""
    draw = random.Random(f"{kind} {seed}")

    def each(make):
        return [make() for _ in range(n)]

    def sometimes(share, values):
        return values if draw.random() < share else None

    shortest = draw.choice([0, 1, 1])
    p = each(lambda: draw.randint(shortest, 4))
    span = sum(p) + 4
    fields = {
        "r": sometimes(0.75, each(lambda: draw.randint(0, span // 2))),
        "w": each(lambda: draw.randint(0, 4)),
        "deadline": sometimes(0.5, each(lambda: sometimes(0.6, draw.randint(span // 3, span)))),
        "after": sometimes(0.6, random_precedence(draw, n, 0.2)),
        "objective": kind,
    }
    rows = each(lambda: [draw.randint(-9, 9) for _ in range(span + 3)])
    if kind in DUE_OBJECTIVES:
        fields["due"] = [3, *each(lambda: sometimes(0.9, draw.randint(-2, span)))[1:]]
        fields["earliness_weight"] = each(lambda: draw.randint(0, 3))
    elif kind == "costs":
        is_sorted = draw.random() < 0.3
        holey = [[sometimes(0.85, cost) for cost in row] for row in rows]
        fields["start_costs"] = [[None, *sorted(row)] for row in rows] if is_sorted else holey
    elif kind == "rising function":
        fields.update(objective=lambda j, end: (j % 3) * (end // 2) ** 2 - 7, rising_from=0)
    elif kind == "any function":
        fields.update(objective=lambda j, end: rows[j][min(end, span)], rising_from=span)
    return bnc.Problem(p, **fields)


def shop_problem(seed, kind, n=5, breaks=0.6, setups=0.6):
    """A general problem that has breaks, and set-ups, with these chances."""
    draw, problem = random.Random(f"shop {kind} {seed}"), general_problem(seed, kind, n)
    span, fields = int(problem.p.sum()) + 6, {}
    if draw.random() < breaks:
        starts = [draw.randint(0, span + 4) for _ in range(draw.randint(1, 4))]
        fields["breaks"] = [(start, start + draw.randint(1, 3)) for start in starts]
        if draw.random() < 0.6:
            fields["pausable"] = [draw.random() < 0.5 for _ in range(n)]
    if draw.random() < setups:

        def times(count):
            return [draw.choice([0, 0, 1, 1, 2, 5]) for _ in range(count)]

        form = draw.choice(["jobs", "jobs", "families", "own", "all"])
        if form == "jobs":
            fields.update(setups=[times(n) for _ in range(n)], initial_setups=times(n))
        if form in ("families", "all"):
            rows = {key: dict(zip("abc", times(3), strict=True)) for key in "abc-"}
            fields.update(
                initial_setups=rows.pop("-"), setups=rows, family=draw.choices("abc", k=n)
            )
        if form in ("own", "all"):
            fields["setup"] = times(n)
    if problem.deadline:
        slack = draw.choice([0, 3, 8, 12])
        fields["deadline"] = [end and end + slack for end in problem.deadline]
    if kind == "costs":
        fields["start_costs"] = [row + row[::-1] for row in problem.start_costs]
    problem = problem.replace(**fields)
    try:
        Run(problem)
    except bnc.InputError:
        # Jobs of zero length that follow one another could gain by waiting in a break.
        return problem.replace(after=None)
    return problem


def point_of(p, entries, horizon=40):
    """A point from {(job, start): value}."""
    problem = bnc.Problem(p, r=[0] * (len(p) - 1) + [horizon])
    jobs, starts = zip(*entries, strict=True)
    support = bnc.Support(np.array(jobs), np.array(starts), np.array(list(entries.values())))
    return bnc.Point(problem, support)


def lp_point(seed, separators):
    """The LP's vertex for random costs on a tight horizon, which is seldom whole."""
    draw = np.random.default_rng(seed)
    p = draw.integers(1, 7, size=draw.integers(4, 8))
    horizon = int(draw.integers(0, 5)) + p.sum()
    jobs, starts = np.nonzero(np.arange(horizon) + p[:, None] <= horizon)
    columns = Columns(jobs, starts, draw.integers(0, 50, size=len(jobs)))
    costs = [columns.cost[jobs == j].tolist() for j in range(len(p))]
    problem = bnc.Problem(p, objective="costs", start_costs=costs)
    return root_point(Run(problem), columns, separators)[0]
