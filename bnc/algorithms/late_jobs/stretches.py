"""Improving a long schedule one stretch at a time, each as a small problem of its own."""

from collections.abc import Callable

import numpy as np

from bnc.algorithms.late_jobs.selection import Selection
from bnc.engine.run import Run
from bnc.model.problem import Problem
from bnc.support.arrays import Floats, Ints

SETUP_SECONDS, SECONDS_PER_JOB = 2e-3, 1e-8
# The search of a stretch gets this long for each square of its jobs.
SECONDS_PER_PAIR = 6e-6


def improve(
    run: Run, selection: Selection, gain: Floats, size: int, search: Callable[[Run, float], float]
) -> float:
    """Go once along the best schedule, `size` on-time jobs at a time. Return estimated seconds.

    Each stretch is offered as many late jobs, those with the greatest `gain`. It keeps its first
    half, and hands its second half and its spare time on to the next.
    """
    jobs, (pending, starts) = selection.candidates, selection.best()
    late = np.setdiff1d(np.arange(len(gain)), pending)
    done, carried, now, seconds = [pending[:0]], pending[:0], 0, 0.0
    try:
        while len(pending):
            run.check_limits()
            taken = min(max(size - len(carried), size // 4), len(pending))
            end = starts[taken] if taken < len(pending) else jobs.due[-1]
            room = np.minimum(jobs.due[late], end) - np.maximum(jobs.release[late], now)
            fitting = late[room >= jobs.p[late]]
            offered = fitting[np.argsort(-gain[fitting], kind="stable")[:size]]
            members = np.concatenate((carried, pending[:taken], offered))
            _, p, release, due, weight, _, unbroken = jobs.only(members)
            release, due = np.maximum(release - now, 0), np.minimum(due, end) - now
            stops = selection.stops[(selection.stops > now) & (selection.stops < end)] - now
            part = run.sub_solve(_problem(p, release, due, weight, unbroken, stops))
            part.offer(np.arange(len(members)))
            seconds += search(part, size**2 * SECONDS_PER_PAIR)
            seconds += SETUP_SECONDS + len(gain) * SECONDS_PER_JOB
            order, ends = _on_time(part, due)
            half = len(order) // 2
            done.append(members[order[:half]])
            carried, pending, starts = members[order[half:]], pending[taken:], starts[taken:]
            now += ends[half - 1] if half else 0
            late = np.append(late[~np.isin(late, offered)], np.delete(members, order))
    finally:
        selection.offer(jobs.job[np.concatenate((*done, carried, pending))])
    return seconds


def _problem(
    p: Ints, release: Ints, due: Ints, weight: Ints, unbroken: Ints, stops: Ints
) -> Problem:
    """These are its working times. Each break takes one step."""
    if not len(stops):
        return Problem(p, release, weight, due=due, objective="late-jobs")
    release, due = (times + np.searchsorted(stops, times) for times in (release, due))
    breaks = [(stop + k, stop + k + 1) for k, stop in enumerate(stops.tolist())]
    pausable = (unbroken == 0).tolist()
    return Problem(
        p, release, weight, due=due, breaks=breaks, pausable=pausable, objective="late-jobs"
    )


def _on_time(part: Run, due: Ints) -> tuple[Ints, Ints]:
    """The on-time jobs of its best schedule in order, and their ends."""
    assert part.starts is not None
    ends = part.starts + part.problem.p
    order = np.argsort(ends)
    order = order[ends[order] <= due[order]]
    return order, ends[order]
