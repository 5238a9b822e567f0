"""The least set-ups of any order, as a travelling salesman's tour of the groups, by SCIP.

It visits each group as often as that has jobs. Of the windows it sees only which job can be first,
last, or next after which. So it is exact if no window and no precedence binds, and else a bound.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Variable

from bnc.algorithms.min_max.timed_jobs import OUTSIDE, TimedJobs
from bnc.algorithms.min_max.tours.subtours import euler_tour, loose_sets, rounded_tour
from bnc.engine.run import Run
from bnc.engine.scip.driver import ScipDriver
from bnc.support.arrays import Flags, Floats, Ints

# SCIP's tolerances tell whole numbers apart up to about this size.
LARGEST_EXACT = 2**24
# Of a round's loose sets, only the smallest are cut, whose rows are sparse.
MOST_CUTS = 25
# The flow is rounded at the first so many nodes, and then at one in so many.
EARLY_NODES = 10
NEIGHBOURS = 8
LAST_PRIORITY = -9_000_000
SETTINGS = {
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    # Reduced costs rule out most arcs, but only a restart takes them out of the LP.
    "presolving/maxrestarts": -1,
    "presolving/restartfac": 0.3,
    "presolving/subrestartfac": 0.5,
    "separating/maxstallroundsroot": -1,
    "separating/maxstallrounds": -1,
    # Strong branching takes longer than the nodes that it saves.
    "branching/pscost/priority": 1_000_000,
}


def usable_arcs(jobs: TimedJobs) -> Ints:
    """`between`, with the windows of the first and last job in it. −1 where there is no room."""
    between, lengths = jobs.between.copy(), jobs.p
    release, first_end = np.full((2, len(between) - 1), jobs.finish)
    due, last_start = np.full((2, len(between) - 1), jobs.start)
    np.minimum.at(release, jobs.group, jobs.release)
    np.minimum.at(first_end, jobs.group, jobs.release + lengths)
    np.maximum.at(due, jobs.group, jobs.due)
    np.maximum.at(last_start, jobs.group, jobs.due - lengths)
    between[OUTSIDE, :-1] = np.maximum(between[OUTSIDE, :-1], release - jobs.start)
    between[:-1, OUTSIDE] = np.maximum(between[:-1, OUTSIDE], jobs.finish - due)
    is_usable = between <= jobs.room
    is_usable[:-1, :-1] &= jobs.can_follow & (first_end[:, None] + between[:-1, :-1] <= last_start)
    is_usable[OUTSIDE, OUTSIDE] = False
    return np.where(is_usable, between, -1)


class Tours(Conshdlr):
    """The model, and the handler of its subtour constraints.

    `bounded` hears of each bound on the time that the jobs lack, and `found` of each order.
    """

    def __init__(
        self,
        run: Run,
        jobs: TimedJobs,
        bounded: Callable[[int], None],
        found: Callable[[Ints], object],
    ) -> None:
        self._jobs, self._bounded, self._found, self._bound = jobs, bounded, found, -math.inf
        self._visits, lengths = np.append(jobs.sizes, 1), usable_arcs(jobs)
        self._tails, self._heads = np.nonzero(lengths >= 0)
        # The model seeks only tours shorter than this, which is too long or has been found.
        self._limit = jobs.room + 1
        self._lengths = np.where(lengths < 0, max(self._limit, 1), lengths)
        self._unit = max(jobs.room, 0) // LARGEST_EXACT + 1
        self._scip: Any = pyscipopt.Model("tours")
        self._driver, self._check_limits = ScipDriver(self._scip, run), run.check_limits
        self._build(lengths[self._tails, self._heads] // self._unit)

    def solve(self, most_nodes: int) -> bool:
        """Whether the search has come to its end."""
        scip, values = self._scip, list[float]()
        scip.setParam("limits/nodes", most_nodes)
        status = self._driver.optimize(lambda: values.append(scip.getDualbound())).status
        if status != "nodelimit":
            self._raise_bound(values[0] if values else math.inf)
        return status != "nodelimit"

    def consinitsol(self, *_: Any) -> None:
        self._columns = [self._scip.getTransformedVar(arc) for arc in self._arcs]

    def conscheck(self, constraints: Any, solution: Any, *_: Any, **__: Any) -> dict[str, int]:
        return self._driver.guarded(lambda: self._check(solution), SCIP_RESULT.FEASIBLE)

    def consenfops(self, *_: Any, **__: Any) -> dict[str, int]:
        return self.conscheck(None, None)

    def consenfolp(self, *_: Any, **__: Any) -> dict[str, int]:
        return self._driver.guarded(lambda: self._cut() or self._check(None), SCIP_RESULT.FEASIBLE)

    def conssepalp(self, *_: Any, **__: Any) -> dict[str, int]:
        return self._driver.guarded(lambda: self._cut() or SCIP_RESULT.DIDNOTFIND)

    def conslock(self, *_: Any, **__: Any) -> None:
        """Each variable is in two equations, which lock it both ways already."""

    def _build(self, costs: Ints) -> None:
        scip, visits = self._scip, self._visits
        scip.hideOutput()
        for switch in (scip.setPresolve, scip.setHeuristics, scip.setSeparating):
            switch(SCIP_PARAMSETTING.OFF)
        scip.setParams(SETTINGS)
        most = np.minimum(visits[self._tails], visits[self._heads]).tolist()
        self._arcs = [
            scip.addVar(vtype="B" if times == 1 else "I", ub=times, obj=cost)
            for times, cost in zip(most, costs.tolist(), strict=True)
        ]
        for group, times in enumerate(visits.tolist()):
            self._check_limits()
            for ends in (self._tails, self._heads):
                scip.addCons(self._sum(ends == group) == times)
        self._add_edges()
        scip.setObjlimit((self._limit - 1) // self._unit + 0.5)
        scip.includeConshdlr(
            self,
            "bnc_subtours",
            "subtour elimination",
            enfopriority=LAST_PRIORITY,
            chckpriority=LAST_PRIORITY,
            sepafreq=1,
            needscons=False,
        )

    def _add_edges(self) -> None:
        """Branch first on whether two groups are neighbours, or a tour would only turn round."""
        scip, both_ways = self._scip, self._lengths + self._lengths.T
        nearest = both_ways.argsort(axis=1, kind="stable")[:, :NEIGHBOURS].tolist()
        arcs = dict(
            zip(
                zip(self._tails.tolist(), self._heads.tolist(), strict=True),
                self._arcs,
                strict=True,
            )
        )
        for i, j in sorted({(min(i, j), max(i, j)) for i, row in enumerate(nearest) for j in row}):
            if i != j and (i, j) in arcs and (j, i) in arcs:
                edge = scip.addVar(vtype="I", ub=2 * int(self._visits[[i, j]].min()))
                scip.addCons(edge == arcs[i, j] + arcs[j, i])
                scip.chgVarBranchPriority(edge, 1)

    def _sum(self, chosen: Flags) -> Any:
        return pyscipopt.quicksum(self._arcs[k] for k in np.flatnonzero(chosen).tolist())

    def _flow(self, values: Iterable[float]) -> Floats:
        flow = np.zeros((len(self._visits),) * 2)
        flow[self._tails, self._heads] = np.fromiter(values, float)
        return flow

    def _cut(self) -> int:
        scip, visits = self._scip, self._visits
        self._raise_bound(scip.getDualbound())
        sets = loose_sets(flow := self._flow(map(Variable.getLPSol, self._columns)))
        if not sets:
            self._round(flow)
        for inside in sorted(sets, key=np.count_nonzero)[:MOST_CUTS]:
            row = scip.createEmptyRowUnspec(
                lhs=None, rhs=int(visits[inside].sum()) - 1, local=False
            )
            for arc in np.flatnonzero(inside[self._tails] & inside[self._heads]).tolist():
                scip.addVarToRow(row, self._columns[arc], 1.0)
            is_infeasible = scip.addCut(row, forcecut=True)
            scip.addPoolCut(row)
            scip.releaseRow(row)
            if is_infeasible:
                return int(SCIP_RESULT.CUTOFF)
        return SCIP_RESULT.SEPARATED if sets else 0

    def _round(self, flow: Floats) -> None:
        scip, nodes = self._scip, self._scip.getNNodes()
        if nodes < EARLY_NODES or nodes % EARLY_NODES == 0:
            length = self._offer(rounded_tour(flow, self._lengths, self._visits))
            self._limit = min(self._limit, length)
            scip.setObjlimit(min((self._limit - 1) // self._unit + 0.5, scip.getObjlimit()))

    def _check(self, solution: Any) -> int:
        values = (self._scip.getSolVal(solution, arc) for arc in self._arcs)
        jobs, flow = self._jobs, self._flow(values).round().astype(np.int64)
        is_balanced = all((flow.sum(axis) == self._visits).all() for axis in (0, 1))
        if not is_balanced or len(groups := euler_tour(flow)) < len(jobs.p):
            return int(SCIP_RESULT.INFEASIBLE)
        self._offer(groups)
        return int(SCIP_RESULT.FEASIBLE)

    def _offer(self, groups: Ints) -> int:
        """Return the tour's length."""
        jobs, order = self._jobs, np.empty_like(groups)
        order[groups.argsort(kind="stable")] = np.lexsort((jobs.release, jobs.due, jobs.group))
        self._found(jobs.job[order])
        return sum(self._lengths[np.append(OUTSIDE, groups), np.append(groups, OUTSIDE)].tolist())

    def _raise_bound(self, value: float) -> None:
        value = min(max(value, 0), 2 * LARGEST_EXACT)
        bound = min(self._unit * math.ceil(value - 1e-3 - 1e-8 * value), self._limit)
        if bound > self._bound:
            self._bound = bound
            self._bounded(bound - self._jobs.room)
