"""Each job's window of starts and its costs there, which every method and plug-in works on."""

from functools import cached_property

import numpy as np

from bnc.model.features import SIDE_CONSTRAINTS, Scope, stated_features
from bnc.model.objectives import (
    FORBIDDEN,
    called_cost,
    function_table,
    listed_table,
    shaped_cost,
    shaped_costs,
)
from bnc.model.precedence import Precedence
from bnc.model.problem import LARGEST_VALUE, Problem, distant_origin, require_magnitude
from bnc.support.arrays import Flags, Ints
from bnc.support.errors import InputError
from bnc.support.memory import MemoryBudget, TooLargeError

# Both the horizon and the bound of `cost_range` rest on it. No method runs outside it.
SCOPE = Scope(
    "the horizon",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints",
)
# The table, and the temporaries that examine it.
BYTES_PER_TABLE_CELL = 24


class TimeWindows:
    """Some optimal schedule starts each job j from `earliest[j]` to `latest[j]`.

    Attributes:
        horizon: No job of that schedule ends later.
        is_regular: No cost falls with time, and no start inside a window is forbidden.
        is_linear: The cost is Σ w·C, but for a constant.
        features: All of the problem's features.
        units: What the steps stand for. A run sets them, since its problem has none.
    """

    def __init__(
        self,
        problem: Problem,
        budget: MemoryBudget | None = None,
        has_side_constraints: bool = False,
    ) -> None:
        self.features = stated_features(problem)
        if has_side_constraints:
            self.features |= {SIDE_CONSTRAINTS}
        SCOPE.require(self.features)
        if distant_origin(problem):
            # The problem itself was checked only as counted from there.
            require_magnitude(problem)
        self.problem, self.p, self.units = problem, problem.p, problem.units
        self.precedence = Precedence(problem)
        self.costs = shaped_costs(problem)
        self.is_linear = problem.objective in ("completion", "flow")
        self.horizon = self._sufficient_horizon()
        ends = np.full(len(problem), self.horizon)
        if problem.deadline is not None:
            ends = np.minimum(
                ends, [LARGEST_VALUE if end is None else end for end in problem.deadline]
            )
        self.earliest, self.latest = self.precedence.tighten(
            self.p, problem.r.copy(), ends - self.p
        )
        self.is_regular = not (self.costs.early * (self.costs.pivot > self.earliest + self.p)).any()
        if "arbitrary-costs" in self.features:
            self._tabulate(budget or MemoryBudget())
        if not self.is_regular:
            self.features |= {"falling-costs"}

    @property
    def has_empty_window(self) -> bool:
        return bool((self.earliest > self.latest).any())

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
        if callable(function := self.problem.objective):
            pairs = np.broadcast(jobs, starts + self.p[jobs])
            costs = [
                called_cost(function, self.problem.names, int(j), int(end)) for j, end in pairs
            ]
            return np.array(costs, np.int64).reshape(pairs.shape)
        return shaped_cost(self.costs, jobs, starts + self.p[jobs])

    def cheapest_starts(self) -> Ints:
        """Where each job would start if it had the machine to itself."""
        if self.is_regular:
            return self.earliest.copy()
        if self.costs.table.size:
            return np.asarray(self.costs.table.argmin(axis=1))
        return (self.costs.pivot - self.p).clip(self.earliest, self.latest)

    def cost_range(self) -> tuple[int, int]:
        """No schedule within the windows costs less than the first, or more than the second."""
        if self.has_empty_window:
            return 0, 0
        jobs, table = np.arange(len(self.p)), self.costs.table
        if table.size:
            dearest = table.max(axis=1, where=table < FORBIDDEN, initial=-FORBIDDEN)
        else:
            dearest = np.maximum(self.cost(jobs, self.earliest), self.cost(jobs, self.latest))
        return int(self.cost(jobs, self.cheapest_starts()).sum()), int(dearest.sum())

    def _sufficient_horizon(self) -> int:
        """Once all jobs are released and no cost falls any more, idle time gains nothing.

        What follows it can start one unit earlier, which keeps every deadline and precedence.
        So some optimal schedule ends within Σp of that moment. A side constraint voids this.
        """
        problem = self.problem
        if problem.objective == "costs" and problem.start_costs is not None:
            rows = zip(problem.start_costs, self.p.tolist(), strict=True)
            return max(0, *(len(row) - 1 + length for row, length in rows))
        if SIDE_CONSTRAINTS in self.features:
            return _last_deadline(problem)
        if callable(problem.objective) and problem.rising_from is None:
            return max(end or 0 for end in problem.deadline or ())
        settled = self.costs.pivot.max(where=self.costs.early > 0, initial=problem.r.max())
        if callable(problem.objective):
            settled = max(settled, problem.rising_from or 0)
        return int(settled + self.p.sum())

    def _tabulate(self, budget: MemoryBudget) -> None:
        problem, n = self.problem, len(self.p)
        try:
            size = n * (self.horizon + 1) * BYTES_PER_TABLE_CELL
            budget.require(f"a table of {n:,} jobs by {self.horizon:,} times", size)
        except TooLargeError as error:
            rising_from = problem.rising_from
            if rising_from is None or rising_from > (self.earliest + self.p).min():
                raise InputError(f"costs that can fall with time must be listed: {error}") from None
            return
        if callable(function := problem.objective):
            table = function_table(problem, function, self.earliest, self.latest, self.horizon)
        else:
            table = listed_table(problem.start_costs or (), self.horizon)
        times = np.arange(self.horizon + 1)
        # A window can shrink onto a forbidden start, and then shrinks further.
        while True:
            inside = (times >= self.earliest[:, None]) & (times <= self.latest[:, None])
            table[~inside] = FORBIDDEN
            allowed = table < FORBIDDEN
            first = allowed.argmax(axis=1)
            last = np.where(allowed.any(axis=1), self.horizon - allowed[:, ::-1].argmax(axis=1), -1)
            self.earliest, self.latest = self.precedence.tighten(self.p, first, last)
            is_stable = (first == self.earliest).all() and (last == self.latest).all()
            if is_stable or self.has_empty_window:
                break
        self.costs = self.costs._replace(table=table)
        falls = (np.diff(table) < 0) & (times[:-1] >= first[:, None])
        self.is_regular = not falls.any()


def _last_deadline(problem: Problem) -> int:
    if problem.deadline is None or None in problem.deadline:
        raise InputError(
            "with constraints it can pay to wait, so no time is known by which the best schedule "
            "ends: give --horizon, or a deadline for every job"
        )
    last = max(end or 0 for end in problem.deadline)
    require_magnitude(problem, last)
    return last
