"""Steps of the dual on two threads, which sweep from both ends of the horizon to the middle.

More threads do not help. A single sweep does so little with each value that passing values between
the cores' caches costs more than sharing it saves. Nor can a thread begin in the middle with
guessed values: so many paths nearly tie that a wrong guess is felt over most of the horizon.
"""

from functools import partial

from bnc.algorithms.lagrangian.arcs.graph import ArcGraph
from bnc.algorithms.lagrangian.arcs.mirror import mirror_of
from bnc.algorithms.lagrangian.arcs.sweeps import (
    BEST,
    NEIGHBOUR,
    NOBODY,
    SECOND,
    follow,
    sweep_groups,
    sweep_mirror,
)
from bnc.algorithms.lagrangian.dual.r_algorithm import RAlgorithm, next_row, take_step
from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, UNREACHABLE, Indices, signed
from bnc.algorithms.lagrangian.pricing.prices import price
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.threads.team import Team


class TwoEnds:
    def __init__(self, network: ArcGraph, team: Team) -> None:
        cut = max(network.cut_at(1 / 2), 1)
        self._network, self._cut, self._team = network, cut, team
        self._mirror = mirror_of(network, cut)
        self._joints = self._mirror.under_way(network, cut)

    def take_steps(self, r_algorithm: RAlgorithm, steps: int) -> None:
        network, early, trial = self._network, self._mirror.graph, r_algorithm.trial
        for _ in range(steps):
            base = network.prices.update(trial)
            self._team.run(
                partial(sweep_groups, network, trial, self._cut, network.groups),
                partial(sweep_mirror, early, trial),
            )
            if _step(network, early, self._mirror.places, self._joints, base, r_algorithm):
                break


@inner_kernel
def _step(
    network: ArcGraph,
    mirror: ArcGraph,
    places: Indices,
    joints: Ints,
    base: int,
    r_algorithm: RAlgorithm,
) -> bool:
    """Join the two sweeps into the best path, and take a step from it.

    Each path has one of the `joints`, the nodes that span the middle. If the best paths to and from
    one have the same neighbouring job, they would run i → j → i, so one yields to its second best.
    """
    after, before = network.to_go, mirror.to_go
    best, joint, not_after, not_before = UNREACHABLE, 0, NOBODY, NOBODY
    for v in joints:
        j, u, neighbour = network.job[v], places[v], after[NEIGHBOUR, v]
        own = network.cost[v] + price(network.prices, j, network.start[v]) - r_algorithm.trial[j]
        turns_back = neighbour != NOBODY and neighbour == before[NEIGHBOUR, u]
        for yields_after in range(1 + turns_back):
            past = before[SECOND if turns_back and not yields_after else BEST, u]
            rest = after[SECOND if yields_after else BEST, v]
            if max(past, rest) <= PATH_LIMIT and past + rest - own < best:
                best, joint = past + rest - own, v
                not_after = neighbour if yields_after else NOBODY
                not_before = neighbour if turns_back and not yields_after else NOBODY
    if best > PATH_LIMIT:
        return take_step(r_algorithm, network.prices, UNREACHABLE, 0)
    row = next_row(r_algorithm)
    jobs, starts = r_algorithm.jobs[row], r_algorithm.starts[row]
    length = follow(mirror, signed(places[joint]), not_before, jobs, starts)
    for k in range(length // 2):
        jobs[k], jobs[length - 1 - k] = jobs[length - 1 - k], jobs[k]
        starts[k], starts[length - 1 - k] = starts[length - 1 - k], starts[k]
    jobs[length], starts[length] = network.job[joint], network.start[joint]
    length += network.job[joint] != network.job[0]
    length += follow(network, joint, not_after, jobs[length:], starts[length:])
    return take_step(r_algorithm, network.prices, base + best, length)
