"""The core heuristic: the arc-time-indexed relaxation and a beam search on a core.

A core is the columns whose best path is close to the bound. It is a fraction of the network, yet
often holds an optimum that local search cannot reach.
"""

from collections import deque
from contextlib import suppress
from copy import deepcopy

from bnc.algorithms.lagrangian.arcs.generation import build_arc_time_indexed
from bnc.algorithms.lagrangian.ssdp.dual_solver import DualSolver, Relaxation
from bnc.algorithms.lagrangian.ssdp.sublimation import Sublimation
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.support.arrays import Ints
from bnc.support.memory import MemoryBudget, TooLargeError


def search_cores(
    dual: DualSolver, columns: TimeIndexedNetwork, multipliers: Ints, budget: MemoryBudget
) -> Ints | None:
    """Seek better schedules in the cores, and return the multipliers that suit the last one."""
    run, latest, budget = dual.run, None, budget.less(columns.cost.nbytes)
    effort = dual.effort
    floor = columns.sweep(multipliers)
    gap = dual.threshold() - floor
    with suppress(TooLargeError):
        for share in effort.core_gap_shares:
            dearest = floor + int(share * gap)
            # The second pruning sweeps the core alone, which tightens its bounds on the rest.
            core = deepcopy(columns).pruned(multipliers, dearest).pruned(multipliers, dearest)
            network = build_arc_time_indexed(
                dual.costs, core, multipliers, dual.threshold(), budget, run.team
            )
            relaxation = Relaxation(network, multipliers, outside=dearest + 1)
            rounds = dual.rounds_after_core(relaxation, latest, effort.core_rounds)
            solved = deque(rounds, maxlen=1)[0]
            latest = solved.multipliers
            if not run.proved:
                labels = effort.core_labels_per_vector * len(columns.job)
                Sublimation(dual, budget).beam(solved, labels)
            if run.proved:
                break
    return latest
