"""Steps of the dual on two threads, which sweep from both ends of the horizon to the middle.

More threads do not help. A single sweep does so little with each value that passing values between
the cores' caches costs more than sharing it saves. Nor can a thread begin in the middle with
guessed values: so many paths nearly tie that a wrong guess is felt over most of the horizon.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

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
from bnc.algorithms.lagrangian.pricing.prices import price, set_prices
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel
from bnc.support.threads.team import Team
from bnc.support.threads.wavefront import (
    NO_CHUNK,
    Wavefront,
    await_turn,
    claim,
    finish,
    stop_before,
)

# Under half, because the mirror has more bundles, and does more with each.
MIRRORED_SHARE = 0.43


class Halves(NamedTuple):
    network: ArcGraph
    cut: int
    """The mirror stands for the groups before this one."""
    mirror: ArcGraph
    places: Indices
    joints: Ints
    base: Ints
    """Its one number is the value that every path begins with, at the trial multipliers."""


class TwoEnds:
    def __init__(self, network: ArcGraph, team: Team) -> None:
        cut = max(network.cut_at(MIRRORED_SHARE), 1)
        mirror = mirror_of(network, cut)
        joints = mirror.under_way(network, cut)
        self._halves = Halves(network, cut, *mirror, joints, np.zeros(1, np.int64))
        self._team = team

    def take_steps(self, r_algorithm: RAlgorithm, steps: int) -> None:
        halves, network = self._halves, self._halves.network
        halves.base[0] = network.prices.update(r_algorithm.trial)
        kernel = partial(_take_steps, halves, network.work)
        self._team.advance(kernel, [r_algorithm] * 2, range(2 * steps))


@inner_kernel
def _take_steps(halves: Halves, work: int, r_algorithm: RAlgorithm, front: Wavefront) -> None:
    """A step is two chunks, one for each sweep. So each thread keeps its half in its cache."""
    network, trial = halves.network, r_algorithm.trial
    while True:
        chunk = claim(front)
        if chunk == NO_CHUNK or not await_turn(front, chunk - chunk % 2, work):
            return
        if chunk % 2 == 0:
            sweep_mirror(halves.mirror, trial)
        else:
            sweep_groups(network, trial, halves.cut, len(network.first_node) - 1)
            await_turn(front, chunk, work)
            if _step(halves, r_algorithm):
                stop_before(front, chunk + 1)
            halves.base[0] = set_prices(network.prices, trial)
        finish(front, chunk)


@inner_kernel
def _step(halves: Halves, r_algorithm: RAlgorithm) -> bool:
    """Join the two sweeps into the best path, and take a step from it.

    Each path has one of the `joints`, the nodes that span the middle. If the best paths to and from
    one have the same neighbouring job, they would run i → j → i, so one yields to its second best.
    """
    network, _, mirror, places, joints, base = halves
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
    return take_step(r_algorithm, network.prices, base[0] + best, length)
