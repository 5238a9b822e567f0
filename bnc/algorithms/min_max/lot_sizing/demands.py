"""The jobs within each moat, as a lot-sizing problem of its own.

Take any order that is on time. Without release dates, breaks and precedence, and with the tolls for
set-ups, it can run with no idle time. Tolls obey the triangle inequality. So each group can run in
the order of its due dates, with the jobs of one due date together, as a *lot*.

A *visit* runs from entering a moat to leaving it. Count each lot to the last visit that begins in
time for it. A visit then has lots that are neighbours by due date, and begins in time for the
first. From then on it works without a pause but for the tolls inside. That gives a time by which it
has paid its toll, and one by which it has done as much work as each of its lots and those before.

The moats around a group share its work, so that none is counted twice.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.min_max.lot_sizing.moats import Moats, tolls_between
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.support.arrays import Floats, Ints

# Relative to the times, for the rounding of their sums.
MARGIN = 1e-9
# The checkpoints may lie so many times as close as the lots of one moat.
FINER = 4


class Demands(NamedTuple):
    """The lots of all moats in a row. A time is given as the first checkpoint from it on."""

    capacity: Floats
    """For each checkpoint, the time up to it."""
    stop: Ints
    """For each lot, the place after the last of its moat."""
    work: Floats
    """The moat's share of it."""
    toll: Floats
    entered: Ints
    """By when a visit that begins with this lot has paid the toll."""
    done: Ints
    """For each lot that begins a visit, and each from it up to `stop`: by when that is done."""
    row: Ints
    """Where each lot's part of `done` begins."""


def demands_of(jobs: TimedJobs, moats: Moats, most_lots: int) -> Demands:
    inside, toll, shift, error = moats
    groups, tolls, around = len(shift), tolls_between(inside, toll), toll @ inside
    origin = (jobs.between[OUTSIDE, :-1] + shift - around).min()
    due = np.minimum(jobs.due, jobs.finish) - jobs.start + shift[jobs.group] - origin
    width = float(np.ptp(due)) / (most_lots - 1)
    lots = [
        _lots(due[own], jobs.p[own].astype(np.float64), width, most_lots)
        for own in (jobs.group == group for group in range(groups))
    ]
    checkpoints, _ = _lots(*_joined(lots), width / FINER, FINER * most_lots)
    # These see the visits that run on past a due date.
    checkpoints = np.union1d(checkpoints, checkpoints + 2 * jobs.p.mean())

    share = toll / np.maximum((inside * around).max(axis=1), MARGIN)
    share[:groups] = 1 - share[groups:] @ inside[groups:]
    parts, stop = [], 0
    for members, weight, price in zip(inside, share, toll, strict=True):
        own = np.flatnonzero(members)
        due, work = _joined([lots[group] for group in own])
        shortest = np.sort(work).cumsum()
        due, work = _lots(due, work, width, most_lots)
        entered = due - (work if len(own) == 1 else shortest[0])
        first, last = np.triu_indices(len(due))
        total = work.cumsum()
        amount = total[last] - (total - work)[first]
        inner = shortest.searchsorted(amount) * tolls[np.ix_(own, own)].max()
        done = np.minimum(entered[first] + amount + inner, due[last])
        stop += len(due)
        parts.append(
            (np.full(len(due), stop), weight * work, np.full(len(due), price), entered, done)
        )
    stops, work, toll, entered, done = map(np.concatenate, zip(*parts, strict=True))
    lengths = stops - np.arange(len(stops))
    margin = len(jobs.p) * error + MARGIN * (np.abs(checkpoints).max() + np.abs(shift).max())
    return Demands(
        capacity=checkpoints + margin,
        stop=stops,
        work=work,
        toll=toll,
        entered=checkpoints.searchsorted(entered),
        done=checkpoints.searchsorted(done),
        row=lengths.cumsum() - lengths,
    )


def _joined(lots: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    due, work = map(np.concatenate, zip(*lots, strict=True))
    return due, work


def _lots(due: Floats, work: Floats, width: float, most: int) -> tuple[Floats, Floats]:
    """The work for each due date. If those are too many, the last within each width stands in."""
    due, lot = np.unique(due, return_inverse=True)
    work = np.bincount(lot, work).astype(np.float64)
    if len(due) <= most:
        return due, work
    lasts = np.flatnonzero(np.diff((due - due[0]) // width, append=np.inf))
    return due[lasts], np.add.reduceat(work, np.append(0, lasts[:-1] + 1))
