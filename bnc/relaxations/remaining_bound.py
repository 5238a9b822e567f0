"""The preemptive bound of the jobs that a partial schedule has left, for the searches.

`dispatching` makes the same schedule, but writes its pieces and has a heap for millions of jobs.
"""

from typing import NamedTuple

from bnc.relaxations.preemptive import ratio_order
from bnc.support.arrays import Ints
from bnc.support.bitsets import least_member
from bnc.support.jit.compilation import kernel_part
from bnc.windows.time_windows import TimeWindows

# Far more than the relative error of a sum of a few thousand positive floats.
ROUNDING_MARGIN = 1 + 1e-11
# Numba tests each index for a sign, to count it from the end. One under this mask needs no test.
UNSIGNED = 2**31 - 1


class RankedJobs(NamedTuple):
    """The jobs that need the machine, numbered by falling w/p. Job j costs w · (C − due)."""

    p: Ints
    r: Ints
    w: Ints
    due: Ints
    by_release: Ints


def ranked_jobs(windows: TimeWindows) -> tuple[Ints, RankedJobs]:
    """The problem's index of each job that needs the machine, and those jobs."""
    by_ratio, costs = ratio_order(windows.problem), windows.costs
    busy = by_ratio[windows.p[by_ratio] > 0]
    p, r = windows.p[busy], windows.earliest[busy]
    return busy, RankedJobs(p, r, costs.late[busy], costs.pivot[busy], r.argsort(kind="stable"))


class Scratch(NamedTuple):
    left: Ints
    """The jobs that are left, in order of release."""
    work_left: Ints
    stopped: Ints
    """When each job last ran."""
    released: Ints
    """A set of jobs in 64-bit words, empty between calls."""


@kernel_part
def remaining_bound(jobs: RankedJobs, scratch: Scratch, count: int, without: int, now: int) -> int:
    """Z_R of the first `count` jobs left, but for job `without`, rounded up.

    That is the cost of the LP schedule, less a refund for each interruption: the part of the job
    that is done by then need not wait.
    """
    (p, r, w, due, _), (left, work_left, stopped, released) = jobs, scratch
    cost = place = queued = 0
    refund = 0.0
    while place < count or queued:
        if not queued and left[place] != without:
            now = max(now, r[left[place]])
        while place < count and (r[left[place] & UNSIGNED] <= now or left[place] == without):
            j, place = left[place] & UNSIGNED, place + 1
            if j != without:
                released[j >> 6] |= 1 << (j & 63)
                work_left[j], queued = p[j], queued + 1
        if queued:
            j = least_member(released) & UNSIGNED
            work = work_left[j]
            if place < count:
                work = min(work, r[left[place] & UNSIGNED] - now)
            refund += w[j] * ((p[j] - work_left[j]) / p[j]) * (now - stopped[j])
            now, work_left[j] = now + work, work_left[j] - work
            stopped[j] = now
            if work_left[j] == 0:
                released[j >> 6] ^= 1 << (j & 63)
                cost, queued = cost + w[j] * (now - due[j]), queued - 1
    return cost - int(refund * ROUNDING_MARGIN)
