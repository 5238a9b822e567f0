"""Judging all places in an order at once, for a *block*: some jobs that run in a row.

The kernel in `costing` bounds the *rating* of each: its cost, or something far larger if jobs start
too late. The bound is the rating itself unless jobs wait for predecessors or gain by waiting, or
costs have no shape. So only the places that pass get a trial.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnc.engine.list_scheduling import tables_of
from bnc.engine.list_scheduling.placing import Tables
from bnc.engine.run import Run
from bnc.model.solution import Solution
from bnc.planning.restoring.places.costing import OVERRUN, Prices, cost_places
from bnc.planning.restoring.trials import Order, Trials
from bnc.support.arrays import Flags, Floats, Ints
from bnc.windows.cost_range import least_costs
from bnc.windows.time_windows import TimeWindows

SECONDS_PER_CALL, SECONDS_PER_STEP = 1.2e-4, 3e-8
# Of the places that pass, so many get a trial.
TRIES = 12


class Rated(NamedTuple):
    rating: float
    order: Order


class Lifted(NamedTuple):
    """A block, and an order without it."""

    block: Ints
    rest: Order
    machines: Ints
    """Of each place. There is one before each job, and then one at the end of each machine."""

    def put(self, place: int) -> Order:
        jobs = self.rest.jobs
        joined = np.concatenate((jobs[:place], self.block, jobs[place:]))
        return self.rest.of(joined).assigned(self.block, int(self.machines[place]))


class Places:
    """Under a largest cost, the `goal` sets each job's last start, and only overruns are rated."""

    def __init__(self, run: Run, trials: Trials) -> None:
        self._run, self._trials, self._shop = run, trials, run.shop
        self._is_min_max = run.windows.objective.is_min_max
        self._machines = np.arange(max(run.shop.machines) + 1)
        self._is_known = np.isin(self._machines, run.shop.machines)
        self.aim_at(run.bound)

    def aim_at(self, most: float) -> None:
        """An order that costs at most so much then has a rating of at most `goal`."""
        self.goal = 0 if self._is_min_max else min(most, OVERRUN / 2)
        kinds = [kind.windows for kind in self._shop.kinds]
        self._last_starts = np.stack([_last_starts(each, most) for each in kinds], axis=1)

    def lifted(self, order: Order, block: Ints) -> Lifted:
        """The order need not have the block."""
        stays = np.ones(len(order.machines), np.bool_)
        stays[block] = False
        rest = order.of(order.jobs[stays[order.jobs]])
        return Lifted(block, rest, np.append(rest.machines[rest.jobs], self._machines))

    def bounds(
        self,
        lifted: Lifted,
        most: float,
        is_wanted: Flags | bool = True,
        absent: Ints | None = None,
    ) -> Floats:
        """For each place, and infinite if it is not wanted. Those above `most` may be weak.

        `absent` says what each job costs if it is in neither part: by default its skip cost.
        """
        (block, rest, machines), shop = lifted, self._shop
        can_run = np.asarray(shop.can_run[:, block].all(axis=1))
        fits = can_run[shop.kind_of[self._machines]] & self._is_known
        is_wanted = fits[machines] & is_wanted
        others = np.array(shop.windows.skip_costs if absent is None else absent)
        others[rest.jobs] = others[block] = 0
        added = 0.0 if self._is_min_max else float(others.sum(dtype=np.float64))
        prices = Prices(self._job_prices, self._last_starts, self._changes, shop.kind_of)
        costs, steps = cost_places(
            self._tables, prices, rest.jobs, machines, block, is_wanted, most - added
        )
        self._trials.left -= SECONDS_PER_CALL + steps * SECONDS_PER_STEP
        return costs + added

    def rated(self, order: Order) -> Rated:
        """By a trial."""
        order, timed = self._trials.timed(order)
        if overrun := float(self._overruns(timed).sum(dtype=np.float64)):
            return Rated(OVERRUN * overrun, order)
        cost = self._run.timing.cost(timed)
        return Rated(math.inf if cost is None else 0 if self._is_min_max else cost, order)

    def improved(self, best: Rated, lifted: Lifted) -> Rated:
        """The block in its best place, or left out, if that beats `best`. Of equals, the last."""
        bounds = self.bounds(lifted, below(best.rating))
        passing = np.flatnonzero(bounds <= below(best.rating))[::-1]
        for place in spread(passing[bounds[passing].argsort(kind="stable")]):
            if bounds[place] > below(best.rating):
                break
            if self._trials.keeps_precedence(order := lifted.put(place)):
                best = self._better(best, order)
        if self._run.windows.is_optional[lifted.block].all():
            best = self._better(
                best, lifted.rest.of(self._shop.precedence.repaired(lifted.rest.jobs))
            )
        return best

    def suspects(self, rated: Rated) -> Ints:
        """The jobs worth moving, the dearest first. If some overrun, those and the jobs before."""
        (order, timed), shop = self._trials.timed(rated.order), self._shop
        blame, may_help = self._overruns(timed), shop.has_place.copy()
        if blame.any():
            may_help[:] = False
            for _, jobs in self._trials.sequences(order):
                may_help[jobs] = np.logical_or.accumulate(blame[jobs][::-1])[::-1]
        else:
            for windows, jobs in shop.jobs_by_kind(timed.machines):
                blame[jobs] = windows.cost(jobs, timed.starts[jobs]) - self._least_costs[jobs]
        jobs = np.append(order.jobs, timed.skipped).astype(np.int64)
        jobs = jobs[may_help[jobs]]
        return np.asarray(jobs[(-blame[jobs].clip(0)).argsort(kind="stable")])

    def _better(self, best: Rated, order: Order) -> Rated:
        other = self.rated(order)
        return other if other.rating <= below(best.rating) else best

    def _overruns(self, timed: Solution) -> Ints:
        kinds = 0 if timed.machines is None else self._shop.kind_of[timed.machines]
        last_starts = self._last_starts[np.arange(len(timed.starts)), kinds]
        return np.asarray(np.maximum(timed.starts - last_starts, 0) * (timed.starts >= 0))

    @cached_property
    def _least_costs(self) -> Ints:
        return least_costs([kind.windows for kind in self._shop.kinds])

    @cached_property
    def _tables(self) -> Tables:
        return tables_of(self._shop)

    @cached_property
    def _job_prices(self) -> Floats:
        return np.stack([_prices_on(kind.windows) for kind in self._shop.kinds], axis=1)

    @cached_property
    def _changes(self) -> Ints:
        kinds = [kind.windows for kind in self._shop.kinds]
        if all(each.change_costs is None for each in kinds):
            return np.zeros(0, np.int64)
        pairs = ((each.change_costs, each.setups_or_zeros.between) for each in kinds)
        return np.concatenate([(0 * y if x is None else x.between).ravel() for x, y in pairs])


