"""The values of the relaxations, each on the full model."""

from bnc.errors import InputError, require_choice
from bnc.grid import TooLargeError, build_grid
from bnc.plugins.discovery import SEPARATOR, load_all
from bnc.problem import Problem
from bnc.relaxations.preemptive import lp_schedule, preemptive_bound
from bnc.run import Run

CUTS_OF = {"lp": [], "rhs1": ["rhs1"], "rhs2": ["rhs1", "rhs2"]}
RELAXATIONS = ("preemptive", *CUTS_OF)


def bound(problem: Problem, relaxation: str = "lp") -> float:
    """A lower bound on the optimum.

    "preemptive" needs no time grid. "lp" is the time-indexed LP, "rhs1" its value once no RHS-1
    inequality is violated, and "rhs2" once no RHS-1 or RHS-2 inequality is.
    """
    require_choice("relaxation", relaxation, RELAXATIONS)
    if relaxation == "preemptive":
        return float(preemptive_bound(problem, lp_schedule(problem)))
    from bnc.scip.search import root_point

    separators = load_all(SEPARATOR, CUTS_OF[relaxation])
    try:
        root = root_point(Run(problem), build_grid(problem).columns(), separators)
    except TooLargeError as error:
        raise InputError(f"{error}; the preemptive bound needs no grid") from None
    if root is None:
        raise RuntimeError("SCIP solved no LP")
    return root[1]
