"""The preemptive bound of the jobs that a partial schedule has left."""

from typing import NamedTuple

from bnc.compilation import kernel_part
from bnc.network.lanes import first_lane
from bnc.problem import Ints

# Far more than the relative error of a sum of a few thousand positive floats.
ROUNDING_MARGIN = 1 + 1e-11


class Jobs(NamedTuple):
    """Jobs that need the machine, numbered by falling w/p. Job j costs w · (C − pivot)."""

    p: Ints
    r: Ints
    w: Ints
    pivot: Ints
    by_release: Ints


class Scratch(NamedTuple):
    left: Ints
    """Jobs in order of release."""
    work_left: Ints
    stopped: Ints
    """When each job last ran."""
    waiting: Ints
    """A set of jobs in 64-bit words, empty between calls."""


@kernel_part
def preemptive_bound(jobs: Jobs, scratch: Scratch, count: int, without: int, now: int) -> int:
    """Z_R of the first `count` jobs left, but for job `without`, rounded up.

    That is the cost of the LP schedule, less a refund for each interruption: the part of the job
    that is done by then need not wait.
    """
    (p, r, w, pivot, _), (left, work_left, stopped, waiting) = jobs, scratch
    cost = place = queued = 0
    refund = 0.0
    while place < count or queued:
        if not queued and left[place] != without:
            now = max(now, r[left[place]])
        while place < count and (r[left[place]] <= now or left[place] == without):
            j, place = left[place], place + 1
            if j != without:
                waiting[j >> 6] |= 1 << (j & 63)
                work_left[j], queued = p[j], queued + 1
        if queued:
            j = first_job(waiting)
            work = work_left[j] if place == count else min(work_left[j], r[left[place]] - now)
            refund += w[j] * ((p[j] - work_left[j]) / p[j]) * (now - stopped[j])
            now, work_left[j] = now + work, work_left[j] - work
            stopped[j] = now
            if work_left[j] == 0:
                waiting[j >> 6] ^= 1 << (j & 63)
                cost, queued = cost + w[j] * (now - pivot[j]), queued - 1
    return cost - int(refund * ROUNDING_MARGIN)


@kernel_part
def first_job(words: Ints) -> int:
    """The job with the best ratio in a set that is not empty."""
    word = 0
    while not words[word]:
        word += 1
    return 64 * word + first_lane(words[word])
