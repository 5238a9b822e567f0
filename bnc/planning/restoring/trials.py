"""Timing orders against the old plan, as many as there is time for. All is in the run's steps."""

from bisect import bisect
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from bnc.engine.run import Run
from bnc.engine.timing import Timing
from bnc.model.machines import in_run
from bnc.model.solution import SKIPPED, Solution
from bnc.planning.old_places import OldPlaces
from bnc.planning.restoring.merging import pulled_forward
from bnc.support.arrays import Flags, Ints

# Timing and costing one order. Some jobs take a loop in Python, and earliness a pass over a table.
SECONDS_PER_ORDER, SECONDS_PER_JOB, SECONDS_PER_LOOP, SECONDS_PER_CELL = 1e-4, 1e-7, 2e-6, 2e-9
# Each of several machines is costed apart.
SECONDS_PER_MACHINE = 5e-5
# A step goes on for so long past the time limit, if its estimate allows.
OVERDUE_SECONDS = 0.2
# The rank of a job that the old plan lacks.
NEW = -1


class Order(NamedTuple):
    jobs: Ints
    """Those that run."""
    machines: Ints
    """By job. With SKIPPED, one that runs goes where it ends first. All 0 if there is one."""

    def of(self, jobs: Ints) -> "Order":
        return Order(jobs, self.machines)

    def by_machine(self) -> Ints:
        """The jobs of one machine after those of another."""
        return np.asarray(self.jobs[self.machines[self.jobs].argsort(kind="stable")])

    def moved(self, place: int, other: int) -> "Order":
        first, last = sorted((place, other))
        jobs = self.jobs.copy()
        jobs[first : last + 1] = np.roll(jobs[first : last + 1], 1 if other < place else -1)
        return self.of(jobs)

    def swapped(self, place: int, other: int) -> "Order":
        jobs = self.jobs.copy()
        jobs[[place, other]] = self.jobs[[other, place]]
        return self.of(jobs)

    def assigned(self, jobs: int | Ints, machines: int | Ints) -> "Order":
        changed = self.machines.copy()
        changed[jobs] = machines
        return Order(self.jobs, changed)


