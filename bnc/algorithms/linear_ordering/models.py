"""The models of Chudak and Hochbaum, section 2, on orders and on completion times."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyscipopt

from bnc.engine.run import Run
from bnc.engine.scip.driver import ScipDriver
from bnc.model.problem import Problem
from bnc.relaxations.supermodular import most_violated
from bnc.support.arrays import Flags, Floats, Ints

Triangle = tuple[int, int, int]
MOST_TRIANGLES_A_ROUND = 20_000
LEAST_VIOLATION = 1e-6


class LinearOrdering:
    """Potts' model on the jobs given, with the triangle inequalities added as they are violated.

    It starts from those of SLO, which alone have the value of the best order.
    """

    def __init__(self, run: Run, jobs: Ints, is_integer: bool) -> None:
        self._run, self._is_integer = run, is_integer
        self._closure: Flags = run.windows.precedence.closure[np.ix_(jobs, jobs)]
        self._delay = np.outer(run.problem.p[jobs], run.problem.w[jobs])
        self._unrelated = ~(self._closure | self._closure.T | np.eye(len(jobs), dtype=np.bool_))
        self._pairs = np.nonzero(np.triu(self._unrelated))
        steps = self._closure.astype(np.float32)
        self._triangles: list[Triangle] = [
            (i, j, other)
            for i, j in np.argwhere(self._closure & (steps @ steps == 0)).tolist()
            for other in np.flatnonzero(self._unrelated[i] & self._unrelated[j]).tolist()
        ]

    @property
    def magnitude(self) -> int:
        """How far the objective can range."""
        return int(np.abs(self._delay - self._delay.T)[self._pairs].sum())

    def value(self, before: Floats) -> float:
        return float((before * self._delay).sum() + self._delay.trace())

    def solve(self) -> Floats:
        """The optimal δ under the triangle inequalities so far."""
        scip: Any = pyscipopt.Model("ordering")
        scip.hideOutput()
        scip.setParam("misc/catchctrlc", False)
        delta: dict[tuple[int, int], Any] = {}
        pairs, variables = np.transpose(self._pairs).tolist(), []
        for i, j in pairs:
            self._run.check_limits()
            cost = float(self._delay[i, j] - self._delay[j, i])
            variables.append(scip.addVar(vtype="B" if self._is_integer else "C", ub=1, obj=cost))
            delta[i, j], delta[j, i] = variables[-1], 1 - variables[-1]
        for i, j, k in self._triangles:
            self._run.check_limits()
            arcs = (delta.get(arc, int(self._closure[arc])) for arc in ((i, j), (j, k), (k, i)))
            scip.addCons(pyscipopt.quicksum(arcs) <= 2)
        values: list[float] = []
        ScipDriver(scip, self._run).optimize(lambda: values.extend(map(scip.getVal, variables)))
        before = self._closure.astype(np.float64)
        before[self._pairs] = np.round(values) if self._is_integer else values
        before.T[self._pairs] = 1 - before[self._pairs]
        return before

    def add_violated(self, before: Floats) -> bool:
        """Add triangle inequalities that `before` violates, and say whether there were any."""
        found: list[Triangle] = []
        for i in range(len(before)):
            self._run.check_limits()
            later = slice(i + 1, None)
            around = before[i, later, None] + before[later, later] + before[later, i]
            cycles = np.argwhere(around > 2 + LEAST_VIOLATION) + i + 1
            found += [(i, j, k) for j, k in cycles[: MOST_TRIANGLES_A_ROUND - len(found)].tolist()]
        self._triangles += found
        return bool(found)


def linear_ordering_rounds(run: Run) -> Iterator[tuple[float, Floats]]:
    """The value and the completion times (6) of each LP on the way from SLO to LO."""
    model = LinearOrdering(run, np.arange(len(run.problem)), is_integer=False)
    while True:
        before = model.solve()
        yield model.value(before), run.problem.p + run.problem.p @ before
        if not model.add_violated(before):
            return


def completion_time_rounds(run: Run) -> Iterator[tuple[float, Floats]]:
    """The value and the solution of each LP on the way to CT, as violated (1) are added."""
    p, w = run.problem.p, run.problem.w
    unreleased, unit = Problem(p, w=0 * w), max(float(p.max()), 1.0)
    lp: Any = pyscipopt.LP()
    lp.addCols([[] for _ in p], objs=w.astype(float).tolist(), lbs=(p / unit).tolist())
    for i, j in run.windows.precedence.arcs.tolist():
        lp.addRow([(i, -1.0), (j, 1.0)], lhs=p[j] / unit)
    added = set()
    while True:
        value = lp.solve()
        completions = np.array(lp.getPrimal()) * unit
        yield float(value * unit), completions
        worst = most_violated(unreleased, completions)
        if worst is None or tuple(worst) in added:
            return
        # The most violated set is a prefix in this order. Adding the others too saves many rounds.
        order = np.argsort(completions - p / 2, kind="stable")
        order = order[p[order] > 0]
        for size in range(1, len(order) + 1):
            run.check_limits()
            jobs = np.sort(order[:size])
            lengths = p[jobs] / unit
            least = (lengths @ lengths + lengths.sum() ** 2) / 2
            if lengths @ completions[jobs] / unit < least and tuple(jobs) not in added:
                added.add(tuple(jobs))
                row = list(zip(jobs.tolist(), (lengths / lengths.sum()).tolist(), strict=True))
                lp.addRow(row, lhs=least / lengths.sum())
        added.add(tuple(worst))
