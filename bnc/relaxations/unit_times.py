"""Unit processing times: Goemans (1996), the remarks after Theorem 9 and at the end of section 4.

No job is preempted in the LP schedule, so the relaxation is exact. With deadlines too, the
inequalities of g and k still tell whether there is a schedule, but no longer give the best one.
"""

import numpy as np

from bnc.model.problem import Problem
from bnc.relaxations.preemptive import lp_schedule
from bnc.support.arrays import Ints
from bnc.support.errors import InputError

# Floats hold whole numbers up to this.
LARGEST_EXACT = 2**53


def unit_time_optimum(problem: Problem) -> Ints | None:
    """The best completion times if every p is 1, or None if the deadlines cannot be met.

    They are the LP schedule's, or with deadlines those of an assignment problem, in O(n³).
    """
    if (problem.p != 1).any() or problem.after is not None:
        raise InputError("unit_time_optimum needs every p to be 1, and no precedence")
    job, _, ends = lp_schedule(problem)
    if problem.deadline is None:
        return ends[np.argsort(job)]
    from scipy.optimize import linear_sum_assignment

    n = len(problem)
    if int(problem.w.max()) * n * n > LARGEST_EXACT:
        raise InputError(f"with {n:,} jobs, a weight may be at most {LARGEST_EXACT // n**2:,}")
    # Idling beside a released job gains nothing, so the LP schedule's n units are the ones to
    # assign, and a job waits for fewer than n.
    waits = ends - 1 - problem.r[:, None]
    deadlines = np.array([ends[-1] if end is None else end for end in problem.deadline])
    fits = (waits >= 0) & (waits < n) & (ends <= deadlines[:, None])
    try:
        _, units = linear_sum_assignment(np.where(fits, waits * problem.w[:, None], np.inf))
    except ValueError:
        return None
    return np.asarray(ends[units])
