"""Finding a small set of jobs that cannot all fit."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bnc.model.constraints.setups import START, Setups
from bnc.model.features import Scope
from bnc.model.fields import LARGEST_VALUE
from bnc.model.problem import Problem, as_given
from bnc.model.problem.variants import converted, job_arguments
from bnc.model.units import Exact, shown
from bnc.relaxations.preemptive import priority_schedule
from bnc.support.arrays import Ints
from bnc.windows.time_windows import TimeWindows

OVERLOAD_CHECK = Scope(
    "the overload check",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
    "setup-costs setup-after-release optional-jobs",
)
# `_bare` must keep every constraint, and must never make a problem harder by dropping a job.
SHRINKING = Scope(
    "shrinking a conflict",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs breaks setups min-max "
    "setup-costs setup-after-release optional-jobs",
)


class Shrinking(NamedTuple):
    most_path_steps: int = 3 * 10**7
    """Shortest paths through the set-ups that would take more steps are only bounded."""


def overloaded(windows: TimeWindows) -> Ints:
    """Jobs that need more time than lies between their windows' ends. Empty if there are none.

    Even with preemption, the earliest deadline first misses a deadline only if such jobs exist.
    """
    if not OVERLOAD_CHECK.covers(windows.features):
        return np.zeros(0, np.int64)
    needed = np.flatnonzero(~windows.is_optional)
    if windows.has_empty_window or not len(needed):
        return needed[~windows.can_run[needed]][:1]
    p, deadline = windows.p[needed], (windows.latest + windows.p)[needed]
    ranks = np.argsort(np.argsort(deadline, kind="stable"))
    job, start, end = priority_schedule(p, windows.earliest[needed], ranks)
    late = np.flatnonzero(end > deadline[job])
    if len(late) == 0:
        return late
    first = last = late[0]
    while first and end[first - 1] == start[first] and ranks[job[first - 1]] <= ranks[job[last]]:
        first -= 1
    return needed[np.unique(job[first : last + 1])]


def small_conflict(
    windows: TimeWindows, is_infeasible: Callable[[Problem], bool | None], tuning: Shrinking
) -> list[str]:
    """Drop jobs from an infeasible problem while it stays so, or until the test gives None.

    Those that are left cannot all fit: neither alone, nor with any of the others between them.
    """
    problem = windows.stated
    if not SHRINKING.covers(windows.features):
        return list(problem.names)
    jobs, suspects = np.flatnonzero(~windows.is_optional).tolist(), overloaded(windows).tolist()
    # Only these let a job's window owe something to the other jobs.
    is_own = not (windows.precedence or windows.setups or windows.wall_clock)
    if suspects and (is_own or is_infeasible(_bare(windows, suspects, tuning))):
        jobs = suspects
    size = len(jobs)
    while size > 1:
        size, first = (size + 1) // 2, 0
        while first < len(jobs):
            rest = jobs[:first] + jobs[first + size :]
            verdict = is_infeasible(_bare(windows, rest, tuning)) if rest else False
            if verdict is None:
                return [problem.names[j] for j in jobs]
            jobs, first = (rest, first) if verdict else (jobs, first + size)
    return [problem.names[j] for j in jobs]


def without_gap(windows: TimeWindows) -> tuple[int, int] | None:
    """A job that would meet its deadline if it could pause, and the longest gap that it has."""
    clock, problem = windows.wall_clock, windows.problem
    if clock is None or problem.deadline is None:
        return None
    for j in np.flatnonzero(clock.unbroken).tolist():
        first, last = int(problem.r[j]), problem.deadline[j]
        if last is not None and first + problem.p[j] <= last:
            stops = clock.stops[slice(*np.searchsorted(clock.stops, (first, last)))]
            if (longest := int(np.diff(stops, prepend=first, append=last).max())) < problem.p[j]:
                return j, longest
    return None


def lack_of_gap(problem: Problem, j: int, longest: Exact, at: Callable[[Exact], object]) -> str:
    """In the user's units. `at` writes a time."""
    p, *window = (as_given(problem, field)[j] for field in ("p", "r", "deadline"))
    first, last = map(at, window)
    return (
        f"job {problem.names[j]!r} may not pause and takes {shown(p)}, but from {first} to {last}, "
        f"when it must end, no gap between breaks is longer than {shown(longest)}; make it "
        "pausable, split it, or allow it more time"
    )


def _bare(windows: TimeWindows, jobs: list[int], tuning: Shrinking) -> Problem:
    """These jobs with their constraints and no costs, so that any schedule is optimal."""
    problem = windows.stated
    arguments = job_arguments(problem, jobs)
    arguments.update(converted(arguments, "weight", lambda _: 0), due=None, breaks=problem.breaks)
    arguments.update(skip_cost=None)
    if not windows.objective.has_listed_costs:
        arguments.update(start_costs=None)
    if windows.setups is None:
        arguments.update(family=None, setup=None)
    else:
        arguments.update(_shortest_setups(windows.setups, problem.p, jobs, tuning))
        arguments.update(r=_after_least_setups(windows)[jobs])
    return Problem(**arguments)


def _after_least_setups(windows: TimeWindows) -> Ints:
    """The releases, with as much of a set-up that waits for them as holds after any job."""
    r, clock = windows.stated.r, windows.wall_clock
    if windows.setups is None or windows.setup_releases is None:
        return r
    least = windows.setups.extremes(windows.p)[0]
    ready = windows.setup_releases + least
    return np.maximum(r, (ready if clock is None else clock.start_at(ready)) * (least > 0))


def _shortest_setups(setups: Setups, p: Ints, jobs: list[int], tuning: Shrinking) -> dict[str, Any]:
    """Between these jobs, as arguments of `Problem`: directly, or by way of those left out.

    With no triangle inequality, a job that is left out may be what makes the rest fit.
    """
    between, group = setups.between.copy(), setups.group[:-1]
    others = np.setdiff1d(np.flatnonzero(p), jobs)
    passage = np.full(between.shape[1], LARGEST_VALUE)
    np.minimum.at(passage, group[others], (setups.own + p)[others])
    passed, kept = np.unique(group[others]), np.unique(group[jobs])
    if len(passed) * between.size > tuning.most_path_steps:
        ways_in = (between[:, passed] + passage[passed]).min(axis=1)
        between = np.minimum(between, ways_in[:, None] + between[passed].min(axis=0))
    else:
        for via in passed.tolist():
            between = np.minimum(between, between[:, via, None] + passage[via] + between[via])
    labels = list(map(str, kept.tolist()))
    *rows, initial = (
        dict(zip(labels, row, strict=True))
        for row in between[np.ix_(np.append(kept, START), kept)].tolist()
    )
    return {
        "family": group[jobs],
        "setups": dict(zip(labels, rows, strict=True)),
        "initial_setups": initial,
        "setup": setups.own[jobs],
    }
