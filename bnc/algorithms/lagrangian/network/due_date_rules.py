"""The starts that the due-date rule and Emmons's rule of `engine.dominance` leave each job."""

import numpy as np

from bnc.engine import dominance
from bnc.support.arrays import Ints
from bnc.windows.time_windows import TimeWindows

# Rows of the spans. A job needs the starts from FIRST up to STOP, but not from GAP up to GAP_STOP.
FIRST, GAP, GAP_STOP, STOP = range(4)
EMMONS_ROUNDS = 3


def needed_spans(windows: TimeWindows, jobs: Ints, urgency: Ints) -> Ints:
    """For the `jobs` that need the machine. Without `urgency`, all optima must stay."""
    spans = np.zeros((4, len(jobs)), np.int64)
    spans[STOP] = windows.horizon + 1
    if not urgency.any() or not dominance.DUE_DATE_ORDER.covers(windows.features):
        return spans
    release, p, by_due = windows.earliest[jobs[0]], windows.p[jobs], np.argsort(-urgency)
    due, work, work_before = windows.costs.pivot[jobs] - release, p.sum(), np.empty_like(p)
    work_before[by_due] = p[by_due].cumsum() - p[by_due]
    # Besides those that are due later, only a job that runs across the due date can follow.
    most_after = work - work_before - p + p.max() - 1
    spans[FIRST] = np.maximum(np.minimum(due, work) - most_after - p, 0)
    # More urgent work that a job on time leaves undone stays so until a tardy job begins. That
    # one ends after some due date, and follows only the jobs that are due by then.
    overrun = (work_before + p - due)[by_due]
    undone = np.empty_like(p)
    undone[by_due[::-1]] = np.maximum.accumulate(((overrun + p.max() - 1) * (overrun > 0))[::-1])
    spans[FIRST] = np.maximum(spans[FIRST], np.minimum(work_before - undone, due + 1 - p))
    spans[GAP], spans[GAP_STOP], spans[STOP] = work_before + 1, due - p + 1, work - p + 1
    if dominance.EMMONS.covers(windows.features):
        w = windows.costs.late[jobs]
        is_no_worse = (p[:, None] <= p) & (w[:, None] >= w)
        is_better = is_no_worse & ~is_no_worse.T & (w > 0)[:, None]
        for _ in range(EMMONS_ROUNDS):
            precedes = is_better & (due[:, None] < np.maximum(due, spans[FIRST] + p))
            spans[FIRST] = np.maximum(spans[FIRST], p @ precedes)
        spans[STOP] -= precedes @ p
    spans += release
    spans[STOP] = np.minimum(spans[STOP], windows.horizon + 1)
    return spans
