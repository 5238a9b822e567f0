"""Running the jobs in a given order, each as early as it can, on the numbers as they were given."""

from collections.abc import Sequence

import numpy as np

from bnc.model.breaks import Span, TimeOff
from bnc.model.precedence import Precedence
from bnc.model.problem import Problem, as_given
from bnc.model.schedule import setup_times
from bnc.model.time_off import time_off
from bnc.model.units import Exact


def earliest_spans(problem: Problem, order: Sequence[int], ready: Sequence[Exact]) -> list[Span]:
    """A job waits for its predecessors, and gives way to a fixed start. It may miss a deadline."""
    precedence = Precedence(problem)
    order = precedence.repaired(np.array(order)).tolist()
    followers: dict[int, list[int]] = {}
    for i, j in precedence.arcs.tolist():
        followers.setdefault(i, []).append(j)
    until: Exact = 1
    while True:
        spans = _packed(problem, order, list(ready), followers, time_off(problem, until))
        # Shifts are listed only so far, and how far is needed depends on them.
        if not problem.shifts or (last := max(end for _, end in spans)) <= until:
            return spans
        until = 2 * last


def _packed(
    problem: Problem,
    order: Sequence[int],
    ready: list[Exact],
    followers: dict[int, list[int]],
    calendar: TimeOff,
) -> list[Span]:
    p, setup, worked = as_given(problem, "p"), setup_times(problem), calendar.worked
    fixed = as_given(problem, "fixed_start") or [None] * len(p)
    pins = [(worked(start), j) for j, start in enumerate(fixed) if start is not None and p[j]]
    pins.sort(reverse=True)
    spans: list[Span] = [(0, 0)] * len(p)
    free: Exact = 0
    last: int | None = None
    for j in order:
        start = ready[j] if fixed[j] is None else fixed[j]
        while p[j] and fixed[j] is None:
            begun = max(free + setup(last, j), worked(ready[j]))
            if problem.pausable and not problem.pausable[j]:
                begun = calendar.next_fit(begun, p[j])
            if not pins or begun + p[j] + setup(j, pins[-1][1]) <= pins[-1][0]:
                start, free, last = calendar.start_at(begun), begun + p[j], j
                break
            begun, last = pins.pop()
            free = begun + p[last]
        spans[j] = start, calendar.end_at(worked(start) + p[j]) if p[j] else start
        for later in followers.get(j, ()):
            ready[later] = max(ready[later], spans[j][1])
    return spans
