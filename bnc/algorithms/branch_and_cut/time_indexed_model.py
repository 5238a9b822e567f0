"""The time-indexed formulation, constraints (1) and (2) of van den Akker et al., in SCIP."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, Expr, ExprCons, Variable

from bnc.algorithms.branch_and_cut import SCOPE
from bnc.algorithms.branch_and_cut.changeovers import Changeovers, changeover_flow, most_changeovers
from bnc.algorithms.branch_and_cut.cost_units import CostUnits
from bnc.algorithms.branch_and_cut.flow import Flow, reduced_flow
from bnc.algorithms.lagrangian.ssdp.reduced import BYTES_PER_COLUMN
from bnc.engine.grid import Columns, build_grid
from bnc.engine.run import Run
from bnc.model.problem import Problem
from bnc.model.solution import SKIPPED
from bnc.plugins.point import ZERO, Point, Support
from bnc.plugins.terms import Terms
from bnc.support.arrays import Flags, Floats, Ints
from bnc.windows.time_windows import TimeWindows

# Measured peak, with SoPlex's copies.
BYTES_PER_NONZERO = 150
COLUMNS_PER_CHECK = 20_000

SETTINGS = {
    # Each of these may keep another optimum than the dominance rules do.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "presolving/maxrestarts": 0,
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
    "estimation/restarts/restartpolicy": "n",
    # LP values must be in our units.
    "misc/scaleobj": False,
    # The cut policy decides when separation stops.
    "separating/maxstallrounds": -1,
    "separating/maxstallroundsroot": -1,
    "separating/maxbounddist": 1.0,
    "misc/catchctrlc": False,
    # The published algorithm has none, and it saves no time here.
    "conflict/enable": False,
}
# Devex pricing: exact steepest-edge weights take longer to set up than the LP then needs, and
# inexact ones double its iterations.
FLOW_SETTINGS = {"lp/pricing": "d", "lp/scaling": 0}


class TimeIndexedModel:
    """A binary variable for each column, and the translation between them and plug-ins' values.

    Attributes:
        units: Those of SCIP's costs.
        changeovers: None without set-ups.
        idle_variables: Those of a flow's arcs on which no job runs.
        dearest: Under a min-max objective, the variable that no job's cost exceeds.
    """

    def __init__(self, run: Run, columns: Columns, upper_bound: int | None) -> None:
        """With an `upper_bound`, only cheaper schedules need keep their costs."""
        SCOPE.require(run.features)
        problem, check_limits = run.problem, run.check_limits
        self.windows, self.problem, self.columns = run.windows, problem, columns
        self.horizon = run.windows.horizon
        self._keys = self._key(columns.job, columns.start)
        self._check_limits = check_limits
        times = _crowded_times(problem, columns)
        covered = np.searchsorted(times, columns.start + columns.lengths(problem.p))
        nonzeros = int((covered - np.searchsorted(times, columns.start)).sum())
        size = len(columns.job)
        if run.windows.setups is not None:
            size += most_changeovers(run.windows, columns)
            nonzeros = 2 * size + 2 * len(columns.job)
        run.budget.require(
            f"a model of {size:,} columns and {nonzeros:,} nonzeros",
            size * BYTES_PER_COLUMN + nonzeros * BYTES_PER_NONZERO,
        )
        self.scip: Any = pyscipopt.Model("bnc")
        self.scip.hideOutput()
        units, flow, self.changeovers = _priced(run.windows, columns, upper_bound)
        self.units, self._flow = units, flow
        self._constant = 0 if flow is None else flow.constant / units.parts
        costs = (flow or units).costs / units.parts
        self.variables = self._add_columns(costs * (not units.is_min_max))
        self.dearest = self.scip.addVar("dearest", obj=1) if units.is_min_max else None
        self.idle_variables: list[Any] = []
        self._transformed: list[Any] = []
        self._add_constraints(times)

    def switch_off_extras(self) -> None:
        """Leave SCIP the LP and the tree. This must come before any plug-in is included."""
        self.scip.setPresolve(SCIP_PARAMSETTING.OFF)
        self.scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.scip.setSeparating(SCIP_PARAMSETTING.OFF)
        self.scip.setParams(SETTINGS)

    @property
    def transformed(self) -> list[Any]:
        """The variables that callbacks must use."""
        if not self._transformed:
            self._transformed = [self.scip.getTransformedVar(x) for x in self.variables]
        return self._transformed

    def true_costs(self) -> Iterator[tuple[int, Any]]:
        """Each variable with its cost in a sum. For a plain model, whose costs are not rounded."""
        units, flow = self.units, self._flow
        costs = units.least[self.columns.job] + units.unit * units.costs
        costs = costs if flow is None else np.append(costs, units.unit * flow.idle_costs)
        return zip(costs.tolist(), chain(self.variables, self.idle_variables), strict=True)

    def lp_objective(self) -> float:
        return self.units.objective(self.scip.getLPObjVal() + self._constant)

    def lp_reduced_costs(self) -> Floats:
        scaled = np.fromiter(map(self.scip.getVarRedcost, self.transformed), np.float64)
        return scaled * (self.units.unit * self.units.parts)

    def cutoff_bound(self) -> float:
        """For an LP that SCIP cuts off. If costs are rounded, it may hide a better schedule."""
        cutoff = self.scip.getCutoffbound() + self._constant
        return math.inf if self.units.is_exact else self.units.objective(cutoff)

    def node_bound(self, node: Any) -> float:
        return self.units.objective(node.getLowerbound() + self._constant)

    def raise_node_bound(self, node: Any, objective: int) -> None:
        # Costs that were rounded down give no bound in SCIP's units.
        if self.units.is_exact:
            bound = self.units.cutoff(objective) / self.units.parts
            self.scip.updateNodeLowerbound(node, bound - self._constant)

    def lp_values(self) -> Floats:
        return np.fromiter(map(Variable.getLPSol, self.transformed), np.float64)

    def values(self, solution: Any) -> Floats:
        """The whole values of one of SCIP's solutions. None stands for the node's own."""
        return np.array([self.scip.getSolVal(solution, x) for x in self.transformed]).round()

    def whole_value(self, chosen: Flags) -> int:
        """What the schedule of these columns costs in `units`, without SCIP's rounding errors."""
        (job, start, *_), units = self.columns, self.units
        value = units.total(units.costs[chosen])
        if (charged := self.windows.change_costs) is not None:
            busy = np.flatnonzero(chosen & (self.columns.lengths(self.problem.p) > 0))
            order = job[busy[start[busy].argsort()]]
            value += int(units.scaled(charged.along(order) - charged.own[order]).sum())
        return value

    def new_row(self, name: str, terms: Terms, rhs: float) -> Any:
        """A cut that is not in the LP yet. The caller must release it."""
        scip, variables = self.scip, self.transformed
        row = scip.createEmptyRowUnspec(name, None, rhs, local=False, removable=True)
        scip.cacheRowExtensions(row)
        columns, coefficients = self.coefficients(terms)
        for column, coefficient in zip(columns.tolist(), coefficients.tolist(), strict=True):
            scip.addVarToRow(row, variables[column], coefficient)
        scip.flushRowExtensions(row)
        return row

    def free_columns(self) -> Flags:
        """The columns that the current node has not fixed to zero."""
        return np.fromiter(map(Variable.getUbLocal, self.transformed), np.float64) > 0.5

    @contextmanager
    def point(self, values: Floats, seed: int) -> Iterator[Point]:
        """A plug-in may keep the point, so it must not reach into SCIP once its node is gone."""
        used = np.flatnonzero((values > ZERO) & (self.columns.start != SKIPPED))
        support = Support(self.columns.job[used], self.columns.start[used], values[used])
        depth = self.scip.getDepth()
        point = Point(self.windows, support, depth=depth, seed=seed)
        point._find_allowed = self._allowed
        try:
            yield point
        finally:
            point._find_allowed = None

    def ranges(self, terms: Terms) -> tuple[Ints, Ints]:
        """Term k covers the columns from the first array's entry k up to the second's."""
        return (
            np.searchsorted(self._keys, self._key(terms.job, terms.first)),
            np.searchsorted(self._keys, self._key(terms.job, terms.stop)),
        )

    def coefficients(self, terms: Terms) -> tuple[Ints, Floats]:
        """The columns that the terms cover, and the sum of their coefficients."""
        first, stop = self.ranges(terms)
        sizes = stop - first
        covered = np.arange(sizes.sum()) + np.repeat(stop - np.cumsum(sizes), sizes)
        columns, place = np.unique(covered, return_inverse=True)
        sums = np.bincount(place, np.repeat(terms.coefficient, sizes), len(columns))
        return columns, sums.astype(np.float64)

    def _key(self, job: Ints, start: Ints) -> Ints:
        return job * (self.horizon + 2) + start

    def _allowed(self) -> Flags:
        allowed = np.zeros((len(self.problem), self.horizon + 1), np.bool_)
        free = self.free_columns() & (self.columns.start != SKIPPED)
        allowed[self.columns.job[free], self.columns.start[free]] = True
        return allowed

    def _add_columns(self, costs: Floats) -> list[Any]:
        (jobs, starts, *_), clock, variables = self.columns, self.windows.wall_clock, []
        for first in range(0, len(costs), COLUMNS_PER_CHECK):
            self._check_limits()
            part = slice(first, first + COLUMNS_PER_CHECK)
            job, start = jobs[part], starts[part]
            begins = start if clock is None else clock.spans(job, start.clip(0))[0]
            for j, s, begin, cost in zip(job, start, begins, costs[part].tolist(), strict=True):
                name = f"skip_{j}" if s == SKIPPED else f"x_{j}_{begin}"
                variables.append(self.scip.addVar(name, "B", obj=cost))
        return variables

    def _add_constraints(self, times: Ints) -> None:
        n = len(self.problem)
        jobs, ones = np.arange(n), np.ones(n)
        first, stop = self.ranges(
            Terms(jobs, 0 * jobs + SKIPPED, 0 * jobs + self.horizon + 1, ones)
        )
        for j in range(n):
            self._add_row(first[j : j + 1], stop[j : j + 1], lhs=1.0)
            if self.dearest is not None:
                row = self.scip.addCons(self.dearest >= 0)
                for column in first[j] + np.flatnonzero(self.units.costs[first[j] : stop[j]]):
                    self.scip.addCoefLinear(row, self.variables[column], -self.units.costs[column])
        if self._flow is not None:
            self._add_flow(self._flow)
        for t in times.tolist() if self._flow is None else ():
            running = Terms(jobs, np.maximum(t + 1 - self.problem.p, 0), 0 * jobs + t + 1, ones)
            self._add_row(*self.ranges(running), lhs=None)
        for i, j in self.windows.precedence.arcs.tolist():
            before, after = np.arange(first[i], stop[i]), np.arange(first[j], stop[j])
            self._add_precedence(before, after, self.problem.p[i])

    def _add_precedence(self, before: Ints, after: Ints, length: int) -> None:
        """Between the jobs of these columns. The precedence separator makes this weak form strong.

        If it is left out, the first job counts as starting first, and the second as after its last.
        """
        self._check_limits()
        early, late = self.columns.start[before], self.columns.start[after]
        origin, columns = early[early != SKIPPED].min(initial=early[-1]), np.append(before, after)
        is_skip = self.columns.start[columns] == SKIPPED
        signs = np.repeat([-1, 1], [len(before), len(after)])
        times = np.append(early.clip(origin), np.where(late == SKIPPED, early[-1] + length, late))
        self._add_at_least(columns, signs * (times - origin), length)
        if early[0] == SKIPPED:
            self._add_at_least(columns[is_skip], signs[is_skip], 0)

    def _add_at_least(self, columns: Ints, coefficients: Ints, least: int) -> None:
        row = self.scip.addCons(ExprCons(Expr(), lhs=float(least), rhs=None))
        for column, coefficient in zip(columns.tolist(), coefficients.tolist(), strict=True):
            self.scip.addCoefLinear(row, self.variables[column], float(coefficient))

    def _add_flow(self, flow: Flow) -> None:
        scip, last = self.scip, int(flow.head.max())
        rows = [scip.addCons(Expr() == float(node == 0)) for node in range(last)]
        idle = self.idle_variables
        for arc, cost in enumerate((flow.idle_costs / self.units.parts).tolist()):
            self._check_limits()
            idle.append(scip.addVar(f"y_{arc}", ub=1, obj=cost))
        arcs = zip(chain(self.variables, idle), flow.tail.tolist(), flow.head.tolist(), strict=True)
        for variable, tail, head in arcs:
            if tail != head:
                self._check_limits()
                scip.addCoefLinear(rows[tail], variable, 1.0)
                if head < last:
                    scip.addCoefLinear(rows[head], variable, -1.0)
        scip.addObjoffset(self._constant)
        scip.setParams(FLOW_SETTINGS)

    def _add_row(self, first: Ints, stop: Ints, lhs: float | None) -> None:
        self._check_limits()
        row = self.scip.addCons(ExprCons(Expr(), lhs=lhs, rhs=1.0))
        add = self.scip.addCoefLinear
        for low, high in zip(first.tolist(), stop.tolist(), strict=True):
            for variable in self.variables[low:high]:
                add(row, variable, 1.0)


