"""Trying a cut class on small instances: is each cut valid, and how much of the gap goes?"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bnc.algorithms.branch_and_cut.search import root_point
from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.lab import generators
from bnc.lab.enumeration import most_valuable
from bnc.lab.metrics import LP_ERROR
from bnc.model.problem import Problem
from bnc.plugins.cut import LEAST_VIOLATION, Cut, read_cut
from bnc.plugins.discovery import SEPARATOR, load_all
from bnc.plugins.point import Point
from bnc.plugins.protocols import Separator
from bnc.plugins.scopes import scope_of
from bnc.support.arrays import Ints

JOBS = 9
# A class that goes on finding weak cuts is asked no more after this many LPs.
MOST_ROUNDS = 100
ALONE, BUILT_IN, ON_TOP = "alone", "rhs1 and rhs2", "on top of them"


class Counterexample(NamedTuple):
    problem: Problem
    point: Point
    cut: Cut
    starts: Ints
    left_side: float


class InvalidCutError(Exception):
    def __init__(self, counterexample: Counterexample) -> None:
        self.counterexample = counterexample


@dataclass
class Trial:
    """The sums over all instances for one set of cut classes."""

    shares: list[float] = field(default_factory=list)
    """Of the gap between the LP and the optimum, on each instance that has one."""
    checked: int = 0
    added: int = 0
    seconds: float = 0.0
    example: tuple[Cut, Point] | None = None


def instance(seed: int) -> Problem:
    """Release dates, or random costs, in turn. Some have precedence, or a job of zero length."""
    if seed % 2 == 0:
        return generators.costs(JOBS, 6, seed)
    problem, draw = generators.paper(JOBS, 8, seed), random.Random(seed)
    if seed % 8 == 3:
        after = [[i + 1 for i in range(j) if draw.random() < 0.15] for j in range(JOBS)]
        return problem.replace(after=after)
    return problem.replace(p=[0, *problem.p[1:]]) if seed % 8 == 7 else problem


def try_out(separator: Separator, seeds: Sequence[int]) -> dict[str, Trial]:
    """Raises InvalidCutError at the first cut that some feasible schedule violates.

    It skips the instances with a feature that the class does not support.
    """
    trials = {ALONE: Trial(), BUILT_IN: Trial(), ON_TOP: Trial()}
    built_in = load_all(SEPARATOR, "rhs1,rhs2")
    for problem in map(instance, seeds):
        run = Run(problem)
        if not scope_of(SEPARATOR, separator).covers(run.features):
            continue
        grid = build_grid(run.windows, run.budget)
        optimum = -most_valuable(run.windows, grid, -grid.cost.astype(np.float64))[0]
        plain = _root_bound(run, ())
        for name, trial in trials.items():
            checker = _Checker(separator, run := Run(problem), trial, deferred=name == ON_TOP)
            classes = {ALONE: [checker], BUILT_IN: built_in, ON_TOP: [*built_in, checker]}[name]
            bound = _root_bound(run, classes)
            trial.added += run.cuts.total() if name == BUILT_IN else run.cuts[checker.name]
            if name == BUILT_IN:
                trial.seconds += sum(used["seconds"] for used in run.usage.table(run.cuts).values())
            if optimum > plain + LP_ERROR:
                trial.shares.append(max(bound - plain, 0) / (optimum - plain))
    return trials


def _root_bound(run: Run, separators: Sequence[Separator]) -> float:
    with run.clock.without_compilation():
        root = root_point(run, build_grid(run.windows, run.budget).columns(), separators)
    if root is None:
        raise RuntimeError("valid cuts have made a feasible problem infeasible")
    return root[1]


class _Checker:
    """Passes on a class's cuts, each after trying it on every schedule."""

    def __init__(self, separator: Separator, run: Run, trial: Trial, deferred: bool) -> None:
        self.name, self.deferred = f"{separator.name} (checked)", deferred
        self._separator, self._run, self._trial, self._rounds = separator, run, trial, 0
        self._grid = build_grid(run.windows, run.budget)
        self._valid: set[tuple[bytes, float]] = set()

    def separate(self, point: Point) -> Iterator[Cut]:
        run, trial, name = self._run, self._trial, self._separator.name
        self._rounds += 1
        if self._rounds > MOST_ROUNDS:
            return
        began = run.clock.seconds()
        cuts = list(run.usage.each(name, self._separator.separate, point))
        trial.seconds += run.clock.seconds() - began
        for cut in cuts:
            terms, rhs = read_cut(cut, run.windows, f"cut class {name!r}")
            coefficients = terms.table(self._grid.cost.shape)
            if (key := (coefficients.tobytes(), rhs)) not in self._valid:
                left_side, starts = most_valuable(run.windows, self._grid, coefficients)
                if left_side > rhs + LEAST_VIOLATION:
                    raise InvalidCutError(
                        Counterexample(run.problem, point, cut, starts, left_side)
                    )
                self._valid.add(key)
                trial.checked += 1
            if trial.example is None and (coefficients * point.x).sum() > rhs + LP_ERROR:
                trial.example = cut, point
            yield cut
