"""Between the user's problem and the one of whole, coarse steps that the solver works on."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnc.checking.rules import checked_value
from bnc.engine.translation import rounding
from bnc.engine.translation.scaling import smallest
from bnc.engine.translation.weighing import weighed
from bnc.model.constraints.forbidden_changes import without_forbidden_changes
from bnc.model.constraints.pins import without_pins
from bnc.model.constraints.time_off import with_shifts_as_breaks
from bnc.model.features import SIDE_CONSTRAINTS, stated_features
from bnc.model.fields import LARGEST_VALUE
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, unchecked_copy
from bnc.model.problem.variants import without_units
from bnc.model.result import relative_gap
from bnc.model.schedule import Slot
from bnc.model.solution import SKIPPED, Solution
from bnc.model.units import Exact, shown
from bnc.support.arrays import Ints
from bnc.support.errors import InputError
from bnc.support.memory import MemoryBudget
from bnc.windows.time_windows import CostTables, TimeWindows


class GivenSchedule(NamedTuple):
    """A feasible schedule from the user."""

    solution: Solution
    value: Exact
    starts: Ints
    """The nearest whole steps, which need not be feasible."""


class Translation:
    """The one way in and out. Between them, all code sees `problem` and never the user's own.

    Attributes:
        stated: The user's problem.
        cost_unit: What a cost of 1 in `problem` is in the user's units.
        cost_offset: What a later origin or release takes off each cost, in the user's units.
        units: What its steps stand for.
    """

    def __init__(
        self,
        given: Problem,
        budget: MemoryBudget,
        may_shift: bool,
        may_scale: bool,
        has_side_constraints: bool,
        tables: CostTables,
    ) -> None:
        free, hidden_flow = without_pins(given)
        features = stated_features(free) | ({SIDE_CONSTRAINTS} if has_side_constraints else set())
        if "setup-after-release" not in features:
            # Or it would gain a meaning in a relaxation with later releases.
            free = unchecked_copy(free, setup_after_release=False, _setup_releases=None)
        in_steps = without_units(with_shifts_as_breaks(free, has_side_constraints))
        scaled = smallest(in_steps, features, may_shift, may_scale)
        self.is_rounded, self.stated = given.units.is_rounded, given
        if self.is_rounded or (has_side_constraints and given._resolution is not None):
            rounding.SCOPE.require(features)
        time, weight = given.units.time, given.units.weight
        self._origin, self._time = time * scaled.origin, time * scaled.time_unit
        plain, self.cost_unit = weighed(scaled.problem, self._time, weight)
        rise = objective_of(given).rise_with_origin(weight * sum(given.w.tolist()))
        self.cost_offset = hidden_flow + self._origin * rise
        # Rounded down, so that a gap is never taken for less than it is.
        self._offset_in_steps = self.cost_offset // self.cost_unit
        plain = without_forbidden_changes(plain, has_side_constraints)
        self.windows = TimeWindows(plain, budget, has_side_constraints, tables)
        # A plug-in that knows nothing of breaks is refused even if none falls within the horizon.
        self.windows.features |= features & {"breaks"}
        # One that takes set-ups for times that a schedule can have would misread these.
        self.windows.hidden_features = features & {"forbidden-changes"}
        self.problem = self.windows.problem
        self.units = self.windows.units = given.units._replace(time=self._time)

    def objective(self, in_steps: Solution, cost: int) -> Exact:
        if self.is_rounded:
            return checked_value(self.stated, self.exact(in_steps))
        return self._value(cost)

    def bound(self, bound: int) -> Exact:
        return self._bound_on_true_data if self.is_rounded else self._value(bound)

    def gap(self, cost: int, bound: int) -> float:
        return relative_gap(cost + self._offset_in_steps, bound + self._offset_in_steps)

    def count_in_gap(self, cost: Exact) -> None:
        """The user's objective is higher by this constant."""
        self._offset_in_steps += cost // self.cost_unit

    def schedule(self, in_steps: Solution, cost: int) -> tuple[Slot, ...]:
        """The schedule for the user, after the independent check."""
        exact, given = self.exact(in_steps), self.stated
        value = checked_value(given, exact)
        if self.is_rounded:
            # Jobs of zero length that have come to lie together keep the order that they had.
            order = sorted(in_steps.order.tolist(), key=exact.spans.__getitem__)
            return exact.slots(given, np.array(order, np.int64))
        if value != self._value(cost):
            raise RuntimeError(f"the schedule costs {value}, not {self._value(cost)}")
        return exact.slots(given)

    def given(self, schedule: Iterable[Slot]) -> GivenSchedule:
        """Raises ScheduleError unless the schedule passes the check."""
        solution = Solution.of_slots(self.stated, schedule)
        value = checked_value(self.stated, solution)
        return GivenSchedule(solution, value, self.nearest_starts(solution))

    def nearest_starts(self, solution: Solution) -> Ints:
        starts = self.nearest_steps(solution.starts)
        starts[solution.skipped] = SKIPPED
        return starts

    def nearest_steps(self, times: Iterable[Exact]) -> Ints:
        shares = (Fraction(time - self._origin) / self._time for time in times)
        steps = (min(round(share), 2 * LARGEST_VALUE) for share in shares)
        starts, clock = np.fromiter(steps, np.int64), self.windows.wall_clock
        return starts if clock is None else clock.worked(starts)

    def require_whole_steps(self, given: GivenSchedule) -> None:
        for name, start in zip(self.stated.names, given.solution.starts, strict=True):
            if start % self._time:
                raise InputError(
                    f"job {name!r} starts at {self.units.shown_time(start)}, but a constraint "
                    f"class can judge only starts at whole steps of {shown(self._time)}"
                )

    def exact(self, in_steps: Solution) -> Solution:
        """The solution on the wall clock, in the user's unit."""
        steps = in_steps.starts, in_steps.ends
        if (clock := self.windows.wall_clock) is not None:
            steps = clock.spans(np.arange(len(self.problem)), in_steps.starts.clip(0))
        starts, ends = (each.astype(object) * self._time + self._origin for each in steps)
        exact = Solution(starts, ends, in_steps.machines)
        return rounding.without_gaps(self.stated, exact) if self.is_rounded else exact

    def _value(self, cost: int) -> Exact:
        return self.cost_offset + cost * self.cost_unit

    @cached_property
    def _bound_on_true_data(self) -> Exact:
        return rounding.true_bound(self.stated, is_shifted=self._origin != 0)
