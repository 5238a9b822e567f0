"""The core heuristic: level two and a beam search on a core, because a better schedule prunes more.

As in set covering, a *core* is the columns of least reduced cost: those whose best path is close to
the bound. It is a fraction of the network, yet often holds an optimum that local search cannot
reach. Columns outside could hold a better schedule, so it proves no bound beyond its own reach.
"""

from collections import deque
from contextlib import suppress
from copy import deepcopy

from bnc.algorithms.lagrangian.ssdp.dual_solver import DualSolver, TimeRelaxation
from bnc.algorithms.lagrangian.ssdp.sublimation import Sublimation
from bnc.algorithms.lagrangian.ssdp.tuning import CoreTuning
from bnc.support.arrays import Ints
from bnc.support.memory import TooLargeError


def search_cores(dual: DualSolver, first: TimeRelaxation) -> Ints | None:
    """Seek better schedules in the cores, and return the multipliers that suit the last one."""
    run, columns, multipliers = dual.run, first.network, first.multipliers
    tuning, budget, latest = run.tuning[CoreTuning], dual.budget.less(columns.cost.nbytes), None
    floor = columns.sweep(multipliers)
    gap = dual.threshold() - floor
    with suppress(TooLargeError):
        for share in tuning.gap_shares:
            dearest = floor + int(share * gap)
            # The second pruning sweeps the core alone, which tightens its bounds on the rest.
            core = deepcopy(columns).pruned(multipliers, dearest).pruned(multipliers, dearest)
            relaxation = dual.with_arcs(first._replace(network=core, outside=dearest + 1), budget)
            rounds = dual.rounds_after_core(relaxation, latest, tuning.most_rounds)
            solved = deque(rounds, maxlen=1)[0]
            latest = solved.multipliers
            if not run.proved:
                Sublimation(dual, budget).beam(solved, tuning.labels_per_vector * len(columns.job))
            if run.proved:
                break
    return latest
