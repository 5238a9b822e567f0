"""Sequential lifting of an inequality with right-hand side 2, one job at a time.

A start gets the coefficient 2 less the most that the other jobs can add around it. A job is in a
schedule only once, so all its starts are lifted together, and they come out as the windows L, M
and U of section 4 of van den Akker et al. (`blocks` says what a window is).

The result is valid, whatever went in: of a schedule's jobs with a positive coefficient, the one
lifted last took only what the others left. If the input was valid, no coefficient falls, so
whatever stopped one from rising further still does: the result is maximal.
"""

import numpy as np

import bnc

from .blocks import Ints

NEVER = 2**60


class Lifting:
    """Makes inequalities maximal for the partial schedules that keep to the jobs' time windows."""

    def __init__(self, point: bnc.Point) -> None:
        # Not `point.allowed`: a cut outlives the node that made it.
        first, last = point.earliest.copy(), point.latest.copy()
        # A point made by hand can stray from the windows, and its cuts must still cut it off.
        np.minimum.at(first, point.support.job, point.support.start)
        np.maximum.at(last, point.support.job, point.support.start)
        self._p = point.p.astype(np.int64)
        self._domain = np.column_stack((first + self._p, last + 1))

    def maximal(self, cut: bnc.Cut) -> bnc.Cut:
        """`cut` has rhs 2, and for each job at most three terms, all without a coefficient."""
        terms = _lift(self._p, self._domain, np.array(cut.terms, np.int64))
        return bnc.Cut(list(zip(*terms.T.tolist(), strict=True)), rhs=2)


@bnc.kernel
def _lift(p: Ints, domain: Ints, terms: Ints) -> Ints:
    """Rows (job, first, stop) in and out. `domain[j]` is the window of all starts of job j."""
    n = len(p)
    # With time reversed, the search for early ends finds late starts.
    forward, backward = np.empty((n, 3, 2), np.int64), np.empty((n, 3, 2), np.int64)
    for j in range(n):
        for k in range(3):
            _set_window(p, domain, forward, backward, j, k, NEVER, -NEVER)
    used = np.zeros(n, np.int64)
    for row in range(len(terms)):
        j = terms[row, 0]
        _set_window(p, domain, forward, backward, j, used[j], terms[row, 1] + p[j], terms[row, 2])
        used[j] += 1

    lifted, count = np.empty((3 * n, 3), np.int64), 0
    for j in range(n):
        if p[j] == 0:
            continue
        early_job, l, l_next, l_full = _earliest_ends(p, forward, j)
        late_job, u, u_next, u_full = _earliest_ends(p, backward, j)
        u, u_next, u_full = 1 - u, 1 - u_next, 1 - u_full
        # In L no job fits before job j, and in U none after it.
        _set_window(p, domain, forward, backward, j, 0, u_full, l)
        _set_window(p, domain, forward, backward, j, 2, u, l_full)
        # In M one fits on either side, but it is the same job.
        m_from = max(u_next, u_full, l + p[j]) if early_job == late_job else NEVER
        _set_window(p, domain, forward, backward, j, 1, m_from, min(l_next, l_full, u - p[j]))
        for k in range(3):
            if forward[j, k, 0] < NEVER:
                lifted[count, 0] = j
                lifted[count, 1] = forward[j, k, 0] - p[j]
                lifted[count, 2] = forward[j, k, 1]
                count += 1
    return lifted[:count]


@bnc.kernel_part
def _set_window(
    p: Ints, domain: Ints, forward: Ints, backward: Ints, j: int, k: int, a: int, b: int
) -> None:
    """Make (a, b) job j's window k, of L, M and U, less the starts that it does not have."""
    a, b = max(a, domain[j, 0]), min(b, domain[j, 1])
    is_empty = a - p[j] >= b
    forward[j, k, 0], forward[j, k, 1] = (NEVER, -NEVER) if is_empty else (a, b)
    backward[j, k, 0], backward[j, k, 1] = (NEVER, -NEVER) if is_empty else (1 - b, 1 - a)


@bnc.inner_kernel
def _earliest_ends(p: Ints, windows: Ints, absent: int) -> tuple[int, int, int, int]:
    """Without job `absent`: the job that can end first, that end, the first end of any other job,
    and the first time by which the left side can have reached 2.
    """
    first_job, first, second = -1, NEVER, NEVER
    for j in range(len(p)):
        if j != absent:
            end = min(windows[j, 0, 0], windows[j, 1, 0], windows[j, 2, 0])
            if end < first:
                first_job, first, second = j, end, first
            else:
                second = min(second, end)
    full = NEVER
    for j in range(len(p)):
        free_from = second if j == first_job else first
        for k in range(3):
            a, b = windows[j, k, 0], windows[j, k, 1]
            if j == absent or a >= full:
                continue
            if free_from < b:
                full = min(full, max(a, free_from + p[j]))
            # Where two of its windows overlap, the job counts 2 by itself.
            for other in range(k):
                end = max(a, windows[j, other, 0])
                if end - p[j] < min(b, windows[j, other, 1]):
                    full = min(full, end)
    return first_job, first, second, full
