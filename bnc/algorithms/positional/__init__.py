"""Dynamic programming over sets of jobs, one position after another, without a time grid.

It proves the optimum for costs that never fall, with any deadlines, precedence, breaks and set-ups.
Its work does not depend on how long the times are, so it applies to few jobs where a grid would be
too long. It is the recursion of Held and Karp, pruned by a bound and by dominance.

Unlike the best-first search it runs in NumPy, so that it can call any cost function. It proves
about 15 jobs with set-ups, and more without.
"""

from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.jit.compilation import loading

SCOPE = Scope(
    "the positional search",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs arbitrary-costs breaks setups",
)


def applies(run: Run) -> bool:
    return SCOPE.covers(run.windows.features_at_first_fit)


def solve(run: Run, seconds: float) -> None:
    """Prove the optimum, unless that takes more than about `seconds` or too much memory."""
    with loading():
        from bnc.algorithms.positional.search import PositionalSearch

    PositionalSearch(run, seconds).search()
