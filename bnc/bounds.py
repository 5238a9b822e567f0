"""The values of the relaxations, each on the full model."""

import math
from collections.abc import Iterator

from bnc.engine.grid import build_grid
from bnc.engine.run import Run
from bnc.model.features import stated_features
from bnc.model.problem import Problem, cost_step, without_units
from bnc.plugins.discovery import SEPARATOR, load_all
from bnc.plugins.scopes import supporting
from bnc.relaxations import half_integral, min_cut, preemptive, preemptive_bound
from bnc.support.arrays import Floats
from bnc.support.errors import InputError, require_amount, require_choice
from bnc.support.memory import DEFAULT_LIMIT, TooLargeError

CUTS_OF = {
    "lp": ["precedence"],
    "rhs1": ["precedence", "rhs1"],
    "rhs2": ["precedence", "rhs1", "rhs2"],
}
RELAXATIONS = ("preemptive", *CUTS_OF, "completion-time", "precedence", "linear-ordering")
# Measured, for each pair of jobs.
BYTES_PER_PAIR = 5000


def bound(
    problem: Problem, relaxation: str = "lp", *, memory_limit: float = DEFAULT_LIMIT
) -> float:
    """A lower bound on the optimum. It is infinite if the relaxation has no solution.

    "lp" is the time-indexed LP, "rhs1" its value once no RHS-1 inequality is violated, and "rhs2"
    once no RHS-1 or RHS-2 inequality is. The others are for completion and flow time, and need no
    time grid. "preemptive" sees release dates only. "completion-time", "precedence" (by a minimum
    cut) and "linear-ordering" see precedence only.
    """
    require_choice("relaxation", relaxation, RELAXATIONS)
    require_amount("the memory limit", memory_limit)
    if problem.units.is_rounded:
        raise InputError("a bound on rounded times would not be true; leave out the resolution")
    return _in_steps(without_units(problem), relaxation, memory_limit) * cost_step(problem)


def relaxed_completions(problem: Problem, relaxation: str) -> Iterator[Floats]:
    """The completion times in "completion-time" or "linear-ordering", after each round of cuts.

    The last are optimal for Σ w·C. They are in whole steps, and see precedence only.
    """
    require_choice("relaxation", relaxation, ("completion-time", "linear-ordering"))
    bare = Problem(problem.p, w=problem.w, names=problem.names, after=problem.after)
    try:
        return (completions for _, completions in _rounds(Run(bare), relaxation))
    except TooLargeError as error:
        raise InputError(f"too large for the {relaxation} relaxation: {error}") from None


def _in_steps(problem: Problem, relaxation: str, memory_limit: float) -> float:
    try:
        if relaxation in CUTS_OF:
            return _time_indexed(Run(problem, memory_limit=memory_limit), CUTS_OF[relaxation])
        if problem.objective not in ("completion", "flow"):
            raise InputError(
                f"the {relaxation} relaxation is for the objectives completion and flow; "
                f"use {', '.join(CUTS_OF)}"
            )
        scope = preemptive.SCOPE if relaxation == "preemptive" else min_cut.SCOPE
        scope.require(stated_features(problem))
        offset = int(problem.w @ problem.r) if problem.objective == "flow" else 0
        if relaxation == "preemptive":
            return float(preemptive_bound(problem) - offset)
        if relaxation == "precedence":
            return float(half_integral(problem).bound - offset)
        values = [
            value for value, _ in _rounds(Run(problem, memory_limit=memory_limit), relaxation)
        ]
        return values[-1] - offset
    except TooLargeError as error:
        raise InputError(f"too large for the {relaxation} relaxation: {error}") from None


def _time_indexed(run: Run, cuts: list[str]) -> float:
    from bnc.algorithms.branch_and_cut.search import root_point

    if run.windows.has_empty_window:
        return math.inf
    columns = build_grid(run.windows, run.budget).columns()
    separators = supporting(SEPARATOR, load_all(SEPARATOR, cuts), run.features, are_required=True)
    root = root_point(run, columns, separators)
    return math.inf if root is None else root[1]


def _rounds(run: Run, relaxation: str) -> Iterator[tuple[float, Floats]]:
    from bnc.algorithms.linear_ordering.models import completion_time_rounds, linear_ordering_rounds

    n = len(run.problem)
    run.budget.require(f"a model of {n:,} jobs", n * n // 2 * BYTES_PER_PAIR)
    is_ordering = relaxation == "linear-ordering"
    return linear_ordering_rounds(run) if is_ordering else completion_time_rounds(run)
