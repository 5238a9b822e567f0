"""The machines of a run, by kind, and the precedence that links them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from bnc.model.constraints.precedence import Precedence
from bnc.model.fields import LARGEST_VALUE
from bnc.model.solution import SKIPPED, Solution
from bnc.support.arrays import Flags, Ints
from bnc.windows.time_windows import TimeWindows


@dataclass(frozen=True)
class MachineKind:
    """Identical machines, which no method tells apart. Its times are their working time."""

    windows: TimeWindows
    machines: tuple[int, ...]

    @property
    def count(self) -> int:
        return len(self.machines)


class Shop:
    """With one machine it has one kind, whose windows say all.

    With several, each kind's windows have the whole shop's features, objective and optional jobs,
    but no precedence. A job takes time on a kind exactly if it may run there. Those that can take
    no time somewhere have a last kind for that, with no calendar and one machine that is made up.

    The time-indexed model and its plug-ins see one *axis*, on which the working times of the kinds
    lie end to end. So a start there also says on which kind the job runs.

    Attributes:
        offsets: Where each kind's time 0 lies on the axis.
        horizon: The last time on the axis.
        kind_of: By machine. The entry at SKIPPED is 0, so that a solution's machines can index it.
    """

    def __init__(self, kinds: Sequence[MachineKind], precedence: Precedence) -> None:
        self.kinds, self.precedence, self.windows = tuple(kinds), precedence, kinds[0].windows
        self.has_several_machines = "machines" in self.windows.features
        self.kind_of = np.zeros(max(kind.machines[-1] for kind in kinds) + 2, np.int64)
        for k, kind in enumerate(kinds):
            self.kind_of[list(kind.machines)] = k
        *offsets, stop = accumulate((kind.windows.horizon + 1 for kind in kinds), initial=0)
        # No grid could be this long, and only a grid needs the axis.
        self.offsets = np.array([min(offset, 4 * LARGEST_VALUE) for offset in offsets])
        self.horizon = stop - 1

    @classmethod
    def of_one(cls, windows: TimeWindows) -> "Shop":
        return cls([MachineKind(windows, (0,))], windows.precedence)

    @cached_property
    def machines(self) -> tuple[int, ...]:
        return tuple(sorted(machine for kind in self.kinds for machine in kind.machines))

    @cached_property
    def is_regular(self) -> bool:
        return all(kind.windows.is_regular for kind in self.kinds)

    @cached_property
    def p(self) -> Ints:
        """By kind and job."""
        return np.array([kind.windows.p for kind in self.kinds])

    @cached_property
    def can_run(self) -> Flags:
        """By kind and job."""
        return np.array([kind.windows.can_run for kind in self.kinds])

    @property
    def has_place(self) -> Flags:
        """Which jobs can run somewhere."""
        return np.asarray(self.can_run.any(axis=0))

    @property
    def has_empty_window(self) -> bool:
        """Whether a job that must run can do so nowhere."""
        return not (self.has_place | self.windows.is_optional).all()

    @cached_property
    def has_one_calendar(self) -> bool:
        """Whether the times of all kinds can be compared as they are."""
        return len({kind.windows.stated.breaks for kind in self.kinds}) == 1

    @property
    def setup_bytes(self) -> int:
        return sum(kind.windows.setup_bytes for kind in self.kinds)

    def lengths(self, machines: Ints) -> Ints:
        """Of each job on its machine."""
        return np.asarray(self.p[self.kind_of[machines], np.arange(len(machines))])

    def jobs_by_kind(self, machines: Ints | None) -> list[tuple[TimeWindows, Ints]]:
        """Those that run on each."""
        if machines is None:
            return [(self.windows, np.arange(len(self.windows.p)))]
        kinds = np.where(machines == SKIPPED, SKIPPED, self.kind_of[machines])
        return [(kind.windows, np.flatnonzero(kinds == k)) for k, kind in enumerate(self.kinds)]

    def sequences(self, solution: Solution) -> list[tuple[TimeWindows, Ints]]:
        """For each machine, the jobs that occupy it, in order."""
        p = self.windows.p if solution.machines is None else self.lengths(solution.machines)
        rows = zip(self.kind_of.tolist(), solution.sequences(p), strict=False)
        return [(self.kinds[kind].windows, jobs) for kind, jobs in rows]

    def on_wall_clock(self, solution: Solution) -> tuple[Ints, Ints]:
        """When each job starts and ends."""
        starts, ends = solution.starts.copy(), solution.ends.copy()
        for windows, jobs in self.jobs_by_kind(solution.machines):
            if windows.wall_clock is not None:
                starts[jobs], ends[jobs] = windows.wall_clock.spans(jobs, starts[jobs].clip(0))
        return starts, ends

    def first_ends(self) -> Ints:
        """On the wall clock, the earliest of each job on any machine. 0 if it can run on none."""
        each = [(kind.windows.first_ends(), kind.windows.wall_clock) for kind in self.kinds]
        ends = [end if clock is None else clock.end_at(end) for end, clock in each]
        first = np.min(ends, axis=0, where=self.can_run, initial=LARGEST_VALUE)
        return np.where(self.has_place, first, 0)

    def on_axis(self, solution: Solution) -> Ints:
        """Its starts."""
        if len(self.kinds) == 1 or solution.machines is None:
            return solution.starts
        shifted = solution.starts + self.offsets[self.kind_of[solution.machines]]
        return np.where(solution.machines == SKIPPED, SKIPPED, shifted)

    def kind_at(self, on_axis: Ints) -> Ints:
        """It is 0 for SKIPPED."""
        return np.searchsorted(self.offsets[1:], on_axis, "right")

    def lengths_at(self, jobs: Ints, on_axis: Ints) -> Ints:
        """For how long these starts occupy a machine."""
        return np.where(on_axis == SKIPPED, 0, self.p[self.kind_at(on_axis), jobs])

    def spans_at(self, jobs: Ints, on_axis: Ints) -> tuple[Ints, Ints]:
        """On the wall clock, when the jobs start and end if they take these starts."""
        kinds = self.kind_at(on_axis)
        starts = (on_axis - self.offsets[kinds]).clip(0)
        ends = starts + self.p[kinds, jobs]
        for k, kind in enumerate(self.kinds):
            if (clock := kind.windows.wall_clock) is not None and (here := kinds == k).any():
                starts[here], ends[here] = clock.spans(jobs[here], starts[here])
        return starts, ends

    def are_in_windows(self, jobs: Ints, on_axis: Ints) -> Flags:
        """For each job and each of these starts."""
        kinds = self.kind_at(on_axis)
        starts = on_axis - self.offsets[kinds]
        edges = [(kind.windows.earliest[jobs], kind.windows.latest[jobs]) for kind in self.kinds]
        first, last = np.array(edges)[kinds].transpose(1, 2, 0)
        return np.asarray((first <= starts) & (starts <= last))

    def in_working_time(self, times: Ints, machines: Ints | None) -> Ints:
        """A time on the wall clock for each job, as its machine counts it."""
        times = times.copy()
        for windows, jobs in self.jobs_by_kind(machines):
            if windows.wall_clock is not None:
                times[jobs] = windows.wall_clock.worked(times[jobs])
        return times
