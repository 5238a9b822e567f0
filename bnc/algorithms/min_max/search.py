"""The methods take turns, in rounds that grow."""

import itertools
import math

import numpy as np

from bnc.algorithms.min_max.rounds import Rounds
from bnc.algorithms.min_max.targets import Answer, NoOrder, Targets
from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.engine import carlier
from bnc.engine.primal import Primal
from bnc.engine.run import Run
from bnc.model.problem import LARGEST_VALUE

CARLIER_SECONDS, CARLIER_SECONDS_PER_JOB = 3e-5, 5e-8


def search(run: Run, primal: Primal, rounds: Rounds) -> None:
    run.enter("carlier")
    targets = Targets(run)
    targets.from_below(_with_preemption)
    for turn, seconds in enumerate(rounds.seconds(math.isfinite(run.seconds_left))):
        _by_carlier(run, targets, seconds)
        if run.proved:
            return
        if not _is_plain(targets.jobs):
            _by_sets(run, targets, seconds)
        if run.proved:
            return
        run.enter("heuristics")
        primal.improve(None if turn else primal.construct(), rounds.heuristics_share * seconds)
        if run.proved:
            return


def _is_plain(jobs: TimedJobs) -> bool:
    """Whether only the lengths, the windows and the precedence matter."""
    first_starts = jobs.start + jobs.between[OUTSIDE, jobs.group]
    return not (
        jobs.between[:-1, :-1].any() or len(jobs.stops) or (first_starts > jobs.release).any()
    )


def _with_preemption(jobs: TimedJobs) -> Answer:
    is_overloaded = carlier.is_overloaded(jobs.p, jobs.release, jobs.due)
    return NoOrder.IMPOSSIBLE if is_overloaded else NoOrder.UNDECIDED


def _by_carlier(run: Run, targets: Targets, seconds: float) -> None:
    run.enter("carlier")
    is_plain, n = _is_plain(targets.jobs), len(targets.jobs.p)
    most_nodes = 1 + seconds / (CARLIER_SECONDS + n * CARLIER_SECONDS_PER_JOB)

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
        if is_plain:
            return jobs.job[verdict.sequence]
        targets.offer(jobs.job[verdict.sequence])
        return NoOrder.UNDECIDED

    targets.from_below(method, failures=2)
    targets.from_above(method, failures=1)


def _by_sets(run: Run, targets: Targets, seconds: float) -> None:
    from bnc.algorithms.min_max.set_search import search_sets, width_for

    run.enter("set-search")
    if not (width := width_for(run, len(targets.jobs.p), seconds)):
        return

    def forwards(jobs: TimedJobs) -> Answer:
        return search_sets(run, jobs, width)

    def backwards(jobs: TimedJobs) -> Answer:
        answer = search_sets(run, jobs.mirrored(), width)
        return answer if isinstance(answer, NoOrder) else answer[::-1]

    for method in (forwards, backwards):
        targets.from_above(method, failures=1)
