"""Timing an order job by job, each at its first start that keeps the pooled inequalities.

A job without such a start is a *fault*, which costs a penalty. So any order has a value.
"""

from typing import NamedTuple

import numpy as np

from bnc.engine.primal.repair.loads import Loads, charge, fits
from bnc.engine.run import Run
from bnc.model.constraints.setups import Setups
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import kernel_part
from bnc.windows.costs import FORBIDDEN

# Columns of a sequence, which has a row for each place. The search chooses the JOB, whether it is
# LEFT_OUT, and a time to HOLD it until. Its START follows, and so does what the places before it
# leave: when the machine is FREE, the PREVIOUS job on it, and the number of FAULTS.
JOB, LEFT_OUT, HOLD, START, FREE, PREVIOUS, FAULTS = range(7)
# The start of a fault, and the end of a job that has not been placed.
NOWHERE = SKIPPED - 1


class Shop(NamedTuple):
    p: Ints
    earliest: Ints
    latest: Ints
    cost: Floats
    """By job, and by start less SKIPPED. Infinite where that is not allowed."""
    setups: Setups
    changes: Setups
    setup_releases: Ints
    first_predecessor: Ints
    predecessors: Ints
    mean_length: float


class Sequence(NamedTuple):
    places: Ints
    values: Floats
    """Of all places before each. Both arrays have one more row than there are jobs."""


class Charges(NamedTuple):
    fault: float
    floor: float
    """A job's cost counts only above it."""


def shop_of(run: Run) -> tuple[Shop, int]:
    """With what its costs leave out: of a sum, or of each job under a min-max objective."""
    windows, n = run.windows, len(run.problem)
    cost, least = np.full((n, windows.horizon + 1 - SKIPPED), np.inf), [run.bound] * n
    for j in range(n):
        run.check_limits()
        starts = np.arange(windows.earliest[j], windows.latest[j] + 1)
        row = np.append(windows.skip_costs[j], windows.cost(j, starts))
        if not windows.objective.is_min_max:
            least[j] = int(row.min())
        elif windows.is_optional[j]:
            row[0] = least[j]
        cost[j, np.append(SKIPPED, starts) - SKIPPED] = np.where(
            row < FORBIDDEN, row - least[j], np.inf
        )
    setups, arcs = windows.setups_or_zeros, windows.precedence.arcs
    free = Setups(setups.group, 0 * setups.between, 0 * setups.own)
    releases, arcs = windows.setup_releases, arcs[arcs[:, 1].argsort(kind="stable")]
    shop = Shop(
        windows.p.copy(),
        windows.earliest.copy(),
        windows.latest.copy(),
        cost,
        Setups(*map(np.array, setups)),
        Setups(*map(np.array, windows.change_costs or free)),
        np.zeros(n, np.int64) if releases is None else np.array(releases),
        np.searchsorted(arcs[:, 1], np.arange(n + 1)),
        arcs[:, 0].copy(),
        max(float(windows.p.mean()), 1.0),
    )
    return shop, run.bound if windows.objective.is_min_max else sum(least)


@kernel_part
def place(
    shop: Shop, loads: Loads, ends: Ints, charges: Charges, sequence: Sequence, k: int
) -> bool:
    """Give place k its start, and the next its past. False if a predecessor comes later."""
    here, following = sequence.places[k], sequence.places[k + 1]
    j, free, previous, value = here[JOB], here[FREE], here[PREVIOUS], sequence.values[k]
    ready, runs = max(shop.earliest[j], here[HOLD]), here[LEFT_OUT] == 0
    for arc in range(shop.first_predecessor[j], shop.first_predecessor[j + 1]):
        end = ends[shop.predecessors[arc]]
        if end == NOWHERE:
            return False
        ready, runs = max(ready, end), runs & (end != SKIPPED)
    if shop.p[j]:
        ready = max(ready, max(free, shop.setup_releases[j]) + _between(shop.setups, previous, j))
    start = _first_start(shop, loads, j, ready) if runs else NOWHERE
    if start == NOWHERE and shop.cost[j, 0] < np.inf and fits(loads, j, SKIPPED):
        start = SKIPPED
    if start == NOWHERE:
        value += charges.fault * (1 + np.log1p(max(ready - shop.latest[j], 0) / shop.mean_length))
        begin = min(ready, shop.cost.shape[1])
        cost = shop.cost[j, min(ready, shop.latest[j]) - SKIPPED]
        cost = cost if cost < np.inf else 0.0
    else:
        charge(loads, j, start, 1)
        begin, cost = start, shop.cost[j, start - SKIPPED]
    ends[j] = SKIPPED if start == SKIPPED else begin + shop.p[j]
    if start != SKIPPED and shop.p[j]:
        value += _between(shop.changes, previous, j)
        free, previous = ends[j], j
    here[START], following[FAULTS] = start, here[FAULTS] + (start == NOWHERE)
    following[FREE], following[PREVIOUS] = free, previous
    sequence.values[k + 1] = value + max(cost - charges.floor, 0.0)
    return True


@kernel_part
def take_away(loads: Loads, ends: Ints, sequence: Sequence, first: int, stop: int) -> None:
    for here in sequence.places[first:stop]:
        ends[here[JOB]] = NOWHERE
        if here[START] != NOWHERE:
            charge(loads, here[JOB], here[START], -1)


@kernel_part
def _first_start(shop: Shop, loads: Loads, job: int, ready: int) -> int:
    for start in range(ready, shop.latest[job] + 1):
        if shop.cost[job, start - SKIPPED] < np.inf and fits(loads, job, start):
            return start
    return NOWHERE


@kernel_part
def _between(table: Setups, previous: int, job: int) -> int:
    amount: int = table.between[table.group[previous], table.group[job]] + table.own[job]
    return amount
