"""The adapter from a branching plug-in to SCIP's tree."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Branchrule, Nodesel

from bnc.algorithms.branch_and_cut.cut_pool import CutPool
from bnc.algorithms.branch_and_cut.time_indexed_model import TimeIndexedModel
from bnc.engine.run import Run
from bnc.engine.scip.driver import ScipDriver
from bnc.plugins.protocols import BranchingRule
from bnc.plugins.terms import read_terms
from bnc.support.arrays import Flags, Floats
from bnc.support.errors import PluginError

FIRST_PRIORITY = 10_000_000
# A term is split only if at least this share of its job lies on each side.
LEAST_DOUBT = 0.05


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
        self,
        formulation: TimeIndexedModel,
        driver: ScipDriver,
        run: Run,
        rule: BranchingRule,
        pool: CutPool | None,
    ) -> None:
        """With a `pool`, the terms of its side constraints are split before the rule is asked."""
        self._pool = pool
        self._formulation, self._driver, self._run, self._rule = formulation, driver, run, rule

    def include(self) -> None:
        scip = self._formulation.scip
        scip.includeBranchrule(self, "bnc_rule", "a plug-in's rule", FIRST_PRIORITY, -1, 1.0)
        if getattr(self._rule, "depth_first", False):
            scip.includeNodesel(DepthFirst(), "bnc_dfs", "depth first", *[FIRST_PRIORITY] * 2)
        else:
            scip.setParam("nodeselection/bfs/stdpriority", FIRST_PRIORITY)
            # Under side constraints the heuristics are weak, and plunging finds the schedules.
            scip.setParam("nodeselection/bfs/maxplungedepth", -1 if self._run.constraints else 0)

    def branchexeclp(self, *_: Any, **__: Any) -> dict[str, int]:
        return self._driver.guarded(self._branch)

    def branchexecps(self, *_: Any, **__: Any) -> dict[str, int]:
        """Without an LP solution there is no point to show, so SCIP branches by itself."""
        return {"result": SCIP_RESULT.DIDNOTRUN}

    branchexecext = branchexecps

    def _branch(self) -> int:
        formulation, values = self._formulation, self._formulation.lp_values()
        if remainders := self._split_term(values):
            return self._create_all(remainders, formulation.free_columns())
        with formulation.point(values, self._run.next_seed()) as point:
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
        return self._create_all(remainders, free)

    def _split_term(self, values: Floats) -> list[Flags]:
        """A job is inside or outside the term on which the LP is most undecided, at its price."""
        if self._pool is None or not self._run.constraints:
            return []
        names = [each.name for each in self._run.constraints.classes]
        sums, best, chosen = np.concatenate(([0], np.cumsum(values))), 0.0, None
        for cut in self._pool.in_lp(names):
            share = sums[cut.stop] - sums[cut.first]
            doubt = np.minimum(share, 1 - share)
            scores = np.abs(cut.row.getDualsol() * cut.coefficient) * doubt * (doubt > LEAST_DOUBT)
            if scores.max(initial=0) > best:
                k = int(scores.argmax())
                best, chosen = scores[k], (cut.first[k], cut.stop[k], share[k])
        if chosen is None:
            return []
        (first, stop, share), job = chosen, self._formulation.columns.job
        free, is_inside = self._formulation.free_columns(), np.zeros(len(job), np.bool_)
        is_inside[first:stop] = True
        children = [free & (is_inside | (job != job[first])), free & ~is_inside]
        return children if share >= 0.5 else children[::-1]

    def _create_all(self, remainders: list[Flags], free: Flags) -> int:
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