def below(rating: float) -> float:
    """A rating that is no larger than this is better. Beside an overrun, costs do not count."""
    if math.isinf(rating):
        return float(np.finfo(float).max)
    return rating - 1 if rating < OVERRUN / 2 else rating - OVERRUN / 2


def spread(places: Ints) -> Iterator[int]:
    """The first few, and then some of the others, in their order."""
    first, others = places[: TRIES // 2], places[TRIES // 2 :]
    yield from first.tolist()
    yield from others[:: math.ceil(2 * len(others) / TRIES) or 1].tolist()


def _last_starts(windows: TimeWindows, most: float) -> Ints:
    if not windows.objective.is_min_max or math.isinf(most):
        return windows.latest
    clock, ends = windows.wall_clock, windows.costs.pivot + int(most)
    if clock is not None:
        ends = clock.worked(clock.costs.pivot + int(most))
    return np.asarray(np.minimum(windows.latest, ends - windows.p))


def _prices_on(windows: TimeWindows) -> Floats:
    """In the columns of `Prices.jobs`."""
    zeros, changes = np.zeros_like(windows.p), windows.change_costs
    costs = windows.costs if windows.wall_clock is None else windows.wall_clock.costs
    slope, constant = np.maximum(-costs.early, 0), windows.constants
    columns = [zeros if constant is None else constant, slope, costs.pivot, costs.late - slope]
    columns.append(costs.penalty)
    if not windows.is_shaped:
        columns = [windows.cost(np.arange(len(zeros)), windows.cheapest_starts()), *[zeros] * 4]
    prices = np.stack((*columns, zeros if changes is None else changes.own), axis=1)
    return np.asarray(prices * float(not windows.objective.is_min_max))