class Trials:
    """Estimating the seconds makes the outcome the same on every computer.

    Attributes:
        ranks: Each job's place in the old order, or NEW.
        was_skipped: Whether the old plan left it out.
        before: The job before it on its old machine, or NEW.
        machines: Its old machine, or SKIPPED if it has none on which it can run.
        starts: Its old start, in that machine's working time.
        left: The estimated seconds that the present step may still take.
    """

    def __init__(self, run: Run, old: OldPlaces) -> None:
        self._run, self._shop, jobs = run, run.shop, np.arange(len(run.problem))
        self.has_machines = run.shop.has_several_machines
        self._timings = [Timing(kind.windows) for kind in run.shop.kinds]
        self.ranks = np.full(len(jobs), NEW)
        self.ranks[list(old.starts)] = np.arange(len(old.starts))
        self.is_new: Flags = self.ranks == NEW
        self.was_skipped: Flags = np.isin(jobs, old.skipped)
        self.machines, starts = 0 * jobs, [max(old.starts.get(j, 0), 0) for j in jobs.tolist()]
        if self.has_machines:
            stated = np.array([old.machines.get(j, SKIPPED) for j in jobs.tolist()])
            machines = in_run(run.translation.stated, stated)
            self.machines = np.where(self.can_run(jobs, machines), machines, SKIPPED)
        self.starts = run.translation.nearest_steps(
            starts, self.machines if self.has_machines else None
        )
        self.before = np.full(len(jobs), NEW)
        for _, sequence in self.sequences(Order(np.array(list(old.starts), int), self.machines)):
            self.before[sequence[1:]] = sequence[:-1]
        self._seconds_per_order = _seconds_per_order(run)
        self.begin(0)

    def begin(self, seconds: float) -> None:
        """A step that may take so long."""
        self.left, self._began = seconds, self._run.clock.seconds()

    @property
    def is_spent(self) -> bool:
        run = self._run
        overdue = min(-run.seconds_to_stop, run.clock.seconds() - self._began)
        return self.left <= 0 or overdue > OVERDUE_SECONDS or run.interrupted.is_set()

    def can_run(self, jobs: Ints, machines: Ints) -> Flags:
        """Each job on its machine. The run knows none on which no job takes time."""
        shop = self._shop
        is_known = np.isin(machines, shop.machines)
        return np.asarray(is_known & shop.can_run[shop.kind_of[machines * is_known], jobs])

    def timed(self, order: Order) -> tuple[Order, Solution]:
        """Then each job that runs has a machine."""
        self.left -= self._seconds_per_order
        timed = self._run.timing.timed(*(self.merged(order) or order))
        if self.has_machines and timed.machines is not None:
            order = Order(order.jobs[timed.machines[order.jobs] != SKIPPED], timed.machines)
        return order, timed

    def in_old_order(self, order: Order, first: int, stop: int) -> Order:
        """The old jobs in these places are sorted, and the new ones stay."""
        places = first + np.flatnonzero(~self.is_new[order.jobs[first:stop]])
        jobs = order.jobs.copy()
        jobs[places] = jobs[places][np.argsort(self.ranks[jobs[places]])]
        return order.of(jobs)

    def at_home(self, order: Order, first: int, stop: int) -> Order:
        """The jobs in these places are on their old machines."""
        jobs = order.jobs[first:stop]
        jobs = jobs[self.machines[jobs] != SKIPPED]
        return order.assigned(jobs, self.machines[jobs])

    def strays(self, order: Order) -> Flags:
        """Which old jobs run on another machine, or have changed places with one on their own."""
        is_stray = (order.machines != self.machines) & (self.machines != SKIPPED) & ~self.is_new
        for _, jobs in self.sequences(order):
            ranks = self.ranks[jobs := jobs[~self.is_new[jobs]]]
            is_stray[jobs] |= np.maximum.accumulate(ranks) > ranks
            is_stray[jobs] |= np.minimum.accumulate(ranks[::-1])[::-1] < ranks
        return np.asarray(is_stray)

    def distance(self, order: Order) -> int:
        """From the old plan: how many of its jobs must be moved to get there."""
        count = int((~self.is_new).sum() + self.was_skipped[order.jobs].sum())
        for machine, jobs in self.sequences(order):
            rising: list[int] = []
            for rank in self.ranks[jobs[self.machines[jobs] == machine]].tolist():
                if rank != NEW:
                    place = bisect(rising, rank)
                    rising[place : place + 1] = [rank]
            count -= len(rising)
        return count

    def pushed(self, order: Order) -> Ints:
        """The old jobs that this order keeps from their old starts on their old machines."""
        self.left -= self._seconds_per_order
        is_pushed = np.zeros_like(self.is_new)
        for machine, jobs in self.sequences(order):
            kind, is_own = self._shop.kind_of[machine], self.machines == machine
            ready = np.maximum(self._shop.kinds[kind].windows.earliest, self.starts * is_own)
            starts = self._timings[kind].packed(jobs, ready).starts
            is_pushed |= (starts > self.starts) & is_own
        return order.jobs[(is_pushed & ~self.is_new)[order.jobs]]

    def sequences(self, order: Order) -> Iterator[tuple[int, Ints]]:
        """Each machine that has jobs, with those."""
        machines = order.machines[order.jobs]
        return ((x, order.jobs[machines == x]) for x in np.unique(machines).tolist())

    def batches(self, order: Order) -> Iterator[Ints]:
        """Where several jobs of one family run in a row."""
        for machine, jobs in self.sequences(order):
            if (setups := self._shop.kinds[self._shop.kind_of[machine]].windows.setups) is not None:
                batches = np.split(jobs, 1 + np.flatnonzero(np.diff(setups.group[jobs])))
                yield from (batch for batch in batches if len(batch) > 1)

    def keeps_precedence(self, order: Order) -> bool:
        return self.merged(order) is not None

    def merged(self, order: Order) -> Order | None:
        """Each job comes after its predecessors, and each machine's jobs stay in their order."""
        if not (precedence := self._shop.precedence):
            return order
        places = np.full(len(self.ranks), never := len(order.jobs))
        places[order.jobs] = np.arange(never)
        arcs = precedence.arcs[places[precedence.arcs[:, 1]] < never]
        before, after = places[arcs].T
        if (before < after).all():
            return order
        if never in before:
            return None
        self.left -= SECONDS_PER_LOOP * (never + len(arcs))
        chains = (pairwise(jobs.tolist()) for x, jobs in self.sequences(order) if x != SKIPPED)
        jobs = pulled_forward(order.jobs.tolist(), chain(arcs.tolist(), *chains))
        return None if jobs is None else order.of(np.array(jobs))


def _seconds_per_order(run: Run) -> float:
    windows = run.windows
    loops = len(windows.precedence.arcs) * ("zero-lengths" in run.features)
    if windows.objective.function is not None:
        loops += len(windows.p)
    if windows.wall_clock is not None:
        loops += int(np.count_nonzero(windows.wall_clock.unbroken)) + len(windows.p) // 10
    cells = windows.costs.table.size * windows.can_gain_by_waiting
    by_size = len(windows.p) * SECONDS_PER_JOB + loops * SECONDS_PER_LOOP + cells * SECONDS_PER_CELL
    if (shop := run.shop).has_several_machines:
        by_size += len(shop.machines) * (SECONDS_PER_MACHINE + len(windows.p) * SECONDS_PER_JOB)
    # Telling the jobs that run from the others takes as long again.
    return SECONDS_PER_ORDER * (1 + bool(windows.is_optional.any())) + by_size
