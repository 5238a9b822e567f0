"""Which jobs may be left out."""

import numpy as np

from bnc.model.objective import goals_of
from bnc.model.problem import Problem
from bnc.model.terms import TERMS
from bnc.support.arrays import Flags


def may_skip(problem: Problem) -> bool:
    """Whether some job has a skip cost, and some goal counts it."""
    if problem.skip_cost is None:
        return False
    return any(TERMS["skip-cost"] in goal.terms for goal in goals_of(problem))


def skippable(problem: Problem) -> Flags:
    """For each job. One that comes before a job that must run has to run all the same."""
    if not may_skip(problem):
        return np.zeros(len(problem), np.bool_)
    return np.array([cost is not None for cost in problem.skip_cost or ()])
