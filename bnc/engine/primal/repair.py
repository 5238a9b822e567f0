"""Delaying jobs, or leaving them out, until the constraint classes accept a schedule."""

import numpy as np

from bnc.engine.run import Run
from bnc.engine.side_constraints import Objection
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Ints
from bnc.support.back_off import BackOff

# A repair is given up after so many delays for each job.
DELAYS_PER_JOB = 30
# After repairs in vain, up to this many schedules are let go.
MOST_SKIPPED = 40


class Repair:
    """Each delay costs a call of every class, so repairs are rationed once there is a schedule."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._tried: set[int] = set()
        self._back_off = BackOff(MOST_SKIPPED)

    def offer(self, starts: Ints) -> None:
        """Offer the run a repair of a schedule that only a constraint class rejects."""
        run, key = self._run, hash(tuple(starts.tolist()))
        if key in self._tried or (run.starts is not None and self._back_off.skips()):
            return
        self._tried.add(key)
        self._back_off.record(was_in_vain=not self._repair(starts))

    def _repair(self, starts: Ints) -> bool:
        run, timing = self._run, self._run.timing
        ready = (run.windows.earliest if run.windows.is_regular else starts).copy()
        order = timing.at(starts).order
        for _ in range(DELAYS_PER_JOB * len(starts)):
            run.check_limits()
            if not (objections := run.constraints.objections(starts)):
                before = run.objective
                run.offer_starts(starts)
                return run.objective < before
            # The earliest fault first, so that what lies before it stays as it is.
            delays = filter(None, (_least_delay(objection, starts) for objection in objections))
            if (delay := min(delays, key=lambda d: (starts[d[0]], -d[1]), default=None)) is None:
                return False
            job, ready[job] = delay
            orders = [order, self._overtaken(order, job, starts, ready)]
            if run.windows.is_optional[job]:
                orders.append(run.windows.precedence.repaired(order[order != job]))
            timed = [timing.packed(each, ready) for each in orders]
            costs = [timing.cost(each) for each in timed]
            if not (ranked := [(cost, k) for k, cost in enumerate(costs) if cost is not None]):
                return False
            order, starts = orders[min(ranked)[1]], timed[min(ranked)[1]].starts
            if min(ranked)[0] >= run.objective:
                return False
        return False

    def _overtaken(self, order: Ints, job: int, starts: Ints, ready: Ints) -> Ints:
        """The order in which the next jobs use the time for which `job` has to wait."""
        windows, place = self._run.windows, int(np.flatnonzero(order == job)[0])
        now, stop = starts[job], place + 1
        while stop < len(order) and max(now, ready[order[stop]]) < ready[job]:
            now, stop = max(now, ready[order[stop]]) + windows.p[order[stop]], stop + 1
        return windows.precedence.repaired(np.insert(np.delete(order, place), stop - 1, job))


def _least_delay(objection: Objection, starts: Ints) -> tuple[int, int] | None:
    """The last job that the cut counts less if it waits, and the first such start."""
    job, first, stop, coefficient = objection.terms
    for j in sorted(set(job[starts[job] != SKIPPED].tolist()), key=lambda j: -starts[j]):
        own = job == j
        times = np.unique(np.concatenate(([starts[j]], first[own], stop[own])))
        times = times[times >= starts[j], None]
        counts = ((first[own] <= times) & (times < stop[own])) @ coefficient[own]
        if (lower := np.flatnonzero(counts < counts[0])).size:
            return j, int(times[lower[0], 0])
    return None
