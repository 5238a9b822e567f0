"""The arc-time-indexed relaxation: a path whose arcs say which job follows which, and when.

It lacks each pair of jobs that would be better swapped, and idle time that does not pay. No path
runs i → j → i. So its bound is above that of the time-indexed relaxation.
"""

from functools import partial

import numpy as np

from bnc.algorithms.lagrangian.arcs import pruning as arc_pruning
from bnc.algorithms.lagrangian.arcs import sweeps as arc_sweeps
from bnc.algorithms.lagrangian.arcs.graph import ArcGraph
from bnc.algorithms.lagrangian.arcs.tuning import DEFAULT_ARC_TUNING, ArcTuning
from bnc.algorithms.lagrangian.dual.r_algorithm import RAlgorithm
from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, Indices
from bnc.algorithms.lagrangian.network.partial_order import PartialOrder
from bnc.algorithms.lagrangian.pricing.prices import StartPrices, narrowed
from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.jit.simd import WIDTH
from bnc.support.threads.team import ALONE, Team


class ArcTimeIndexedNetwork(ArcGraph):
    __slots__ = ()

    def take_steps(self, r_algorithm: RAlgorithm, steps: int) -> None:
        arc_sweeps.take_steps(self, self.prices.if_any, r_algorithm, steps)

    def sweep(self, multipliers: Ints) -> int:
        """Bring `to_go` up to date, and return the value of the best path."""
        base = self.prices.update(multipliers)
        arc_sweeps.sweep_groups(self, multipliers, 0, self.groups)
        return int(arc_sweeps.best_value(self, base))

    def best_path(self, multipliers: Ints, jobs: Ints, starts: Ints) -> tuple[int, int]:
        """Without prices. Write it, and return its own value and its length."""
        return arc_sweeps.best_path(self, multipliers, jobs, starts)

    def renumbered(self, places: Indices, team: Team) -> "ArcTimeIndexedNetwork":
        """Its heads had other numbers while it grew. They are changed in place."""
        team.for_work(self.work).map(partial(_renumber, places), team.split(self.head))
        return self

    def keeping(self, nodes: Flags) -> "ArcTimeIndexedNetwork":
        """With the other nodes so dear that the next pruning drops them."""
        return self._replace(cost=np.where(nodes, self.cost, 2 * PATH_LIMIT))

    def within_windows(self, order: PartialOrder) -> "ArcTimeIndexedNetwork":
        """Keeping the nodes that leave room for the jobs before and after."""
        starts = self.start[: self.nodes]
        prices = narrowed(self.prices, order, self.job[: self.nodes], starts, starts)
        fits = (prices.first[self.job] <= self.start) & (self.start <= prices.last[self.job])
        return self.keeping(fits)._replace(prices=prices)

    def pruned(
        self,
        multipliers: Ints,
        threshold: int,
        team: Team = ALONE,
        tuning: ArcTuning = DEFAULT_ARC_TUNING,
    ) -> "ArcTimeIndexedNetwork":
        """Without the arcs whose best path is worth more than `threshold`."""
        return arc_pruning.pruned(self, multipliers, threshold, team, tuning)

    def core(
        self, multipliers: Ints, width: int, now: int, team: Team, tuning: ArcTuning
    ) -> "ArcTimeIndexedNetwork":
        """All that ends before `now`, and the ways on that are within `width` of the best.

        It must have been swept last with these multipliers.
        """
        return arc_pruning.core(self, multipliers, width, now, team, tuning)


def blank_network(
    nodes: int, groups: int, bundles: int, prices: StartPrices
) -> ArcTimeIndexedNetwork:
    """Room for a network, but for its `to_go`."""
    job, start, cost = (np.zeros(nodes + WIDTH, np.int64) for _ in range(3))
    first_node, first_bundle = np.zeros((2, groups + 1), np.uint32)
    head, tails = np.empty(bundles, np.uint32), np.empty(bundles, np.uint8)
    to_go = np.empty((3, 0), np.int64)
    return ArcTimeIndexedNetwork(
        job, start, cost, first_node, first_bundle, head, tails, to_go, prices
    )


def trimmed(network: ArcTimeIndexedNetwork, nodes: int, groups: int) -> ArcTimeIndexedNetwork:
    job, start, cost, first_node, first_bundle, head, tails, _, prices = network
    size, bundles = nodes + WIDTH, first_bundle[groups]
    nodal = job[:size], start[:size], cost[:size], first_node[: groups + 1]
    arcs = first_bundle[: groups + 1], head[:bundles], tails[:bundles]
    return ArcTimeIndexedNetwork(*nodal, *arcs, to_go=np.zeros((3, size), np.int64), prices=prices)


@inner_kernel
def _renumber(places: Indices, head: Indices) -> None:
    for bundle in range(len(head)):
        head[bundle] = places[head[bundle]]
