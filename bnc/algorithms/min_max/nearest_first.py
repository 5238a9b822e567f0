"""A dispatching rule for many jobs, where the search over sets is too narrow to plan ahead."""

from collections.abc import Callable

import numpy as np

from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.support.arrays import Ints

URGENCIES = (0.01, 0.003, 0.03, 0.001, 0.006, 0.1, 0.0003)
# The rule chooses among so many jobs that are due first.
CANDIDATES = 500
SECONDS_PER_JOB = 2e-5
JOBS_PER_CHECK = 5000


def nearest_first(jobs: TimedJobs, urgency: float, check_limits: Callable[[], None]) -> Ints:
    """Next comes the job with the least sum of its start and `urgency` times its due date."""
    jobs, order = jobs.by_due_date(), []
    left, now, last = np.arange(len(jobs.p)), jobs.start, OUTSIDE
    delays = urgency * (jobs.due - jobs.due[0])
    while len(left):
        first = left[:CANDIDATES]
        starts = np.maximum(now + jobs.between[last, jobs.group[first]], jobs.release[first])
        k = int((starts - now + delays[first]).argmin())
        order.append(j := left[k])
        now, last = starts[k] + jobs.p[j], jobs.group[j]
        left[1 : k + 1] = left[:k]
        left = left[1:]
        if len(order) % JOBS_PER_CHECK == 0:
            check_limits()
    return jobs.job[order]
