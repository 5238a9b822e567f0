"""The adapter that keeps the Lagrangian bound in SCIP's tree.

The LP knows nothing of which job follows which, so its bound is the weaker one. Before the LP of
each node below the root, the Lagrangian relaxation cuts the node off, or drops columns from it.
"""

from typing import Any

import numpy as np
from pyscipopt import SCIP_PRESOLTIMING, SCIP_PROPTIMING, SCIP_RESULT, Prop

from bnc.algorithms.branch_and_cut.time_indexed_model import TimeIndexedModel
from bnc.algorithms.lagrangian.ssdp.node_relaxation import NodeRelaxation
from bnc.engine.run import Run
from bnc.engine.scip.driver import ScipDriver
from bnc.support.arrays import Ints
from bnc.support.back_off import BackOff

# The multipliers of so many nodes are kept. The children of an older one start from the root's.
MOST_KEPT = 20_000
# Side constraints and cuts can make the LP the stronger. A bound below it that keeps this share of
# the columns was in vain. After such bounds, up to this many nodes are skipped.
KEPT_SHARE, MOST_SKIPPED = 0.7, 63


class Propagation(Prop):
    def __init__(
        self,
        formulation: TimeIndexedModel,
        driver: ScipDriver,
        run: Run,
        relaxation: NodeRelaxation,
    ) -> None:
        self._formulation, self._driver, self._run = formulation, driver, run
        self._relaxation = relaxation
        self._multipliers: dict[int, Ints] = {}
        self._node, self._back_off = -1, BackOff(MOST_SKIPPED)

    def include(self) -> None:
        self._formulation.scip.includeProp(
            self,
            "bnc_lagrangian",
            "bounds and fixes by shortest paths",
            presolpriority=0,
            presolmaxrounds=0,
            proptiming=SCIP_PROPTIMING.BEFORELP,
            presoltiming=SCIP_PRESOLTIMING.FAST,
            priority=-1,
            delay=False,
        )

    def propexec(self, proptiming: Any) -> dict[str, int]:
        return self._driver.guarded(self._propagate)

    def _propagate(self) -> int:
        formulation, scip = self._formulation, self._formulation.scip
        if scip.getDepth() <= 0 or scip.inProbing() or scip.inRepropagation():
            return int(SCIP_RESULT.DIDNOTRUN)
        node = scip.getCurrentNode()
        if node.getNumber() == self._node:
            return int(SCIP_RESULT.DIDNOTRUN)
        self._node = node.getNumber()
        if self._run.proved:
            return int(SCIP_RESULT.CUTOFF)
        if self._back_off.skips():
            return int(SCIP_RESULT.DIDNOTRUN)
        free = formulation.free_columns()
        bound = self._relaxation.bound(free, self._multipliers.get(node.getParent().getNumber()))
        is_in_vain = bound.value < min(formulation.node_bound(node), self._run.objective)
        is_in_vain &= bound.columns.sum() > KEPT_SHARE * free.sum()
        self._back_off.record(is_in_vain)
        if bound.value >= self._run.objective:
            return int(SCIP_RESULT.CUTOFF)
        self._multipliers[self._node] = bound.multipliers
        if len(self._multipliers) > MOST_KEPT:
            del self._multipliers[next(iter(self._multipliers))]
        for column in np.flatnonzero(free & ~bound.columns).tolist():
            is_infeasible, _ = scip.tightenVarUb(formulation.transformed[column], 0.0)
            if is_infeasible:
                return int(SCIP_RESULT.CUTOFF)
        formulation.raise_node_bound(node, bound.value)
        return int(SCIP_RESULT.REDUCEDDOM)
