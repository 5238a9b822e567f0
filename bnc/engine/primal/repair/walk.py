"""One cooling, in stretches. After each, the constraint classes are asked about one schedule."""

import numpy as np

from bnc.engine.primal.repair.loads import Loads, no_loads, with_inequality
from bnc.engine.primal.repair.moves import State, anneal
from bnc.engine.primal.repair.placing import (
    FAULTS,
    HOLD,
    JOB,
    LEFT_OUT,
    NOWHERE,
    PREVIOUS,
    START,
    Charges,
    Sequence,
    Shop,
    shop_of,
)
from bnc.engine.primal.repair.tuning import RepairTuning
from bnc.engine.run import Run
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Ints

# Of the moves, for holding a job back where a cost can fall. Elsewhere holds only get in the way.
HOLD_SHARE = 0.3
# A fault costs at least so many times the temperature's unit. That grows by this factor after each
# stretch that ends with a fault, and else shrinks by it.
LEAST_PENALTY, MOST_PENALTY, PENALTY_FACTOR = 10.0, 1e6, 1.5
# A question to the classes, and its part for each cell of the point.
QUESTION_SECONDS, QUESTION_SECONDS_PER_CELL = 3e-4, 5e-9


class Tables:
    """What all coolings of a run share."""

    def __init__(self, run: Run) -> None:
        self.shop, self.offset = shop_of(run)
        self._pool, self._shape = run.constraints.pool, (len(run.problem), run.windows.horizon)
        self._held, self._loads = self._pool.held, no_loads(*self._shape)

    def loads(self) -> Loads:
        """With all that the pool holds by now."""
        if self._held is not self._pool.held:
            self._held, self._loads = self._pool.held, no_loads(*self._shape)
        for inequality in self._held[len(self._loads.slack) :]:
            self._loads = with_inequality(self._loads, inequality)
        return self._loads


class Walk:
    def __init__(self, run: Run, tables: Tables, starts: Ints, seconds: float, heat: float) -> None:
        self._run, self._tables, self._tuning = run, tables, run.tuning[RepairTuning]
        self._seconds, self._heat, self._spent = seconds, heat, 0.0
        self._state, self._unit = _state_at(run, starts), _cost_of_waiting(tables.shop, starts)
        self._penalty, self._stretch = LEAST_PENALTY, self._tuning.stretch_seconds[0]

    @property
    def is_over(self) -> bool:
        return self._spent >= self._seconds or self._run.proved

    def advance(self, seconds: float) -> float:
        """For about so long, or to the end. Return the seconds that it took."""
        began, cooling = self._spent, self._tuning.last_heat / self._heat
        while not self.is_over and self._spent < began + seconds:
            longest = min(self._seconds / 20, began + seconds - self._spent)
            self._take_stretch(self._heat * cooling ** (self._spent / self._seconds), longest)
        return self._spent - began

    def seek_any(self, seconds: float) -> None:
        """Go on while the run has no schedule. Cold, it meets fewer inequalities that are new."""
        until = self._spent + seconds
        while self._run.starts is None and self._spent < until and not self._run.proved:
            is_stuck = self._penalty == MOST_PENALTY
            self._take_stretch(MOST_PENALTY / LEAST_PENALTY if is_stuck else 0.0, seconds / 20)

    def _take_stretch(self, heat: float, longest: float) -> None:
        run, tables, state = self._run, self._tables, self._state
        run.check_limits()
        # A largest cost improves once no job costs as much.
        floor, target = 0.0, run.objective - tables.offset - 0.5
        if run.windows.objective.is_min_max:
            floor, target = target - 0.5, 0.5
        charges = Charges(self._penalty * self._unit, floor)
        work = int(1e9 * min(self._stretch, longest))
        has_best, work = anneal(
            tables.shop, tables.loads(), state, charges, heat * self._unit, target, work
        )
        self._spent += 1e-9 * work + QUESTION_SECONDS
        places = state.current.places
        factor = PENALTY_FACTOR if places[-1, FAULTS] else 1 / PENALTY_FACTOR
        self._penalty = min(max(self._penalty * factor, LEAST_PENALTY), MOST_PENALTY)
        starts = state.best.copy()
        if not has_best:
            starts[places[:-1, JOB]] = places[:-1, START]
        is_rejected = (has_best or not places[-1, FAULTS]) and self._is_rejected(starts)
        shortest, longest = self._tuning.stretch_seconds
        self._stretch = shortest if is_rejected else min(2 * self._stretch, longest)

    def _is_rejected(self, starts: Ints) -> bool:
        """Even one that is not the best is asked about, or the walk would settle in a loophole."""
        self._spent += QUESTION_SECONDS_PER_CELL * self._tables.shop.cost.size
        if self._run.constraints.objections(starts):
            return True
        self._run.offer_starts(starts)
        return False


def _state_at(run: Run, starts: Ints) -> State:
    windows, n = run.windows, len(starts)
    is_out = starts == SKIPPED
    times = np.where(is_out, windows.earliest, starts)
    order = windows.precedence.repaired(np.lexsort((windows.p, times)))
    places = np.zeros((n + 1, FAULTS + 1), np.int64)
    places[0, PREVIOUS], places[:n, JOB], places[:n, LEFT_OUT] = -1, order, is_out[order]
    if windows.can_gain_by_waiting:
        has_waited = starts > run.timing.packed(order[~is_out[order]], windows.earliest).starts
        follows_gap = times[order] > np.append(0, (times + windows.p)[order[:-1]])
        places[:n, HOLD] = times[order] * (has_waited[order] & follows_gap)
    current, trial = (Sequence(places.copy(), np.zeros(n + 1)) for _ in range(2))
    counters, share = np.array([run.next_seed(), 0]), HOLD_SHARE * windows.can_gain_by_waiting
    return State(current, trial, np.full(n, NOWHERE), starts.copy(), counters, share)


def _cost_of_waiting(shop: Shop, starts: Ints) -> float:
    """The mean of what a job's cost changes over one mean length, and of what a change costs."""
    jobs = np.flatnonzero(starts != SKIPPED)
    late = np.minimum(starts[jobs] + int(shop.mean_length), shop.latest[jobs])
    early = np.maximum(late - int(shop.mean_length), shop.earliest[jobs])
    costs = shop.cost[jobs, np.stack((early, late)) - SKIPPED]
    steps = np.abs(np.diff(costs[:, np.isfinite(costs).all(axis=0)], axis=0))
    waiting = steps.sum() / max(np.count_nonzero(steps), 1)
    changes = shop.changes.along(jobs[starts[jobs].argsort()]).sum(dtype=np.float64)
    return max(float(waiting + changes / len(starts)), 1.0)
