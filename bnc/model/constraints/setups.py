"""The set-up that each job needs after each other, in whole steps or as it was given."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import compress
from struct import Struct
from typing import NamedTuple

import numpy as np

from bnc.model.constraints.setup_groups import merged
from bnc.model.problem import Problem, as_given
from bnc.model.problem.stated_setups import keys_of_jobs
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.support.arrays import Ints

# As a job's index, it stands for the time before the first job.
START = -1


class Setups(NamedTuple):
    """After job i, job j needs `between[group[i], group[j]] + own[j]`.

    The last entry of `group`, and the last row of `between`, belong to the start. A group may
    need a set-up after itself. If it has one job, no order uses that entry, whatever it is.
    """

    group: Ints
    between: Ints
    own: Ints

    def time(self, previous: Ints | int, jobs: Ints | int) -> Ints:
        """The two broadcast. A previous job of −1 stands for none."""
        return np.asarray(self.between[self.group[previous], self.group[jobs]] + self.own[jobs])

    def along(self, order: Ints) -> Ints:
        """The set-up of each job, if they run in this order."""
        return self.time(np.append(START, order)[:-1], order)

    def extremes(self, p: Ints) -> tuple[Ints, Ints]:
        """Each job's shortest and longest set-up. One of zero length needs and causes none."""
        counts = np.bincount(self.group[np.append(p > 0, True)], minlength=len(self.between))
        can_precede = np.repeat(counts[:, None] > 0, self.between.shape[1], axis=1)
        np.fill_diagonal(can_precede, counts[:-1] > 1)
        least = self.between.min(axis=0, where=can_precede, initial=self.between.max())
        most = self.between.max(axis=0, where=can_precede, initial=0)
        own_group = self.group[:-1]
        return (least[own_group] + self.own) * (p > 0), (most[own_group] + self.own) * (p > 0)


def setup_rows(problem: Problem) -> list[int | None]:
    """Each job's row and column of `setups` and `initial_setups`, if it has one."""
    if (keys := problem._setup_keys) is None:
        return list(range(len(problem)))
    row_of = {key: row for row, key in enumerate(keys)}
    return [row_of.get(key) for key in keys_of_jobs(keys, problem.names, problem.family)]


def setup_times(problem: Problem) -> Callable[[int | None, int], Exact]:
    """What job j needs after job i, or after None as the first, in the user's unit."""
    own, between, initial = (as_given(problem, x) for x in ("setup", "setups", "initial_setups"))
    rows = setup_rows(problem)

    def setup(i: int | None, j: int) -> Exact:
        row = initial if i is None else between and rows[i] is not None and between[rows[i]]
        return (row[rows[j]] if row and rows[j] is not None else 0) + (own[j] if own else 0)

    return setup


def successions(problem: Problem, solution: Solution) -> Iterator[tuple[int | None, int, Exact]]:
    """For each job that occupies a machine, in order: the one before it, itself, and its set-up."""
    setup = setup_times(problem)
    for sequence in solution.sequences(problem.p):
        jobs = sequence.tolist()
        for i, j in zip([None, *jobs], jobs, strict=False):
            yield i, j, setup(i, j)


def needs_setups(problem: Problem) -> bool:
    """Whether some job does in some order. This builds no matrix, and seldom reads much of one."""
    between, initial, is_busy = problem.setups, problem.initial_setups, problem.p > 0
    if problem.setup and any(compress(problem.setup, is_busy)):
        return True
    if not (between or initial):
        return False
    counts = Counter(row for row in compress(setup_rows(problem), is_busy) if row is not None)
    if initial and any(initial[row] for row in counts):
        return True
    return between is not None and any(
        between[a][b] and (a != b or counts[a] > 1)
        for a in counts
        if any(between[a])
        for b in counts
    )


def setups_of(problem: Problem) -> Setups | None:
    """In whole steps, and in the fewest groups. None if no job can need any."""
    if not needs_setups(problem):
        return None
    n, size = len(problem), len(problem.setups or ())
    # One more row and column, of zeros, serve the jobs that are not listed.
    rows = np.array([START if row is None else row for row in setup_rows(problem)])
    own = np.array(problem.setup or [0] * n, np.int64)
    if not (problem.setups or problem.initial_setups):
        rows[:] = START
    used, group = np.unique(rows, return_inverse=True)
    initial = np.array([*(problem.initial_setups or [0] * size), 0], np.int64)[used]
    if problem.setups is None:
        initial, group = np.unique(initial[group], return_inverse=True)
    between = np.zeros((len(initial) + 1, len(initial)), np.int64)
    between[START] = initial
    if problem.setups is not None:
        # Row by row, so that the matrix is held only once. NumPy reads tuples at half this speed.
        padded = Struct(f"{size}q8x")
        for k in np.flatnonzero(used != START):
            between[k] = np.frombuffer(padded.pack(*problem.setups[used[k]]), np.int64)[used]
        group, between, own = merged(group, between, own)
    return Setups(np.append(group, len(between) - 1), between, own)
