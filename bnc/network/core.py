"""Rehearsals of level two on a core: the columns whose best path is close to the bound.

A core is a fraction of the network, yet often holds an optimum that local search cannot reach.
"""

from contextlib import suppress
from copy import deepcopy

from bnc.memory import Budget, TooLargeError
from bnc.network.climber import PATIENCE, Climber, Relaxation
from bnc.network.level_one import LevelOne
from bnc.network.proof import Proof
from bnc.network.successions import build_level_two
from bnc.problem import Ints

# Each core's columns have a path within this share of the gap.
GAP_SHARES = (0.125, 0.25)
# A short ascent and a wide beam find better schedules than a long ascent in the same time.
ROUNDS, LABELS_PER_STRIP = 3, 8


def rehearse(climber: Climber, columns: LevelOne, multipliers: Ints, budget: Budget) -> Ints:
    """Seek better schedules in the cores, and return the multipliers that suit the last one.

    `columns` must have been swept last with these multipliers.
    """
    run, latest, budget = climber.run, multipliers, budget.less(columns.cost.nbytes)
    floor = int(columns.to_go[0] + multipliers.sum())
    gap = climber.threshold() - floor
    with suppress(TooLargeError):
        for share in GAP_SHARES:
            dearest = floor + int(share * gap)
            # The second pruning sweeps the core alone, which tightens its bounds on the rest.
            core = deepcopy(columns).pruned(multipliers, dearest).pruned(multipliers, dearest)
            run.check_limits()
            network = build_level_two(climber.costs, core, multipliers, climber.threshold(), budget)
            start = max(multipliers, latest, key=network.sweep)
            relaxation = Relaxation(network, start, outside=dearest + 1)
            climbed = climber.climbed(relaxation, lambda _: PATIENCE, ROUNDS)
            latest = climbed.multipliers
            if not run.proved:
                labels = LABELS_PER_STRIP * len(columns.job)
                Proof(climber, budget).beam(climbed, labels)
            if run.proved:
                break
    return latest
