"""Each job's window of starts and its costs there, which every method and plug-in works on."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnc.model.constraints.precedence import Precedence
from bnc.model.constraints.setups import Setups, change_costs_of, setups_of
from bnc.model.constraints.sufficient_horizon import sufficient_horizon
from bnc.model.constraints.time_off import with_shifts_as_breaks
from bnc.model.features import SIDE_CONSTRAINTS, Features, Scope, stated_features
from bnc.model.fields import LARGEST_VALUE
from bnc.model.objective import objective_of
from bnc.model.problem import Problem
from bnc.model.problem.magnitude import distant_origin, require_magnitude
from bnc.support.arrays import Flags, Ints
from bnc.support.errors import InputError
from bnc.support.memory import MemoryBudget, TooLargeError
from bnc.windows.costs import (
    FORBIDDEN,
    called_cost,
    function_costs,
    listed_costs,
    shaped_cost,
    shaped_costs,
    shaped_sum,
)
from bnc.windows.wall_clock import WallClock

# Both the horizon and the bound of `cost_range` rest on it. No method runs outside it.
SCOPE = Scope(
    "the horizon",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
    "setup-costs setup-after-release optional-jobs",
)
# The table, and the temporaries that examine it.
BYTES_PER_TABLE_CELL = 24
LONG_TIME_PER_JOB = 1000
# By `first_ends`, in all its rounds.
MOST_SETUPS_READ = 10**7


class CostTables(NamedTuple):
    most_wall_clock_cells: int = 5_000_000
    """Up to so many jobs × times, costs on the wall clock and sums of terms are listed."""


DEFAULT_TABLES = CostTables()


class Share(NamedTuple):
    """What one of several machines is told of the whole shop. Times are on the wall clock."""

    can_run: Flags
    first_start: Ints
    last_end: Ints
    horizon: int


class TimeWindows:
    """Some optimal schedule starts each job j from `earliest[j]` to `latest[j]`.

    That holds if the job runs. One that cannot run has the window from 0 to −1.
    With breaks, every time here and in `problem` is working time.
    On one of several machines, a job that may not run there has the length 0 and cannot run, and
    precedence is left to the `Shop`.

    Attributes:
        stated: The problem as it came, on the wall clock.
        objective: What a method may know of the costs.
        wall_clock: None unless there are breaks.
        setups: None unless a job can need one.
        change_costs: None unless the objective charges for a change from one job to the next.
        setup_releases: None, or for each job the time before which its set-up may not begin.
        is_optional: Which jobs can be left out, with all their successors.
        skip_costs: What leaving out each job costs. FORBIDDEN if it must run.
        horizon: No job of that schedule ends later.
        is_regular: No cost falls with time, and no start inside a window is forbidden.
        can_gain_by_waiting: False if the only thing irregular is that some jobs may not pause.
        is_shaped: `costs` needs no table, but for time off and the `constants`.
        constants: None, or under a sum of terms on the jobs what each adds to its shape.
        is_linear: The cost is Σ w·C but for a constant, in working time too.
        features: All of the problem's features.
        hidden_features: Those that a run has stated by others, for the methods' sake.
        units: What the steps stand for. A run sets them, since its problem has none.
    """

    def __init__(
        self,
        problem: Problem,
        budget: MemoryBudget | None = None,
        has_side_constraints: bool = False,
        tables: CostTables = DEFAULT_TABLES,
        share: Share | None = None,
    ) -> None:
        self.features = stated_features(problem)
        if has_side_constraints:
            self.features |= {SIDE_CONSTRAINTS}
        SCOPE.require(self.features)
        self.hidden_features: Features = frozenset()
        self.units, self.objective = problem.units, objective_of(problem)
        self.stated = problem = with_shifts_as_breaks(problem, has_side_constraints)
        self.p, self.precedence, self.setups = problem.p, Precedence(problem), setups_of(problem)
        self.change_costs = change_costs_of(problem, self.setups)
        self.is_optional = self.precedence.is_optional
        self.skip_costs = np.full(len(problem), FORBIDDEN)
        for j in np.flatnonzero(self.is_optional):
            self.skip_costs[j] = (problem.skip_cost or ())[j]
        self._share, self._may_be_absent = share, self.is_optional | (share is not None)
        self.horizon = (
            sufficient_horizon(problem, self.setups, has_side_constraints)
            if share is None
            else share.horizon
        )
        if distant_origin(problem) or problem.breaks:
            # It was checked only as counted from there, and without its shifts.
            require_magnitude(problem)
        self.wall_clock = clock = WallClock(problem, self.precedence) if problem.breaks else None
        if clock is not None:
            problem, self.horizon = clock.in_working_time(), int(clock.worked(self.horizon))
        self.problem, self.costs = problem, shaped_costs(problem)
        summed = shaped_sum(problem)
        self.is_shaped = summed is not None or not self.objective.is_arbitrary
        self.constants = None if summed is None else summed.constant.astype(np.int64)
        self.is_linear = self.objective.is_linear and clock is None
        self.setup_releases = self._setup_releases()
        self.earliest, self.latest = self._closing_empty(*self._first_windows())
        stated_costs = self.costs if clock is None else clock.costs
        first_ends = self.earliest + self.p
        is_early = stated_costs.pivot > (first_ends if clock is None else clock.end_at(first_ends))
        is_early &= share is None or self.can_run
        self.can_gain_by_waiting = bool(np.count_nonzero(is_early & (stated_costs.early > 0)))
        if not self.is_shaped or self._is_worth_listing(tables):
            self._tabulate(budget or MemoryBudget())
        self.is_regular = not (self.can_gain_by_waiting or self._has_forbidden_starts())
        if not self.is_regular:
            self.features |= {"falling-costs"}

    @property
    def has_empty_window(self) -> bool:
        """Whether a job that must run cannot."""
        return bool(np.count_nonzero((self.earliest > self.latest) > self._may_be_absent))

    @property
    def can_run(self) -> Flags:
        return np.asarray(self.earliest <= self.latest)

    @property
    def has_long_times(self) -> bool:
        """Whether a grid is so long for its jobs that methods without one are its rivals."""
        return self.horizon > LONG_TIME_PER_JOB * len(self.p)

    @property
    def setup_bytes(self) -> int:
        return 0 if self.setups is None else self.setups.between.nbytes

    @property
    def plugin_features(self) -> Features:
        """Those that a plug-in must support."""
        return self.features | self.hidden_features

    @property
    def features_at_first_fit(self) -> Features:
        """The features that are left for a method that waits where a job would meet a break."""
        return self.features if self.can_gain_by_waiting else self.features - {"falling-costs"}

    @cached_property
    def setups_or_zeros(self) -> Setups:
        """Without set-ups, all jobs are of one group."""
        zeros = np.zeros(len(self.p), np.int64)
        return self.setups or Setups(np.append(zeros, 1), np.zeros((2, 1), np.int64), zeros)

    @cached_property
    def zero_length_with_precedence(self) -> Flags:
        """Which jobs have zero length and take part in a precedence constraint."""
        is_linked = np.zeros(len(self.p), np.bool_)
        is_linked[self.precedence.arcs] = True
        is_linked[self.p > 0] = False
        return is_linked

    @cached_property
    def zero_length_alone(self) -> Flags:
        """Which jobs need neither the machine nor another job."""
        is_alone: Flags = (self.p == 0) & ~self.zero_length_with_precedence
        return is_alone

    def cost(self, jobs: Ints | int, starts: Ints) -> Ints:
        """The cost of starting `jobs` at `starts`, inside their windows. The two broadcast."""
        if self.costs.table.size:
            return np.asarray(self.costs.table[jobs, starts])
        clock, costs, ends = self.wall_clock, self.costs, starts + self.p[jobs]
        if clock is not None:
            costs, ends = clock.costs, clock.spans(jobs, starts)[1]
        if self.constants is not None:
            cost = shaped_cost(costs, jobs, ends) + self.constants[jobs]
        elif (function := self.objective.function) is not None:
            pairs, names = np.broadcast(jobs, ends), self.problem.names
            called = [called_cost(function, names, int(j), int(end)) for j, end in pairs]
            cost = np.array(called, np.int64).reshape(pairs.shape)
        else:
            cost = (
                ends - costs.pivot[jobs]
                if self.objective.is_min_max
                else shaped_cost(costs, jobs, ends)
            )
        return cost if clock is None else np.where(clock.fits(jobs, starts), cost, FORBIDDEN)

    def total(self, costs: Ints) -> int:
        """What a schedule costs, given what each job does."""
        if not self.objective.is_min_max:
            return int(costs.sum())
        # If only jobs without a due date run, none has a lateness.
        return largest if (largest := int(costs.max())) > -LARGEST_VALUE else 0

    def first_ends(self) -> Ints:
        """No job ends sooner. Its set-up is the initial one, or else follows another job's end."""
        plain, is_busy = self.earliest + self.p, (self.p > 0) & self.can_run
        if (setups := self.setups) is None:
            return plain
        # When each group can first be left behind. These only fall, as in a search for short paths.
        free, group = (
            np.append(np.full(len(setups.between) - 1, LARGEST_VALUE), 0),
            setups.group[:-1],
        )
        for _ in range(MOST_SETUPS_READ // setups.between.size):
            ready = (free[:, None] + setups.between).min(axis=0)[group] + setups.own
            ends, before = ready.clip(self.earliest, self.latest) + self.p, free.copy()
            np.minimum.at(free, group[is_busy], ends[is_busy])
            if np.array_equal(free, before):
                return np.where(is_busy, ends, plain)
        return plain

    def cheapest_starts(self) -> Ints:
        """Where each job would start if it had the machine to itself."""
        if not self.can_gain_by_waiting:
            return self.earliest.copy()
        if self.costs.table.size:
            return np.asarray(self.costs.table.argmin(axis=1))
        wanted = (self.costs.pivot - self.p) * (self.costs.early >= 0)
        starts = wanted.clip(self.earliest, self.latest).clip(0)
        if (clock := self.wall_clock) is None:
            return starts
        jobs = np.arange(len(starts))
        before = clock.fitted(starts, clock.last_fit)
        after = clock.fitted(starts + 1, clock.next_fit).clip(0, self.latest.clip(0))
        return np.where(self.cost(jobs, after) < self.cost(jobs, before), after, before)

    def cost_extremes(self) -> tuple[Ints, Ints]:
        """The least and the most that each job costs within its window, with the change to it."""
        jobs, table = np.arange(len(self.p)), self.costs.table
        if table.size:
            dearest = table.max(axis=1, where=table < FORBIDDEN, initial=-FORBIDDEN)
        elif self.is_linear:
            dearest = self.cost(jobs, self.latest)
        else:
            last = self.latest.clip(0)
            dearest = np.maximum(self.cost(jobs, self.earliest), self.cost(jobs, last))
        cheapest = self.cost(jobs, self.cheapest_starts())
        if self.change_costs is None:
            return cheapest, dearest
        least, most = self.change_costs.extremes(self.p)
        return cheapest + least, dearest + most

    def _setup_releases(self) -> Ints | None:
        if "setup-after-release" not in self.features:
            return None
        stated, clock = self.stated, self.wall_clock
        releases = stated.r if stated._setup_releases is None else stated._setup_releases
        return releases if clock is None else clock.worked(releases)

    def _closing_empty(self, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """An optional job cannot run if its window is empty, or that of a predecessor."""
        if not self._may_be_absent.any():
            return first, last
        is_open = self.precedence.closed(first <= last) | ~self._may_be_absent
        return np.where(is_open, first, 0), np.where(is_open, last, -1)

    def _first_windows(self) -> tuple[Ints, Ints]:
        problem, clock = self.problem, self.wall_clock
        first, ends = problem.r.copy(), np.full(len(problem), self.horizon)
        if self.setups is not None:
            ready = 0 if self.setup_releases is None else self.setup_releases
            first = np.maximum(first, ready + self.setups.extremes(self.p)[0])
        if problem.deadline is not None:
            ends = np.minimum(
                ends, [LARGEST_VALUE if end is None else end for end in problem.deadline]
            )
        if (share := self._share) is not None:
            edges = np.array([share.first_start, share.last_end])
            edges = edges if clock is None else clock.worked(edges)
            first, ends = np.maximum(first, edges[0]), np.minimum(ends, edges[1])
            ends[~share.can_run] = -1
        first, last = self.precedence.tighten(self.p, first, ends - self.p)
        is_hopeless = ((first > last) > self._may_be_absent).any()
        if clock is None or not clock.unbroken.any() or is_hopeless:
            return first, last
        first, last = clock.fitted(first, clock.next_fit), clock.fitted(last, clock.last_fit)
        return self.precedence.tighten(self.p, first, last, clock.next_fit, clock.last_fit)

    def _has_forbidden_starts(self) -> bool:
        if (clock := self.wall_clock) is None:
            return False
        first_stop = np.searchsorted(clock.stops, self.earliest, "right")
        has_stop = first_stop < np.searchsorted(clock.stops, self.latest + self.p)
        return bool((has_stop & (clock.unbroken > 1)).any())

    def _is_worth_listing(self, tables: CostTables) -> bool:
        is_plain = self.wall_clock is None and self.constants is None
        if is_plain or self.objective.is_min_max or self.has_empty_window:
            return False
        # Working time tells exactly which jobs are late.
        if self.objective.is_late_jobs and not self._has_forbidden_starts():
            return False
        return len(self.p) * self.horizon <= tables.most_wall_clock_cells

    def _row(self, j: int, starts: Ints) -> Ints:
        if self.is_shaped:
            return self.cost(j, starts)
        clock, problem = self.wall_clock, self.problem
        begins, ends = (starts, starts + self.p[j]) if clock is None else clock.spans(j, starts)
        if (function := self.objective.function) is not None:
            costs = function_costs(problem, function, j, ends)
        else:
            costs = listed_costs((problem.start_costs or ())[j], begins)
        return costs if clock is None else np.where(clock.fits(j, starts), costs, FORBIDDEN)

    def _tabulate(self, budget: MemoryBudget) -> None:
        problem, n = self.problem, len(self.p)
        try:
            size = n * (self.horizon + 1) * BYTES_PER_TABLE_CELL
            budget.require(f"a table of {n:,} jobs by {self.horizon:,} times", size)
        except TooLargeError as error:
            if self.is_shaped:
                return
            rising_from = problem.rising_from
            if rising_from is None or rising_from > (self.earliest + self.p).min():
                raise InputError(f"costs that can fall with time must be listed: {error}") from None
            return
        table = np.full((n, self.horizon + 1), FORBIDDEN, np.int64)
        times = np.arange(self.horizon + 1)
        for j, window in enumerate(map(slice, self.earliest, np.maximum(self.latest + 1, 0))):
            table[j, window] = self._row(j, times[window])
        self.earliest, self.latest = self._closing_empty(*self._allowed_windows(table < FORBIDDEN))
        table[(times < self.earliest[:, None]) | (times > self.latest[:, None])] = FORBIDDEN
        self.costs = self.costs._replace(table=table)
        if not self.is_shaped:
            falls = (np.diff(table) < 0) & (times[:-1] >= self.earliest[:, None])
            self.can_gain_by_waiting = bool(falls.any())

    def _allowed_windows(self, allowed: Flags) -> tuple[Ints, Ints]:
        """They begin and end at starts that are allowed, or else are empty."""

        def next_fit(j: int, start: int) -> int:
            return start + int(allowed[j, start:].argmax()) if start <= self.horizon else start

        def last_fit(j: int, start: int) -> int:
            return start - int(allowed[j, start::-1].argmax()) if start >= 0 else start

        last = np.where(allowed.any(axis=1), self.horizon - allowed[:, ::-1].argmax(axis=1), -1)
        return self.precedence.tighten(self.p, allowed.argmax(axis=1), last, next_fit, last_fit)
