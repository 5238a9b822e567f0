"""Between working time, which methods count, and the wall clock, on which costs run.

In working time a break takes none, so time off adds nothing to a grid, and a job that may pause
has one length wherever it runs. A job of zero length may lie anywhere in a break, and is taken to
choose its cheapest time there.
"""

from functools import cached_property

import numpy as np

from bnc.model.breaks import next_fit, next_longer_gaps
from bnc.model.constraints.precedence import Fit, Precedence
from bnc.model.fields import LARGEST_VALUE
from bnc.model.objective import objective_of
from bnc.model.problem import Problem
from bnc.model.problem.variants import with_columns
from bnc.support.arrays import Flags, Ints
from bnc.support.errors import InputError
from bnc.windows.costs import FORBIDDEN, called_cost, shaped_costs


class WallClock:
    """All times are whole steps.

    Attributes:
        stops: The working time at which each break falls. They rise strictly.
        time_off: `time_off[k]` is the length of the first k breaks.
        unbroken: For each job, its length if it may not pause, and else 0.
        costs: The shaped costs, on the wall clock.
        first, last: On the wall clock, no job starts before the one or ends after the other.
    """

    def __init__(self, problem: Problem, precedence: Precedence) -> None:
        self._problem, self._objective, p = problem, objective_of(problem), problem.p
        self._starts, self._ends = np.array(problem.breaks, np.int64).T
        self.time_off = np.append(0, np.cumsum(self._ends - self._starts))
        self.stops = self._starts - self.time_off[:-1]
        self.unbroken = p * ~np.array(problem.pausable or True)
        self.costs = shaped_costs(problem)
        deadlines = problem.deadline or [None] * len(p)
        ends = np.array([LARGEST_VALUE if end is None else end for end in deadlines])
        self.first, last_start = precedence.tighten(p, problem.r.copy(), ends - p)
        self.last = last_start + p
        self._require_free_choice(precedence)

    def worked(self, times: Ints | int) -> Ints:
        """The working time up to these times on the wall clock."""
        begun = np.searchsorted(self._starts, times, "right")
        to_come = np.maximum(self._ends[begun - 1] - times, 0) * (begun > 0)
        return np.asarray(times - self.time_off[begun] + to_come)

    def start_at(self, worked: Ints | int) -> Ints:
        """The last time at which so much has been worked."""
        return np.asarray(worked + self.time_off[np.searchsorted(self.stops, worked, "right")])

    def end_at(self, worked: Ints | int) -> Ints:
        """The first time at which so much has been worked."""
        return np.asarray(worked + self.time_off[np.searchsorted(self.stops, worked, "left")])

    def in_working_time(self) -> Problem:
        """A job is late or misses its deadline there exactly if it does on the wall clock."""
        problem = self._problem
        return with_columns(
            problem,
            r=self.worked(problem.r),
            due=problem.due and self._dates(problem.due),
            deadline=problem.deadline and self._dates(problem.deadline),
            breaks=None,
            pausable=None,
        )

    def _dates(self, dates: tuple[int | None, ...]) -> tuple[int | None, ...]:
        times = np.array([date or 0 for date in dates])
        worked = self.worked(times)
        # One break can hold both a date and the later release of a job of zero length.
        worked -= (
            (self._problem.p == 0) & (times < self.first) & (worked == self.worked(self.first))
        )
        rows = zip(dates, worked.tolist(), strict=True)
        return tuple(None if date is None else time for date, time in rows)

    def fits(self, jobs: Ints | int, starts: Ints) -> Flags:
        """Whether no break falls inside a job that may not pause."""
        next_stop = np.append(self.stops, FORBIDDEN)[np.searchsorted(self.stops, starts, "right")]
        return np.asarray(next_stop >= starts + self.unbroken[jobs])

    def next_fit(self, job: int, start: int) -> int:
        """The first start from this one on that fits."""
        stops, next_longer = self._gaps
        length: int = self.unbroken.item(job)
        return next_fit(stops, start, length, next_longer)

    def last_fit(self, job: int, start: int) -> int:
        """The last start up to this one that fits. It may be negative."""
        stops, next_longer = self._mirrored_gaps
        length: int = self.unbroken.item(job)
        return -next_fit(stops, -start - length, length, next_longer) - length

    def fitted(self, starts: Ints, fit: Fit) -> Ints:
        """Each job's start, moved by one of those two."""
        starts, jobs = starts.copy(), np.flatnonzero(~self.fits(np.arange(len(starts)), starts))
        starts[jobs] = list(map(fit, jobs.tolist(), starts[jobs].tolist()))
        return starts

    @cached_property
    def _gaps(self) -> tuple[list[int], list[int]]:
        return (stops := self.stops.tolist()), next_longer_gaps(stops)

    @cached_property
    def _mirrored_gaps(self) -> tuple[list[int], list[int]]:
        return (stops := (-self.stops[::-1]).tolist()), next_longer_gaps(stops)

    def spans(self, jobs: Ints | int, starts: Ints) -> tuple[Ints, Ints]:
        """When the jobs start and end on the wall clock, if they start after so much work."""
        p = self._problem.p[jobs]
        begins, ends = self.start_at(starts), self.end_at(starts + p)
        if np.all(p > 0):
            return np.broadcast_to(begins, ends.shape), ends
        first, last = np.maximum(ends, self.first[jobs]), np.minimum(begins, self.last[jobs])
        wanted = self.costs.pivot[jobs] * (self.costs.early[jobs] > 0)
        moments = np.array(np.maximum(np.minimum(wanted, last), first))
        if self._objective.is_arbitrary:
            each_job = np.broadcast_to(jobs, moments.shape)
            for at in map(tuple, np.argwhere((p == 0) & (first < last))):
                moments[at] = self._cheapest_moment(
                    int(each_job[at]), int(first[at]), int(last[at])
                )
        return np.where(p > 0, begins, moments), np.where(p > 0, ends, moments)

    def _cheapest_moment(self, job: int, first: int, last: int) -> int:
        problem = self._problem
        if (function := self._objective.function) is not None:
            last = last if problem.rising_from is None else min(last, problem.rising_from)
            times = range(first, max(first, last) + 1)
            return min(times, key=lambda time: called_cost(function, problem.names, job, time))
        row = (problem.start_costs or ())[job][first : last + 1]
        listed = [(cost, time) for time, cost in enumerate(row, first) if cost is not None]
        return min(listed, default=(0, first))[1]

    def _require_free_choice(self, precedence: Precedence) -> None:
        """Two jobs of zero length in one break must not want to lie against their precedence."""
        problem, costs = self._problem, self.costs
        wanted = (
            np.where(costs.early > 0, costs.pivot, 0).clip(self.first, None).clip(None, self.last)
        )
        settled = LARGEST_VALUE if problem.rising_from is None else problem.rising_from
        for i, j in precedence.arcs[(problem.p[precedence.arcs] == 0).all(axis=1)].tolist():
            low, high = wanted[j], wanted[i]
            if self._objective.is_arbitrary:
                low, high = self.first[j], min(self.last[i], settled)
            if low < high and ((self._starts < high) & (self._ends > low)).any():
                raise InputError(
                    f"jobs {problem.names[i]!r} and {problem.names[j]!r} take no time, follow one "
                    "another, and could gain by waiting inside a break, which is not supported; "
                    "give one of them a length"
                )
