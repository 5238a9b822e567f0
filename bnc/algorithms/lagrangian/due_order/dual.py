"""Raising the bound: solve the dual, prune, let the rows remember more, and begin again.

Where the network would outgrow its room, it is pruned under a *tentative bound*, as if a schedule
of that cost were known. Once the dual reaches that, the room grows and the pruning is taken back.
"""

import math
from collections.abc import Generator, Iterator

from bnc.algorithms.lagrangian.due_order import beam
from bnc.algorithms.lagrangian.due_order.ascent import Ascent
from bnc.algorithms.lagrangian.due_order.best_paths import BestPaths
from bnc.algorithms.lagrangian.due_order.network import RibbonNetwork
from bnc.algorithms.lagrangian.due_order.splitting import most_repeated, split
from bnc.algorithms.lagrangian.due_order.stages import Stages
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.engine.run import Run
from bnc.support.arrays import Floats, Ints

# In bytes. With more, the sweeps would keep a time limit waiting.
FIRST_ROOM, ROOM_GROWTH, MOST_ROOM = 2**28, 2, 2**30
# Ties can keep a network from shrinking to its room. It may take so many times as much.
OVERFLOW = 1.5
# A split can double a network, and its core or its pruned self stands beside it.
ROOMS_IN_MEMORY = 3 * OVERFLOW
# Of the time of the dual before it.
BEAM_SHARE = 0.2


class DueOrderDual:
    """The bound for one run, improved a little at a time, and the schedules found on the way."""

    def __init__(self, run: Run, cumulative_prices: Floats | None) -> None:
        self._run, self._stages = run, Stages(run.windows)
        self._ascent, self._work = Ascent(run, self._stages, cumulative_prices), self._refine()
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
        ascent, network = self._ascent, self._stages.network()
        room, most_room = FIRST_ROOM, min(self._run.budget.spare / ROOMS_IN_MEMORY, MOST_ROOM)
        yield network.pruning_seconds
        paths = ascent.evaluated(network, ascent.multipliers)
        if self._run.proved:
            return
        network = paths.pruned(ascent.threshold)
        del paths
        while True:
            network, multipliers = yield from self._refine_within(network, min(room, most_room))
            if room >= most_room:
                return
            ascent.multipliers, ascent.tentative_bound = multipliers, UNREACHABLE
            room *= ROOM_GROWTH

    def _refine_within(
        self, network: RibbonNetwork, room: float
    ) -> Generator[float, None, tuple[RibbonNetwork, Ints]]:
        """Up to the tentative bound. Return the last network without one, and its multipliers."""
        ascent = self._ascent
        while True:
            began, paths = self._spent, (yield from ascent.solve(network))
            if ascent.tentative_bound == UNREACHABLE:
                whole = network, ascent.multipliers
            if paths.value <= ascent.threshold:
                self._search(paths, BEAM_SHARE * (self._spent - began))
            if paths.value > ascent.threshold:
                return whole
            network = self._pruned(paths, room)
            del paths
            yield network.pruning_seconds
            if network.size > OVERFLOW * room:
                return whole
            network = split(network, most_repeated(self._stages, ascent.paths, network))

    def _search(self, paths: BestPaths, seconds: float) -> None:
        run, stages = self._run, self._stages
        width = beam.width_for(len(stages.p), seconds)
        places = beam.search(paths, self._ascent.threshold, width, run.check_limits)
        if places is not None:
            run.offer(stages.order(places))
        self._spent += beam.seconds_for(len(stages.p), width)

    def _pruned(self, paths: BestPaths, room: float) -> RibbonNetwork:
        ascent = self._ascent
        network = paths.pruned(ascent.threshold)
        if network.size <= room:
            return network
        threshold = paths.threshold_for(int(network.nodes * room / network.size))
        ascent.tentative_bound = min(max(threshold, paths.value), ascent.threshold) + 1
        del network
        return paths.pruned(ascent.threshold)
