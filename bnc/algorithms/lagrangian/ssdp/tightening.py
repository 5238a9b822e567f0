"""Tightening the arc-time-indexed network by augmentation, with most of the work done in cores.

After an augmentation the dual needs hundreds of steps, both to gain and to show which jobs its
paths still miscount. So they are taken in `cores`.

With a schedule that is slightly too dear, the network grows faster than it is pruned. So a *dive*
seeks a better one: it tightens a copy, which it keeps small by dropping the dearest arcs.
"""

from copy import copy

from bnc.algorithms.lagrangian.arcs.augmentation import Augmentation
from bnc.algorithms.lagrangian.ssdp.cores import Solved, solved_in_core
from bnc.algorithms.lagrangian.ssdp.dual_solver import ArcRelaxation, DualSolver
from bnc.algorithms.lagrangian.ssdp.tuning import TighteningTuning
from bnc.support.arrays import Ints

# Of the miscounts, the share that each round of the dual replaces.
FRESH_SHARE = 0.4
# Jobs in short windows are cheap to add, and would crowd out those that hold the bound down.
URGENT_MISCOUNT = 0.3
# After a core that has misled the dual, the next is so many times as wide, and else as narrow.
WIDENING, NARROWING = 1.5, 1.2
# A dive is narrowed at once if it has this many times the nodes that it should.
OVERSIZE = 1.3


class Tightening:
    """The dual must have been solved last on the network that it is first given."""

    def __init__(self, dual: DualSolver) -> None:
        self._dual, self._run = dual, dual.run
        self._tuning = dual.run.tuning[TighteningTuning]
        self._augmentation = Augmentation(dual.costs, dual.level_two.tuning, URGENT_MISCOUNT)
        self._miscounts, self._dive_nodes = dual.miscounts(), self._tuning.first_dive_nodes
        self._share, self._budget = self._tuning.core_share, dual.budget

    def tightened(self, relaxation: ArcRelaxation) -> ArcRelaxation | None:
        """Augmented, solved and pruned. None if no larger network fits, or all jobs are in it."""
        while self._is_dive_due(relaxation):
            copy(self)._dive(relaxation._replace(outside=0))
            self._dive_nodes *= 2
            relaxation = self._dual.pruned(relaxation)
        if (larger := self._augmented(relaxation)) is None:
            return None
        # This lets go of the unpruned network.
        larger = self._dual.pruned(larger)
        return self._solved(larger)

    def _solved(self, relaxation: ArcRelaxation) -> ArcRelaxation:
        dual, tuning = self._dual, self._tuning
        if relaxation.network.nodes < tuning.from_nodes:
            relaxation = dual.solved(relaxation, lambda _: tuning.least_gain)
            self._miscounts = dual.miscounts()
            return relaxation
        centre = relaxation.multipliers
        for _ in range(tuning.most_cores):
            relaxation, _, astray = self._solved_in_core(relaxation, centre)
            if astray is None:
                self._share = max(self._share / NARROWING, tuning.core_share)
                break
            self._share = min(self._share * WIDENING, 1)
            # Halfway there, the paths that the core lacked are cheap.
            centre = (relaxation.multipliers + astray) // 2
        return dual.pruned(relaxation)

    def _solved_in_core(self, best: ArcRelaxation, centre: Ints) -> Solved:
        """In the core of the multipliers `centre`."""
        dual, first = self._dual, Solved(best, self._dual.value(best))
        width = self._share * (dual.threshold() - first.value)
        core = self._below(best._replace(multipliers=centre), first.value + int(width)).network
        return solved_in_core(dual, first, core, width, self._tuning.rounds, self._count, shorter=1)

    def _count(self) -> None:
        fresh = self._dual.miscounts()
        self._miscounts = (1 - FRESH_SHARE) * self._miscounts + FRESH_SHARE * fresh

    def _is_dive_due(self, relaxation: ArcRelaxation) -> bool:
        """Side constraints would mostly reject what it finds."""
        is_large = relaxation.network.nodes > self._tuning.dive_ratio * self._dive_nodes
        return is_large and not self._run.constraints

    def _dive(self, relaxation: ArcRelaxation) -> None:
        """Call it on a copy. The nodes of a core grow about in step with its width."""
        dual, run, most = self._dual, self._run, self._dive_nodes
        self._augmentation = copy(self._augmentation)
        self._budget = self._budget.less(relaxation.network.bytes)
        gap = dual.threshold() - dual.value(relaxation)
        width = gap * most / relaxation.network.nodes
        larger: ArcRelaxation | None = relaxation
        while larger is not None and not run.proved:
            value = dual.value(larger)
            core = self._below(larger, value + int(width))
            width = min(width * most / core.network.nodes, gap)
            if core.network.nodes > OVERSIZE * most:
                core = self._below(core, value + int(width))
            core = self._solved(core)
            if dual.value(core) > dual.scale.threshold(run.objective):
                return
            larger = self._augmented(core)

    def _below(self, relaxation: ArcRelaxation, dearest: int) -> ArcRelaxation:
        """The core of the paths up to that value. It proves nothing."""
        core = self._dual.pruned(relaxation._replace(tentative_bound=dearest + 1))
        return relaxation._replace(network=core.network, outside=0)

    def _augmented(self, relaxation: ArcRelaxation) -> ArcRelaxation | None:
        self._run.check_limits()
        larger = self._augmentation.extended(relaxation.network, self._miscounts, 0, self._budget)
        return None if larger is None else relaxation._replace(network=larger)
