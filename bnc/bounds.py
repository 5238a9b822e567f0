"""The values of the relaxations, each on the full model."""

import math

from bnc.errors import InputError, require_amount, require_choice
from bnc.grid import build_grid
from bnc.memory import DEFAULT_LIMIT, TooLargeError
from bnc.plugins.discovery import SEPARATOR, load_all
from bnc.problem import Problem, cost_step, without_units
from bnc.relaxations import half_integral, preemptive_bound
from bnc.run import Run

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


def _in_steps(problem: Problem, relaxation: str, memory_limit: float) -> float:
    try:
        if relaxation in CUTS_OF:
            return _time_indexed(Run(problem, memory_limit=memory_limit), CUTS_OF[relaxation])
        if problem.objective not in ("completion", "flow"):
            raise InputError(
                f"the {relaxation} relaxation is for the objectives completion and flow; "
                f"use {', '.join(CUTS_OF)}"
            )
        offset = int(problem.w @ problem.r) if problem.objective == "flow" else 0
        if relaxation == "preemptive":
            return float(preemptive_bound(problem) - offset)
        if relaxation == "precedence":
            return float(half_integral(problem).bound - offset)
        return _by_ordering_lp(Run(problem, memory_limit=memory_limit), relaxation) - offset
    except TooLargeError as error:
        raise InputError(f"too large for the {relaxation} relaxation: {error}") from None


def _time_indexed(run: Run, cuts: list[str]) -> float:
    from bnc.scip.search import root_point

    if run.frame.has_empty_window:
        return math.inf
    columns = build_grid(run.frame, run.budget).columns()
    root = root_point(run, columns, load_all(SEPARATOR, cuts))
    return math.inf if root is None else root[1]


def _by_ordering_lp(run: Run, relaxation: str) -> float:
    from bnc.scip.ordering import completion_time_bound, linear_ordering_bound

    n = len(run.problem)
    run.budget.require(f"a model of {n:,} jobs", n * n // 2 * BYTES_PER_PAIR)
    is_ordering = relaxation == "linear-ordering"
    return linear_ordering_bound(run) if is_ordering else completion_time_bound(run)
