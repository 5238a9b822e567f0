"""A rehearsal of level two on the core: the columns whose best path is close to the bound.

The core is a fraction of the network, yet often holds an optimum that local search cannot reach.
"""

from contextlib import suppress
from copy import deepcopy

from bnc.memory import Budget, TooLargeError
from bnc.network.climber import PATIENCE, Climber, Relaxation
from bnc.network.level_one import LevelOne
from bnc.network.proof import SECONDS_PER_LABEL, Proof
from bnc.network.successions import build_level_two
from bnc.problem import Ints

# The core's columns have a path within this share of the gap.
GAP_SHARE = 0.125
# The beam gets this many times the ascent's time.
BEAM_FACTOR = 2


def rehearse(climber: Climber, columns: LevelOne, multipliers: Ints, budget: Budget) -> Ints:
    """Seek a better schedule in the core, and return the multipliers that suit it.

    `columns` must have been swept last with these multipliers.
    """
    run, began = climber.run, climber.spent
    floor = int(columns.to_go[0] + multipliers.sum())
    dearest = floor + int(GAP_SHARE * (climber.threshold() - floor))
    # The second pruning sweeps the core alone, which tightens its bounds on the rest.
    core = deepcopy(columns).pruned(multipliers, dearest).pruned(multipliers, dearest)
    budget = budget.less(columns.cost.nbytes)
    with suppress(TooLargeError):
        run.check_limits()
        network = build_level_two(climber.costs, core, multipliers, climber.threshold(), budget)
        unclimbed = Relaxation(network, multipliers, outside=dearest + 1)
        climbed = climber.climbed(unclimbed, lambda _: PATIENCE)
        multipliers = climbed.multipliers
        if not run.proved:
            labels = int(BEAM_FACTOR * (climber.spent - began) / SECONDS_PER_LABEL)
            Proof(climber, budget).beam(climbed, labels)
    return multipliers
