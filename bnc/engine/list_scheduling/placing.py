"""The kernel of list scheduling. Times are a machine's working time, unless said otherwise."""

from typing import NamedTuple

import numpy as np

from bnc.model.fields import LARGEST_VALUE
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

NO_TIME = 4 * LARGEST_VALUE
# The columns of `Tables.jobs`.
LENGTH, EARLIEST, LATEST, GROUP, OWN_SETUP, SETUP_RELEASE, UNBROKEN = range(7)


class Tables(NamedTuple):
    """Those of the kinds lie end to end, and an array `first_...` says where each begins."""

    jobs: Ints
    """By job and kind."""
    kind_of: Ints
    setups: Ints
    first_setup: Ints
    groups: Ints
    """How many each kind has. That is also the row of the start."""
    stops: Ints
    """The working time of each break, and then NO_TIME."""
    time_off: Ints
    """Before each of those."""
    first_stop: Ints
    followers: Ints
    first_follower: Ints
    is_optional: Flags


class Rule(NamedTuple):
    choices: Ints
    """For each job, a range of machines."""
    last_starts: Ints
    """Empty unless optional jobs may be left out."""
    thrift: float
    look_back: int


class Lists(NamedTuple):
    """Each machine's jobs are linked, behind an entry that follows those of all jobs."""

    starts: Ints
    machines: Ints
    following: Ints
    ready: Ints
    """On the wall clock, when each job's predecessors end. NO_TIME if one is left out."""
    cursors: Ints
    """For each machine, the entry behind which the search for a gap begins."""


@inner_kernel
def place_jobs(tables: Tables, rule: Rule, lists: Lists, order: Ints) -> None:
    """A machine where the job keeps its window beats any other. Of equals, the least idle wins."""
    for j in order:
        may_skip = len(rule.last_starts) > 0 and tables.is_optional[j]
        best, chosen, end = (True, np.inf, 0), (SKIPPED, 0, 0, 0), NO_TIME
        for machine in range(rule.choices[j, 0], rule.choices[j, 1] * (lists.ready[j] < NO_TIME)):
            kind = tables.kind_of[machine]
            job = tables.jobs[j, kind]
            if job[LATEST] < 0:
                continue
            before, passed, start, setup, idle = _first_gap(tables, lists, j, machine)
            if may_skip and start > rule.last_starts[j, kind]:
                continue
            its_end = start + job[LENGTH]
            its_end += tables.time_off[break_from(tables, kind, its_end, False)]
            rank = (start > job[LATEST], its_end + rule.thrift * (job[LENGTH] + setup), idle)
            if rank < best:
                best, chosen, end = rank, (machine, before, passed, start), its_end
        machine, before, passed, start = chosen
        if machine != SKIPPED:
            lists.machines[j], lists.starts[j] = machine, start
        if machine != SKIPPED and tables.jobs[j, tables.kind_of[machine], LENGTH]:
            lists.following[j], lists.following[before] = lists.following[before], j
            for _ in range(passed + 1 - rule.look_back):
                lists.cursors[machine] = lists.following[lists.cursors[machine]]
        for arc in range(tables.first_follower[j], tables.first_follower[j + 1]):
            later = tables.followers[arc]
            lists.ready[later] = max(lists.ready[later], end)


@kernel_part
def _first_gap(
    tables: Tables, lists: Lists, j: int, machine: int
) -> tuple[int, int, int, int, int]:
    """The entry before it and its distance from the cursor; the start, set-up and idle time."""
    kind, before, passed = tables.kind_of[machine], lists.cursors[machine], 0
    job = tables.jobs[j, kind]
    earliest = max(job[EARLIEST], _worked(tables, kind, lists.ready[j]))
    if not job[LENGTH]:
        return before, 0, earliest, 0, 0
    while True:
        free, group, after = 0, tables.groups[kind], lists.following[before]
        if before < len(lists.ready):
            previous = tables.jobs[before, kind]
            free, group = lists.starts[before] + previous[LENGTH], previous[GROUP]
        setup = setup_before(tables, kind, group, job)
        start = max(max(free, job[SETUP_RELEASE]) + setup, earliest)
        if after == SKIPPED or start + job[LENGTH] <= lists.starts[after]:
            start = first_fit(tables, kind, start, job[UNBROKEN])
            if after == SKIPPED:
                break
            follower = tables.jobs[after, kind]
            ready = max(start + job[LENGTH], follower[SETUP_RELEASE])
            if ready + setup_before(tables, kind, job[GROUP], follower) <= lists.starts[after]:
                break
        before, passed = after, passed + 1
    return before, passed, min(start, NO_TIME // 2), setup, start - free - setup


@kernel_part
def setup_before(tables: Tables, kind: int, group: int, job: Ints) -> int:
    at = tables.first_setup[kind] + group * tables.groups[kind] + job[GROUP]
    setup: int = tables.setups[at] + job[OWN_SETUP]
    return setup


@kernel_part
def first_fit(tables: Tables, kind: int, start: int, unbroken: int) -> int:
    if unbroken:
        at = break_from(tables, kind, start + 1, False)
        while tables.stops[at] < start + unbroken:
            start, at = tables.stops[at], at + 1
    return start


@kernel_part
def _worked(tables: Tables, kind: int, time: int) -> int:
    """Up to this time on the wall clock."""
    if not time:
        return 0
    at = break_from(tables, kind, time, True)
    begun = tables.stops[at - 1] if at > tables.first_stop[kind] else 0
    worked: int = max(time - tables.time_off[at], begun)
    return worked


@kernel_part
def break_from(tables: Tables, kind: int, time: int, is_wall_clock: bool) -> int:
    """The first that begins no sooner."""
    low, high = int(tables.first_stop[kind]), int(tables.first_stop[kind + 1]) - 1
    while low < high:
        middle = (low + high) // 2
        is_sooner = tables.stops[middle] + is_wall_clock * tables.time_off[middle] < time
        low, high = (middle + 1, high) if is_sooner else (low, middle)
    return low
