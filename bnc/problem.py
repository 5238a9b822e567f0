"""The jobs to schedule, and what a schedule of them costs."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnc.errors import InputError, require_choice, require_count

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Objective = str | Callable[[int, int], int]

DUE_OBJECTIVES = ("tardiness", "earliness-tardiness", "late-jobs")
OBJECTIVES = ("completion", "flow", *DUE_OBJECTIVES, "costs")
FIELD_MEANINGS = {
    "p": "processing time",
    "r": "release date",
    "w": "weight",
    "due": "due date",
    "deadline": "deadline",
    "earliness_weight": "earliness weight",
    "start_costs": "start cost",
}
SIGNED_FIELDS = ("due", "start_costs")

# Keeps every objective value, and the sum of a few, within 64 bits.
LARGEST_VALUE = 10**18


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Jobs for one machine. Every number is whole, and only due dates and costs may be negative.

    Attributes:
        p: Processing times. A job with `p = 0` takes no machine time.
        r, w: Release dates, 0 by default, and weights, 1 by default.
        names: "1", "2", ... by default.
        due, deadline: Soft and hard latest completions. None leaves a job without.
        earliness_weight: The cost of each unit of earliness, `w` by default.
        after: For each job, the names of those that must complete before it starts.
        start_costs: For each job, the cost of starting at 0, 1, ... None forbids a start.
        objective: One of `OBJECTIVES`, or a function of a job's index and its completion time.
            The default is "costs" if there are start costs, and else "completion".
        rising_from: For a function: no job's cost falls after this completion time.
    """

    p: Ints
    r: Ints
    w: Ints
    names: tuple[str, ...]
    due: tuple[int | None, ...] | None
    deadline: tuple[int | None, ...] | None
    earliness_weight: Ints
    after: tuple[tuple[str, ...], ...] | None
    start_costs: tuple[tuple[int | None, ...], ...] | None
    objective: Objective
    rising_from: int | None

    def __init__(
        self,
        p: Iterable[int],
        r: Iterable[int] | None = None,
        w: Iterable[int] | None = None,
        *,
        names: Iterable[object] | None = None,
        due: Iterable[int | None] | None = None,
        deadline: Iterable[int | None] | None = None,
        earliness_weight: Iterable[int] | None = None,
        after: Iterable[Iterable[object]] | None = None,
        start_costs: Iterable[Iterable[int | None]] | None = None,
        objective: Objective | None = None,
        rising_from: int | None = None,
    ) -> None:
        lengths = _array("p", p)
        n = len(lengths)
        if n == 0:
            raise InputError("there are no jobs")
        weights = _array("w", np.ones(n, np.int64) if w is None else w)
        fields: dict[str, Any] = {
            "p": lengths,
            "r": _array("r", np.zeros(n, np.int64) if r is None else r),
            "w": weights,
            "names": tuple(map(str, range(1, n + 1) if names is None else _listed("names", names))),
            "due": None if due is None else _optional_numbers("due", due),
            "deadline": None if deadline is None else _optional_numbers("deadline", deadline),
            "earliness_weight": weights
            if earliness_weight is None
            else _array("earliness_weight", earliness_weight),
            "after": None if after is None else _name_lists(after),
            "start_costs": None if start_costs is None else _cost_rows(start_costs),
        }
        for field, values in fields.items():
            if values is not None and len(values) != n:
                raise InputError(f"{field} has {len(values)} values, but p has {n}")
        for field in ("due", "deadline", "after"):
            if fields[field] is not None and all(value in (None, ()) for value in fields[field]):
                fields[field] = None
        if objective is None:
            objective = "completion" if start_costs is None else "costs"
        for field, value in (fields | {"objective": objective, "rising_from": rising_from}).items():
            object.__setattr__(self, field, value)
        _check_names(self)
        _check_objective(self)
        _check_magnitude(self)

    def __len__(self) -> int:
        return len(self.p)

    def replace(self, **changes: Any) -> "Problem":
        """A problem like this one, but for the fields given."""
        return Problem(**(vars(self) | changes))


