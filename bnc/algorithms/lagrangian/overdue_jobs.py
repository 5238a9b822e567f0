"""Raising the multipliers of the jobs whose best time has passed.

A label's bound on the rest is a best path, which need not run the jobs that the label has left
out. So leaving one out costs nothing until it is run, and such labels multiply. A higher multiplier
charges them at once, and changes little for the others while no best path takes the job. Any
multipliers give a true bound.
"""

import numpy as np

from bnc.algorithms.lagrangian.arc_time_indexed import BEST, ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.network_costs import UNREACHABLE
from bnc.support.arrays import Ints

SHARE_OF_REGRET = 0.9


class OverdueJobs:
    """A node's regret is what its best path costs more than the best from the same time on.

    `network` must have been swept last with `multipliers`. None is raised by more than `room`, or
    past `limit`.
    """

    def __init__(
        self, network: ArcTimeIndexedNetwork, multipliers: Ints, room: int, limit: int
    ) -> None:
        self._network, self._multipliers = network, multipliers
        self._room, self._limit = room, limit
        to_go, start = network.to_go[BEST, : network.nodes], network.start[: network.nodes]
        best = np.full(start[-1] + 2, 2 * UNREACHABLE)
        np.minimum.at(best, start, to_go)
        self._regrets = to_go - best[start]

    def raised(self, first: int) -> Ints:
        """Multipliers for the nodes from `first` on, whose `to_go` is brought up to date."""
        network, multipliers = self._network, self._multipliers.copy()
        idle = network.job[0]
        regrets = np.full(idle + 1, self._room)
        np.minimum.at(regrets, network.job[first : network.nodes], self._regrets[first:])
        rises = (SHARE_OF_REGRET * regrets[:idle]).astype(np.int64)
        multipliers[:idle] = np.minimum(multipliers[:idle] + rises, self._limit)
        group = network.first_node.searchsorted(first, "right") - 1
        network._replace(
            first_node=network.first_node[group:], first_bundle=network.first_bundle[group:]
        ).sweep(multipliers)
        return multipliers
