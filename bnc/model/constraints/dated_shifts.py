"""The deadline that dated shifts imply, where a job could otherwise wait for ever for its hours."""

import math
from fractions import Fraction

import numpy as np

from bnc.model.constraints.setups import setups_of
from bnc.model.constraints.sufficient_horizon import sufficient_horizons
from bnc.model.constraints.time_off import all_with_shifts_as_breaks
from bnc.model.machines import machine_kinds
from bnc.model.objective import goals_of
from bnc.model.problem import Problem, as_given, on_each_machine, unchecked_copy
from bnc.model.problem.shifts import bound_to_dates, last_dated_end, misfits


def depends_on_dates(problem: Problem) -> bool:
    """Whether some machine has no weekly hours for some job, but has dated ones."""
    owners = [machine.own for machine in problem._machines or ()]
    has_shifts = problem.shifts or any(own.get("shifts") for own in owners)
    return bool(has_shifts) and any(map(bound_to_dates, on_each_machine(problem)))


def within_given_hours(problem: Problem, has_side_constraints: bool = False) -> Problem:
    """The same problem, with deadlines that some optimal schedule keeps.

    After the last dated shift only weekly hours are left, so the horizon of the jobs that fit into
    those holds, if it is counted from there.
    """
    if not depends_on_dates(problem := _with_misfits_ruled_out(problem)):
        return problem
    kinds = [kind.problem for kind in machine_kinds(problem)]
    bound = list(map(bound_to_dates, kinds))
    if not any(bound):
        # They are too long for every shift of that machine, and run on another.
        return problem
    step = problem.units.time
    last = math.ceil(Fraction(max(map(last_dated_end, kinds))) / step)
    weekly = [_after(last, *each) for each in zip(kinds, bound, strict=True)]
    if weekly := [each for each in weekly if each.p.any()]:
        if has_side_constraints or (callable(problem.objective) and problem.rising_from is None):
            # Waiting may always pay, so the user must give the deadlines.
            return problem
        counts = [1] * len(weekly)
        listed = all_with_shifts_as_breaks(weekly, counts, False)
        last = max(last, *sufficient_horizons(listed, list(map(setups_of, weekly)), counts, False))
    # A job that takes no time needs no shift.
    instant = max(last, _settled(problem))
    ends = [(last if p else instant) * step for p in problem.p.tolist()]
    own = as_given(problem, "deadline") or [None] * len(problem)
    return problem.replace(
        deadline=[end if x is None else min(x, end) for x, end in zip(own, ends, strict=True)]
    )


def _with_misfits_ruled_out(problem: Problem) -> Problem:
    """An optional job that fits in no shift gets a deadline that it misses, and need not wait."""
    if not (jobs := misfits(problem, on_each_machine(problem))):
        return problem
    deadlines = as_given(problem, "deadline") or [None] * len(problem)
    return problem.replace(
        deadline=[0 if j in jobs else x for j, x in enumerate(deadlines)],
        pausable=[x or j in jobs for j, x in enumerate(problem.pausable or ())],
    )


def _settled(problem: Problem) -> int:
    """From then on, no job gains by waiting."""
    dues = problem.due if any(goal.has_earliness for goal in goals_of(problem)) else None
    times = [*(dues or ()), *(problem.fixed_start or ()), *map(len, problem.start_costs or ())]
    times += [problem.rising_from, int(problem.r.max())]
    return max(time for time in times if time is not None)


def _after(last: int, machine: Problem, bound: list[int]) -> Problem:
    """The jobs that it can run from step `last` on."""
    p = machine.p.copy()
    p[bound] = 0
    r = np.full_like(machine.r, max(last, _settled(machine)))
    return unchecked_copy(machine, p=p, r=r, deadline=None)
