"""Judging the cuts made on one instance: is each valid, and is it maximal?"""

import hashlib

import numpy as np

from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.lab.metrics import LP_ERROR
from bnc.lab.workbench.enumeration import (
    can_enumerate,
    cheapest,
    most_valuable,
    most_valuable_through,
)
from bnc.lab.workbench.partial_schedules import liftable_starts
from bnc.lab.workbench.pool import Pool
from bnc.lab.workbench.report import Counterexample, CutReport, LiftableStart
from bnc.lab.workbench.sizes import Sizes
from bnc.plugins.cut import LEAST_VIOLATION, Cut, read_cut, sign_of
from bnc.plugins.point import Point
from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.errors import InputError


class InvalidCutError(Exception):
    """The report holds the counterexample."""


class Judge:
    """Enters its verdicts in the report.

    Attributes:
        best_starts, best_cost: An optimum, or else the best schedule in the pool.
    """

    def __init__(self, run: Run, report: CutReport) -> None:
        self._windows, self._report, self._seen = run.windows, report, set[tuple[bytes, float]]()
        self._timing = run.timing
        self.grid = grid = build_grid(run.windows, run.budget)
        is_small = can_enumerate(run.windows, run.tuning[Sizes].most_enumeration_steps)
        self.pool = None if is_small else Pool(run, grid)
        if self.pool is None:
            best = cheapest(run.windows, grid)
        else:
            best = min(self.pool.starts, key=self._cost, default=None)
            report.pool += len(self.pool.starts)
            if not self.pool.holds_optimum:
                report.caveats.add("An optimum is not proved, so the gap is to the best schedule.")
        if best is None:
            raise InputError("the instance has no feasible schedule, so every cut is valid on it")
        self.best_starts, self.best_cost = best, self._cost(best)
        if run.windows.setups is not None:
            report.caveats.add("A cut that holds without set-ups is maximal or not without them.")

    def _cost(self, starts: Ints) -> int:
        cost = self._timing.cost(self._timing.at(starts))
        assert cost is not None
        return cost

    @property
    def has_seen_cuts(self) -> bool:
        return bool(self._seen)

    def judge(self, cut: Cut, point: Point) -> None:
        report = self._report
        terms, rhs = read_cut(cut, self._windows, f"cut class {report.name!r}")
        coefficients = terms.table(self.grid.cost.shape)
        if report.example is None and (coefficients * point.x).sum() > rhs + LP_ERROR:
            report.example = cut, point
        key = hashlib.sha256(coefficients[self.grid.allowed].tobytes()).digest(), rhs
        if key in self._seen:
            return
        self._seen.add(key)
        liftable = liftable_starts(self.grid, coefficients, rhs)
        if self.pool is None:
            left_side, starts = most_valuable(self._windows, self.grid, coefficients)
        else:
            left_side, starts = self.pool.most_valuable(
                coefficients, should_search=liftable is None
            )
        if left_side > rhs + LEAST_VIOLATION:
            report.counterexample = Counterexample(cut, point, starts, sign_of(cut) * left_side + 0)
            raise InvalidCutError
        report.checked += 1
        if liftable is None and self.pool is None:
            liftable = self._liftable_in_complete_schedules(coefficients, rhs)
        if liftable is not None:
            report.proved += 1
            report.maximal += not liftable.any()
            report.not_maximal += bool(liftable.any())
            if report.lifting is None and liftable.any():
                report.lifting = LiftableStart(cut, point, *np.argwhere(liftable)[0].tolist())

    def _liftable_in_complete_schedules(self, coefficients: Floats, rhs: float) -> Flags:
        """A start that no schedule uses could have any coefficient, and does not count."""
        through = most_valuable_through(self._windows, self.grid, coefficients)
        return (through > -np.inf) & (through < rhs - LEAST_VIOLATION)
