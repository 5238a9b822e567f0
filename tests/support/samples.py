"""Seeded problems and points."""

import csv
import random
from pathlib import Path

import numpy as np

import bnc
from bnc.grid import Columns
from bnc.run import Run
from bnc.scip.search import root_point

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


def point_of(p, entries, horizon=40):
    """A point from {(job, start): value}."""
    problem = bnc.Problem(p, r=[0] * (len(p) - 1) + [horizon])
    jobs, starts = zip(*entries, strict=True)
    support = bnc.Support(np.array(jobs), np.array(starts), np.array(list(entries.values())))
    return bnc.Point(problem, support)


def lp_point(seed, separators):
    """The LP's vertex for random costs on a tight horizon, which is seldom whole."""
    draw = np.random.default_rng(seed)
    problem = bnc.Problem(draw.integers(1, 7, size=draw.integers(4, 8)))
    slack = int(draw.integers(0, 5))
    problem = bnc.Problem(problem.p, r=[slack] * len(problem))
    jobs, starts = np.nonzero(np.arange(problem.horizon) + problem.p[:, None] <= problem.horizon)
    columns = Columns(jobs, starts, draw.integers(0, 50, size=len(jobs)))
    return root_point(Run(problem), columns, separators)[0]
