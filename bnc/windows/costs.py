"""Each objective as a cost for each job and start time."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from bnc.model.fields import LARGEST_VALUE
from bnc.model.objective import objective_of
from bnc.model.problem import Problem
from bnc.model.terms import CostFunction, Term
from bnc.support.arrays import Ints
from bnc.support.errors import InputError

FORBIDDEN = 2 * LARGEST_VALUE
# Against this due date, a job without one is never the latest.
NEVER_DUE = 2 * LARGEST_VALUE


class Costs(NamedTuple):
    """If `table` has entries, `table[j, s]` is the cost of starting job j at time s.

    Otherwise job j costs `late[j]` for each unit that it completes after `pivot[j]`, `penalty[j]`
    if it does so at all, and `early[j]` for each unit that it completes before. Under a min-max
    objective it costs its completion less `pivot[j]`. With breaks, all this is in working time, and
    so no more than the true cost, which only a table holds. Under a sum of several terms on the
    jobs, it is off by a constant for each job, and `early` can be negative.
    """

    pivot: Ints
    early: Ints
    late: Ints
    penalty: Ints
    table: Ints
    """A start that is forbidden costs more than 10**18."""


class ShiftedCost(NamedTuple):
    """The user's cost function and its `rising_from`, for times that count from `origin`."""

    function: CostFunction
    rising_from: int | None
    origin: int

    def __call__(self, job: int, end: int) -> int:
        return self.function(job, end + self.origin)


class SummedCost:
    """A weighted sum of terms on the jobs, as a cost function. Listed costs take no part.

    But for the user's function, it has the shape of `Costs`, and a constant for each job. It can
    have a penalty beside a rate, and a negative `early`, which no method expects of a term.

    Attributes:
        pivot, early, late, penalty, constant: As Python's integers, which cannot overflow.
    """

    def __init__(self, problem: Problem, factors: Mapping[Term, int]) -> None:
        def factor(shape: str, date: str | None = None) -> int:
            terms = [term for term in factors if shape in term.shapes]
            return sum(factors[term] for term in terms if date in (None, term.counts_from))

        self.function, self._function_factor = objective_of(problem).function, factor("function")
        self._names, dues = problem.names, problem.due or [None] * len(problem)
        w, early, r = (x.astype(object) for x in (problem.w, problem.earliness_weight, problem.r))
        has_due, slope = np.array([due is not None for due in dues]), factor("linear") * w
        self.pivot = np.array([due or 0 for due in dues], object)
        self.early = factor("early") * early * has_due - slope
        self.late, self.penalty = (
            factor("tardy") * w * has_due + slope,
            factor("step") * w * has_due,
        )
        self.constant = slope * self.pivot - factor("linear", "r") * w * r
        own = 0 if self.function is None else problem.rising_from
        self.rising_from = None if own is None else max([own, *self.pivot[self.early > 0]])

    def __call__(self, job: int, end: int) -> int:
        lateness, cost = end - self.pivot[job], self.constant[job]
        if lateness > 0:
            cost += self.late[job] * lateness + self.penalty[job]
        else:
            cost -= self.early[job] * lateness
        if self.function is not None:
            cost += self._function_factor * called_cost(self.function, self._names, job, end)
        return int(cost)


def shaped_sum(problem: Problem) -> SummedCost | None:
    """The problem's cost function, if `shaped_costs` and its constants say all that it does."""
    summed = problem.objective
    return summed if isinstance(summed, SummedCost) and summed.function is None else None


def shaped_costs(problem: Problem) -> Costs:
    """The costs of an objective that needs no table. For the others, those of Σ w·C."""
    objective, zeros = objective_of(problem), np.zeros(len(problem), np.int64)
    term, no_table = objective.term, np.zeros((0, 0), np.int64)
    pivot = problem.r.copy() if term.counts_from == "r" else zeros
    weight, earliness_weight = problem.w.copy(), problem.earliness_weight
    if (summed := shaped_sum(problem)) is not None:
        dues = np.array([due or 0 for due in problem.due or zeros], np.int64)
        early, late, penalty = np.array((summed.early, summed.late, summed.penalty), np.int64)
        return Costs(dues, early, late, penalty, no_table)
    if term.counts_from == "due" and problem.due is not None:
        undated = NEVER_DUE if objective.is_min_max else 0
        pivot = np.array([undated if due is None else due for due in problem.due], np.int64)
        has_due = np.array([due is not None for due in problem.due])
        weight, earliness_weight = weight * has_due, earliness_weight * has_due
    if objective.is_min_max:
        return Costs(pivot, zeros, zeros + 1, zeros, no_table)
    if "step" in term.shapes:
        return Costs(pivot, zeros, zeros, weight, no_table)
    early = earliness_weight if "early" in term.shapes else zeros
    return Costs(pivot, early, weight, zeros, no_table)


def shaped_cost(costs: Costs, jobs: Ints | int, ends: Ints) -> Ints:
    lateness = ends - costs.pivot[jobs]
    cost: Ints = costs.late[jobs] * np.maximum(lateness, 0)
    if np.count_nonzero(costs.early):
        cost -= costs.early[jobs] * np.minimum(lateness, 0)
    if np.count_nonzero(costs.penalty):
        cost += costs.penalty[jobs] * (lateness > 0)
    return cost


def listed_costs(row: tuple[int | None, ...], starts: Ints) -> Ints:
    costs = [FORBIDDEN if cost is None else cost for cost in (*row, None)]
    return np.asarray(np.array(costs, np.int64)[np.minimum(starts, len(row))])


def function_costs(problem: Problem, function: CostFunction, job: int, ends: Ints) -> Ints:
    """The job's costs at these rising times."""
    costs = np.array(
        [called_cost(function, problem.names, job, end) for end in ends.tolist()], np.int64
    )
    if problem.rising_from is not None:
        falls = ends[:-1][np.diff(costs) < 0]
        if len(falls) and falls[-1] >= problem.rising_from:
            stated = function if isinstance(function, ShiftedCost) else problem
            raise InputError(
                f"the cost of job {problem.names[job]!r} falls after time "
                f"{_stated_time(function, falls[-1])}, but rising_from is {stated.rising_from}"
            )
    return costs


def called_cost(function: CostFunction, names: tuple[str, ...], job: int, end: int) -> int:
    n = len(names)
    cost: Any = function(job, end)
    is_number = isinstance(cost, Real | np.bool_)
    if not is_number or not abs(cost) <= LARGEST_VALUE / n or cost % 1:
        raise InputError(
            f"the cost function gave {cost!r} for job {job} ({names[job]!r}) at time "
            f"{_stated_time(function, end)}; "
            f"it must give whole numbers of at most {LARGEST_VALUE / n:.0e} in size"
        )
    return int(cost)


def _stated_time(function: CostFunction, time: int) -> int:
    return time + function.origin if isinstance(function, ShiftedCost) else time
