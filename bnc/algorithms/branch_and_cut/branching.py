"""The adapter from a branching plug-in to SCIP's tree."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Nodesel

from bnc.algorithms.branch_and_cut.time_indexed_model import TimeIndexedModel
from bnc.engine.run import Run
from bnc.engine.scip_driver import ScipDriver
from bnc.plugins.protocols import BranchingRule
from bnc.plugins.terms import read_terms
from bnc.support.arrays import Flags
from bnc.support.errors import PluginError

FIRST_PRIORITY = 10_000_000


class DepthFirst(Nodesel):
    """SCIP's own forgets the order of the children once it has gone down into the first."""

    def nodeselect(self) -> dict[str, Any]:
        return {"selnode": self.model.getBestNode()}

    def nodecomp(self, one: Any, other: Any) -> int:
        # Nodes are numbered as they are made.
        ranks = [(-node.getDepth(), node.getNumber()) for node in (one, other)]
        return (ranks[0] > ranks[1]) - (ranks[0] < ranks[1])


class Branching(Branchrule):
    def __init__(
        self, formulation: TimeIndexedModel, driver: ScipDriver, run: Run, rule: BranchingRule
    ) -> None:
        self._formulation, self._driver, self._run, self._rule = formulation, driver, run, rule

    def include(self) -> None:
        scip = self._formulation.scip
        scip.includeBranchrule(self, "bnc_rule", "a plug-in's rule", FIRST_PRIORITY, -1, 1.0)
        if getattr(self._rule, "depth_first", False):
            scip.includeNodesel(DepthFirst(), "bnc_dfs", "depth first", *[FIRST_PRIORITY] * 2)
        else:
            scip.setParam("nodeselection/bfs/stdpriority", FIRST_PRIORITY)
            scip.setParam("nodeselection/bfs/maxplungedepth", 0)

    def branchexeclp(self, *_: Any, **__: Any) -> dict[str, int]:
        return self._driver.guarded(self._branch)

    def branchexecps(self, *_: Any, **__: Any) -> dict[str, int]:
        """Without an LP solution there is no point to show, so SCIP branches by itself."""
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps

    def _branch(self) -> int:
        formulation = self._formulation
        with formulation.point(formulation.lp_values(), self._run.next_seed()) as point:
            children = self._run.usage.call(self._rule.name, self._rule.branch, point)
            if isinstance(children, Iterator):
                children = self._run.usage.timed(self._rule.name, list, children)
        if children is None:
            return int(SCIP_RESULT.DIDNOTRUN)
        if not isinstance(children, Iterable):
            raise PluginError(f"branching rule {self._rule.name!r} must return a list of children")
        free = formulation.free_columns()
        remainders = [self._remainder(child, free) for child in children]
        if self._holds_debug_solution(free) and not any(
            map(self._holds_debug_solution, remainders)
        ):
            self._run.debug_suspect = f"branching rule {self._rule.name!r}"
        created = [self._create(rest, free, -rank) for rank, rest in enumerate(remainders)]
        return int(SCIP_RESULT.BRANCHED if any(created) else SCIP_RESULT.CUTOFF)

    def _holds_debug_solution(self, columns: Flags) -> bool:
        starts, (job, start, *_) = self._run.debug_starts, self._formulation.columns
        return starts is not None and bool((columns & (start == starts[job])).sum() == len(starts))

    def _remainder(self, forbidden: object, free: Flags) -> Flags:
        formulation, owner = self._formulation, f"branching rule {self._rule.name!r}"
        terms = read_terms(forbidden, formulation.windows, owner)
        remainder = free.copy()
        remainder[formulation.coefficients(terms)[0]] = False
        if np.array_equal(remainder, free):
            raise PluginError(f"{owner} made a child that forbids no start that is still allowed")
        windows, (job, start, *_) = formulation.windows, formulation.columns
        if windows.precedence:
            earliest, latest = windows.latest + 1, windows.earliest - 1
            np.minimum.at(earliest, job[remainder], start[remainder])
            np.maximum.at(latest, job[remainder], start[remainder])
            earliest, latest = windows.precedence.tighten(windows.p, earliest, latest)
            remainder &= (earliest[job] <= start) & (start <= latest[job])
        return remainder

    def _create(self, remainder: Flags, free: Flags, priority: int) -> bool:
        """Make the child, unless it leaves some job without a start."""
        formulation, scip = self._formulation, self._formulation.scip
        job, variables = formulation.columns.job, formulation.transformed
        choices = np.bincount(job[remainder], minlength=len(formulation.problem))
        lost = np.flatnonzero(free & ~remainder).tolist()
        if choices.min() == 0 or any(variables[column].getLbLocal() > 0.5 for column in lost):
            return False
        child = scip.createChild(priority, scip.getLocalEstimate())
        for column in lost:
            scip.chgVarUbNode(child, variables[column], 0.0)
        return True
