"""The best order of jobs with precedence, by a minimum cut and a linear ordering model.

It applies to Σ w·C with precedence and one common release date, where only the order matters. The
half-integral relaxation of Chudak and Hochbaum (1999) splits the jobs into blocks. SCIP solves each
block that is still open, on the linear ordering model of Potts.
"""

from bnc.engine.run import Run
from bnc.model.features import Scope

SCOPE = Scope("linear ordering", "precedence zero-lengths zero-length-precedence")


def applies(run: Run) -> bool:
    return "precedence" in run.features and run.is_open_to(SCOPE)


def solve(run: Run) -> None:
    from bnc.algorithms.linear_ordering.blocks import solve_by_blocks

    solve_by_blocks(run)
