"""Best-first search over sets of scheduled jobs, which proves the optimum without a time grid.

It always extends the partial schedule whose preemptive bound is least, as A* does. It applies to
Σ w·C with release dates alone, and is the fastest method for few jobs or widely spread releases.
The bound is Z_R of Goemans et al. (2002).
"""

from bnc.engine.run import Run
from bnc.model.features import Scope

SCOPE = Scope("the best-first search", "release-dates zero-lengths")


def applies(run: Run) -> bool:
    return run.is_open_to(SCOPE)


def solve(run: Run, seconds: float) -> None:
    """Prove the optimum, unless that takes more than about `seconds` or too much memory."""
    from bnc.algorithms.best_first.search import search

    search(run, seconds)
