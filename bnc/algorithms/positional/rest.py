"""The jobs that partial schedules have left, and a bound on what those cost.

Each costs at least what it does if it comes next. But they delay one another, and the preemptive
bound says by how much at least, in working time. The wall clock runs no slower.
"""

import numpy as np

from bnc.model.breaks import next_fit
from bnc.model.problem.variants import with_columns
from bnc.relaxations.preemptive import ratio_order
from bnc.relaxations.remaining_bound import RankedJobs, Scratch, remaining_bound
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.windows.time_windows import TimeWindows


class Rest:
    """Arrays of jobs have a row for each partial schedule.

    Attributes:
        by_release: The jobs that need the machine, in the order of every row.
    """

    def __init__(self, windows: TimeWindows) -> None:
        self._windows, p, setups = windows, windows.p, windows.setups
        self._least_setup = 0 * p if setups is None else setups.extremes(p)[0]
        # In the preemptive bound, its shortest set-up is part of a job.
        lengths, ready = p + self._least_setup, windows.earliest - self._least_setup
        self._rate = windows.costs.late * ("arbitrary-costs" not in windows.features)
        self._due = windows.costs.pivot.clip(max=windows.horizon)
        jobs = ratio_order(with_columns(windows.problem, p=lengths, w=self._rate))
        self._rank = np.cumsum(p[jobs] > 0)[np.argsort(jobs)] - 1
        jobs = jobs[p[jobs] > 0]
        columns = (column[jobs] for column in (lengths, ready, self._rate, self._due))
        self._ranked = RankedJobs._make((*columns, ready[jobs].argsort(kind="stable")))
        self.by_release = jobs[self._ranked.by_release]
        self._scratch = Scratch(*np.zeros((4, len(p) + 1), np.int64))

    def left(self, done: Ints) -> Ints:
        """The jobs outside these sets, which are all of one size."""
        is_done = np.unpackbits(done.view(np.uint8), axis=1, bitorder="little")[:, self.by_release]
        jobs: Ints = self.by_release[(is_done == 0).nonzero()[1]]
        return jobs.reshape(len(done), -1)

    def first_fit(self, jobs: Ints, ready: Ints) -> Ints:
        starts, clock = np.maximum(ready, self._windows.earliest[jobs]), self._windows.wall_clock
        if clock is None or not clock.unbroken.any():
            return starts
        starts = starts.ravel()
        _move_to_fit(clock.stops, starts, clock.unbroken[jobs].ravel())
        return starts.reshape(jobs.shape)

    def bounds(self, jobs: Ints, ends: Ints, costs: Ints, too_dear: int) -> tuple[Ints, Ints]:
        """What each partial schedule costs at least once it is complete, and the soonest starts."""
        windows = self._windows
        soonest = self.first_fit(jobs, ends[:, None] + self._least_setup[jobs])
        can_end = (soonest <= windows.latest[jobs]).all(axis=1)
        jobs, starts = jobs[can_end], soonest[can_end]
        together = np.empty(len(jobs), np.int64)
        _preemptive_bounds(self._ranked, self._scratch, self._rank[jobs], ends[can_end], together)
        alone = self._rate[jobs] * (starts + windows.p[jobs] - self._due[jobs]).clip(0)
        delays = (together - alone.sum(axis=1)).clip(0)
        bounds = np.full(len(ends), too_dear)
        bounds[can_end] = costs[can_end] + windows.cost(jobs, starts).sum(axis=1) + delays
        return bounds, soonest


_next_fit = kernel_part(next_fit)


@inner_kernel
def _move_to_fit(stops: Ints, starts: Ints, lengths: Ints) -> None:
    for k in range(len(starts)):
        starts[k] = _next_fit(stops, starts[k], lengths[k])


@inner_kernel
def _preemptive_bounds(
    jobs: RankedJobs, scratch: Scratch, left: Ints, ends: Ints, bounds: Ints
) -> None:
    for row in range(len(left)):
        for place in range(left.shape[1]):
            scratch.left[place] = left[row, place]
        bounds[row] = remaining_bound(jobs, scratch, left.shape[1], -1, ends[row])
