"""Raising the bound: solve the dual, prune, let the rows remember more, and begin again.

Where the network would outgrow its room, it is pruned under a *tentative bound*, as if a schedule
of that cost were known. Once the dual reaches that, the room grows and the pruning is taken back.
"""

import math
from collections.abc import Generator, Iterator

from bnc.algorithms.lagrangian.due_order import beam
from bnc.algorithms.lagrangian.due_order.ascent import Ascent
from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.layers import Layers
from bnc.algorithms.lagrangian.due_order.network import RangeNetwork
from bnc.algorithms.lagrangian.due_order.splitting import most_repeated, split
from bnc.algorithms.lagrangian.due_order.tuning import DueOrderEffort
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints

ROOM_GROWTH = 2
# A split can double a network, and its core or its pruned self stands beside it.
NETWORKS_IN_MEMORY = 3


class DueOrderDual:
    """The bound for one run, improved a little at a time, and the schedules found on the way."""

    def __init__(self, run: Run, layers: Layers, cumulative_prices: Floats | None) -> None:
        self._run, self._layers, self._effort = run, layers, run.tuning[DueOrderEffort]
        self._ascent, self._work = Ascent(run, layers, cumulative_prices), self._refine()
        self.is_over, self._spent = False, 0.0

    def improve(self, seconds: float) -> None:
        """Raise the bound and look for schedules, for about so long."""
        run, end = self._run, self._spent + seconds
        run.enter("due-order")
        while self._spent < end and not (self.is_over or run.proved):
            run.check_limits()
            seconds = next(self._work, math.inf)
            self._spent += seconds
            self.is_over = math.isinf(self._spent)

    def _refine(self) -> Iterator[float]:
        """Yields the estimated seconds of each piece of work.

        Other stages may then take the memory, so it never yields while it holds `BestPaths`.
        """
        ascent, effort, network = self._ascent, self._effort, self._layers.network()
        fitting = self._run.budget.spare / (NETWORKS_IN_MEMORY * effort.overflow)
        room, most_room = effort.first_room, min(fitting, effort.most_room)
        yield network.pruning_seconds
        paths = ascent.evaluated(network, ascent.multipliers)
        if self._run.proved:
            return
        network = self._pruned(paths, math.inf)
        del paths
        while True:
            network, multipliers = yield from self._refine_within(network, min(room, most_room))
            if room >= most_room:
                return
            ascent.multipliers, ascent.tentative_bound = multipliers, UNREACHABLE
            room *= ROOM_GROWTH

    def _refine_within(
        self, network: RangeNetwork, room: float
    ) -> Generator[float, None, tuple[RangeNetwork, Ints]]:
        """Up to the tentative bound. Return the last network without one, and its multipliers."""
        ascent, effort = self._ascent, self._effort
        while True:
            began, paths = self._spent, (yield from ascent.solve(network))
            if ascent.tentative_bound == UNREACHABLE:
                whole = network, ascent.multipliers
            if paths.value <= ascent.threshold:
                self._search(paths, effort.beam_share * (self._spent - began))
            if paths.value > ascent.threshold:
                return whole
            network = self._pruned(paths, room)
            del paths
            yield network.pruning_seconds
            if network.size > effort.overflow * room:
                return whole
            watched = most_repeated(self._layers, ascent.paths, network, effort.margin)
            network = split(network, watched)

    def _search(self, paths: BestPaths, seconds: float) -> None:
        run, layers = self._run, self._layers
        width = beam.width_for(len(layers.p), seconds, self._effort)
        places = beam.search(paths, self._ascent.threshold, width, run.check_limits)
        if places is not None:
            run.offer(layers.order(places))
        self._spent += beam.seconds_for(len(layers.p), width)

    def _pruned(self, paths: BestPaths, room: float) -> RangeNetwork:
        """Under a lower tentative bound, if it would not fit its room."""
        ascent, least_gap = self._ascent, self._effort.least_gap
        survivors = paths.survivors(ascent.threshold, least_gap)
        if survivors.size > room:
            threshold = paths.threshold_for(int(len(survivors.nodes) * room / survivors.size))
            ascent.tentative_bound = min(max(threshold, paths.value), ascent.threshold) + 1
            del survivors
            survivors = paths.survivors(ascent.threshold, least_gap)
        return survivors.network()
