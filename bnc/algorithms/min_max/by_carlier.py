"""Carlier's method on the targets. It ignores `between` and the stops."""

import itertools

import numpy as np

from bnc.algorithms.min_max.targets import Answer, NoOrder, Targets
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.engine import carlier
from bnc.engine.run import Run
from bnc.model.fields import LARGEST_VALUE

NODE_SECONDS, NODE_SECONDS_PER_JOB = 3e-5, 1e-7


def is_exact(jobs: TimedJobs) -> bool:
    is_first_delayed = jobs.start + jobs.between[OUTSIDE, jobs.group] > jobs.release
    return not (jobs.between[:-1, :-1].any() or len(jobs.stops) or is_first_delayed.any())


def begin(run: Run, targets: Targets) -> None:
    """Schrage's schedule, and the preemptive bound."""

    def with_preemption(jobs: TimedJobs) -> Answer:
        is_overloaded = carlier.is_overloaded(jobs.p, jobs.release, jobs.due)
        return NoOrder.IMPOSSIBLE if is_overloaded else NoOrder.UNDECIDED

    jobs = targets.at(run.bound)
    targets.offer(jobs.job[carlier.dispatched(jobs.p, jobs.release, jobs.due + 2 * LARGEST_VALUE)])
    targets.from_below(with_preemption)


def search(run: Run, targets: Targets, seconds: float) -> None:
    """Each target gets these seconds."""
    n, are_orders_true = len(targets.jobs.p), is_exact(targets.jobs)
    most_nodes = 1 + seconds / (NODE_SECONDS + n * NODE_SECONDS_PER_JOB)

    def method(jobs: TimedJobs) -> Answer:
        nodes = itertools.count()

        def may_go_on() -> bool:
            run.check_limits()
            return next(nodes) < most_nodes

        links = 0, max(int(jobs.arcs.max(initial=0)) + 1 - n, 0)
        release = np.pad(jobs.release, links, constant_values=-LARGEST_VALUE)
        due = np.pad(jobs.due, links, constant_values=LARGEST_VALUE)
        verdict = carlier.sequence(np.pad(jobs.p, links), release, due, may_go_on, jobs.arcs)
        if verdict.sequence is None:
            return NoOrder.UNDECIDED if verdict.conflict is None else NoOrder.IMPOSSIBLE
        if are_orders_true:
            return jobs.job[verdict.sequence]
        targets.offer(jobs.job[verdict.sequence])
        return NoOrder.UNDECIDED

    run.enter("carlier")
    targets.from_below(method, failures=2)
    targets.from_above(method, failures=1)
