"""Pins, the jobs with a fixed start, as time windows: so no method has to know of them."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from bnc.model.breaks import Span, TimeOff
from bnc.model.constraints.precedence import Precedence
from bnc.model.constraints.setups import setups_of
from bnc.model.constraints.time_off import time_off, with_shifts_as_breaks
from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given, unchecked_copy
from bnc.model.units import Exact
from bnc.support.arrays import exact_dot


class Unpinned(NamedTuple):
    problem: Problem
    """Its steps and units hold. What `as_given` says of its jobs does not."""
    cost_offset: Exact = 0
    """In the user's units, the cost of the flow time that a later release hides."""


def pinned_spans(problem: Problem) -> tuple[dict[int, Span], TimeOff]:
    """In the user's unit: each pin's start and end, in order of time, and the time off so far."""
    p, starts = as_given(problem, "p"), as_given(problem, "fixed_start") or ()
    pins = sorted((start, j) for j, start in enumerate(starts) if start is not None)
    until = max((start + p[j] for start, j in pins), default=0)
    while True:
        calendar = time_off(problem, until)
        spans = {j: (start, calendar.end_after(start, p[j])) for start, j in pins}
        if (last := max((end for _, end in spans.values()), default=0)) <= until:
            return spans, calendar
        until = 2 * last


def without_pins(problem: Problem) -> Unpinned:
    """Each pin is released at its start, and has its end as its deadline.

    A release, deadline or break that is in its way leaves it an empty window.
    """
    if problem.fixed_start is None:
        return Unpinned(problem)
    (spans, calendar), step = pinned_spans(problem), problem.units.time
    if problem.units.is_rounded:
        return Unpinned(_rounded_outwards(problem, spans))
    r, deadline = problem.r.copy(), list(problem.deadline or [None] * len(problem))
    for j, (start, end) in spans.items():
        r[j] = max(r[j], start // step)
        _shorten(deadline, j, (start if problem.p[j] and calendar.is_off(start) else end) // step)
    unit = objective_of(problem).factor("flow") * step * problem.units.weight
    offset = unit * exact_dot(problem.w, r - problem.r)
    return Unpinned(_changed(problem, r=r, deadline=tuple(deadline)), offset)


def _rounded_outwards(problem: Problem, spans: dict[int, Span]) -> Problem:
    """Each pin takes all the steps that it touches, but for those that the pin before it has.

    Unless the pins clash, the other jobs then leave room for their true times.
    """
    step, p, r = problem.units.time, problem.p.copy(), problem.r.copy()
    outer = {j: (a // step, math.ceil(Fraction(b, step))) for j, (a, b) in spans.items()}
    r[list(outer)] = [start for start, _ in outer.values()]
    longer = _changed(problem, r=r.copy(), p=p + 2, objective="completion", _further_terms=())
    calendar = TimeOff(with_shifts_as_breaks(longer, has_side_constraints=False).breaks or ())
    deadline, setups = list(problem.deadline or [None] * len(p)), setups_of(problem)
    pausable, previous, taken = list(problem.pausable or [True] * len(p)), None, 0
    for j, (start, end) in outer.items():
        deadline[j], pausable[j] = start, True
        if p[j]:
            first = int(calendar.worked(start))
            if previous is not None and not (setups and setups.time(previous, j)):
                first = max(first, taken)
            previous, taken = j, max(int(calendar.worked(end)), first + 1)
            p[j], r[j] = taken - first, calendar.start_at(first)
            deadline[j] = int(calendar.end_at(taken))
    # Windows stand in for precedence too, which rounded pins need not keep.
    index, after = {name: j for j, name in enumerate(problem.names)}, []
    for j, names in enumerate(problem.after or ()):
        for i in map(index.__getitem__, names):
            if i in outer and j not in outer:
                r[j] = max(r[j], outer[i][1])
            elif j in outer and i not in outer:
                _shorten(deadline, i, outer[j][0])
        after.append(tuple(name for name in names if not (j in outer or index[name] in outer)))
    columns: dict[str, Any] = {
        "deadline": tuple(deadline),
        "pausable": problem.pausable and tuple(pausable),
    }
    if problem.skip_cost is not None:
        rows = zip(problem.skip_cost, Precedence(problem).is_optional, strict=True)
        columns["skip_cost"] = tuple(cost if is_optional else None for cost, is_optional in rows)
    return _changed(problem, p=p, r=r, after=tuple(after) if any(after) else None, **columns)


def _shorten(deadlines: list[int | None], job: int, end: int) -> None:
    own = deadlines[job]
    deadlines[job] = end if own is None else min(own, end)


def _changed(problem: Problem, **columns: Any) -> Problem:
    for name in columns.keys() & {"p", "r"}:
        # Kernels are compiled for arrays that cannot be written.
        columns[name].flags.writeable = False
    if problem.setup_after_release and problem._setup_releases is None:
        columns["_setup_releases"] = problem.r
    return unchecked_copy(problem, **columns, fixed_start=None)
