"""A problem's shifts and breaks together, and a horizon that allows for them."""

from datetime import datetime
from itertools import pairwise
from typing import cast

from bnc.model.breaks import TimeOff, merged
from bnc.model.constraints.setups import Setups, setups_of
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given
from bnc.model.problem.magnitude import require_magnitude
from bnc.model.problem.shifts import off_shift
from bnc.model.problem.steps import breaks_in_steps
from bnc.model.problem.variants import with_columns
from bnc.model.units import SECONDS_IN, Exact
from bnc.support.errors import InputError


def time_off(problem: Problem, until: Exact, since: int = 0) -> TimeOff:
    """In the user's unit, up to `until` at least. An old plan can reach back before time 0."""
    breaks, units = as_given(problem, "breaks") or [], problem.units
    if since:
        breaks = merged([*problem._earlier_breaks, *breaks], since)
        units = units._replace(start=units.start and cast(datetime, units.shown_time(since)))
    if problem.shifts:
        off = off_shift(problem.shifts, units, until - since)
        breaks = merged([*breaks, *((a + since, b + since) for a, b in off)], since)
    return TimeOff(breaks)


def with_shifts_as_breaks(problem: Problem, has_side_constraints: bool) -> Problem:
    """The problem of whole steps, with all the time off that its horizon can meet."""
    if not problem.shifts:
        return problem
    if problem.units.is_rounded:
        _require_room(problem)
    step, until, setups = problem.units.time, 1, setups_of(problem)
    while True:
        breaks = breaks_in_steps(time_off(problem, until * step).breaks, step)
        listed = with_columns(problem, shifts=None, breaks=tuple(breaks) or None)
        if (horizon := sufficient_horizon(listed, setups, has_side_constraints)) < until:
            kept = tuple(span for span in breaks if span[0] <= horizon)
            return with_columns(listed, breaks=kept or None)
        until = 2 * horizon


def _require_room(problem: Problem) -> None:
    """Rounding shortens shifts and lengthens jobs."""
    units = problem.units
    month = 4 * SECONDS_IN["weeks"] // SECONDS_IN[str(units.name)]
    breaks = breaks_in_steps(off_shift(problem.shifts or (), units, month), units.time)
    gaps = [later[0] - earlier[1] for earlier, later in pairwise(breaks)]
    if breaks and max(gaps, default=0) < max(_unpausable_lengths(problem), default=1):
        raise InputError("at this resolution a job fits in no shift; give a finer --resolution")


def sufficient_horizon(problem: Problem, setups: Setups | None, has_side_constraints: bool) -> int:
    """A time on the wall clock by which some optimal schedule ends.

    Once all jobs are released and no cost falls any more, needless idle time gains nothing. What
    follows it can start earlier, which keeps every deadline and precedence. So all that is left
    is the work, the set-ups, and the waits of jobs that may not pause. A side constraint voids
    this.
    """
    calendar, p = TimeOff(problem.breaks or ()), problem.p.tolist()
    objective = objective_of(problem)
    if objective.has_listed_costs:
        rows = zip(problem.start_costs or (), p, strict=True)
        ends = (calendar.worked(len(row) - 1) + length for row, length in rows)
        return int(calendar.start_at(max(0, *ends)))
    if has_side_constraints:
        return _last_deadline(problem)
    settled = int(problem.r.max())
    if objective.function is not None:
        if problem.rising_from is None:
            return max(end or 0 for end in problem.deadline or ())
        settled = max(settled, problem.rising_from)
    if objective.has_earliness:
        dues = zip(problem.due or (), problem.earliness_weight.tolist(), strict=True)
        settled = max([settled, *(due for due, weight in dues if weight and due is not None)])
    work = sum(p) + (0 if setups is None else sum(setups.extremes(problem.p)[1].tolist()))
    first = int(calendar.worked(settled))
    stops = [int(calendar.worked(start)) for start, end in calendar.breaks if end > settled]
    waits = _longest_waits(first, work, stops, _unpausable_lengths(problem))
    horizon = int(calendar.start_at(first + work + waits))
    if setups is not None and problem.deadline is not None and None not in problem.deadline:
        # Few jobs need their longest set-up, and that of a forbidden change is endless.
        return min(horizon, max(end or 0 for end in problem.deadline))
    return horizon


def _longest_waits(first: int, work: int, stops: list[int], lengths: list[int]) -> int:
    """The most working time that jobs of these lengths can leave idle, before breaks at `stops`.

    Before a break, less than the longest job is lost. And a job loses time only up to the first
    gap that holds any job, so no more such losses count than there are jobs.
    """
    if not lengths:
        return 0
    longest, waits, worst, in_a_row, gap_start = max(lengths), 0, 0, 0, first
    for stop in stops:
        if gap_start > first + work + min(waits, len(lengths) * worst):
            break
        lost = min(stop - gap_start, longest - 1)
        in_a_row = lost if stop - gap_start >= longest else in_a_row + lost
        waits, worst, gap_start = waits + lost, max(worst, in_a_row), stop
    return min(waits, len(lengths) * worst)


def _unpausable_lengths(problem: Problem) -> list[int]:
    rows = zip(problem.p.tolist(), problem.pausable or (), strict=False)
    return [length for length, may_pause in rows if length > 1 and not may_pause]


def _last_deadline(problem: Problem) -> int:
    if problem.deadline is None or None in problem.deadline:
        raise InputError(
            "with constraints it can pay to wait, so no time is known by which the best schedule "
            "ends: give --horizon, or a deadline for every job"
        )
    last = max(end or 0 for end in problem.deadline)
    require_magnitude(problem, last)
    return last
