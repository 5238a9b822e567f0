"""Schedules that the constraint classes accept: simulated annealing over orders of the jobs.

Each job takes its first start that keeps the pooled inequalities, so the search needs no class to
judge a move. It asks them now and then, and the pool gains what they object to.

    loads      which inequalities each start counts in, and how full those are
    placing    giving one job its start
    moves      the kernel: changing the order, and keeping or dropping the change
    walk       one cooling, with its questions to the classes
"""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from bnc.engine.primal.repair.tuning import RepairTuning
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Ints
from bnc.support.back_off import BackOff
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.engine.primal.repair.walk import Tables, Walk

SCOPE = Scope(
    "the repair",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
    "setup-costs setup-after-release optional-jobs",
)
# The cost of a start, and where its inequalities are listed.
BYTES_PER_CELL = 32


class Repair:
    def __init__(self, run: Run) -> None:
        self._run, self._tuning = run, run.tuning[RepairTuning]
        self._tried: set[int] = set()
        self._back_off = BackOff(self._tuning.most_skipped)
        self._walk: Walk | None = None
        self._spent = 0.0

    @property
    def is_needed(self) -> bool:
        """Whether a class has objected to anything, and the search can run."""
        run = self._run
        size = BYTES_PER_CELL * len(run.problem) * run.windows.horizon
        is_able = run.is_open_to(SCOPE) and size <= run.budget.spare
        return bool(run.constraints.pool.held) and is_able

    def offer(self, starts: Ints) -> None:
        """Mend a schedule that only a class rejects. That is rationed once there is a schedule."""
        run, tuning, key = self._run, self._tuning, hash(starts.tobytes())
        if key in self._tried or not self.is_needed:
            return
        if run.starts is not None and self._back_off.skips():
            return
        self._tried.add(key)
        before, pairs = run.objective, len(starts) ** 2
        walk = self._begin(starts, pairs * tuning.repair_per_pair, tuning.repair_heat)
        walk.advance(math.inf)
        learning = len(starts) * tuning.first_learning_per_job * (len(self._tried) == 1)
        walk.seek_any(pairs * tuning.first_schedule_per_pair + learning)
        self._back_off.record(was_in_vain=run.objective == before)

    def improve(self, starts: Ints, seconds: float) -> None:
        """Go on with the cooling. The next begins at the best schedule, or else at `starts`."""
        run, tuning = self._run, self._tuning
        while seconds > 0 and self.is_needed:
            if self._walk is None or self._walk.is_over:
                first = len(starts) ** 2 * tuning.first_cooling_per_pair
                length = min(first + tuning.cooling_growth * self._spent, tuning.longest_cooling)
                best = starts if run.starts is None else run.starts
                self._walk = self._begin(best, length, tuning.heat)
            spent = self._walk.advance(seconds)
            self._spent, seconds = self._spent + spent, seconds - spent

    def _begin(self, starts: Ints, seconds: float, heat: float) -> "Walk":
        with loading():
            from bnc.engine.primal.repair.walk import Walk

        return Walk(self._run, self._tables, starts, seconds, heat)

    @cached_property
    def _tables(self) -> "Tables":
        from bnc.engine.primal.repair.walk import Tables

        return Tables(self._run)