def _listed(field: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a list, not {values!r}")
    return values.tolist() if isinstance(values, np.ndarray) else list(values)


def _whole_number(place: str, index: int, value: Any) -> int:
    field = place.partition("[")[0]
    try:
        is_valid = int(value) == value and (value >= 0 or field in SIGNED_FIELDS)
    except (TypeError, ValueError, OverflowError):
        is_valid = False
    if not is_valid:
        kind = "a whole number" + ("" if field in SIGNED_FIELDS else ", zero or more")
        raise InputError(
            f"{place}[{index}] is {value!r}, but the {FIELD_MEANINGS[field]} must be {kind}"
        )
    if abs(value) > LARGEST_VALUE:
        raise InputError(f"{place}[{index}] is too large; use coarser units")
    return int(value)


def _array(field: str, values: Iterable[Any]) -> Ints:
    numbers = [
        value
        if type(value) is int and 0 <= value <= LARGEST_VALUE
        else _whole_number(field, index, value)
        for index, value in enumerate(_listed(field, values))
    ]
    array = np.array(numbers, dtype=np.int64)
    array.flags.writeable = False
    return array


def _optional_numbers(place: str, values: Iterable[Any]) -> tuple[int | None, ...]:
    return tuple(
        None if value is None else _whole_number(place, index, value)
        for index, value in enumerate(_listed(place, values))
    )


def _name_lists(after: Iterable[Iterable[object]]) -> tuple[tuple[str, ...], ...]:
    return tuple(
        tuple(dict.fromkeys(map(str, _listed(f"after[{j}]", names))))
        for j, names in enumerate(_listed("after", after))
    )


def _cost_rows(rows: Iterable[Iterable[int | None]]) -> tuple[tuple[int | None, ...], ...]:
    listed = enumerate(_listed("start_costs", rows))
    return tuple(_optional_numbers(f"start_costs[{j}]", row) for j, row in listed)


def _check_names(problem: Problem) -> None:
    known = set(problem.names)
    if len(known) < len(problem):
        raise InputError(f"two jobs are named {Counter(problem.names).most_common(1)[0][0]!r}")
    if problem.after is None:
        return
    graph = dict(zip(problem.names, problem.after, strict=True))
    for name, earlier in graph.items():
        if unknown := [other for other in earlier if other not in known]:
            raise InputError(f"job {name!r} comes after {unknown[0]!r}, but no job has that name")
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " before ".join(map(repr, error.args[1]))
        raise InputError(f"the precedence constraints form a cycle: {cycle}") from None


def _check_objective(problem: Problem) -> None:
    objective = problem.objective
    if callable(objective):
        if problem.rising_from is not None:
            require_count("rising_from", problem.rising_from, least=0, most=LARGEST_VALUE)
        elif problem.deadline is None or None in problem.deadline:
            raise InputError(
                "a cost function could reward waiting for ever: give every job a deadline, or give "
                "rising_from=T, a time after which no cost falls (0 if none ever does)"
            )
        return
    require_choice("objective", objective, OBJECTIVES)
    if objective in DUE_OBJECTIVES and problem.due is None:
        raise InputError(f"the objective {objective} needs due dates, and no job has one")
    if objective == "costs" and problem.start_costs is None:
        raise InputError("the objective costs needs start_costs for each job")


def _check_magnitude(problem: Problem) -> None:
    weight, settled = sum(problem.w.tolist()), max(int(problem.r.max()), problem.rising_from or 0)
    dues = [due for due in problem.due or () if due is not None]
    overdue = -min(0, *dues) if problem.objective in DUE_OBJECTIVES else 0
    if problem.objective == "earliness-tardiness":
        weight, settled = weight + sum(problem.earliness_weight.tolist()), max(settled, *dues)
    span = settled + sum(problem.p.tolist()) + overdue
    if max(weight, 1) * max(span, 1) > LARGEST_VALUE:
        raise InputError(
            "the numbers are too large: (sum of weights) × (latest date + sum of p) must be at "
            f"most {LARGEST_VALUE:.0e}; use coarser units"
        )
    rows = problem.start_costs or ()
    if sum(max((abs(cost or 0) for cost in row), default=0) for row in rows) > LARGEST_VALUE:
        raise InputError(f"the start costs are too large: they may add up to {LARGEST_VALUE:.0e}")
