"""Solving with other tuning than the default."""

from bnc import solver
from bnc.engine.options import make_plan
from bnc.engine.tuning import Tuning
from bnc.plugins.discovery import CONSTRAINT, load_all
from bnc.routes.budgets import StageChoice

# Else these two would take every small problem that they can.
LAGRANGIAN_ONLY = StageChoice(without=("best-first", "late-jobs"))
POSITIONAL_ONLY = LAGRANGIAN_ONLY._replace(forced=("positional-search",))


def solve(problem, *records, constraints=(), **keywords):
    """Like `bnc.solve`, with these records of tuning."""
    own = {name: keywords.pop(name) for name in solver.Options._fields if name in keywords}
    classes, tuning = load_all(CONSTRAINT, constraints), Tuning(*records)
    return solver.solve(
        problem, solver.Options(make_plan(**keywords), classes, tuning=tuning, **own)
    )
