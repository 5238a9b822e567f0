"""Raising the multipliers of the jobs whose best time has passed.

A label's bound on the rest is a best path, which need not run the jobs that the label has left
out. So leaving one out costs nothing until it is run, and such labels multiply. A higher multiplier
raises their bounds at once, and changes little for the others while no best path takes the job. Any
multipliers give a true bound.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.arcs.sweeps import BEST, sweep_groups
from bnc.algorithms.lagrangian.network.costs import UNREACHABLE
from bnc.support.arrays import Ints

# A smaller rise is not worth a sweep.
LEAST_SHARE_OF_ROOM = 0.02


class OverdueJobs:
    """A node's regret is what its best path costs more than the best from the same time on.

    `network` must have been swept last with `multipliers`. None is raised by more than `room`, the
    distance from the best path to the threshold, or past `limit`.
    """

    def __init__(
        self, network: ArcTimeIndexedNetwork, multipliers: Ints, room: int, limit: int
    ) -> None:
        self._network, self._multipliers = network, multipliers
        self._room, self._limit = room, limit
        to_go, start = network.to_go[BEST, : network.nodes], network.start[: network.nodes]
        best = np.full(start[-1] + 2, 2 * UNREACHABLE)
        np.minimum.at(best, start, to_go)
        self._regrets, self._raised = to_go - best[start], multipliers
        self._last_nodes = np.zeros(len(multipliers), np.int64)
        np.maximum.at(self._last_nodes, network.job[: network.nodes], np.arange(network.nodes))

    def raised(self, first: int, share_of_regret: float) -> tuple[Ints, Callable[[], None]]:
        """Multipliers for the nodes from `first` on, and the sweep that updates their `to_go`."""
        network, before = self._network, self._raised
        idle = network.job[0]
        regrets = np.full(idle + 1, self._room)
        np.minimum.at(regrets, network.job[first : network.nodes], self._regrets[first:])
        rises = (share_of_regret * regrets[:idle]).astype(np.int64)
        wanted = np.minimum(self._multipliers[:idle] + rises, self._limit)
        # A sweep can skip the nodes after the last of any job that changes.
        jobs = np.flatnonzero(wanted - before[:idle] > LEAST_SHARE_OF_ROOM * self._room)
        self._raised = before.copy()
        self._raised[jobs] = wanted[jobs]
        last = self._last_nodes[jobs].max(initial=0)
        ends = network.first_node.searchsorted(np.array([first, last], np.uint32), "right").tolist()
        network.prices.update(self._raised)
        return self._raised, partial(sweep_groups, network, self._raised, ends[0] - 1, ends[1])
