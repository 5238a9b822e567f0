"""Between the user's problem and the one of whole, coarse steps that the solver works on."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnc.engine.scaling import smallest
from bnc.model.features import SIDE_CONSTRAINTS, Scope, stated_features
from bnc.model.precedence import Precedence
from bnc.model.problem import LARGEST_VALUE, Problem, as_given, cost_step, without_units
from bnc.model.result import relative_gap
from bnc.model.schedule import Slot, Span, checked_value, exact_spans
from bnc.model.units import Exact, shown
from bnc.relaxations import preemptive_bound
from bnc.support.arrays import Ints
from bnc.support.errors import InputError

# Closing the gaps that rounding leaves, and the bound on the true data.
ROUNDING = Scope(
    "a resolution",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs",
)


class GivenSchedule(NamedTuple):
    """A feasible schedule from the user."""

    spans: list[Span]
    value: Exact
    starts: Ints
    """The nearest whole steps, which need not be feasible."""


class Translation:
    """The one way in and out. Between them, all code sees `problem` and never the user's own.

    Attributes:
        cost_unit: What a cost of 1 in `problem` is in the user's units.
        cost_offset: What counting from a later origin takes off each cost, in the user's units.
        units: What its steps stand for.
    """

    def __init__(
        self, given: Problem, may_shift: bool, may_scale: bool, has_side_constraints: bool
    ) -> None:
        features = stated_features(given) | ({SIDE_CONSTRAINTS} if has_side_constraints else set())
        scaled = smallest(without_units(given), features, may_shift, may_scale)
        self.problem, self.is_rounded, self._given = scaled.problem, given.units.is_rounded, given
        if self.is_rounded or (has_side_constraints and given._resolution is not None):
            ROUNDING.require(features)
        time, cost = given.units.time, cost_step(given)
        self._origin, self._time = time * scaled.origin, time * scaled.time_unit
        self.cost_offset, self.cost_unit = cost * scaled.cost_offset, cost * scaled.cost_unit
        # Rounded down, so that a gap is never taken for less than it is.
        self._offset_in_steps = scaled.cost_offset // scaled.cost_unit
        self.units = given.units._replace(time=self._time)

    def objective(self, starts: Ints, cost: int) -> Exact:
        if self.is_rounded:
            return checked_value(self._given, self._spans(starts))
        return self._value(cost)

    def bound(self, bound: int) -> Exact:
        return self._bound_on_true_data if self.is_rounded else self._value(bound)

    def gap(self, cost: int, bound: int) -> float:
        return relative_gap(cost + self._offset_in_steps, bound + self._offset_in_steps)

    def schedule(self, starts: Ints, cost: int) -> tuple[Slot, ...]:
        """The schedule for the user, after the independent check."""
        spans, given = self._spans(starts), self._given
        if (value := checked_value(given, spans)) != self._value(cost) and not self.is_rounded:
            raise RuntimeError(f"the schedule costs {value}, not {self._value(cost)}")
        order = np.lexsort((given.p, starts)).tolist()
        return self.slots(spans, sorted(order, key=spans.__getitem__) if self.is_rounded else order)

    def slots(self, spans: list[Span], order: list[int] | None = None) -> tuple[Slot, ...]:
        names, at = self._given.names, self._given.units.shown_time
        order = order or sorted(range(len(spans)), key=spans.__getitem__)
        return tuple(Slot(names[j], at(spans[j][0]), at(spans[j][1])) for j in order)

    def given(self, schedule: Iterable[Slot]) -> GivenSchedule:
        """Raises ScheduleError unless the schedule passes the check."""
        spans, slack = exact_spans(self._given, schedule)
        value = checked_value(self._given, spans, slack)
        shares = (Fraction(start - self._origin) / self._time for start, _ in spans)
        steps = (min(round(share), 2 * LARGEST_VALUE) for share in shares)
        return GivenSchedule(spans, value, np.fromiter(steps, np.int64))

    def require_whole_steps(self, given: GivenSchedule) -> None:
        for name, (start, _) in zip(self._given.names, given.spans, strict=True):
            if start % self._time:
                raise InputError(
                    f"job {name!r} starts at {self.units.shown_time(start)}, but a constraint "
                    f"class can judge only starts at whole steps of {shown(self._time)}"
                )

    def _value(self, cost: int) -> Exact:
        return self.cost_offset + cost * self.cost_unit

    def _spans(self, starts: Ints) -> list[Span]:
        times = [self._origin + start * self._time for start in starts.tolist()]
        p = as_given(self._given, "p")
        if self.is_rounded:
            self._close_gaps(times, p, np.lexsort((self.problem.p, starts)))
        return [(time, time + length) for time, length in zip(times, p, strict=True)]

    def _close_gaps(self, times: list[Exact], p: list[Exact], order: Ints) -> None:
        """Rounding leaves the machine idle. Start each job earlier, as far as that can pay."""
        given, precedence = self._given, Precedence(self._given)
        ready, free = list(as_given(given, "r")), Fraction()
        if given.objective == "earliness-tardiness":
            for j, due in enumerate(as_given(given, "due")):
                ready[j] = max(ready[j], min(times[j], (due or 0) - p[j]))
        followers: list[list[int]] = [[] for _ in p]
        for i, j in precedence.arcs.tolist():
            followers[i].append(j)
        for j in precedence.repaired(order).tolist():
            times[j] = max(ready[j], free if p[j] else 0)
            free = Fraction(times[j] + p[j]) if p[j] else free
            for later in followers[j]:
                ready[later] = max(ready[later], times[j] + p[j])

    @cached_property
    def _bound_on_true_data(self) -> Exact:
        """The preemptive bound, with times and weights rounded down as finely as will fit."""
        given = self._given
        p, r, w = (as_given(given, field) for field in ("p", "r", "w"))
        if given.objective == "late-jobs":
            return 0
        pivots = {"completion": [0] * len(p), "flow": r}.get(str(given.objective))
        if pivots is None:
            dues = as_given(given, "due")
            w = [0 if due is None else weight for due, weight in zip(dues, w, strict=True)]
            pivots = [due or 0 for due in dues]
        first = min(r) if self._origin else 0
        r, pivots = ([time - first for time in times] for times in (r, pivots))
        time, weight = (Fraction(total or 1) / 10**9 for total in (max(r) + sum(p), sum(w)))
        below = Problem([x // time for x in p], [x // time for x in r], [x // weight for x in w])
        offset = sum(a * b for a, b in zip(w, pivots, strict=True))
        bound: Exact = max(preemptive_bound(below) * time * weight - offset, 0)
        return bound
