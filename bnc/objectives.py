"""What it costs to start a job at a given time, and how an order of jobs is best timed."""

import numpy as np

from bnc.problem import Ints, Problem

OBJECTIVES = ("completion",)


def start_costs(problem: Problem, jobs: Ints, starts: Ints) -> Ints:
    """The cost of starting each of `jobs` at each of `starts`. The two broadcast."""
    return problem.w[jobs] * (starts + problem.p[jobs])


def total_cost(problem: Problem, starts: Ints) -> int:
    return int(start_costs(problem, np.arange(len(problem)), starts).sum())


def best_starts(problem: Problem, order: Ints) -> Ints:
    """Each job's start when the jobs run in `order`. No cost falls with time, so none waits."""
    busy = order[problem.p[order] > 0]
    work_before = np.cumsum(problem.p[busy]) - problem.p[busy]
    idle_before = np.maximum.accumulate(problem.r[busy] - work_before)
    starts = problem.r.copy()
    starts[busy] = work_before + idle_before
    return starts
