"""The annealing kernel. It sweeps the places in order, and tries moves that begin at each.

So the jobs before a move are already placed, and a poor move is dropped a few places after its end.
"""

from typing import NamedTuple

import numpy as np

from bnc.engine.primal.repair.loads import READ, Loads
from bnc.engine.primal.repair.placing import (
    FAULTS,
    FREE,
    HOLD,
    JOB,
    LEFT_OUT,
    START,
    Charges,
    Sequence,
    Shop,
    place,
    take_away,
)
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

# Places of the counters: the state of the RANDOM numbers, and the place at which the sweep is.
RANDOM, SWEPT = range(2)
MOVES_PER_PLACE = 4
# A move that has gained neither cost nor time by so many places after its end is dropped.
LOOK_AHEAD = 2
# Most moves reach over up to so many places. Twice as far comes half as often.
NEAR = 4
NANOSECONDS_PER_PLACE, NANOSECONDS_PER_ENTRY = 50, 2


class State(NamedTuple):
    current: Sequence
    trial: Sequence
    ends: Ints
    """Of the jobs that are placed."""
    best: Ints
    """The starts of the best sequence under the target."""
    counters: Ints
    hold_share: float
    """Of the moves, for making a job wait, or no longer."""


@inner_kernel
def anneal(
    shop: Shop,
    loads: Loads,
    state: State,
    charges: Charges,
    temperature: float,
    target: float,
    nanoseconds: int,
) -> tuple[bool, int]:
    """Say whether a sequence without faults came under `target`, and how long it all took."""
    current, ends, n = state.current, state.ends, len(shop.p)
    loads.counters[READ], placed, first_target = 0, 0, target
    while True:
        # The pool or the charges may have changed.
        for k in range(n):
            place(shop, loads, ends, charges, current, k)
        target = _keep_if_best(state, target)
        take_away(loads, ends, current, state.counters[SWEPT], n)
        placed += n
        for k in range(state.counters[SWEPT], n):
            for _ in range(MOVES_PER_PLACE):
                allowance = -temperature * np.log(_uniform(state))
                placed += _try_move(shop, loads, state, charges, k, allowance)
                target = _keep_if_best(state, target)
            place(shop, loads, ends, charges, current, k)
            state.counters[SWEPT] = (k + 1) % n
            spent = NANOSECONDS_PER_PLACE * placed + NANOSECONDS_PER_ENTRY * loads.counters[READ]
            if spent >= nanoseconds:
                take_away(loads, ends, current, 0, k + 1)
                return target < first_target, spent
        take_away(loads, ends, current, 0, n)


@kernel_part
def _keep_if_best(state: State, target: float) -> float:
    places, values = state.current
    if values[-1] >= target or places[-1, FAULTS]:
        return target
    for here in places[:-1]:
        state.best[here[JOB]] = here[START]
    return float(values[-1])


@kernel_part
def _try_move(
    shop: Shop, loads: Loads, state: State, charges: Charges, first: int, allowance: float
) -> int:
    """Keep it if it loses no more than `allowance`. Return about how many jobs it has placed."""
    current, trial, n = state.current, state.trial, len(shop.p)
    changed, stop = _draw_move(shop, state, first), first
    while stop < n:
        if stop >= changed:
            _copy_choice(current, stop, trial, stop)
        if not place(shop, loads, state.ends, charges, trial, stop):
            break
        stop += 1
        old, new = current.places[stop], trial.places[stop]
        is_worse = trial.values[stop] > current.values[stop] + allowance
        may_gain = new[FREE] < old[FREE] or old[FAULTS] < current.places[n, FAULTS]
        if is_worse and stop >= changed + LOOK_AHEAD and not may_gain:
            break
    take_away(loads, state.ends, trial, first, stop)
    if stop == n and trial.values[n] <= current.values[n] + allowance:
        for k in range(first, n + 1):
            _copy_place(trial, current, k)
    return stop + 1 - first


@kernel_part
def _draw_move(shop: Shop, state: State, first: int) -> int:
    """Write the trial's places from `first` on, and return the place after them."""
    current, trial, left = state.current, state.trial, len(shop.p) - first
    _copy_place(current, trial, first)
    here, kind = trial.places[first], _uniform(state)
    if left == 1 or _uniform(state) < state.hold_share:
        shift = int(shop.mean_length**kind * (2 * _uniform(state) - 1) * 2)
        here[HOLD] = 0 if _uniform(state) < 0.3 else here[START] + shift
        size = 1
    else:
        size = 2 + int(NEAR * _uniform(state) / _uniform(state)) % (left - 1)
        # Two blocks at the ends trade places. One of them may be empty.
        front = min(1 + int(3 * _uniform(state) ** 3), size - 1)
        back = min(1 + int(3 * _uniform(state) ** 3), size - front)
        if kind < 0.5:
            front, back = (front, 0) if kind < 0.25 else (0, back)
        for k in range(size):
            source = k - back + front
            if k < back or k >= size - front:
                source = size - back + k if k < back else k - size + front
            _copy_choice(current, first + source, trial, first + k)
            trial.places[first + k, HOLD] = current.places[first + k, HOLD]
    if shop.cost[here[JOB], 0] < np.inf and _uniform(state) < 0.3:
        here[LEFT_OUT] = 1 - here[LEFT_OUT]
    return first + size


@kernel_part
def _copy_choice(source: Sequence, k: int, target: Sequence, to: int) -> None:
    for column in range(START):
        target.places[to, column] = source.places[k, column]


@kernel_part
def _copy_place(source: Sequence, target: Sequence, k: int) -> None:
    target.values[k] = source.values[k]
    for column in range(FAULTS + 1):
        target.places[k, column] = source.places[k, column]


@kernel_part
def _uniform(state: State) -> float:
    """Strictly between 0 and 1, from a 64-bit linear congruential generator."""
    counters = state.counters
    counters[RANDOM] = counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return float((counters[RANDOM] >> 32) + 2**31 + 0.5) / 2**32