def plain_model(run: Run) -> TimeIndexedModel | None:
    """The full model with SCIP's own settings. None if some job has no start."""
    if run.windows.has_empty_window:
        return None
    grid = build_grid(run.windows, run.budget)
    return TimeIndexedModel(run, grid.columns(), None) if grid.has_column_for_each_job else None


def _priced(
    windows: TimeWindows, columns: Columns, upper_bound: int | None
) -> tuple[CostUnits, Flow | None, Changeovers | None]:
    """The units of the costs, and in them the flow, if that states the capacity constraints."""
    is_min_max = windows.objective.is_min_max
    if windows.setups is None:
        units = CostUnits(columns, np.zeros(0, np.int64), upper_bound, is_min_max)
        return units, reduced_flow(windows.p, columns, units), None
    flow, changeovers = changeover_flow(windows, windows.setups, columns)
    units = CostUnits(columns._replace(cost=flow.costs), flow.idle_costs, upper_bound, is_min_max)
    flow = flow._replace(costs=units.costs, idle_costs=units.scaled(flow.idle_costs))
    return units, flow, changeovers


def _crowded_times(problem: Problem, columns: Columns) -> Ints:
    """The times whose capacity constraint no other implies: the last start before each end."""
    busy = columns.lengths(problem.p) > 0
    starts = np.unique(columns.start[busy])
    ends = np.unique((columns.start + problem.p[columns.job])[busy])
    return np.unique(starts[np.searchsorted(starts, ends) - 1])


def scip_version() -> str:
    scip = pyscipopt.Model()
    return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
