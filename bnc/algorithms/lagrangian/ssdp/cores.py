"""Taking the dual's steps in a core, and only checking them on the whole network.

A *core*, the arcs whose best path is close to the bound, is a fraction of the network and has
nearly the same dual. But the multipliers can run off to where the paths that it lacks are cheap.
"""

from collections.abc import Callable
from typing import NamedTuple

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.ssdp.dual_solver import ArcRelaxation, DualSolver
from bnc.support.arrays import Ints

# A core has misled the dual once its bound is ahead of the whole network's by this share of its
# width, and this share of its gain.
LEAD_OF_WIDTH, LEAD_OF_GAIN = 0.1, 0.3


class Solved(NamedTuple):
    relaxation: ArcRelaxation
    """The whole network, with the best multipliers for it."""
    value: int
    astray: Ints | None = None
    """To which multipliers the core has misled the dual, if it has."""


def solved_in_core(
    dual: DualSolver,
    first: Solved,
    core: ArcTimeIndexedNetwork,
    width: float,
    rounds: int,
    after_round: Callable[[], None],
    shorter: float,
) -> Solved:
    best, value, _ = first
    inner = best._replace(network=core, outside=0)
    for moved in dual.rounds(inner, lambda _: 0.0, rounds, shorter, prunes=False):
        after_round()
        claimed, trial = dual.latest_value, best._replace(multipliers=moved.multipliers)
        reached = dual.value(trial) if claimed > value else claimed
        if reached > value:
            best, value = trial, reached
            dual.raise_bound(best, value)
        if claimed - reached > LEAD_OF_WIDTH * width + LEAD_OF_GAIN * (claimed - first.value):
            return Solved(best, value, moved.multipliers)
    return Solved(best, value)
