"""Finding a small set of jobs that cannot all fit."""

from collections.abc import Callable

import numpy as np

from bnc.model.features import Scope
from bnc.model.problem import Problem
from bnc.model.time_windows import TimeWindows
from bnc.relaxations.preemptive import priority_schedule
from bnc.support.arrays import Ints

OVERLOAD_CHECK = Scope(
    "the overload check",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max",
)
# Dropping a job must never make a problem harder, and `_bare` must keep every constraint.
SHRINKING = Scope(
    "shrinking a conflict",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs",
)


def overloaded(windows: TimeWindows) -> Ints:
    """Jobs that need more time than lies between their windows' ends. Empty if there are none.

    Even with preemption, the earliest deadline first misses a deadline only if such jobs exist.
    """
    if not OVERLOAD_CHECK.covers(windows.features):
        return np.zeros(0, np.int64)
    if windows.has_empty_window:
        return np.flatnonzero(windows.earliest > windows.latest)[:1]
    deadline = windows.latest + windows.p
    ranks = np.argsort(np.argsort(deadline, kind="stable"))
    job, start, end = priority_schedule(windows.p, windows.earliest, ranks)
    late = np.flatnonzero(end > deadline[job])
    if len(late) == 0:
        return late
    first = last = late[0]
    while first and end[first - 1] == start[first] and ranks[job[first - 1]] <= ranks[job[last]]:
        first -= 1
    return np.unique(job[first : last + 1])


def small_conflict(
    windows: TimeWindows, is_infeasible: Callable[[Problem], bool | None]
) -> list[str]:
    """Drop jobs from an infeasible problem while it stays so, or until the test gives None."""
    problem = windows.problem
    if not SHRINKING.covers(windows.features):
        return list(problem.names)
    jobs, suspects = list(range(len(problem))), overloaded(windows).tolist()
    # Without precedence, a job's window owes nothing to the other jobs.
    if suspects and (not windows.precedence or is_infeasible(_bare(problem, suspects))):
        jobs = suspects
    size = len(jobs)
    while size > 1:
        size, first = (size + 1) // 2, 0
        while first < len(jobs):
            rest = jobs[:first] + jobs[first + size :]
            verdict = is_infeasible(_bare(problem, rest)) if rest else False
            if verdict is None:
                return [problem.names[j] for j in jobs]
            jobs, first = (rest, first) if verdict else (jobs, first + size)
    return [problem.names[j] for j in jobs]


def _bare(problem: Problem, jobs: list[int]) -> Problem:
    """These jobs with their constraints and no costs, so that any schedule is optimal."""
    names = [problem.names[j] for j in jobs]
    kept, rows = set(names), problem.start_costs if problem.objective == "costs" else None
    return Problem(
        problem.p[jobs],
        problem.r[jobs],
        [0] * len(jobs),
        names=names,
        deadline=problem.deadline and [problem.deadline[j] for j in jobs],
        after=problem.after and [[name for name in problem.after[j] if name in kept] for j in jobs],
        start_costs=rows and [[None if cost is None else 0 for cost in rows[j]] for j in jobs],
    )
