"""Running the jobs in a given order, each as early as it can, on the numbers as they were given."""

from collections.abc import Sequence

import numpy as np

from bnc.model.breaks import Span, TimeOff, next_fit
from bnc.model.constraints.precedence import Precedence
from bnc.model.constraints.setups import setup_times
from bnc.model.constraints.time_off import time_off
from bnc.model.problem import Problem, as_given
from bnc.model.solution import Solution
from bnc.model.units import Exact


def earliest_solution(
    problem: Problem,
    order: Sequence[int],
    ready: Sequence[Exact],
    fixed_starts: Sequence[Exact | None] | None = None,
    likely_end: Exact = 1,
) -> Solution:
    """A job waits for its predecessors, and gives way to `fixed_starts`. It may miss a deadline.

    The jobs that the order lacks are skipped.
    """
    precedence, until = Precedence(problem), likely_end
    order = precedence.repaired(np.array(order, np.int64)).tolist()
    fixed = fixed_starts or [None] * len(problem)
    followers, work = precedence.followers, sum(as_given(problem, "p"))
    while True:
        # Shifts are listed only so far, and how far is needed depends on them.
        calendar = time_off(problem, until)
        if not problem.shifts or (last := calendar.end_after(max(ready), work)) <= until:
            spans = _packed(problem, order, list(ready), fixed, followers, calendar)
            if (
                not problem.shifts
                or (last := max((span[1] for span in spans if span), default=0)) <= until
            ):
                return Solution.of_spans(spans)
        until = 2 * last


def _packed(
    problem: Problem,
    order: Sequence[int],
    ready: list[Exact],
    fixed: Sequence[Exact | None],
    followers: list[tuple[int, ...]],
    calendar: TimeOff,
) -> list[Span | None]:
    p, setup, worked = as_given(problem, "p"), setup_times(problem), calendar.worked
    # In working time, as `free` and `begun` are. The next one stands last.
    pins = [(worked(start), j) for j, start in enumerate(fixed) if start is not None and p[j]]
    pins.sort(reverse=True)
    spans: list[Span | None] = [None] * len(p)
    waits_for = as_given(problem, "r") if problem.setup_after_release else [0] * len(p)
    free: Exact = 0
    last: int | None = None
    for j in order:
        if (start := fixed[j]) is not None:
            span = start, calendar.end_after(start, p[j])
        elif not p[j]:
            span = ready[j], ready[j]
        else:
            while True:
                begun = max(max(free, worked(waits_for[j])) + setup(last, j), worked(ready[j]))
                if problem.pausable and not problem.pausable[j]:
                    begun = next_fit(calendar.stops, begun, p[j])
                if not pins or begun + p[j] + setup(j, pins[-1][1]) <= pins[-1][0]:
                    break
                begun, last = pins.pop()
                free = begun + p[last]
            free, last = begun + p[j], j
            span = calendar.start_at(begun), calendar.end_at(free)
        spans[j] = span
        for later in followers[j]:
            ready[later] = max(ready[later], span[1])
    return spans
