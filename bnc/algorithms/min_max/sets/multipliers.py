"""The multipliers of `paths`, by a deflected subgradient method."""

import numpy as np

from bnc.algorithms.min_max.sets.paths import Paths, step_for
from bnc.algorithms.min_max.sets.tuning import SetSearchEffort
from bnc.algorithms.min_max.timed_jobs import TimedJobs
from bnc.engine.run import Run
from bnc.support.arrays import Floats

# Fewer iterations give no multipliers worth their table, and more gain little.
FEWEST_ITERATIONS, MOST_ITERATIONS = 40, 500
# A step aims at a share of the way to a proof. That shrinks from the first of these to the second.
FIRST_SHARE, LAST_SHARE = 1.0, 0.01
DEFLECTION = 0.6


class Multipliers:
    """The best so far for each set of jobs. They serve any target, in both directions."""

    def __init__(self, run: Run) -> None:
        self._run, self._by_jobs = run, dict[bytes, Floats]()

    def of(self, jobs: TimedJobs) -> Floats | None:
        multipliers = self._by_jobs.get(_key(jobs))
        return None if multipliers is None else multipliers[jobs.job]

    def improve(self, jobs: TimedJobs, seconds: float) -> None:
        if not (step := step_for(jobs, self._run.tuning[SetSearchEffort].most_cells)):
            return
        paths, multipliers = Paths(jobs, step), self.of(jobs)
        if (iterations := int(min(seconds / paths.seconds, MOST_ITERATIONS))) < FEWEST_ITERATIONS:
            return
        best = multipliers = jobs.p.astype(np.float64) if multipliers is None else multipliers
        best_bound, direction = -np.inf, np.zeros(len(multipliers))
        for share in np.geomspace(FIRST_SHARE, LAST_SHARE, iterations):
            self._run.check_limits()
            bound, visits = paths.cheapest(multipliers)
            if bound > best_bound:
                best, best_bound = multipliers, bound
            direction = DEFLECTION * direction + 1 - visits
            if bound > 0 or (visits == 1).all():
                break
            aim = 1 + jobs.room / 20 - bound
            multipliers = multipliers + share * aim * direction / max(direction @ direction, 1)
        kept = self._by_jobs[_key(jobs)] = np.zeros(len(self._run.problem))
        kept[jobs.job] = best


def _key(jobs: TimedJobs) -> bytes:
    return np.sort(jobs.job).tobytes()
